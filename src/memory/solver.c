#include "memory/solver.h"

#include "util/hash.h"

#include <string.h>

enum {
	MAX_LOCATIONS_IN_OBJECT = 200,
	MAX_LOCATIONS_IN_EDITED = 1 << 14,
	RULES_COMPARED = 24, /* the newest of a node, in a search for an equal one */
};

uint32_t solver_node(struct solver *solver)
{
	vec_push(&solver->nodes, (struct node){ 0 });
	return solver->nodes.nr - 1;
}

/* The location's key in location_ids: the first from its hash on that is its own, or free. */
static uint64_t slot_of(const struct solver *solver, struct location location, uint32_t *id)
{
	uint64_t key =
		hash_pair(map_key(location.object, location.offset),
			  map_key(location.stride, 2 * location.span + location.is_bytewise));

	while ((*id = map_get(&solver->location_ids, key)) &&
	       memcmp(&solver->locations.at[*id], &location, sizeof(location)) != 0)
		key++;
	return key;
}

static uint32_t location_id(struct solver *solver, struct location location)
{
	struct object *object = &solver->objects.at[location.object];
	uint32_t id;

	if (object->kind == OBJECT_FUNCTION || object->kind == OBJECT_CONSTANT)
		location = (struct location){ .object = location.object };
	else if (object->kind == OBJECT_STATE || object->kind == OBJECT_STREAM ||
		 (object->size && location.offset >= object->size))
		location = location_anywhere(location.object);

	uint64_t key = slot_of(solver, location, &id);

	if (!id && location.object != OUTSIDE_OBJECT &&
	    ++object->nr_locations >
		    (object->is_edited ? MAX_LOCATIONS_IN_EDITED : MAX_LOCATIONS_IN_OBJECT))
		key = slot_of(solver, location = location_anywhere(location.object), &id);
	if (id)
		return id;
	map_put(&solver->location_ids, key, solver->locations.nr);
	vec_push(&solver->locations, location);
	return solver->locations.nr - 1;
}

static void escape(struct solver *solver, uint32_t id)
{
	struct object *object = &solver->objects.at[id];

	if (object->has_escaped)
		return;
	object->has_escaped = true;
	object->is_folded = !object->is_scalar && !object->is_read_only &&
			    (object->kind == OBJECT_GLOBAL || object->kind == OBJECT_LOCAL ||
			     object->kind == OBJECT_HEAP);
	solver->is_folded.at[id] = object->is_folded;
	vec_push(&solver->escaping, id);
}

static bool insert_sorted(struct arena *arena, id_vec *ids, uint32_t id)
{
	uint32_t low = 0, high = ids->nr;

	while (low < high) {
		const uint32_t middle = (low + high) / 2;

		if (ids->at[middle] == id)
			return false;
		if (ids->at[middle] < id)
			low = middle + 1;
		else
			high = middle;
	}
	arena_push(arena, ids, 0);
	memmove(ids->at + low + 1, ids->at + low, (ids->nr - 1 - low) * sizeof(id));
	ids->at[low] = id;
	return true;
}

static void add_to_delta(struct solver *solver, uint32_t id, uint32_t location)
{
	struct node *node = &solver->nodes.at[id];

	if (!node->delta.nr)
		vec_push(&solver->queue, id);
	arena_push(&solver->arena, &node->delta, location);
}

static void saturate(struct solver *solver, uint32_t id)
{
	struct node *node = &solver->nodes.at[id];

	node->is_saturated = true;
	vec_each(location, &node->locations)
		escape(solver, solver_location(solver, *location).object);
	node->locations.nr = node->delta.nr = 0;
	arena_push(&solver->arena, &node->locations, solver->outside_location);
	add_to_delta(solver, id, solver->outside_location);
}

static void add_location(struct solver *solver, uint32_t id, uint32_t location)
{
	struct node *node = &solver->nodes.at[id];
	const uint32_t object = solver_location(solver, location).object;

	solver->work++;
	if (node->is_saturated)
		escape(solver, object);
	else if (solver->is_folded.at[object])
		add_location(solver, id, solver->outside_location);
	else if (!insert_sorted(&solver->arena, &node->locations, location))
		return;
	else if (node->locations.nr > solver->max_locations)
		saturate(solver, id);
	else
		add_to_delta(solver, id, location);
}

uint32_t solver_object(struct solver *solver, struct object object)
{
	const uint32_t id = solver->objects.nr;

	object.address = solver_node(solver);
	vec_push(&solver->objects, object);
	vec_push(&solver->is_folded, false);
	add_location(solver, object.address,
		     location_id(solver, id == OUTSIDE_OBJECT ? location_anywhere(id)
							      : (struct location){ .object = id }));
	return id;
}

/* Whether the copy is a new one. Most go to the sink, and need no entry in the table. */
static bool note_copy(struct solver *solver, uint32_t from, uint32_t to)
{
	if (to == solver->sink) {
		const bool is_new = !solver->nodes.at[from].escapes;

		solver->nodes.at[from].escapes = true;
		return is_new;
	}
	if (map_get(&solver->copies, map_key(from, to)))
		return false;
	map_put(&solver->copies, map_key(from, to), 1);
	return true;
}

void solver_copy(struct solver *solver, uint32_t from, uint32_t to)
{
	if (!from || !to || from == to)
		return;
	if (to == solver->outside)
		to = solver->sink;
	if (from == solver->outside)
		add_location(solver, to, solver->outside_location);
	else if (note_copy(solver, from, to))
		solver_rule(solver, from, (struct rule){ .kind = RULE_COPY, .node = to });
}

/* The node for what is stored to, or loaded from, an extent. Stores flow to overlapping loads. */
static uint32_t cell_node(struct solver *solver, uint32_t id, struct extent extent, bool is_store)
{
	struct object *object = &solver->objects.at[id];
	uint32_t at = 0;

	while (at < object->cells.nr &&
	       memcmp(&object->cells.at[at].extent, &extent, sizeof(extent)) != 0)
		at++;
	if (at == object->cells.nr)
		arena_push(&solver->arena, &object->cells, (struct cell){ .extent = extent });

	uint32_t *slot = is_store ? &object->cells.at[at].stored : &object->cells.at[at].loaded;

	if (*slot)
		return *slot;

	const uint32_t node = *slot = solver_node(solver);

	vec_each(cell, &object->cells)
		if (extents_overlap(cell->extent, extent))
			solver_copy(solver, is_store ? node : cell->stored,
				    is_store ? cell->loaded : node);
	return node;
}

static void apply_access(struct solver *solver, struct rule rule, struct location location)
{
	const enum object_kind kind = solver->objects.at[location.object].kind;
	const bool is_store = rule.kind == RULE_STORE;
	uint32_t cell = is_store ? solver->sink : solver->outside;

	if (kind == OBJECT_FUNCTION || kind == OBJECT_CONSTANT)
		return;
	if (kind != OBJECT_OUTSIDE)
		cell = cell_node(solver, location.object,
				 location_extent(location, rule.size, true), is_store);
	solver_copy(solver, is_store ? rule.node : cell, is_store ? cell : rule.node);
}

static void apply_field(struct solver *solver, struct rule rule, struct location base)
{
	const bool is_outside = base.object == OUTSIDE_OBJECT;

	if (is_outside)
		add_location(
			solver, rule.node,
			location_id(solver,
				    location_field((struct location){ .object = OUTSIDE_OBJECT },
						   rule.field)));
	if (!is_outside || base.span || (rule.is_chained && !base.stride))
		add_location(solver, rule.node,
			     location_id(solver, location_field(base, rule.field)));
}

static void apply(struct solver *solver, struct rule rule, uint32_t id)
{
	const struct location location = solver_location(solver, id);

	if (solver->is_folded.at[location.object])
		return; /* the node gets outside memory in this object's stead */
	switch (rule.kind) {
	case RULE_COPY:
		add_location(solver, rule.node, id);
		break;
	case RULE_FIELD:
		apply_field(solver, rule, location);
		break;
	case RULE_EMBED:
		for (uint32_t i = 0; location.object == OUTSIDE_OBJECT && i < rule.embedded_at->nr;
		     i++)
			add_location(solver, rule.node,
				     location_id(solver, location_field(rule.embedded_at->at[i],
									rule.field)));
		break;
	case RULE_INDEX:
		add_location(solver, rule.node,
			     location_id(solver, location_index(location, rule.step)));
		break;
	case RULE_ANY_OFFSET:
		add_location(solver, rule.node,
			     location_id(solver, location_anywhere(location.object)));
		break;
	case RULE_LOAD:
	case RULE_STORE:
		apply_access(solver, rule, location);
		break;
	case RULE_CALL:
		solver->on_call(solver->data, rule.node, location.object);
		break;
	}
}

void solver_rule(struct solver *solver, uint32_t id, struct rule rule)
{
	if (!id || (!rule.node && rule.kind != RULE_CALL))
		return;

	struct node *node = &solver->nodes.at[id];
	const uint32_t nr = node->locations.nr;

	arena_push(&solver->arena, &node->rules, rule);
	if (nr == node->delta.nr)
		return;

	/* Applying the rule may move the node, and alter its locations. */
	const uint32_t first = solver->pending.nr;

	vec_each(location, &node->locations)
		vec_push(&solver->pending, *location);
	for (uint32_t i = 0; i < nr; i++)
		apply(solver, rule, solver->pending.at[first + i]);
	solver->pending.nr = first;
}

static bool derives_alike(const struct rule *a, const struct rule *b)
{
	if (a->kind != b->kind)
		return false;
	if (a->kind == RULE_FIELD)
		return a->field == b->field && a->is_chained == b->is_chained;
	return a->kind == RULE_LOAD && a->size == b->size;
}

/* Code repeats itself, as in p->a->b and p->a->c, so sharing spares many nodes. */
uint32_t solver_derive(struct solver *solver, uint32_t from, struct rule rule)
{
	const struct node *node = &solver->nodes.at[from];

	if (!from)
		return 0;
	for (uint32_t n = 1; n <= MIN(node->rules.nr, RULES_COMPARED); n++)
		if (derives_alike(&node->rules.at[node->rules.nr - n], &rule))
			return node->rules.at[node->rules.nr - n].node;
	rule.node = solver_node(solver);
	solver_rule(solver, from, rule);
	return rule.node;
}

static void spread_escape(struct solver *solver, uint32_t id)
{
	const struct object object = solver->objects.at[id];
	const struct extent whole = location_extent(location_anywhere(id), 1, true);

	if (object.kind != OBJECT_FUNCTION && object.kind != OBJECT_CONSTANT) {
		solver_copy(solver, cell_node(solver, id, whole, false), solver->sink);
		if (!object.is_read_only)
			solver_copy(solver, solver->outside, cell_node(solver, id, whole, true));
	}
	if (object.is_folded)
		add_location(solver, object.address, solver->outside_location);
	solver->on_escape(solver->data, id);
}

/* Whether the rule does the same at every location in outside memory. */
static bool ignores_offset(enum rule_kind kind)
{
	return kind != RULE_COPY && kind != RULE_FIELD && kind != RULE_INDEX;
}

static void propagate(struct solver *solver, uint32_t id)
{
	id_vec *delta = &solver->nodes.at[id].delta;

	vec_each(location, delta)
		if (!solver->is_folded.at[solver_location(solver, *location).object])
			vec_push(&solver->pending, *location);
	delta->nr = 0;

	const uint32_t nr = solver->pending.nr;

	for (uint32_t r = 0; nr && r < solver->nodes.at[id].rules.nr; r++) {
		const struct rule rule = solver->nodes.at[id].rules.at[r];
		bool has_outside = false;

		for (uint32_t i = 0; i < nr; i++) {
			const uint32_t location = solver->pending.at[i];
			const bool is_outside =
				solver_location(solver, location).object == OUTSIDE_OBJECT;

			if (!has_outside || !is_outside || !ignores_offset(rule.kind))
				apply(solver, rule, location);
			has_outside |= is_outside;
		}
	}
	solver->pending.nr = 0;
}

bool solver_run(struct solver *solver, uint64_t max_work, const struct budget *budget)
{
	bool gave_up = false;

	while (!gave_up && (solver->queue.nr || solver->escaping.nr)) {
		id_vec wave = solver->queue;

		solver->queue = (id_vec){ 0 };
		for (uint32_t i = 0; !gave_up && (i < wave.nr || solver->escaping.nr);) {
			if (solver->escaping.nr)
				spread_escape(solver, vec_pop(&solver->escaping));
			else
				propagate(solver, wave.at[i++]);
			gave_up =
				solver->work > max_work || (i % 1024 == 1 && budget_spent(budget));
		}
		vec_release(&wave);
	}
	return !gave_up;
}

void solver_init(struct solver *solver, uint32_t max_locations)
{
	*solver = (struct solver){ .max_locations = max_locations };
	solver_node(solver);
	vec_push(&solver->objects, (struct object){ .kind = OBJECT_CONSTANT });
	vec_push(&solver->is_folded, false);
	vec_push(&solver->locations, (struct location){ 0 });
	solver_object(solver, (struct object){ .kind = OBJECT_OUTSIDE, .has_escaped = true });
	solver->outside = solver->objects.at[OUTSIDE_OBJECT].address;
	solver->outside_location = solver->nodes.at[solver->outside].locations.at[0];
	solver->sink = solver_node(solver);
	saturate(solver, solver->sink);
}

void solver_release(struct solver *solver)
{
	arena_release(&solver->arena);
	vec_release(&solver->pending);
	vec_release(&solver->objects);
	vec_release(&solver->nodes);
	vec_release(&solver->queue);
	vec_release(&solver->escaping);
	vec_release(&solver->is_folded);
	vec_release(&solver->locations);
	map_release(&solver->location_ids);
	map_release(&solver->copies);
}
