/* The blocks of a function that run in other cases for one reason. */
#ifndef DIRECT_REGION_H
#define DIRECT_REGION_H

#include "direct/slice.h"

struct region {
	const struct routine *routine;
	uint64_t *members;
	id_vec blocks; /* nearest first */
	uint32_t cost; /* of the next statement */
};

struct region region_open(const struct routine *routine);
void region_close(struct region *region);

/* Adds what a BRANCH or SWITCH controls. */
void region_add_branch(struct region *region, uint32_t branch);

/*
 * The same for only those cases of a SWITCH that lead elsewhere than in the other version. Returns
 * false, and adds nothing, unless that has a SWITCH on the same value.
 */
bool region_add_cases(struct region *region, const struct slice *slice, uint32_t branch);

/* Adds all that the blocks so far control, at any remove. */
void region_spread(struct region *region);

#endif
