/*
 * What is known of a value in one calling context: nothing, a number, or an address in an
 * entity.
 */
#ifndef SELECT_VALUES_H
#define SELECT_VALUES_H

#include "select/harness.h"

/* A value only ever rises: from unset, to one constant, to any. */
enum value_kind {
	VALUE_UNSET,
	VALUE_NUMBER,
	VALUE_ADDRESS,
	VALUE_ANY,
};

struct value {
	uint32_t kind; /* enum value_kind */
	uint32_t entity;
	uint64_t bits; /* of a number, or the offset of an address */
};

#define ANY_VALUE ((struct value){ .kind = VALUE_ANY })

/* Returns whether "into" rose. */
bool value_join(struct value *into, struct value more);

/* The result of an instruction that is no GET or CALL, given "values" for those before it. */
struct value value_of(struct harness *harness, const struct body *body, uint32_t instr,
		      const struct value *values);

/* Whether a block's edge may be taken when its last instruction tests "value". */
bool value_allows_edge(const struct ir_func *fn, uint32_t block, uint32_t edge, struct value value);

#endif
