/* Arguments on which the solver says that the versions of a function may differ. */
#ifndef PROGRAM_SUSPECT_H
#define PROGRAM_SUSPECT_H

#include "util/vec.h"

enum {
	MAX_SUSPECT_ARGS = 12
};

struct suspect {
	uint32_t entity;
	uint64_t args[MAX_SUSPECT_ARGS]; /* the bits of each, in the old version's order */
};

typedef VEC(struct suspect) suspect_vec;

#endif
