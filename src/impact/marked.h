/*
 * What one analysis of a large program has marked whole so far, and so need not sweep. A function
 * is "marked whole" if every instruction in it has MARK_CONTROL, because one version may call it
 * where the other does not.
 */
#ifndef IMPACT_MARKED_H
#define IMPACT_MARKED_H

#include "memory/memory.h"

enum {
	MANY_CALLBACKS = 32
};

struct marked {
	const struct memory *memory;
	uint64_t *functions;
	uint64_t *nearby; /* near enough to the change to be swept all the same */
	id_vec nearest;	  /* of those, the changed functions and then their callers */
	uint32_t nr_marked, nr_live;
	uint8_t *site_states;
};

struct marked *marked_open(const struct memory *memory);
void marked_close(struct marked *marked);

/* These add a function, or the targets of a call, with all that they may call. */
void marked_add(struct marked *marked, uint32_t entity);
void marked_add_site(struct marked *marked, uint32_t site);

/* Whether so much is marked that a precise outcome could spare little. */
static inline bool marked_is_most(const struct marked *marked)
{
	return marked->nr_marked > marked->nr_live / 2;
}

/* Whether a call has many callbacks, and all are marked whole. */
bool marked_has_many_callbacks(struct marked *marked, uint32_t site);

#endif
