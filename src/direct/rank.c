/* Ranks the receivers and the edits, and chooses the receivers that are direct. */
#include "direct/finder.h"

#include "direct/costs.h"

#include <string.h>

#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

enum share {
	SHARE_INSIDE,
	SHARE_OUTSIDE,
	SHARE_AUXILIARY,
	NR_SHARES
};

/* An induced edit counts towards the macro or type that caused it. */
static struct edit *root_of(struct edit *edit)
{
	return edit->cause ? edit->cause : edit;
}

static int compare_receivers(const void *left, const void *right)
{
	const struct receiver *a = left, *b = right;
	const int keys[] = { COMPARE(b->is_direct, a->is_direct),
			     COMPARE(a->is_auxiliary, b->is_auxiliary),
			     COMPARE(a->cost, b->cost),
			     strcmp(a->step->file, b->step->file),
			     COMPARE(a->step->line, b->step->line),
			     COMPARE(a->statement.entity, b->statement.entity),
			     COMPARE(a->statement.stmt, b->statement.stmt) };

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		if (keys[i])
			return keys[i];
	return 0;
}

static int compare_edits(const void *left, const void *right)
{
	const struct edit *a = *(struct edit *const *)left, *b = *(struct edit *const *)right;
	const int keys[] = { COMPARE(!!a->cause, !!b->cause),
			     COMPARE(a->is_auxiliary, b->is_auxiliary),
			     COMPARE(a->is_induced, b->is_induced),
			     COMPARE(b->nr_receivers, a->nr_receivers),
			     strcmp(a->file, b->file),
			     COMPARE(a->line, b->line),
			     strcmp(a->name, b->name) };

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		if (keys[i])
			return keys[i];
	return 0;
}

static enum share share_of(const struct receiver *receiver)
{
	if (receiver->is_inside)
		return SHARE_INSIDE;
	return receiver->is_auxiliary ? SHARE_AUXILIARY : SHARE_OUTSIDE;
}

static uint32_t quota_of(enum share share, uint32_t nr_edits)
{
	static const uint32_t quotas[] = { QUOTA_INSIDE, QUOTA_OUTSIDE, QUOTA_AUXILIARY };
	const uint32_t wanted = nr_edits * (QUOTA_INSIDE + QUOTA_OUTSIDE);

	if (wanted <= QUOTA_SHARED)
		return quotas[share];
	return MAX(quotas[share] * QUOTA_SHARED / wanted, share == SHARE_OUTSIDE ? QUOTA_LEAST : 1);
}

void rank_receivers(struct direct *direct)
{
	struct map taken = { 0 };  /* direct lines, by an edit's address plus the share */
	struct map limits = { 0 }; /* the highest direct cost, by the same key */
	uint32_t nr_edits = 0;

	vec_sort(&direct->receivers, compare_receivers);
	vec_each(receiver, &direct->receivers) {
		receiver->edit = root_of(receiver->edit);
		nr_edits += !receiver->edit->nr_receivers++;
	}
	vec_each(receiver, &direct->receivers) {
		const uint64_t key = (uintptr_t)receiver->edit + share_of(receiver);
		const uint32_t lines = map_get(&taken, key);

		if (!map_get(&limits, key) && receiver->kind != KIND_MEANING)
			map_put(&limits, key, MIN(receiver->cost + COST_WINDOW, COST_DIRECT));
		if ((receiver->kind != KIND_MEANING && receiver->cost > map_get(&limits, key)) ||
		    lines >= quota_of(share_of(receiver), nr_edits))
			continue;
		map_put(&taken, key, lines + receiver->nr_lines);
		receiver->is_direct = true;
		receiver->edit->nr_direct++;
	}
	vec_sort(&direct->receivers, compare_receivers);
	vec_sort(&direct->edits, compare_edits);
	map_release(&taken);
	map_release(&limits);
}

uint32_t direct_rank_knock_on(const struct direct *direct, struct knock_on statement)
{
	const uint32_t tier = 2u * (statement.kind == KIND_EXIT) + statement.is_auxiliary;

	return direct->receivers.nr +
	       (tier << 24 | MIN(statement.distance, 0xffffu) << 2 | statement.kind);
}
