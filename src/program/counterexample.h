/* A candidate counterexample: arguments on which the solver says that two versions may differ. */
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
