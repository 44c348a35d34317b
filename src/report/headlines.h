/* One line on each edited definition: what differs about it, or that nothing does. */
#ifndef REPORT_HEADLINES_H
#define REPORT_HEADLINES_H

#include "report/report.h"

/* In the order in which they are listed. */
enum headline_class {
	HEADLINE_DIFFERS,
	HEADLINE_UNPROVED, /* nothing was found to differ, but there is no proof */
	HEADLINE_PROVED,
	HEADLINE_ADDED,
	HEADLINE_REMOVED,
	NR_HEADLINE_CLASSES
};

/* It has an edit, a function, or both. */
struct headline {
	enum headline_class class;
	const char *name, *file;
	uint32_t line, end_line;
	const struct edit *edit;
	const struct changed_function *function;
	const struct witness *witness;
};

typedef VEC(struct headline) headline_vec;

/*
 * Only for the paths to show. A function that only an edited macro alters gets none, unless it has
 * a witness.
 */
headline_vec headlines_collect(const struct report *report);

/* The number of headlines of the classes before this one. */
uint32_t headlines_before(const headline_vec *headlines, enum headline_class class);

/* What is left from number "first" on: "3 more that differ, 2 proved equivalent". Or "". */
const char *headlines_rest(struct arena *arena, const headline_vec *headlines, uint32_t first);

/* How a phrase is worded. */
struct phrasing {
	size_t width; /* fewer differences are named, to stay near this */
	void (*quote)(struct buffer *out, const char *name); /* or NULL */
};

/* "writes another settings.delay; adds a call of free" */
const char *edit_phrase(struct arena *arena, const struct edit *edit, struct phrasing phrasing);

/* As edit_phrase() or, if no edit is known to differ, the function's status. */
const char *headline_phrase(struct arena *arena, const struct headline *headline,
			    struct phrasing phrasing);

/* " (reaches 3 places)", or "". */
const char *headline_reach(struct arena *arena, const struct headline *headline);

/* The line to link to: an edited line of the definition if there is one, else its first. */
uint32_t headline_diff_line(const struct headline *headline, const struct change *change);

/* The names that scripts rely on. */
const char *difference_kind_name(enum difference_kind kind);
const char *difference_subject(struct arena *arena, const struct difference *difference);

/* A clause such as "differs only when n < 0", or NULL. */
const char *headline_condition(struct arena *arena, const struct headline *headline,
			       struct phrasing phrasing);

static inline bool headline_is_auxiliary(const struct headline *headline)
{
	return headline->edit && headline->edit->is_auxiliary;
}

#endif
