/*
 * Immutable sets of small numbers, each stored once, so that a set is one word and equal sets have
 * equal ids. Only the words from a set's least member to its greatest are stored. Id 0 is the empty
 * set. A zeroed table is ready.
 */
#ifndef UTIL_SETS_H
#define UTIL_SETS_H

#include "util/bits.h"
#include "util/intern.h"
#include "util/map.h"

typedef uint32_t set_id;

struct sets {
	struct intern table;
	struct map unions, intersections, differences; /* memoised results, plus one */
	struct set_result *recent; /* a direct-mapped cache in front of those maps */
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

/* A table that starts with the same sets, and grows by itself. "sets" must outlast it. */
struct sets sets_fork(const struct sets *sets);

/* Adds the members to a bit set that has room for them. */
void set_add_to(uint64_t *bits, const struct sets *sets, set_id set);

/* The words of a set as a bit set, from number "first" on. */
struct set_span {
	const uint64_t *words;
	uint32_t first, nr;
};

static inline struct set_span set_span(const struct sets *sets, set_id set)
{
	if (!set)
		return (struct set_span){ 0 };

	const struct interned *item = &sets->table.items.at[set - 1];
	const uint64_t *words = item->bytes;

	return (struct set_span){ words + 1, (uint32_t)words[0],
				  item->size / (uint32_t)sizeof(*words) - 1 };
}

static inline uint64_t span_word(struct set_span span, uint32_t index)
{
	return index - span.first < span.nr ? span.words[index - span.first] : 0;
}

static inline bool set_has(const struct sets *sets, set_id set, uint32_t member)
{
	return span_word(set_span(sets, set), member / 64) >> member % 64 & 1;
}

/* The least member that is "from" or above, or UINT32_MAX. */
static inline uint32_t set_next(const struct sets *sets, set_id set, uint32_t from)
{
	const struct set_span span = set_span(sets, set);
	const uint32_t start = 64 * span.first;
	const uint32_t next = bits_next(span.words, span.nr, MAX(from, start) - start);

	return next == UINT32_MAX ? next : start + next;
}

#define set_each(member, sets, set) \
	for (uint32_t member = set_next(sets, set, 0); member != UINT32_MAX; \
	     member = set_next(sets, set, member + 1))

#endif
