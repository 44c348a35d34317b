/* A body's loops and live registers: what evaluation needs beyond its control flow. */
#ifndef PROVE_SHAPE_H
#define PROVE_SHAPE_H

#include "memory/memory.h"

/* Loop 0 is the whole body. */
struct shape_loop {
	uint32_t header, parent;
	uint32_t nr_tests;  /* how many leading members make up a test at the top; or 0 */
	uint64_t *modified; /* registers */
	int64_t *steps;	    /* by register: the constant that each assignment adds, or 0 */
	set_id writes;
	uint64_t signature; /* a Bloom filter of its instructions */
};

struct shape {
	bool is_reducible;
	bool is_self_contained; /* no value is used outside the loop that computes it */
	uint32_t words;		/* of a set of registers */
	uint32_t nr_loops;
	struct shape_loop *loops;
	uint32_t *loop_of;    /* by block: the innermost */
	struct graph members; /* of each loop, in order: its blocks, and its inner loops' headers */
	uint64_t *live;	      /* by block: the registers that may be read from its start on */
	uint32_t *first_instrs; /* by statement */
	bool *is_used;		/* by instruction */
	bool *decides;		/* by instruction: its value may flow into a comparison */
};

const struct shape *shape_make(struct arena *arena, struct memory *memory, uint32_t entity,
			       enum side side);

static inline bool shape_contains(const struct shape *shape, uint32_t loop, uint32_t block)
{
	uint32_t inner = shape->loop_of[block];

	while (inner && inner != loop)
		inner = shape->loops[inner].parent;
	return inner == loop;
}

static inline const uint64_t *shape_live(const struct shape *shape, uint32_t block)
{
	return shape->live + (size_t)block * shape->words;
}

#endif
