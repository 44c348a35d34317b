/* Arguments on which the solver says that the versions of a function may differ. */
#ifndef PROGRAM_COUNTEREXAMPLE_H
#define PROGRAM_COUNTEREXAMPLE_H

#include "util/vec.h"

enum {
	MAX_COUNTEREXAMPLE_ARGS = 12
};

struct counterexample {
	uint32_t entity;
	uint64_t args[MAX_COUNTEREXAMPLE_ARGS]; /* the bits of each, in the old version's order */
};

typedef VEC(struct counterexample) counterexample_vec;

#endif
