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
	RECENT_BITS = 13
};

/* Scratch room for "nr" words, after one that is reserved for the index of the first. */
static uint64_t *scratch_words(struct sets *sets, uint32_t nr)
{
	vec_reserve(&sets->scratch, nr + 1);
	return sets->scratch.at + 1;
}

/* Interns the "nr" scratch words, which are words "first" and up of the bit set. */
static set_id set_from_scratch(struct sets *sets, uint32_t first, uint32_t nr)
{
	uint64_t *words = sets->scratch.at + 1;

	while (nr && !words[nr - 1])
		nr--;
	if (!nr)
		return 0;
	for (; !*words; words++, nr--)
		first++;
	words[-1] = first;
	return intern_add(&sets->table, words - 1, (nr + 1) * sizeof(*words));
}

set_id set_from_bits(struct sets *sets, const uint64_t *bits, uint32_t words)
{
	if (words)
		memcpy(scratch_words(sets, words), bits, words * sizeof(*bits));
	return words ? set_from_scratch(sets, 0, words) : 0;
}

set_id set_from_ids(struct sets *sets, const uint32_t *ids, uint32_t nr)
{
	uint32_t first = UINT32_MAX, end = 0;

	if (!nr)
		return 0;
	for (uint32_t i = 0; i < nr; i++) {
		first = MIN(first, ids[i] / 64);
		end = MAX(end, ids[i] / 64 + 1);
	}

	uint64_t *words =
		memset(scratch_words(sets, end - first), 0, (end - first) * sizeof(*words));

	for (uint32_t i = 0; i < nr; i++)
		bits_add(words, ids[i] - 64 * first);
	return set_from_scratch(sets, first, end - first);
}

set_id set_of_range(struct sets *sets, uint32_t first, uint32_t nr)
{
	const uint32_t nr_words = bits_words(first % 64 + nr);
	uint64_t *words = memset(scratch_words(sets, nr_words), 0, nr_words * sizeof(*words));

	for (uint32_t i = 0; i < nr; i++)
		bits_add(words, first % 64 + i);
	return set_from_scratch(sets, first / 64, nr_words);
}

set_id set_of(struct sets *sets, uint32_t member)
{
	return set_from_ids(sets, &member, 1);
}

/* Whether some member of "a" is in "b"; or, with "lacks", is not. */
static bool has_member(struct set_span a, struct set_span b, bool lacks)
{
	const uint32_t first = MAX(a.first, b.first), end = MIN(a.first + a.nr, b.first + b.nr);
	const uint64_t flip = lacks ? UINT64_MAX : 0;

	if (lacks && (first > a.first || end < a.first + a.nr))
		return true;
	for (uint32_t i = first; i < end; i++)
		if (a.words[i - a.first] & (b.words[i - b.first] ^ flip))
			return true;
	return false;
}

/* Most results equal one of the operands, which is detected without building a set. */
static set_id compute(struct sets *sets, enum set_operation operation, set_id a, set_id b)
{
	const struct set_span left = set_span(sets, a), right = set_span(sets, b);
	uint32_t first = left.first, end = left.first + left.nr;

	if (operation == DIFFERENCE ? !has_member(left, right, false)
				    : !has_member(left, right, true))
		return operation == UNION ? b : a;
	if (operation != DIFFERENCE && !has_member(right, left, true))
		return operation == UNION ? a : b;
	if (operation == UNION) {
		first = MIN(first, right.first);
		end = MAX(end, right.first + right.nr);
	} else if (operation == INTERSECTION) {
		first = MAX(first, right.first);
		end = MAX(first, MIN(end, right.first + right.nr));
	}

	uint64_t *words = scratch_words(sets, end - first);

	for (uint32_t i = first; i < end; i++) {
		const uint64_t x = span_word(left, i), y = span_word(right, i);

		words[i - first] = operation == UNION	       ? x | y
				   : operation == INTERSECTION ? x & y
							       : x & ~y;
	}
	return set_from_scratch(sets, first, end - first);
}

static set_id combine_anew(struct sets *sets, struct map *known, enum set_operation operation,
			   set_id a, set_id b)
{
	const uint32_t found = map_get(known, map_key(a, b));

	if (found)
		return found - 1;

	const set_id result = compute(sets, operation, a, b);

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
	return has_member(set_span(sets, a), set_span(sets, b), false);
}

uint32_t set_size(const struct sets *sets, set_id set)
{
	const struct set_span span = set_span(sets, set);

	return bits_count(span.words, span.nr);
}

void set_add_to(uint64_t *bits, const struct sets *sets, set_id set)
{
	const struct set_span span = set_span(sets, set);

	bits_merge(bits + span.first, span.words, span.nr);
}

struct sets sets_fork(const struct sets *sets)
{
	return (struct sets){ .table = intern_fork(&sets->table) };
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
