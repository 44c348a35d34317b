/*
 * Inductive loop invariants: relational ones between a new loop and an old one (invariant.c), and
 * those of an old loop by itself (bounds.c).
 */
#ifndef PROVE_INVARIANT_H
#define PROVE_INVARIANT_H

#include "prove/event.h"
#include "prove/loop.h"

/* How far the search for one new loop's invariant has got: the candidates refuted so far. */
struct guess {
	uint32_t scope;
	uint32_t nr_partners;	/* old loops that were refuted as its partner */
	uint32_t *nr_relations; /* refuted relations, by register */
	set_id differing;	/* regions that an iteration may make differ */
	bool has_failed;	/* some variable has run out of candidates */
};

/*
 * A candidate relation between a new variable and an old one, where "conversion" extends the
 * narrower of the two, or is IR_NE to take the old one's truth value:
 *
 *     new - new.first == factor * (old - old.first), or new == old if "factor" is 0
 */
struct relation {
	const struct loop_variable *old; /* NULL if the variable keeps its first value */
	ir_bits factor;
	unsigned conversion;
	bool is_reversed; /* the old variable is expressed in the new one */
};

/* A new loop and its old partner, during one pass. */
struct loop_match {
	struct frame *frame;
	uint32_t loop;
	uint32_t guess, event;
	uint32_t nr_variables;
	struct loop_variable *variables;
	struct relation *relations;
	bool *is_related;
	set_id differing;
};

/* The new variable's value when the old one is "value"; the other way round if "is_reversed". */
term_id invariant_related(struct terms *terms, const struct relation *relation,
			  const struct loop_variable *new, term_id value);

/*
 * Pairs the loop and assumes the current candidates, so that "state" is that of an arbitrary
 * iteration. Returns false if there is no old loop to pair it with.
 */
bool invariant_assume(struct loop_match *match, struct state *state);

/* Checks the candidates on the back edge. Sets the product's "must_retry" if any fails. */
void invariant_check(struct loop_match *match, const struct state *back, term_id leaves);

/* bounds.c: proves invariants of an old loop, and adds them to the facts. */
void bounds_find(struct product *product, const struct event *event);

#endif
