/* One analysis of the units that are loaded, from linking them to the last round of proofs. */
#ifndef ANALYSIS_ANALYSIS_H
#define ANALYSIS_ANALYSIS_H

#include "analysis/explain.h"
#include "analysis/stages.h"
#include "direct/direct.h"
#include "impact/impact.h"
#include "program/condition.h"
#include "program/counterexample.h"
#include "program/obstacle.h"
#include "util/map.h"

/* The result of dataflow, or of one round of proofs. */
struct round {
	uint8_t *marks;
	finding_vec findings;		 /* a subset of those of the round before */
	struct explanation *explanation; /* NULL until it is needed */
	bool is_repeat; /* of the round before, which owns the marks and findings */
};

struct analysis {
	struct sources sources;
	struct program program;
	struct roots roots;
	interface_vec interface;
	struct memory memory;
	bool has_memory;

	VEC(struct round) rounds; /* dataflow first */
	uint64_t *affected;	  /* a bit set of entities, from the last round */
	bool is_finished;	  /* dataflow was not cut short */
	bool is_converged, ran_out, seeks_conditions;
	bool is_low_effort;	/* the prover gives up early, as most changes do differ */
	const char *difference; /* a clause on why behaviour may differ, or NULL */
	uint8_t *statuses;	/* enum function_status by entity, for those in both versions */
	struct condition *conditions; /* by entity */
	struct obstacle *obstacles;   /* by entity */
	counterexample_vec counterexamples;
	const struct witness **witnesses; /* by entity; NULL if none were looked for */

	struct map proved; /* see evidence.h */
	struct direct direct;
	bool has_final_direct; /* found after the last round */
	bool is_direct_only;   /* the change was followed no further */
	uint32_t nr_unloaded;  /* units that leads point to, and that were not loaded */
};

/* analysis.c */
struct analysis *analysis_open(const struct sources *sources, const struct loader *loader,
			       const struct change *change, const struct config *config,
			       const struct analysis_options *options, struct error *err);
void analysis_close(struct analysis *analysis);

/* Gives each function the status that it has before any proof. */
void analysis_assume_unproved(struct analysis *analysis);

/* Whether the code that can run is the same in both versions, and lies on the same lines. */
bool analysis_is_trivial(const struct analysis *analysis);

/* The number of instructions in the code that can run, or 0 if the analysis is trivial. */
uint64_t analysis_size(const struct analysis *analysis);
/*
 * Runs points-to, once; analysis_run_dataflow() calls it too. Returns false if the analysis is
 * trivial or the budget ends.
 */
bool analysis_cut_memory(struct analysis *analysis, const struct budget *budget);
void analysis_run_dataflow(struct analysis *analysis, const struct analysis_options *options,
			   const struct budget *budget);

/* Ends at the direct lines, without dataflow. "nearby" is the analysis of stage 1. */
void analysis_end_early(struct analysis *analysis, const struct analysis *nearby);

/* Takes over the marks of a finished round. */
void analysis_add_round(struct analysis *analysis, struct impact *impact);

/* Adds a round that gains nothing. */
void analysis_repeat_round(struct analysis *analysis);

/* The chains of a round's findings. They are searched for at the first call. */
struct explanation *analysis_explain(struct analysis *analysis, uint32_t round,
				     const struct budget *budget);

/* Why the versions differ whatever their code does, as a clause, or NULL. */
const char *analysis_outward_difference(struct analysis *analysis);

/* Whether a report lists the function as changed. */
bool analysis_is_changed(const struct analysis *analysis, uint32_t entity);

/* Whether no line is impacted, and behaviour is the same. */
bool analysis_is_clear(const struct analysis *analysis);

/* proofs.c. A quick guess at whether each changed function can be proved by itself. */
bool analysis_looks_harmless(struct analysis *analysis, const struct budget *budget);

/* Runs rounds, up to number "depth". */
void analysis_prove(struct analysis *analysis, int depth, const struct budget *budget);

/* Finds the conditions under which the changed functions differ, and runs no round. */
void analysis_find_conditions(struct analysis *analysis, const struct budget *budget);

/* witnesses.c: the witnesses are allocated in "arena". */
void analysis_find_witnesses(struct analysis *analysis, struct arena *arena,
			     const struct budget *budget);

/* untested.c: fills out->untested from out->edits. */
void analysis_find_untested(const struct analysis *analysis, struct loader *loader,
			    struct result *out);

/* describe.c */
void analysis_describe(struct analysis *analysis, struct result *out, const struct budget *budget);

#endif
