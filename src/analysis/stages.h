/* The anytime loop: dataflow, then rounds of proofs for as long as they gain and time lasts. */
#ifndef ANALYSIS_STAGES_H
#define ANALYSIS_STAGES_H

#include "analysis/result.h"
#include "load/load.h"

/* How far a change is followed that the units around it do not settle. */
enum analysis_scope {
	SCOPE_WHOLE,
	SCOPE_QUICK,  /* in a large program only to the direct lines, if something differs */
	SCOPE_DIRECT, /* the same, even if nothing does */
};

struct analysis_options {
	enum analysis_scope scope;
	str_vec excepted; /* functions that are meant to differ */
	bool dataflow_only;
	bool map_functions;   /* --mapping=function */
	bool only_verdict;    /* no witnesses, and no more rounds once it is "equivalent" */
	bool with_conditions; /* even then */
	bool tries_all; /* the other configurations that the change may break, however large */
	bool load_all;	/* even where the change is settled without the whole program */
};

/* Fills a zeroed "out", which owns all its strings. Returns 0, or -1 with "err" set. */
int stages_run(struct result *out, struct loader *loader, const struct change *change,
	       const struct config *config, const struct analysis_options *options,
	       const struct budget *budget, struct error *err);

/* The same for the loader's own configuration alone. */
int stages_run_one(struct result *out, struct loader *loader, const struct change *change,
		   const struct config *config, const struct analysis_options *options,
		   const struct budget *budget, struct error *err);

#endif
