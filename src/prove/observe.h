/*
 * Proves single statements unaffected. Each version leaves a trace of what each statement reads,
 * writes and decides, and under which path condition. A statement gets no mark if its two traces
 * are equal, item for item.
 */
#ifndef PROVE_OBSERVE_H
#define PROVE_OBSERVE_H

#include "prove/frame.h"

/* Adds to the trace of the instruction's statement. Never returns NULL, even if it adds nothing. */
struct observation *observe(const struct frame *frame, uint32_t instr, const struct state *state,
			    term_id value, term_id address);

/* Marks the statements whose traces are not proved equal. */
void observe_compare(struct product *product);

#endif
