/*
 * Symbolic execution of one function body, block by block in reverse postorder. States are merged
 * where paths join, so each block is evaluated once for each iteration that is looked at.
 */
#ifndef PROVE_FRAME_H
#define PROVE_FRAME_H

#include "prove/product.h"

/* A state on its way to a block, or out of the function with a result. */
struct arrival {
	struct arrival *next;
	uint32_t block;
	term_id result;
	struct state state;
};

/* One activation: of the function itself, or of one that is inlined. */
struct frame {
	struct product *product;
	const struct frame *caller;
	uint32_t entity;
	enum side side; /* which body of the entity runs */
	const struct body *body;
	const struct ir_func *fn;
	const struct shape *shape;
	const struct access *accesses;
	uint32_t scope; /* see product_scope() */
	term_id *values;
	struct arrival **arrivals; /* by block */
	struct arrival **exits;	   /* by loop; the exits of loop 0 are the returns */
};

static inline struct point frame_point(const struct frame *frame, uint32_t instr)
{
	return (struct point){ frame->entity, frame->side, instr };
}

/* Evaluates a whole function. Returns its result, and leaves "state" as it is on return. */
term_id frame_run(struct product *product, const struct frame *caller, uint32_t entity,
		  uint32_t scope, const term_id *args, struct state *state);

/* Evaluates the members of a loop (see shape.h) from number "first" up to "end". */
void frame_run_members(struct frame *frame, uint32_t loop, uint32_t first, uint32_t end);

/* Queues a state for a block, or as an exit of "loop" if the block lies outside that loop. */
void frame_send(struct frame *frame, uint32_t loop, uint32_t block, struct state state);

/* Takes and merges the states that are queued for a block. */
struct state frame_receive(struct frame *frame, uint32_t block);
term_id frame_register(const struct frame *frame, const struct state *state, uint32_t local);

/* instr.c: evaluates any instruction but a terminator. */
void instr_run(struct frame *frame, uint32_t instr, struct state *state);

#endif
