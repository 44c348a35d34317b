/* Addresses, loads and stores as terms, and the initial values of globals. */
#ifndef PROVE_ACCESS_H
#define PROVE_ACCESS_H

#include "prove/frame.h"

term_id access_object(const struct frame *frame, const struct ir_instr *instr);
term_id access_string(struct terms *terms, const struct ir_unit *unit,
		      const struct ir_instr *instr);

/* Returns false for an access that has to be an event. */
bool access_run(struct frame *frame, uint32_t instr, struct state *state);

/* Evaluates IR_BEGIN or IR_END. */
void access_change_scope(struct frame *frame, uint32_t instr, struct state *state);

/* The initial memory of the global that an address lies in, if that is never written. Else 0. */
term_id access_constant_memory(struct product *product, term_id address);

/* Stores the initial values of the scalar globals that a body names. */
void access_start_globals(struct product *product, const struct body *body, struct state *state);

#endif
