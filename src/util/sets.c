#include "util/sets.h"

#include <string.h>

enum set_operation {
	UNION,
	INTERSECTION,
	DIFFERENCE,
};

struct set_result {
	set_id a, b, result;
	enum set_operation operation;
};

enum {
	RECENT_BITS = 11
};

set_id set_from_bits(struct sets *sets, const uint64_t *bits, uint32_t words)
{
	while (words && !bits[words - 1])
		words--;
	return words ? intern_add(&sets->table, bits, words * sizeof(*bits)) : 0;
}

static uint64_t *cleared_scratch(struct sets *sets, uint32_t words)
{
	vec_reserve(&sets->scratch, words + 1);
	return memset(sets->scratch.at, 0, words * sizeof(uint64_t));
}

set_id set_from_ids(struct sets *sets, const uint32_t *ids, uint32_t nr)
{
	uint32_t words = 0;

	for (uint32_t i = 0; i < nr; i++)
		words = MAX(words, ids[i] / 64 + 1);

	uint64_t *bits = cleared_scratch(sets, words);

	for (uint32_t i = 0; i < nr; i++)
		bits_add(bits, ids[i]);
	return set_from_bits(sets, bits, words);
}

set_id set_of_range(struct sets *sets, uint32_t first, uint32_t nr)
{
	const uint32_t words = bits_words(first + nr);
	uint64_t *bits = xcalloc(words + 1, sizeof(*bits));

	for (uint32_t i = 0; i < nr; i++)
		bits_add(bits, first + i);

	const set_id set = set_from_bits(sets, bits, words);

	free(bits);
	return set;
}

set_id set_of(struct sets *sets, uint32_t member)
{
	return set_from_ids(sets, &member, 1);
}

static set_id combine_anew(struct sets *sets, struct map *known, enum set_operation operation,
			   set_id a, set_id b)
{
	const uint32_t found = map_get(known, map_key(a, b));

	if (found)
		return found - 1;

	const uint32_t nr_a = set_words(sets, a), nr_b = set_words(sets, b);
	const uint64_t *left = set_bits(sets, a), *right = set_bits(sets, b);
	uint64_t *bits = cleared_scratch(sets, MAX(nr_a, nr_b));

	for (uint32_t i = 0; i < MAX(nr_a, nr_b); i++) {
		const uint64_t x = i < nr_a ? left[i] : 0, y = i < nr_b ? right[i] : 0;

		bits[i] = operation == UNION ? x | y : operation == INTERSECTION ? x & y : x & ~y;
	}

	const set_id result = set_from_bits(sets, bits, MAX(nr_a, nr_b));

	map_put(known, map_key(a, b), result + 1);
	return result;
}

static set_id combine(struct sets *sets, struct map *known, enum set_operation operation, set_id a,
		      set_id b)
{
	if (!sets->recent)
		sets->recent = xcalloc(1 << RECENT_BITS, sizeof(*sets->recent));

	struct set_result *recent =
		&sets->recent[((a * 31 + operation) * 0x9e3779b1u + b * 0x85ebca6bu) >>
			      (32 - RECENT_BITS)];

	if (recent->a != a || recent->b != b || recent->operation != operation)
		*recent = (struct set_result){ a, b, combine_anew(sets, known, operation, a, b),
					       operation };
	return recent->result;
}

set_id set_union(struct sets *sets, set_id a, set_id b)
{
	if (!a || !b || a == b)
		return a ? a : b;
	return combine(sets, &sets->unions, UNION, MIN(a, b), MAX(a, b));
}

set_id set_intersect(struct sets *sets, set_id a, set_id b)
{
	if (!a || !b || a == b)
		return a == b ? a : 0;
	return combine(sets, &sets->intersections, INTERSECTION, MIN(a, b), MAX(a, b));
}

set_id set_subtract(struct sets *sets, set_id a, set_id b)
{
	if (!a || !b || a == b)
		return a == b ? 0 : a;
	return combine(sets, &sets->differences, DIFFERENCE, a, b);
}

bool set_meets(const struct sets *sets, set_id a, set_id b)
{
	const uint32_t words = MIN(set_words(sets, a), set_words(sets, b));
	const uint64_t *left = set_bits(sets, a), *right = set_bits(sets, b);

	for (uint32_t i = 0; i < words; i++)
		if (left[i] & right[i])
			return true;
	return false;
}

uint32_t set_size(const struct sets *sets, set_id set)
{
	uint32_t size = 0;

	for (uint32_t i = 0; i < set_words(sets, set); i++)
		size += (uint32_t)__builtin_popcountll(set_bits(sets, set)[i]);
	return size;
}

void sets_release(struct sets *sets)
{
	intern_release(&sets->table);
	map_release(&sets->unions);
	map_release(&sets->intersections);
	map_release(&sets->differences);
	vec_release(&sets->scratch);
	free(sets->recent);
	sets->recent = NULL;
}
