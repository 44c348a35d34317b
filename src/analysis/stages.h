/*
 * The entry to the analysis. It is an anytime analysis: each stage and each round of proofs refines
 * a result that can be printed when the budget ends.
 */
#ifndef ANALYSIS_STAGES_H
#define ANALYSIS_STAGES_H

#include "analysis/result.h"
#include "load/load.h"

/* How far to follow a change that stage 1 does not prove equivalent. */
enum analysis_scope {
	SCOPE_WHOLE,
	SCOPE_QUICK,  /* in a large program only to the direct lines, if something differs */
	SCOPE_DIRECT, /* in a large program only to the direct lines, in any case */
};

struct analysis_options {
	enum analysis_scope scope;
	str_vec excepted; /* functions that are meant to differ */
	bool dataflow_only;
	bool map_functions;   /* --mapping=function */
	bool only_verdict;    /* no witnesses, and no more rounds once it is "equivalent" */
	bool with_conditions; /* find conditions, even with "only_verdict" */
	bool tries_all;	      /* try every configuration that the change bears on */
	bool load_all;	      /* even where the change is settled without the whole program */
};

/* Fills a zeroed "out", which owns all its strings. Returns 0, or -1 with "err" set. */
int stages_run(struct result *out, struct loader *loader, const struct change *change,
	       const struct config *config, const struct analysis_options *options,
	       const struct budget *budget, struct error *err);

/* As stages_run(), for the loader's own configuration alone. */
int stages_run_one(struct result *out, struct loader *loader, const struct change *change,
		   const struct config *config, const struct analysis_options *options,
		   const struct budget *budget, struct error *err);

#endif
