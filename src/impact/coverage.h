/*
 * What one analysis of a large program has marked whole so far, and so need not sweep. A function
 * is "marked whole" if every instruction in it has MARK_CONTROL, because one version may call it
 * where the other does not.
 */
#ifndef IMPACT_COVERAGE_H
#define IMPACT_COVERAGE_H

#include "memory/memory.h"

struct coverage {
	const struct memory *memory;
	uint64_t *marked_whole;
	uint64_t *nearby; /* near enough to the change to be swept all the same */
	id_vec nearest;	  /* of those, the changed functions and then their callers */
	uint32_t nr_marked, nr_live;
	uint8_t *site_states;
};

struct coverage *coverage_open(const struct memory *memory);
void coverage_close(struct coverage *coverage);

/* These add a function, or the targets of a call, with all that they may call. */
void coverage_add(struct coverage *coverage, uint32_t entity);
void coverage_add_site(struct coverage *coverage, uint32_t site);

/* Whether so much is marked that a precise outcome could spare little. */
static inline bool coverage_is_most(const struct coverage *coverage)
{
	return coverage->nr_marked > coverage->nr_live / 2;
}

/* Whether a call has many callbacks, and all are marked whole. */
bool coverage_has_many_callbacks(struct coverage *coverage, uint32_t site);

#endif
