/*
 * The result counts in statements, and readers count in lines. A mark is one unchanged line that
 * is impacted, and a group is the marks of one function.
 */
#ifndef REPORT_MARKS_H
#define REPORT_MARKS_H

#include "report/report.h"

struct mark {
	const struct impacted *statement; /* the nearest to the change, of those on the line */
	uint32_t line;
	uint32_t steps;	   /* the length of its chain */
	uint32_t doubt;	   /* how loosely those steps hang together */
	uint32_t apart;	   /* lines from its cause, if that is in the same function */
	uint32_t group;	   /* an index into "groups" */
	bool is_continued; /* an earlier line of the statement is marked too */
	bool is_edited;	   /* another line of the statement is part of the change */
};

struct group {
	const struct mark *nearest;
	uint32_t nr_lines;
};

struct marks {
	VEC(struct mark) lines;	  /* sorted by file and line */
	VEC(struct group) groups; /* nearest first */
	uint32_t nr_files;
	uint32_t nr_hidden; /* impacted lines outside the paths to show, which have no mark */
};

void marks_collect(struct marks *out, const struct report *report);
void marks_release(struct marks *marks);

/* The index of the first mark at or after this place. */
uint32_t marks_seek(const struct marks *marks, const char *path, uint32_t line);
const struct mark *marks_find(const struct marks *marks, const char *path, uint32_t line);

/* The order in which to read impact: what a reviewer should see first is less. */
int mark_compare_nearness(const struct mark *a, const struct mark *b);

/* Every mark in that order. The caller frees the array. */
const struct mark **marks_by_nearness(const struct marks *marks);

#endif
