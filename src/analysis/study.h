/* One analysis of the units that are loaded, from linking them to the last round of proofs. */
#ifndef ANALYSIS_STUDY_H
#define ANALYSIS_STUDY_H

#include "analysis/analysis.h"
#include "analysis/findings.h"
#include "direct/direct.h"
#include "impact/impact.h"
#include "program/condition.h"
#include "program/obstacle.h"
#include "program/suspect.h"
#include "util/map.h"

/* What dataflow, or a round of proofs, leaves. */
struct round {
	uint8_t *marks;
	finding_vec findings; /* within those of the round before */
};

struct study {
	struct sources sources;
	struct program program;
	struct roots roots;
	interface_vec interface;
	struct memory memory;
	bool has_memory;

	VEC(struct round) rounds; /* dataflow first */
	uint64_t *troubled;	  /* by the last of them */
	bool is_finished;	  /* else even dataflow was cut short */
	bool is_converged, ran_out, seeks_conditions;
	bool is_hasty; /* its proofs soon give up on the solver, as most changes do differ */
	const char *difference; /* a clause on why behaviour may differ, or NULL */
	uint8_t *statuses;	/* enum function_status by entity, for those in both versions */
	struct condition *conditions; /* by entity */
	struct obstacle *obstacles;   /* likewise */
	suspect_vec suspects;
	const struct witness **witnesses; /* by entity; NULL if none were looked for */

	struct map proved; /* see evidence.h */
	struct direct direct;
	bool is_direct_only; /* the change was followed no further */
	uint32_t nr_passed;  /* as in struct following */
};

/* study.c */
struct study *study_open(const struct sources *sources, const struct loader *loader,
			 const struct change *change, const struct config *config,
			 const struct analysis_options *options, struct error *err);
void study_close(struct study *study);

/* Gives each function the status that it has before any proof. */
void study_assume_unproved(struct study *study);

/* Whether the code that can run is the same in both versions, and lies on the same lines. */
bool study_is_trivial(const struct study *study);

/* The instructions of the code that can run, or 0 if the study is trivial. */
uint64_t study_size(const struct study *study);
/* Returns false if there is nothing to follow, or no time. The next does this itself if need be. */
bool study_memory(struct study *study, const struct budget *budget);
void study_dataflow(struct study *study, const struct analysis_options *options,
		    const struct budget *budget);

/* Instead of that, leaves it at the direct lines. Behaviour may then differ. */
void study_end_early(struct study *study, const struct study *nearby);

/* Takes over the marks of a finished round. */
void study_add_round(struct study *study, struct impact *impact);

/* Adds a round that gains nothing. */
void study_repeat_round(struct study *study);

/* Why the versions differ whatever their code does, as a clause, or NULL. */
const char *study_outward_difference(struct study *study);

/* Whether a report lists the function as changed. */
bool study_is_changed(const struct study *study, uint32_t entity);

/* Whether no line is impacted, and behaviour is the same. */
bool study_is_clear(const struct study *study);

/* proofs.c. A quick guess at whether each changed function can be proved by itself. */
bool study_looks_harmless(struct study *study, const struct budget *budget);

/* Runs rounds, up to number "depth". */
void study_prove(struct study *study, int depth, const struct budget *budget);

/* Without any round, only the conditions under which the changed functions differ. */
void study_find_conditions(struct study *study, const struct budget *budget);

/* witnesses.c: they go into the arena. */
void study_find_witnesses(struct study *study, struct arena *arena, const struct budget *budget);

/* untested.c: goes by the edits in "out". */
void study_find_untested(const struct study *study, struct loader *loader, struct result *out);

/* describe.c */
void study_describe(struct study *study, struct result *out, const struct budget *budget);

#endif
