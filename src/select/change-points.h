/*
 * Translates a change into line coverage: the lines of the old version that a run must execute to
 * be affected by it.
 */
#ifndef SELECT_CHANGE_POINTS_H
#define SELECT_CHANGE_POINTS_H

#include "analysis/result.h"
#include "tests/binaries.h"

/* Lines of the old version. "path" is NULL if coverage cannot tell whether they ran. */
struct span {
	const char *path;
	uint32_t first, last;
};

typedef VEC(struct span) span_vec;

/*
 * A point where the versions diverge: in "function", between the statements "last" and "next". A
 * run reaches it only if it executes some line of each of the three spans.
 */
struct change_point {
	struct span function, last, next;
	bool may_exit_early; /* exit or longjmp may cut a call of the function short */
	const char *what;    /* a clause, such as "a.c:3 changed" */
};

/*
 * An edited function in a false #if. It affects every test, unless the recorded build skips it too.
 * Having no counters does not show that, since a compiler may inline a function first.
 */
struct skipped_function {
	struct span body;
	struct span alternative; /* another branch of the same #if; its path is NULL without one */
	bool is_never_inlined;
	const char *what;
};

struct change_points {
	VEC(struct change_point) list;
	VEC(struct skipped_function) skipped;
	const char *global_change; /* describes a change that coverage cannot rule out; or NULL */
	const char *summary;	   /* describes any one change; NULL if no run can differ */

	span_vec forks;	      /* calls that fork a child whose counters may be lost unnoticed */
	span_vec early_exits; /* calls of exit or longjmp, other than in "main" */
	span_vec generators;  /* "main" of each changed program that the build may run */
	struct arena arena;
};

/* "binaries" may come from another pair of versions. "proofs" may be NULL. */
void change_points_find(struct change_points *out, const struct sources *sources,
			const struct change *change, const struct config *config,
			const struct binaries *binaries, const struct result *proofs);
void change_points_release(struct change_points *change_points);

/*
 * Whether the gap is for edits in a false #if that all lie within functions. Coverage may then
 * tell that the build skips them.
 */
bool change_points_cover(const struct change *change, const struct gap *gap);

#endif
