/* The one result of an analysis. Every format reads this and the change, and nothing else. */
#ifndef ANALYSIS_RESULT_H
#define ANALYSIS_RESULT_H

#include "direct/edit.h"
#include "direct/step.h"
#include "load/gap.h"
#include "load/warning.h"
#include "program/condition.h"
#include "program/obstacle.h"
#include "util/arena.h"
#include "util/side.h"
#include "witness/example.h"

#include <stdbool.h>

struct impacted {
	const char *file, *old_file;
	const char *function; /* for an initialiser, its variable */
	uint32_t line, end_line, column, old_line;
	enum impact_kind kind;
	uint32_t distance;
	const struct step *step; /* this statement, at the end of a chain from the change */
	bool is_direct;
	uint32_t rank; /* the order of reading; every direct statement comes before the others */
	const struct edit *edit;   /* the edit whose receiver it is, or NULL */
	const char *configuration; /* NULL if it is impacted in the default one */
};

/* Compares two of them by file, line and column, for qsort() and bsearch(). */
int impacted_by_place(const void *left, const void *right);

enum function_status {
	STATUS_EQUIVALENT,
	STATUS_EQUIVALENT_IN_CONTEXT,
	STATUS_DIFFERS,
	STATUS_UNPROVED,
	STATUS_ADDED,
	STATUS_REMOVED,
};

struct changed_function {
	const char *name, *file; /* as in the new version, unless it was removed */
	uint32_t line, end_line;
	const char *old_name, *old_file; /* NULL if it was added */
	uint32_t old_line, old_end_line;
	enum function_status status;
	const struct witness *witness; /* set exactly for STATUS_DIFFERS */
	const struct edit *edit;       /* NULL if nothing was found to differ */
	struct condition condition;    /* when it differs; only if it is not proved */
	struct obstacle obstacle;      /* only for STATUS_UNPROVED */
	bool is_unused;		       /* a copy that nothing calls */
};

/* Merges two copies of a function: "into" keeps a condition only if it covers both. */
void changed_function_join(struct changed_function *into, const struct changed_function *other);

/* A statement that dataflow reported and a proof cleared. */
struct cleared {
	const char *file, *function;
	uint32_t line, end_line;
	int round;
	const char *fact; /* a clause, such as "'is_verbose' is proved equivalent" */
};

/* A call between two functions that are changed, impacted or cleared. */
struct call_edge {
	const char *caller, *caller_file, *callee, *callee_file;
};

struct entry_point {
	const char *name, *file;
	bool is_program; /* runs once from the initial globals; else called in any order */
};

struct configuration {
	const char *name, *target;
	const char *origin; /* of its flags */
	bool equivalent;
};

/* A generated file that holds an impacted line. */
struct generated_file {
	const char *path, *text;
	size_t size;
};

/* A definition that differs and that no test reaches; or edited lines that no recorded test ran. */
struct untested {
	const char *name, *file;
	uint32_t line, end_line;
	bool is_by_recording;
};

struct result {
	bool equivalent;
	bool only_in_context;	       /* equivalent only for the callers in this repository */
	const char *difference;	       /* a clause on why it may differ, or NULL */
	bool only_adds;		       /* the only difference is a new entry point */
	bool equivalent_without_tests; /* or examples or fuzzers; set by the caller */
	str_vec excepted;	       /* the functions named by --except that have changed */
	gap_vec gaps;
	bool is_large;	      /* the program is too large to follow in about a second */
	bool is_direct_only;  /* the knock-on lines are left out */
	uint32_t nr_unloaded; /* files that name what differs, and were not loaded */

	int depth;	/* the last finished round; -1 for dataflow alone */
	bool converged; /* no further round could gain anything */
	bool is_out_of_memory, is_stopped_by_depth;
	bool budget_could_help; /* the budget, not --depth, ended the proofs */
	int64_t dataflow_lines; /* -1 where the whole program was not needed */
	id_vec round_lines;	/* the count of lines after each round, from round 0 */

	VEC(struct changed_function) functions; /* these three are sorted by file and line */
	VEC(struct impacted) impacted;
	VEC(struct cleared) cleared;
	VEC(struct edit) edits; /* in the order of reading */
	VEC(struct untested) untested;
	VEC(struct call_edge) calls;
	VEC(struct entry_point) entries;

	VEC(struct configuration) configurations; /* the default one first */
	warning_vec warnings;
	str_vec notices; /* sentences about the build */
	VEC(struct generated_file) generated;
	VEC(struct result *) merged; /* of the other configurations, which the lists point into */
	struct arena arena;
};

/* Adds what another configuration has found, and takes over "other", which is on the heap. */
void result_merge(struct result *result, struct result *other, const char *name);

void result_drop_knock_on(struct result *result);
void result_release(struct result *result);

#endif
