/* A change in the terms of line coverage: the old lines that a run must pass to be affected. */
#ifndef SELECT_CHANGE_POINTS_H
#define SELECT_CHANGE_POINTS_H

#include "analysis/result.h"
#include "tests/binaries.h"

/* Lines of the old version. With no path, coverage cannot tell whether they ran. */
struct span {
	const char *path;
	uint32_t first, last;
};

typedef VEC(struct span) span_vec;

/* A run meets it only if it runs some line of each span. */
struct change_point {
	struct span function, last, next;
	bool can_be_left; /* exit or longjmp may cut a call of the function short */
	const char *what; /* a clause, such as "a.c:3 changed" */
};

struct change_points {
	VEC(struct change_point) list;
	const char *blanket; /* a change that any run may meet, whatever lines it runs; or NULL */
	const char *summary; /* one of all these; NULL if no run can differ */

	span_vec forks;	     /* past which counters may be lost without a sign */
	span_vec leaves;     /* calls of exit or longjmp, other than in "main" */
	span_vec generators; /* "main" of each changed program that the build may run */
	struct arena arena;
};

/* "binaries" may be those of another comparison. "proofs" may be NULL. */
void change_points_find(struct change_points *out, const struct sources *sources,
			const struct change *change, const struct config *config,
			const struct binaries *binaries, const struct result *proofs);
void change_points_release(struct change_points *change_points);

#endif
