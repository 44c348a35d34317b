#include "impact/coverage.h"

#include "match/match.h"

enum {
	MANY_CALLBACKS = 32,
	CALLER_LEVELS = 3,
	NEARBY_INSTRS = 60000, /* beside the changed functions */
};

enum site_state {
	SITE_MARKED = 1 << 0,		/* all that it may call is marked whole */
	SITE_CALLBACKS_MARKED = 1 << 1, /* at least its callbacks are */
};

static const struct entity *entity_of(const struct coverage *coverage, uint32_t id)
{
	return &coverage->memory->program->entities.at[id];
}

/* Takes the function's size from "room". Returns whether it is new, and did fit. */
static bool add_nearby(struct coverage *coverage, uint32_t id, uint32_t *room)
{
	const struct entity *entity = entity_of(coverage, id);

	if (bits_has(coverage->nearby, id) || !memory_is_live(coverage->memory, id) ||
	    !entity_is_defined(entity) || entity_body(entity)->fn->nr_instrs > *room)
		return false;
	*room -= entity_body(entity)->fn->nr_instrs;
	bits_add(coverage->nearby, id);
	return true;
}

static void add_callers(struct coverage *coverage, uint32_t *room)
{
	id_vec *nearest = &coverage->nearest;

	for (uint32_t level = 0, i = 0; level < CALLER_LEVELS; level++)
		for (const uint32_t end = nearest->nr; i < end; i++)
			graph_each(caller, &coverage->memory->callers, nearest->at[i])
				if (entity_is_in_both(entity_of(coverage, *caller)) &&
				    add_nearby(coverage, *caller, room))
					vec_push(nearest, *caller);
}

/* The changed functions; and as far as there is room their callers, callees and units. */
static void find_nearby(struct coverage *coverage)
{
	const struct memory *memory = coverage->memory;
	const uint32_t words = bits_words(memory->program->entities.nr);
	bool *has_change = xcalloc(memory->program->sources->list.nr, sizeof(*has_change));
	uint32_t room = NEARBY_INSTRS / 2;
	id_vec changed = { 0 };

	bits_each(id, memory->roots->live, words) {
		const struct entity *entity = entity_of(coverage, id);

		if (!entity->pairing || !memory_is_live(memory, id))
			continue;
		vec_push(&changed, id);
		bits_add(coverage->nearby, id);
		has_change[entity_body(entity)->source] = true;
		if (entity->kind == ENTITY_FUNCTION && entity_is_in_both(entity) &&
		    match_same_signature(entity))
			vec_push(&coverage->nearest, id);
	}
	add_callers(coverage, &room);
	room += NEARBY_INSTRS / 2;
	vec_each(id, &changed)
		graph_each(callee, &memory->calls, *id)
			add_nearby(coverage, *callee, &room);
	bits_each(id, memory->roots->live, words)
		if (memory_is_live(memory, id) &&
		    has_change[entity_body(entity_of(coverage, id))->source])
			add_nearby(coverage, id, &room);
	vec_release(&changed);
	free(has_change);
}

struct coverage *coverage_open(const struct memory *memory)
{
	const uint32_t words = bits_words(memory->program->entities.nr);
	struct coverage *coverage = xcalloc(1, sizeof(*coverage));

	*coverage = (struct coverage){
		.memory = memory,
		.marked_whole = xcalloc(words, sizeof(uint64_t)),
		.nearby = xcalloc(words, sizeof(uint64_t)),
		.site_states = xcalloc(memory->sites.nr, sizeof(uint8_t)),
	};
	bits_each(id, memory->roots->live, words)
		coverage->nr_live += memory_is_live(memory, id) &&
				     entity_of(coverage, id)->kind == ENTITY_FUNCTION;
	find_nearby(coverage);
	return coverage;
}

void coverage_close(struct coverage *coverage)
{
	if (!coverage)
		return;
	vec_release(&coverage->nearest);
	free(coverage->marked_whole);
	free(coverage->nearby);
	free(coverage->site_states);
	free(coverage);
}

void coverage_add(struct coverage *coverage, uint32_t entity)
{
	if (bits_has(coverage->marked_whole, entity))
		return;
	graph_spread_from(&coverage->memory->calls, coverage->marked_whole, entity);
	coverage->nr_marked = bits_count(coverage->marked_whole,
					 bits_words(coverage->memory->program->entities.nr));
}

void coverage_add_site(struct coverage *coverage, uint32_t number)
{
	const struct call_site *site = &coverage->memory->sites.at[number];
	const id_vec *const lists[] = { &site->targets, &site->callbacks, &site->at_exit };

	if (coverage->site_states[number] & SITE_MARKED)
		return;
	coverage->site_states[number] |= SITE_MARKED;
	for (size_t i = 0; i < ARRAY_SIZE(lists); i++)
		vec_each(id, lists[i])
			coverage_add(coverage, *id);
}

bool coverage_has_many_callbacks(struct coverage *coverage, uint32_t number)
{
	const id_vec *callbacks = &coverage->memory->sites.at[number].callbacks;

	if (callbacks->nr < MANY_CALLBACKS)
		return false;
	for (uint32_t i = 0; !coverage->site_states[number] && i < callbacks->nr; i++)
		if (callbacks->at[i] != OUTSIDE_CODE &&
		    !bits_has(coverage->marked_whole, callbacks->at[i]))
			return false;
	coverage->site_states[number] |= SITE_CALLBACKS_MARKED;
	return true;
}
