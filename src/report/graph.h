/* A picture of the impact as it spreads from function to function, and of where proofs stop it. */
#ifndef REPORT_GRAPH_H
#define REPORT_GRAPH_H

#include "report/marks.h"

/* Returns the id of the element that shows a line, or NULL if the page has none. */
typedef const char *anchor_finder(void *page, enum side side, const char *path, uint32_t line);

/* Appends an <svg>, or nothing if no function is changed or impacted. */
void graph_add_svg(struct buffer *out, const struct report *report, const struct marks *marks,
		   anchor_finder *find_anchor, void *page);

#endif
