/*
 * A loop is cut at one block: what it writes is havocked there, and one iteration is evaluated that
 * stands for all. The tactic may first peel or rotate the loop, or unroll it instead.
 */
#ifndef PROVE_LOOP_H
#define PROVE_LOOP_H

#include "prove/frame.h"

/* A register that a loop changes, and that is live where the loop is cut. */
struct loop_variable {
	uint32_t local;
	term_id first, current, next; /* on entry, in any iteration, and after that iteration */
};

struct old_loop {
	const struct shape *shape;
	uint32_t index; /* of the loop in "shape" */
	uint32_t nr_variables;
	struct loop_variable *variables;
	term_id first_term;	 /* terms below this id were made before the loop */
	term_id goes_on, leaves; /* the path conditions of the back edge and of the exits */
	term_id last_memory;	 /* at the end of an iteration */
	term_id last_facts;
	term_id invariants; /* a list */
	uint32_t end_of_hazards;
};

void loop_run(struct frame *frame, uint32_t loop);

#endif
