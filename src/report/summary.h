/* The lines that the text formats share. */
#ifndef REPORT_SUMMARY_H
#define REPORT_SUMMARY_H

#include "report/headlines.h"
#include "report/marks.h"

/* A table of functions, each with its count and its first reason. */
void summary_add_groups(struct buffer *out, const struct report *report, const struct group *groups,
			uint32_t nr);

/* The lines of obstacle_remarks(). Returns whether there were any. */
bool summary_add_obstacles(struct buffer *out, const struct report *report, const char *indent);

/* The lines of build_remarks(). */
void summary_add_remarks(struct buffer *out, const struct report *report, const char *indent);

/* The lines of gap_lines(), at most "limit" of them. */
void summary_add_gaps(struct buffer *out, const struct report *report, const gap_vec *gaps,
		      const char *indent, uint32_t limit);

/* How headlines are listed. */
struct table {
	uint32_t nr; /* how many to list; the others are only counted */
	const char *indent;
	bool has_room; /* a headline may take a second row */
	bool has_witnesses;
	size_t label_width; /* leave it zero */
};

void summary_add_headlines(struct buffer *out, const struct report *report,
			   const headline_vec *headlines, struct table table);

/* Lists the witnesses alone, at the end of a report whose headlines are at the top. */
void summary_add_witnesses(struct buffer *out, const struct report *report);

void summary_add_verdict(struct buffer *out, const struct report *report,
			 const struct marks *marks);

/* The end of a report: gaps, what kept the proof from going through, and the verdict. */
void summary_add(struct buffer *out, const struct report *report, const struct marks *marks);

#endif
