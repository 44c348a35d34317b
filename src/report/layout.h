/* The annotated diff before it is drawn: which lines to show, in which hunks and in what order. */
#ifndef REPORT_LAYOUT_H
#define REPORT_LAYOUT_H

#include "report/lines.h"
#include "report/marks.h"

struct row {
	char sign;		   /* ' ', '-', '+' or '!' */
	uint32_t number[NR_SIDES]; /* zero on a side that lacks the line */
	struct line line;
	const struct mark *mark; /* for '!' */
};

/* In the order in which they are shown. */
enum section_class {
	SECTION_CODE,	/* an edit of C, with the impact around it */
	SECTION_DIRECT, /* direct lines away from any edit */
	SECTION_KNOCK_ON,
	SECTION_OTHER, /* an edit of any other file */
};

/* A hunk. A changed file with no lines to show, such as a binary one, has one without rows. */
struct section {
	enum section_class class;
	const char *path[NR_SIDES];
	const struct file_change *change; /* NULL if the file is unchanged */
	uint32_t first[NR_SIDES], nr[NR_SIDES];
	const struct row *rows;
	uint32_t nr_rows;
	const char *title; /* its functions, each with its status or its difference */
	bool is_proved;	   /* it edits functions, and all are proved equivalent */
	uint32_t rank;	   /* within its class */
};

struct layout {
	struct marks marks;
	VEC(struct section) sections;
	VEC(struct group) folded; /* the marks that no section shows, in order */
	struct line_cache lines;
	struct arena arena;
};

enum tier_layout {
	TIERS_TOGETHER, /* neighbouring marks share a section */
	TIERS_APART,	/* a knock-on line never widens the section of an edit or a direct line */
};

void layout_make(struct layout *out, const struct report *report, enum tier_layout tiers);
void layout_release(struct layout *layout);

bool section_same_file(const struct section *a, const struct section *b);

#endif
