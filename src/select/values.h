/* The abstract values of the constant propagation in walk.c. values.c describes the lattice. */
#ifndef SELECT_VALUES_H
#define SELECT_VALUES_H

#include "select/harness.h"

/* In the order of the lattice, but for numbers and addresses, which are incomparable. */
enum value_kind {
	VALUE_UNSET,
	VALUE_NUMBER,
	VALUE_ADDRESS,
	VALUE_ANY,
};

struct value {
	uint32_t kind; /* enum value_kind */
	uint32_t entity;
	uint64_t bits; /* the number, or the address's offset into the entity */
};

#define ANY_VALUE ((struct value){ .kind = VALUE_ANY })

/* Sets "into" to the least upper bound of both. Returns whether it changed. */
bool value_join(struct value *into, struct value more);

/* The transfer function for all but GET and CALL. "values" holds those of the operands. */
struct value value_of(struct harness *harness, const struct body *body, uint32_t instr,
		      const struct value *values);

/* Whether an edge out of a block is feasible when the block's terminator tests "value". */
bool value_allows_edge(const struct ir_func *fn, uint32_t block, uint32_t edge, struct value value);

#endif
