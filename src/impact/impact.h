/*
 * Change impact: which instructions may see other values, or run at other times, than in the other
 * version.
 *
 * Both versions are followed side by side from the entry points. All that is tracked is what may
 * differ between the two runs: some registers, and a set of regions (see memory/memory.h).
 *
 * Rule names in this folder, such as CALL-IMPACT, are those of Gyori, Lahiri and Partush, "Refining
 * Interprocedural Change-Impact Analysis using Equivalence Relations". Start with sweep.c, which
 * has the lattice and the transfer rules.
 */
#ifndef IMPACT_IMPACT_H
#define IMPACT_IMPACT_H

#include "memory/memory.h"

/* What is found about an instruction. */
enum mark_flag {
	MARK_MEANING = 1 << 0, /* its statement is altered, and reachable */
	MARK_VALUE = 1 << 1,   /* it reads what may differ */
	MARK_CONTROL = 1 << 2,
	MARK_EXIT = 1 << 3,
	MARK_DIFFERS = 1 << 4, /* its result or what it writes may differ; by itself no impact */
};

/* The summary of one call: how it may end differently. Each set may hold special regions. */
struct outcome {
	bool result;
	set_id out;		 /* what differs when it returns */
	set_id at_stop, at_jump; /* what differs when it exits, or leaves by longjmp */
};

struct context;

/*
 * Analyses a context more precisely than dataflow, as the prover does. It takes the place of the
 * paper's relations PreEquiv and SummaryEquiv. See context.h.
 */
struct oracle {
	/* Returns false, having noted nothing, to leave the context to dataflow. */
	bool (*analyse)(void *data, struct context *context, struct outcome *outcome);
	void *data;
};

struct impact {
	uint8_t *marks;		  /* enum mark_flag, by instruction number */
	uint64_t *affected;	  /* the functions that some difference enters or leaves */
	uint32_t differing_entry; /* an entry point that may behave differently, or 0 */
	const char *difference;	  /* how it may differ, as a clause to follow its name */
	bool is_finished;	  /* else the budget ran out, and the marks are incomplete */
	struct engine *engine;	  /* for further questions */
	struct engine
		/*
		 * for dumps: the first round's engine, if shared memory made further rounds
		 * necessary
		 */
		*first;
};

/*
 * Call this once, before any analysis. Where edited operands have no defined order of evaluation
 * and their effects conflict, it marks their instructions as misaligned.
 */
void impact_settle_orders(struct memory *memory);

/* "oracle" may be NULL, and must outlast the result. */
void impact_find(struct impact *impact, struct memory *memory, const struct oracle *oracle,
		 const struct budget *budget);
/*
 * Opens a probe: an engine with a small limit on work, which sets no marks. It ignores races, so
 * its answers to the questions below are estimates.
 */
void impact_probe(struct impact *impact, struct memory *memory, const struct oracle *oracle,
		  const struct budget *budget);
void impact_release(struct impact *impact);

/* How a function may end differently, given the same arguments and memory. False if cut short. */
bool impact_outcome(struct impact *impact, uint32_t entity, struct outcome *out);

/* Whether the outcome shows that the function behaves the same in both versions. */
bool impact_is_equivalent(struct impact *impact, uint32_t entity, struct outcome outcome);

/* The two above in one step, but with "oracle" analysing the function's own body. */
bool impact_is_harmless_by(struct impact *impact, uint32_t entity, const struct oracle *oracle);

/*
 * Makes the probe skip calls from unseen code to these functions, where no memory differs.
 * impact_has_skipped() tells whether a skipped call could have reached the change.
 */
void impact_skip_callbacks(struct impact *impact, const uint64_t *functions);
bool impact_has_skipped(const struct impact *impact);

#endif
