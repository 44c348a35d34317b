/* A set of blocks that are control-dependent on a branch that differs between the versions. */
#ifndef DIRECT_CONTROL_H
#define DIRECT_CONTROL_H

#include "direct/slice.h"

struct control_region {
	const struct procedure *procedure;
	uint64_t *members;
	id_vec blocks; /* nearest first */
	uint32_t cost; /* for the next statement that the slice marks in it */
};

struct control_region control_open(const struct procedure *procedure);
void control_close(struct control_region *region);

/* Adds the blocks that are control-dependent on a BRANCH or SWITCH. */
void control_add_branch(struct control_region *region, uint32_t branch);

/*
 * Adds only the blocks of those cases of a SWITCH whose target differs between the versions.
 * Returns false, and adds nothing, unless both versions have the SWITCH and test the same value.
 */
bool control_add_cases(struct control_region *region, const struct slice *slice, uint32_t branch);

/* Closes the set under control dependence. */
void control_spread(struct control_region *region);

#endif
