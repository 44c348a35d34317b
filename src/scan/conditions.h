/* The #if groups of a text, and the macros that would have the preprocessor take one arm. */
#ifndef SCAN_CONDITIONS_H
#define SCAN_CONDITIONS_H

#include "util/arena.h"
#include "util/vec.h"

#include <stdbool.h>

/* The lines after an #if, #elif or #else. A group without #else gets an empty one. */
struct arm {
	const char *condition;	   /* as #if would have it; "1" for #else */
	uint32_t line;		   /* of its directive */
	uint32_t first, last;	   /* of its lines; "first" is the greater if it has none */
	uint32_t parent, previous; /* arms, counted from 1; or zero */
	bool is_guard;		   /* it only keeps a header from being read twice */
};

typedef VEC(struct arm) arm_vec;

/* In the order of their directives. "code" has no comments. */
arm_vec conditions_list(const char *code, struct arena *arena);

/* The innermost arm that holds a line, counted from 1; or zero. */
uint32_t conditions_find(const arm_vec *arms, uint32_t line);

enum solution {
	SOLUTION_FOUND,
	SOLUTION_NONE, /* as for "#if 0" */
	SOLUTION_UNKNOWN,
};

struct macro_state {
	/* Whether the compiler, a flag or a generated header defines the macro. */
	bool (*is_defined)(const struct macro_state *state, const char *name);
	void *context;
};

/*
 * Appends the -D and -U flags that give a condition this value. "is_opposite_now" says that it is
 * known to have the other value at present.
 */
enum solution condition_solve(str_vec *flags, const char *condition, bool value,
			      bool is_opposite_now, const struct macro_state *state,
			      struct arena *arena);

#endif
