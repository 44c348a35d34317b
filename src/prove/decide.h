/*
 * Answers questions about terms by the cheapest means that can: identity, BDDs, concrete samples,
 * and only then the solver. "True" is a proof; "false" only means that none was found.
 */
#ifndef PROVE_DECIDE_H
#define PROVE_DECIDE_H

#include "prove/smt.h"

enum {
	NR_RANDOM_SAMPLES = 12,
	NR_MODEL_SAMPLES = 20,
	MANY_EXACT_QUERIES = 3, /* with this many left, tainted conditions are compared too */
};

/* The solver and its accounts, which all proofs share. */
struct solver_share {
	struct smt *smt;
	const struct budget *budget;
	uint32_t effort;   /* for one question */
	uint64_t spent;	   /* in thousands of the solver's units */
	int64_t may_waste; /* the effort that is left for questions which prove nothing */
};

/* How much one proof may use the solver. */
struct allowance {
	int effort;	   /* in thousands of the solver's units */
	int exact_queries; /* how many questions may go beyond SMT_COARSE and prove nothing */
};

struct decider {
	struct terms *terms;
	struct solver_share *share;
	struct allowance left;
	struct sample samples[NR_RANDOM_SAMPLES + NR_MODEL_SAMPLES];
	uint32_t nr_models;
	bool has_met_limit; /* some question was left open for want of effort */
	struct map answers;
};

/* The conjunction of "cond" and two lists of facts. The facts are kept out of the BDD. */
struct premise {
	term_id cond;
	term_id facts[2];
};

void decider_init(struct decider *decider, struct terms *terms, struct solver_share *share,
		  struct allowance allowance);
void decider_release(struct decider *decider);

/*
 * Whether the term table is full or the budget has ended. Every answer, and the proof, is then
 * void.
 */
bool decider_gives_up(struct decider *decider);

bool proves_never(struct decider *decider, struct premise premise);
bool proves_equal(struct decider *decider, struct premise premise, term_id a, term_id b);

/* As proves_equal(), but without facts or the solver. */
bool is_plainly_equal(struct decider *decider, term_id cond, term_id a, term_id b);

static inline struct premise premise_with(struct premise premise, term_id cond)
{
	premise.cond = cond;
	return premise;
}

#endif
