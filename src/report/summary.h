/* The lines that the text formats share. */
#ifndef REPORT_SUMMARY_H
#define REPORT_SUMMARY_H

#include "report/marks.h"

/* A table of functions, each with its count and its nearest reason. */
void summary_add_groups(struct buffer *out, const struct report *report, const struct group *groups,
			uint32_t nr);

/* One line for each gap, up to "limit" of them. */
void summary_add_gaps(struct buffer *out, const struct report *report, const char *indent,
		      uint32_t limit);

/* The line that follows a witness, unless its input is an entry point's. */
void summary_add_scope(struct buffer *out, const struct report *report, const char *indent,
		       const struct witness *witness);

void summary_add_verdict(struct buffer *out, const struct report *report,
			 const struct marks *marks);

/* The end of a report: witnesses, gaps, what kept the proof from going through, and the verdict. */
void summary_add(struct buffer *out, const struct report *report, const struct marks *marks);

#endif
