/*
 * Interval invariants of private integers: static variables that only plain loads and stores in
 * their own unit can reach.
 */
#ifndef PROVE_RANGES_H
#define PROVE_RANGES_H

#include "prove/frame.h"

/* If the load is of a private integer, adds its interval to the facts, as the tactic allows. */
void range_learn(const struct frame *frame, uint32_t load, const struct state *state);

/* For "register & mask": the mask without the flags that the register never has. */
term_id range_narrow_mask(const struct frame *frame, const struct ir_instr *instr, term_id mask);

#endif
