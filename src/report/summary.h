/* The lines that the text formats share. */
#ifndef REPORT_SUMMARY_H
#define REPORT_SUMMARY_H

#include "report/headlines.h"
#include "report/marks.h"

/* A table of functions, each with its count and its first reason. */
void summary_add_groups(struct buffer *out, const struct report *report, const struct group *groups,
			uint32_t nr);

/* Where the proofs stuck. Returns whether it could say. */
bool summary_add_obstacles(struct buffer *out, const struct report *report, const char *indent);

/* What build_remarks() has. */
void summary_add_remarks(struct buffer *out, const struct report *report, const char *indent);

/* What gap_lines() has, up to "limit" of them. */
void summary_add_gaps(struct buffer *out, const struct report *report, const char *indent,
		      uint32_t limit);

/* How headlines are listed. */
struct table {
	uint32_t nr; /* the first so many; any others that matter are counted */
	const char *indent;
	bool has_room; /* for a second row */
	bool has_witnesses;
	size_t label_width; /* leave it zero */
};

void summary_add_headlines(struct buffer *out, const struct report *report,
			   const headline_vec *headlines, struct table table);

/* For a report whose headlines are far above. */
void summary_add_witnesses(struct buffer *out, const struct report *report);

void summary_add_verdict(struct buffer *out, const struct report *report,
			 const struct marks *marks);

/* The end of a report: gaps, what kept the proof from going through, and the verdict. */
void summary_add(struct buffer *out, const struct report *report, const struct marks *marks);

#endif
