#include "impact/marked.h"

#include "match/match.h"

enum {
	CALLER_LEVELS = 3,
	NEARBY_INSTRS = 60000, /* beside the changed functions */
};

enum site_state {
	SITE_MARKED = 1 << 0,		/* all that it may call is marked whole */
	SITE_CALLBACKS_MARKED = 1 << 1, /* at least its callbacks are */
};

static const struct entity *entity_of(const struct marked *marked, uint32_t id)
{
	return &marked->memory->program->entities.at[id];
}

/* Takes the function's size from "room". Returns whether it is new, and did fit. */
static bool add_nearby(struct marked *marked, uint32_t id, uint32_t *room)
{
	const struct entity *entity = entity_of(marked, id);

	if (bits_has(marked->nearby, id) || !memory_is_live(marked->memory, id) ||
	    !entity_is_defined(entity) || entity_body(entity)->fn->nr_instrs > *room)
		return false;
	*room -= entity_body(entity)->fn->nr_instrs;
	bits_add(marked->nearby, id);
	return true;
}

static void add_callers(struct marked *marked, uint32_t *room)
{
	id_vec *nearest = &marked->nearest;

	for (uint32_t level = 0, i = 0; level < CALLER_LEVELS; level++)
		for (const uint32_t end = nearest->nr; i < end; i++)
			graph_each(caller, &marked->memory->callers, nearest->at[i])
				if (entity_is_in_both(entity_of(marked, *caller)) &&
				    add_nearby(marked, *caller, room))
					vec_push(nearest, *caller);
}

/* The changed functions; and as far as there is room their callers, callees and units. */
static void find_nearby(struct marked *marked)
{
	const struct memory *memory = marked->memory;
	const uint32_t words = bits_words(memory->program->entities.nr);
	bool *has_change = xcalloc(memory->program->sources->list.nr, sizeof(*has_change));
	uint32_t room = NEARBY_INSTRS / 2;
	id_vec changed = { 0 };

	bits_each(id, memory->roots->live, words) {
		const struct entity *entity = entity_of(marked, id);

		if (!entity->pairing || !memory_is_live(memory, id))
			continue;
		vec_push(&changed, id);
		bits_add(marked->nearby, id);
		has_change[entity_body(entity)->source] = true;
		if (entity->kind == ENTITY_FUNCTION && entity_is_in_both(entity) &&
		    match_same_signature(entity))
			vec_push(&marked->nearest, id);
	}
	add_callers(marked, &room);
	room += NEARBY_INSTRS / 2;
	vec_each(id, &changed)
		graph_each(callee, &memory->calls, *id)
			add_nearby(marked, *callee, &room);
	bits_each(id, memory->roots->live, words)
		if (memory_is_live(memory, id) &&
		    has_change[entity_body(entity_of(marked, id))->source])
			add_nearby(marked, id, &room);
	vec_release(&changed);
	free(has_change);
}

struct marked *marked_open(const struct memory *memory)
{
	const uint32_t words = bits_words(memory->program->entities.nr);
	struct marked *marked = xcalloc(1, sizeof(*marked));

	*marked = (struct marked){
		.memory = memory,
		.functions = xcalloc(words, sizeof(uint64_t)),
		.nearby = xcalloc(words, sizeof(uint64_t)),
		.site_states = xcalloc(memory->sites.nr, sizeof(uint8_t)),
	};
	bits_each(id, memory->roots->live, words)
		marked->nr_live += memory_is_live(memory, id) &&
				   entity_of(marked, id)->kind == ENTITY_FUNCTION;
	find_nearby(marked);
	return marked;
}

void marked_close(struct marked *marked)
{
	if (!marked)
		return;
	vec_release(&marked->nearest);
	free(marked->functions);
	free(marked->nearby);
	free(marked->site_states);
	free(marked);
}

void marked_add(struct marked *marked, uint32_t entity)
{
	if (bits_has(marked->functions, entity))
		return;
	graph_spread_from(&marked->memory->calls, marked->functions, entity);
	marked->nr_marked =
		bits_count(marked->functions, bits_words(marked->memory->program->entities.nr));
}

void marked_add_site(struct marked *marked, uint32_t number)
{
	const struct call_site *site = &marked->memory->sites.at[number];
	const id_vec *const lists[] = { &site->targets, &site->callbacks, &site->at_exit };

	if (marked->site_states[number] & SITE_MARKED)
		return;
	marked->site_states[number] |= SITE_MARKED;
	for (size_t i = 0; i < ARRAY_SIZE(lists); i++)
		vec_each(id, lists[i])
			marked_add(marked, *id);
}

bool marked_has_many_callbacks(struct marked *marked, uint32_t number)
{
	const id_vec *callbacks = &marked->memory->sites.at[number].callbacks;

	if (callbacks->nr < MANY_CALLBACKS)
		return false;
	for (uint32_t i = 0; !marked->site_states[number] && i < callbacks->nr; i++)
		if (callbacks->at[i] != OUTSIDE_CODE &&
		    !bits_has(marked->functions, callbacks->at[i]))
			return false;
	marked->site_states[number] |= SITE_CALLBACKS_MARKED;
	return true;
}
