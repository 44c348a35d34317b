/* What to read first, for the top of a report that is longer than a screen. */
#ifndef REPORT_OVERVIEW_H
#define REPORT_OVERVIEW_H

#include "report/marks.h"

/* The verdict, the unproved edits that reach the most lines, and the nearest impact. */
void overview_add(struct buffer *out, const struct report *report, const struct marks *marks);

/* A line for each of those edits, and for its witness. Returns how many edits there are. */
uint32_t overview_add_edits(struct buffer *out, const struct report *report,
			    const struct marks *marks, uint32_t limit);

#endif
