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
 * The solver's models for a changed function are added to "counterexamples", and the reason why a
 * proof fails goes to "obstacles", by entity. With "is_low_effort", little solver effort is allowed
 * for questions that prove nothing.
 */
struct prover *prover_open(struct memory *memory, counterexample_vec *counterexamples,
			   struct obstacle *obstacles, bool is_low_effort,
			   const struct budget *budget);
void prover_close(struct prover *prover);

/* Makes the oracle of a round, given the affected functions and the findings that are left. */
struct oracle prover_start_round(struct prover *prover, int round, const uint64_t *affected,
				 uint32_t nr_findings);

/* The same round's oracle, but for callers that may pass pointers to anything. */
struct oracle prover_for_any_caller(struct prover *prover);

/*
 * Looks for the condition under which a changed function differs, for any caller. Its text goes
 * into the arena. Later rounds treat a call at which the condition is false as unchanged.
 */
bool prover_find_condition(struct prover *prover, uint32_t id, const struct budget *budget,
			   struct arena *arena, struct condition *out);

#endif
