/* The lines that the text formats share. */
#ifndef REPORT_SUMMARY_H
#define REPORT_SUMMARY_H

#include "report/headlines.h"
#include "report/marks.h"

/* A table of functions, each with its count and its first reason. */
void summary_add_groups(struct buffer *out, const struct report *report, const struct group *groups,
			uint32_t nr);

/* One line for each gap, up to "limit" of them. */
void summary_add_gaps(struct buffer *out, const struct report *report, const char *indent,
		      uint32_t limit);

/* The first "nr" headlines as a table with their witnesses, and a count of any others that matter.
 */
void summary_add_headlines(struct buffer *out, const struct report *report,
			   const headline_vec *headlines, uint32_t nr, const char *indent);

void summary_add_verdict(struct buffer *out, const struct report *report,
			 const struct marks *marks);

/* The end of a report: gaps, what kept the proof from going through, and the verdict. */
void summary_add(struct buffer *out, const struct report *report, const struct marks *marks);

#endif
