#include "memory/solver.h"

#include <string.h>

enum {
	MAX_LOCATIONS_IN_OBJECT = 200,
	MAX_LOCATIONS_IN_EDITED = 1 << 14,
};

uint32_t solver_node(struct solver *solver)
{
	vec_push(&solver->nodes, (struct node){ 0 });
	return solver->nodes.nr - 1;
}

static uint32_t location_id(struct solver *solver, struct location location)
{
	struct object *object = &solver->objects.at[location.object];
	const bool is_outside = location.object == OUTSIDE_OBJECT;

	if (object->kind == OBJECT_FUNCTION || object->kind == OBJECT_CONSTANT)
		location = (struct location){ .object = location.object };
	else if (object->kind == OBJECT_STATE || object->kind == OBJECT_STREAM ||
		 (object->size && location.offset >= object->size))
		location = location_anywhere(location.object);

	const uint32_t id = intern_find(&solver->locations, &location, sizeof(location));

	if (id)
		return id;
	if (++object->nr_locations >
		    (object->is_edited ? MAX_LOCATIONS_IN_EDITED : MAX_LOCATIONS_IN_OBJECT) &&
	    !is_outside)
		location = location_anywhere(location.object);
	return intern_add(&solver->locations, &location, sizeof(location));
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
	vec_push(&solver->escaping, id);
}

static bool insert_sorted(id_vec *ids, uint32_t id)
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
	vec_push(ids, 0);
	memmove(ids->at + low + 1, ids->at + low, (ids->nr - 1 - low) * sizeof(id));
	ids->at[low] = id;
	return true;
}

static uint32_t outside_location(const struct solver *solver)
{
	return solver->nodes.at[solver->outside].locations.at[0];
}

static void add_to_delta(struct solver *solver, uint32_t id, uint32_t location)
{
	struct node *node = &solver->nodes.at[id];

	if (!node->delta.nr)
		vec_push(&solver->queue, id);
	vec_push(&node->delta, location);
}

static void saturate(struct solver *solver, uint32_t id)
{
	struct node *node = &solver->nodes.at[id];

	node->is_saturated = true;
	vec_each(location, &node->locations)
		escape(solver, solver_location(solver, *location).object);
	node->locations.nr = node->delta.nr = 0;
	vec_push(&node->locations, outside_location(solver));
	add_to_delta(solver, id, outside_location(solver));
}

static void add_location(struct solver *solver, uint32_t id, uint32_t location)
{
	struct node *node = &solver->nodes.at[id];
	const uint32_t object = solver_location(solver, location).object;

	solver->work++;
	if (node->is_saturated)
		escape(solver, object);
	else if (solver->objects.at[object].is_folded)
		add_location(solver, id, outside_location(solver));
	else if (!insert_sorted(&node->locations, location))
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
		add_location(solver, to, outside_location(solver));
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
		vec_push(&object->cells, (struct cell){ .extent = extent });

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

	if (solver->objects.at[location.object].is_folded)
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

	vec_push(&node->rules, rule);
	if (nr == node->delta.nr)
		return;

	/* Applying the rule may move the node, and alter its locations. */
	uint32_t *known =
		memcpy(xcalloc(nr, sizeof(*known)), node->locations.at, nr * sizeof(*known));

	for (uint32_t i = 0; i < nr; i++)
		apply(solver, rule, known[i]);
	free(known);
}

uint32_t solver_derive(struct solver *solver, uint32_t from, struct rule rule)
{
	if (!from)
		return 0;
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
		add_location(solver, object.address, outside_location(solver));
	solver->on_escape(solver->data, id);
}

static void propagate(struct solver *solver, uint32_t id)
{
	id_vec delta = solver->nodes.at[id].delta;

	solver->nodes.at[id].delta = (id_vec){ 0 };
	for (uint32_t r = 0; r < solver->nodes.at[id].rules.nr; r++)
		vec_each(location, &delta)
			apply(solver, solver->nodes.at[id].rules.at[r], *location);
	vec_release(&delta);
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
	solver_object(solver, (struct object){ .kind = OBJECT_OUTSIDE, .has_escaped = true });
	solver->outside = solver->objects.at[OUTSIDE_OBJECT].address;
	solver->sink = solver_node(solver);
	saturate(solver, solver->sink);
}

void solver_release(struct solver *solver)
{
	vec_each(object, &solver->objects)
		vec_release(&object->cells);
	vec_each(node, &solver->nodes) {
		vec_release(&node->locations);
		vec_release(&node->delta);
		vec_release(&node->rules);
	}
	vec_release(&solver->objects);
	vec_release(&solver->nodes);
	vec_release(&solver->queue);
	vec_release(&solver->escaping);
	intern_release(&solver->locations);
	map_release(&solver->copies);
}
