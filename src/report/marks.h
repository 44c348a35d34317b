/*
 * The result counts in statements, and readers count in lines. A mark is one unchanged line that
 * is impacted, and a group is the marks of one function.
 */
#ifndef REPORT_MARKS_H
#define REPORT_MARKS_H

#include "report/report.h"

enum tier {
	TIER_DIRECT,
	TIER_ALL, /* the knock-on lines too */
};

struct mark {
	const struct impacted *statement; /* the best ranked of those on the line */
	uint32_t line;
	uint32_t group;	   /* an index into "groups" */
	bool is_continued; /* an earlier line of the statement is marked too */
	bool is_edited;	   /* another line of the statement is part of the change */
};

struct group {
	const struct mark *first; /* the best ranked */
	uint32_t nr_lines;
};

struct marks {
	VEC(struct mark) lines;	  /* sorted by file and line */
	VEC(struct group) groups; /* in the order of reading */
	enum tier tier;
	uint32_t nr_direct, nr_knock_on; /* lines, whether or not the tier has marks for them */
	uint32_t nr_hidden; /* lines of the tier outside the paths to show, which have no mark */
};

void marks_collect(struct marks *out, const struct report *report, enum tier tier);
void marks_release(struct marks *marks);

/* The index of the first mark at or after this place. */
uint32_t marks_seek(const struct marks *marks, const char *path, uint32_t line);
const struct mark *marks_find(const struct marks *marks, const char *path, uint32_t line);

/* Every mark, in the order of reading. The caller frees the array. */
const struct mark **marks_in_order(const struct marks *marks);

/* What "diff" and "stat" show. */
static inline enum tier tier_shown(const struct report *report)
{
	return report->unfold ? TIER_ALL : TIER_DIRECT;
}

#endif
