/* Where the values of an input come from: boundaries, the code's own constants, and chance. */
#ifndef WITNESS_VALUES_H
#define WITNESS_VALUES_H

#include "witness/input.h"
#include "witness/versions.h"

struct values {
	uint64_t seed;
	unsigned large_percent; /* the share of large numbers, in percent */
	VEC(long double) constants;
	str_vec strings;
};

/* Collects the constants of a function's two bodies, and of what they call. */
void values_open(struct values *values, const struct versions *versions, uint32_t entity);
void values_close(struct values *values);

uint32_t values_below(struct values *values, uint32_t limit);

static inline bool values_chance(struct values *values, unsigned percent)
{
	return values_below(values, 100) < percent;
}

ir_bits values_fresh(struct values *values, const struct slot *slot);

/* A mutation of "bits": mostly a value near it. */
ir_bits values_nudge(struct values *values, enum ir_type type, ir_bits bits);

/* Integers count as signed, and wrap. */
long double value_to_number(enum ir_type type, ir_bits bits);
ir_bits value_from_number(enum ir_type type, long double number);

#endif
