/*
 * Immutable sets of small numbers, each stored once, so that a set is one word and equal sets have
 * equal ids. Id 0 is the empty set. A zeroed table is ready.
 */
#ifndef UTIL_SETS_H
#define UTIL_SETS_H

#include "util/bits.h"
#include "util/intern.h"
#include "util/map.h"

typedef uint32_t set_id;

struct sets {
	struct intern table;
	struct map unions, intersections, differences; /* results so far, plus one */
	struct set_result *recent; /* a few of those, where they are quicker to find */
	VEC(uint64_t) scratch;
};

set_id set_from_bits(struct sets *sets, const uint64_t *bits, uint32_t words);
set_id set_from_ids(struct sets *sets, const uint32_t *ids, uint32_t nr);
set_id set_of(struct sets *sets, uint32_t member);
set_id set_of_range(struct sets *sets, uint32_t first, uint32_t nr);
set_id set_union(struct sets *sets, set_id a, set_id b);
set_id set_intersect(struct sets *sets, set_id a, set_id b);
set_id set_subtract(struct sets *sets, set_id a, set_id b);
bool set_meets(const struct sets *sets, set_id a, set_id b);
uint32_t set_size(const struct sets *sets, set_id set);
void sets_release(struct sets *sets);

static inline uint32_t set_words(const struct sets *sets, set_id set)
{
	return set ? sets->table.items.at[set - 1].size / (uint32_t)sizeof(uint64_t) : 0;
}

static inline const uint64_t *set_bits(const struct sets *sets, set_id set)
{
	return set ? intern_bytes(&sets->table, set) : NULL;
}

static inline bool set_has(const struct sets *sets, set_id set, uint32_t member)
{
	return member / 64 < set_words(sets, set) && bits_has(set_bits(sets, set), member);
}

#define set_each(member, sets, set) bits_each(member, set_bits(sets, set), set_words(sets, set))

#endif
