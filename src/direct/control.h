/* The blocks of a function that run in other cases for one reason. */
#ifndef DIRECT_CONTROL_H
#define DIRECT_CONTROL_H

#include "direct/slice.h"

struct control_region {
	const struct procedure *procedure;
	uint64_t *members;
	id_vec blocks; /* nearest first */
	uint32_t cost; /* of the next statement */
};

struct control_region control_open(const struct procedure *procedure);
void control_close(struct control_region *region);

/* Adds what a BRANCH or SWITCH controls. */
void control_add_branch(struct control_region *region, uint32_t branch);

/*
 * The same for only those cases of a SWITCH that lead elsewhere than in the other version. Returns
 * false, and adds nothing, unless that has a SWITCH on the same value.
 */
bool control_add_cases(struct control_region *region, const struct slice *slice, uint32_t branch);

/* Adds all that the blocks so far control, at any remove. */
void control_spread(struct control_region *region);

#endif
