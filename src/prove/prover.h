/* Proofs of equality between the versions, offered to the dataflow as an oracle, round by round. */
#ifndef PROVE_PROVER_H
#define PROVE_PROVER_H

#include "impact/impact.h"
#include "program/condition.h"
#include "program/counterexample.h"
#include "program/obstacle.h"
#include "util/budget.h"

/* Round k looks k calls away from the change. The last has no such limit. */
enum {
	LAST_ROUND = 3
};

/*
 * What the solver finds against a changed function is added to "counterexamples", and where its
 * proof sticks goes to "obstacles", by entity. A hasty prover soon stops asking it, if it asks in
 * vain.
 */
struct prover *prover_open(struct memory *memory, counterexample_vec *counterexamples,
			   struct obstacle *obstacles, bool is_hasty, const struct budget *budget);
void prover_close(struct prover *prover);

/* Makes the oracle of a round, given the affected functions and the findings that are left. */
struct oracle prover_start_round(struct prover *prover, int round, const uint64_t *affected,
				 uint32_t nr_findings);

/* The same round's oracle, but for callers that may pass pointers to anything. */
struct oracle prover_for_any_caller(struct prover *prover);

/*
 * Looks for the condition under which a changed function differs, for any caller. Its text goes
 * into the arena. Later rounds clear the calls that cannot meet it.
 */
bool prover_find_condition(struct prover *prover, uint32_t id, const struct budget *budget,
			   struct arena *arena, struct condition *out);

#endif
