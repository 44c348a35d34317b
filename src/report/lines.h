/* The lines of the files that a report quotes. Each file is read and split once. */
#ifndef REPORT_LINES_H
#define REPORT_LINES_H

#include "report/report.h"
#include "util/intern.h"

struct line {
	const char *text; /* without its newline */
	size_t size;
	bool lacks_newline;
};

struct line_list {
	const struct line *at; /* at[number - 1] */
	uint32_t nr;
};

/* Set "report", and zero the rest. */
struct line_cache {
	const struct report *report;
	struct intern paths[NR_SIDES];
	VEC(struct line_list) files[NR_SIDES];
	struct arena arena;
};

/* A file that is absent, or whose path is NULL, has no lines. */
struct line_list lines_of_file(struct line_cache *cache, enum side side, const char *path);

/* A line past the end is empty. */
struct line line_at(struct line_list list, uint32_t number);

/* The line without the blanks around it. */
struct line line_trimmed(struct line_cache *cache, enum side side, const char *path,
			 uint32_t number);

void line_cache_release(struct line_cache *cache);

#endif
