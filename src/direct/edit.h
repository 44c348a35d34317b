/* What differs about an edited definition, as seen from outside it. */
#ifndef DIRECT_EDIT_H
#define DIRECT_EDIT_H

#include "load/interface.h"
#include "util/side.h"

#include <stdbool.h>
#include <stdint.h>

enum difference_kind {
	DIFFERENCE_RESULT,
	DIFFERENCE_WRITE,
	DIFFERENCE_ARGUMENT,
	DIFFERENCE_CALL,
	DIFFERENCE_STOP,
	NR_DIFFERENCE_KINDS
};

enum manner {
	MANNER_VALUE = 1 << 0,	   /* both versions do it, with other values */
	MANNER_ADDED = 1 << 1,	   /* somewhere only the new version does it */
	MANNER_DROPPED = 1 << 2,   /* or only the old one */
	MANNER_CONDITION = 1 << 3, /* both do it, under different conditions */
};

struct difference {
	enum difference_kind kind;
	unsigned manner;       /* enum manner */
	const char *subject;   /* "result", the memory that is written, or the function called */
	const char *argument;  /* "size", or "2nd argument"; "" for the other kinds */
	uint32_t nr_receivers; /* statements outside the definition */
};

enum edit_kind {
	EDIT_FUNCTION,
	EDIT_OBJECT,
	EDIT_MACRO,
	EDIT_TYPE, /* or a constant of an enumeration */
	EDIT_PROTOTYPE,
};

struct edit {
	enum edit_kind kind;
	const char *name, *file;
	uint32_t line, end_line; /* in the new version */
	uint32_t start;		 /* the line from which its first difference comes, or 0 */
	enum side start_side;
	const char *configuration; /* NULL if it differs in the default one */
	bool is_auxiliary;	   /* it is in a test, an example, a benchmark or a fuzzer */

	/*
	 * An induced edit keeps its text. "cause" is the edited macro or type behind it, or NULL.
	 */
	bool is_induced;
	struct edit *cause;

	struct difference *differences; /* the most important first */
	uint32_t nr_differences;
	enum interface_effect interface; /* on a library's users, if in a public header */
	bool has_other_layout;		 /* of a record */
	bool is_redeclared;		 /* with another size, kind of storage or attribute */
	uint32_t nr_uses;      /* of a macro or type: statements that compile to something else */
	uint32_t nr_receivers; /* unchanged statements that use it first */
	uint32_t nr_direct;    /* the receivers that are direct */
};

static inline bool edit_differs(const struct edit *edit)
{
	return edit && (edit->nr_differences || edit->nr_uses || edit->has_other_layout ||
			edit->is_redeclared || edit->interface > INTERFACE_ADDED);
}

#endif
