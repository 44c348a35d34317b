/*
 * Cuts each object where some access begins or ends, so that the pieces are disjoint and every
 * access covers whole pieces. An object that is indexed as an array is cut within one element, but
 * for an edited table, whose rows stay apart.
 */
#include "memory/outside.h"
#include "util/parallel.h"

static const char *const special_names[NR_SPECIAL_REGIONS] = { "<stop>", "<jump>", "<effect>",
							       "<fault>", "<free>" };

struct cutting {
	VEC(struct extent) extents;
	uint32_t period; /* offsets count modulo this; 0 if the object is not indexed */
	id_vec cuts;	 /* where each region starts, from 0 */
	uint32_t first_region, nr_regions;
};

struct cutter {
	struct pointers *pointers;
	struct memory *memory;
	struct solver *solver;
	struct cutting *objects;
	struct intern extents; /* of struct piece */
	id_vec extent_sets;
	set_id *touched; /* by touch */
	set_id single;	 /* regions with only one instance, which allow strong updates */
	struct outside *outside;
	struct intern unions; /* of the sets at several locations */
	id_vec union_sets, parts;
};

struct piece {
	uint32_t object;
	struct extent extent;
};

static bool has_contents(const struct object *object)
{
	return object->kind != OBJECT_FUNCTION && object->kind != OBJECT_CONSTANT &&
	       object->kind != OBJECT_OUTSIDE && !object->is_folded;
}

static const id_vec *locations_of(const struct cutter *cutter, const struct touch *touch)
{
	return pointers_locations(cutter->pointers, touch);
}

/* Returns 0 for an object that has no regions. */
static uint32_t piece_of(struct cutter *cutter, const struct touch *touch, uint32_t location_id)
{
	const struct location location = solver_location(cutter->solver, location_id);
	const struct piece piece = {
		location.object, location_extent(location, touch->size, touch->flags & TOUCH_SCALAR)
	};

	if (!has_contents(&cutter->solver->objects.at[location.object]))
		return 0;
	return intern_add(&cutter->extents, &piece, sizeof(piece));
}

static const struct piece *piece_at(const struct cutter *cutter, uint32_t id)
{
	return intern_bytes(&cutter->extents, id);
}

static void collect_extents(struct cutter *cutter)
{
	vec_each(touch, &cutter->pointers->touches)
		if (!(touch->flags & TOUCH_STREAM))
			vec_each(location, locations_of(cutter, touch))
				piece_of(cutter, touch, *location);
	for (uint32_t id = 1; id <= cutter->extents.items.nr; id++) {
		const struct piece *piece = piece_at(cutter, id);
		struct cutting *cutting = &cutter->objects[piece->object];

		if (extent_is_whole(piece->extent))
			continue;
		vec_push(&cutting->extents, piece->extent);
		cutting->period = greatest_divisor(cutting->period, piece->extent.stride);
	}
}

/* Repeats the cuts of the first row in every row. */
static void cut_rows(struct cutting *cutting, uint64_t size)
{
	enum {
		MAX_CELLS = 2048
	};
	const uint32_t nr = cutting->cuts.nr;

	if (!cutting->period || !size || size / cutting->period * nr > MAX_CELLS)
		return;
	for (uint32_t row = cutting->period; row < size; row += cutting->period)
		for (uint32_t i = 0; i < nr && row + cutting->cuts.at[i] < size; i++)
			vec_push(&cutting->cuts, row + cutting->cuts.at[i]);
	cutting->period = 0;
}

static void cut_object(struct cutter *cutter, uint32_t id)
{
	struct cutting *cutting = &cutter->objects[id];
	const struct object *object = &cutter->solver->objects.at[id];
	const uint64_t size = object->size;

	vec_push(&cutting->cuts, 0);
	vec_each(extent, &cutting->extents) {
		const uint32_t ends[] = { extent->offset, extent->offset + extent->size };

		for (size_t i = 0; i < ARRAY_SIZE(ends); i++) {
			const uint32_t cut = cutting->period ? ends[i] % cutting->period : ends[i];

			if (cut < (size ? size : TO_THE_END))
				vec_push(&cutting->cuts, cut);
		}
	}
	id_vec_sort(&cutting->cuts);
	if (object->is_edited)
		cut_rows(cutting, size);
	cutting->first_region = cutter->memory->nr_regions;
	cutting->nr_regions = cutting->cuts.nr;
	vec_each(cut, &cutting->cuts)
		memory_add_region(
			cutter->memory,
			(struct region_name){
				object->kind == OBJECT_LOCAL
					? cutter->memory->program->entities.at[object->entity].name
					: NULL,
				object->name, *cut });
}

static set_id regions_within(struct cutter *cutter, struct piece piece)
{
	const struct cutting *cutting = &cutter->objects[piece.object];
	id_vec regions = { 0 };

	for (uint32_t i = 0; i < cutting->cuts.nr; i++) {
		const struct extent start = { cutting->cuts.at[i], cutting->period, 1 };

		if (extents_overlap(start, piece.extent))
			vec_push(&regions, cutting->first_region + i);
	}

	const set_id set = set_from_ids(&cutter->memory->sets, regions.at, regions.nr);

	vec_release(&regions);
	return set;
}

static void mark_holders(const struct solver *solver, uint32_t node, uint32_t entity, bool *is_held)
{
	vec_each(location, &solver->nodes.at[node].locations) {
		const uint32_t object = solver_location(solver, *location).object;

		is_held[object] |= !entity || solver->objects.at[object].entity == entity;
	}
}

/* The objects whose address is stored in memory, or is passed to the function that owns them. */
static bool *find_held(const struct cutter *cutter)
{
	const struct solver *solver = cutter->solver;
	const struct program *program = cutter->memory->program;
	bool *is_held = arena_array(&cutter->pointers->arena, solver->objects.nr, sizeof(bool));

	vec_each(object, &solver->objects)
		vec_each(cell, &object->cells)
			mark_holders(solver, cell->stored, 0, is_held);
	bits_each(id, cutter->memory->roots->live, bits_words(program->entities.nr)) {
		side_each(side) {
			const struct ir_func *fn = program->entities.at[id].body[side].fn;
			const uint32_t *registers =
				cutter->pointers->registers + cutter->memory->first_local[side][id];

			for (uint32_t i = 0; fn && i < fn->nr_params; i++)
				mark_holders(solver, registers[i], id, is_held);
		}
	}
	return is_held;
}

static void classify_object(struct cutter *cutter, uint32_t id, bool is_held, uint64_t *bits[])
{
	const struct object *object = &cutter->solver->objects.at[id];
	const struct cutting *cutting = &cutter->objects[id];
	struct memory *memory = cutter->memory;
	struct summary *owner = &memory->summaries[object->entity];
	const struct entity *entity = &memory->program->entities.at[object->entity];
	const bool is_local = object->kind == OBJECT_LOCAL && !object->is_borrowed &&
			      (!owner->is_recursive || !(is_held || object->has_escaped));
	const bool is_global = object->kind == OBJECT_GLOBAL;
	const bool is_hidden = object->kind == OBJECT_STATE;
	const bool is_in[] = {
		is_local || is_global,
		object->is_read_only,
		object->has_escaped || is_hidden,
		is_hidden ? id == cutter->pointers->arguments && object->has_escaped
			  : object->has_escaped || (is_global && entity->flags & IR_EXTERNAL &&
						    entity_is_in_both(entity)),
	};

	memory->object_regions[id] =
		set_of_range(&memory->sets, cutting->first_region, cutting->nr_regions);
	if (is_local)
		owner->locals = set_union(&memory->sets, owner->locals, memory->object_regions[id]);
	for (size_t k = 0; k < ARRAY_SIZE(is_in); k++)
		for (uint32_t i = 0; is_in[k] && i < cutting->nr_regions; i++)
			bits_add(bits[k], cutting->first_region + i);
}

static void classify_objects(struct cutter *cutter)
{
	struct memory *memory = cutter->memory;
	set_id *const sets[] = { &cutter->single, &memory->constants, &memory->outside,
				 &memory->visible };
	const uint32_t words = bits_words(memory->nr_regions);
	const bool *is_held = find_held(cutter);
	uint64_t *bits[ARRAY_SIZE(sets)];

	for (size_t k = 0; k < ARRAY_SIZE(sets); k++)
		ARENA_NEW(&cutter->pointers->arena, bits[k], words);
	ARENA_NEW(&memory->arena, memory->object_regions, cutter->solver->objects.nr);
	for (uint32_t id = 0; id < cutter->solver->objects.nr; id++)
		if (cutter->objects[id].nr_regions)
			classify_object(cutter, id, is_held[id], bits);
	for (size_t k = 0; k < ARRAY_SIZE(sets); k++)
		*sets[k] = set_from_bits(&memory->sets, bits[k], words);
}

static void find_extent_sets(struct cutter *cutter)
{
	vec_push(&cutter->extent_sets, 0);
	for (uint32_t id = 1; id <= cutter->extents.items.nr; id++) {
		const struct piece piece = *piece_at(cutter, id);
		const set_id set = regions_within(cutter, piece);

		vec_push(&cutter->extent_sets,
			 set ? set : cutter->memory->object_regions[piece.object]);
	}
}

/* Whether the stream's position may move by other means than its own pointer. */
static bool is_shared_stream(const struct cutter *cutter, const struct object *object)
{
	if (object->kind != OBJECT_STREAM || object->has_escaped || cutter->pointers->forks)
		return true;
	vec_each(cell, &object->cells)
		if (cutter->solver->nodes.at[cell->stored].locations.nr)
			return true;
	return false;
}

/*
 * What is written to the terminal never comes back. Any other stream is some file, but to read one
 * that was opened by name moves only its own position.
 */
static set_id files_behind(struct cutter *cutter, const struct touch *touch)
{
	struct memory *memory = cutter->memory;
	set_id regions = 0;

	vec_each(location, locations_of(cutter, touch)) {
		const uint32_t id = solver_location(cutter->solver, *location).object;
		const bool is_shared = is_shared_stream(cutter, &cutter->solver->objects.at[id]);

		if (id == cutter->pointers->terminal)
			continue;
		if (!is_shared)
			regions = set_union(&memory->sets, regions, memory->object_regions[id]);
		if (is_shared || !(touch->flags & TOUCH_READ))
			regions = set_union(
				&memory->sets, regions,
				memory->object_regions[cutter->pointers->states[STATE_FILES]]);
	}
	return regions;
}

static set_id regions_at(struct cutter *cutter, const struct touch *touch, uint32_t location_id)
{
	const struct location location = solver_location(cutter->solver, location_id);

	if (location.object == OUTSIDE_OBJECT)
		return outside_touched(cutter->outside, touch, location);
	return cutter->extent_sets.at[piece_of(cutter, touch, location_id)];
}

/* Many touches have the same parts, and a list of those is far shorter than their union. */
static set_id union_of_parts(struct cutter *cutter)
{
	const uint32_t id = intern_add(&cutter->unions, cutter->parts.at,
				       cutter->parts.nr * sizeof(*cutter->parts.at));

	if (id > cutter->union_sets.nr) {
		const uint32_t words = bits_words(cutter->memory->nr_regions);
		uint64_t *bits = xcalloc(words, sizeof(*bits));

		vec_each(part, &cutter->parts)
			set_add_to(bits, &cutter->memory->sets, *part);
		vec_push(&cutter->union_sets, set_from_bits(&cutter->memory->sets, bits, words));
		free(bits);
	}
	return cutter->union_sets.at[id - 1];
}

static set_id regions_touched(struct cutter *cutter, const struct touch *touch)
{
	const id_vec *locations = locations_of(cutter, touch);

	if (touch->flags & TOUCH_STREAM)
		return files_behind(cutter, touch);
	if (locations->nr == 1)
		return regions_at(cutter, touch, locations->at[0]);

	cutter->parts.nr = 0;
	vec_each(location, locations) {
		const set_id set = regions_at(cutter, touch, *location);

		if (set && (!cutter->parts.nr || set != vec_last(&cutter->parts)))
			vec_push(&cutter->parts, set);
	}
	return cutter->parts.nr ? union_of_parts(cutter) : 0;
}

/* Whether the touch is a must-write: it has one exact location, and surely happens. */
static bool overwrites(const struct cutter *cutter, const struct touch *touch)
{
	const id_vec *locations = locations_of(cutter, touch);

	if (!(touch->flags & TOUCH_SURELY) || touch->flags & TOUCH_READ || locations->nr != 1)
		return false;

	const struct location location = solver_location(cutter->solver, locations->at[0]);
	const uint64_t size = cutter->solver->objects.at[location.object].size;

	return !location.stride && !location.span &&
	       location.offset + (uint64_t)touch->size <= size &&
	       (!cutter->objects[location.object].period || touch->size == size);
}

static void fill_accesses(struct cutter *cutter)
{
	struct memory *memory = cutter->memory;
	struct sets *sets = &memory->sets;

	vec_each(touch, &cutter->pointers->touches) {
		struct access *access =
			&memory->accesses[spot_number(cutter->pointers, touch->spot)];
		const set_id regions = regions_touched(cutter, touch);

		cutter->touched[touch - cutter->pointers->touches.at] = regions;
		if (touch->flags & TOUCH_GIVEN)
			memory->system = set_union(sets, memory->system, regions);
		if (touch->flags & TOUCH_READ)
			access->reads = set_union(sets, access->reads, regions);
		if (!(touch->flags & TOUCH_WRITE))
			continue;

		/* Only an initialiser writes a constant, and it does so by name. */
		const bool by_name = locations_of(cutter, touch)->nr == 1 &&
				     !(touch->flags & TOUCH_GIVEN) &&
				     !set_subtract(sets, regions, memory->constants);

		access->writes = set_union(
			sets, access->writes,
			by_name ? regions : set_subtract(sets, regions, memory->constants));
		if (overwrites(cutter, touch))
			access->kills = set_intersect(sets, regions, cutter->single);
	}
}

/*
 * A program sees a record's layout where it reaches a moved field's bytes other than by that field:
 * by another field that overlaps it in the same version, or by reading it as plain bytes.
 */
static void find_layout_seen(struct cutter *cutter)
{
	struct memory *memory = cutter->memory;
	struct sets *sets = &memory->sets;
	const struct touch *touches = cutter->pointers->touches.at;
	set_id moved = 0, loose = 0;

	vec_each(touch, &cutter->pointers->touches)
		if (touch->flags & TOUCH_MOVED)
			vec_each(location, locations_of(cutter, touch))
				moved = set_union(
					sets, moved,
					memory->object_regions[solver_location(cutter->solver,
									       *location)
								       .object]);
	for (uint32_t i = 0; i < cutter->pointers->touches.nr; i++)
		if (!(touches[i].flags & (TOUCH_FIELD | TOUCH_ZERO)) &&
		    set_meets(sets, moved, cutter->touched[i]))
			loose = set_union(sets, loose, cutter->touched[i]);
	side_each(side) {
		uint32_t *field = xcalloc(memory->nr_regions, sizeof(*field));

		vec_each(touch, &cutter->pointers->touches) {
			if (!(touch->flags & TOUCH_FIELD) ||
			    touch->flags & (side == OLD ? TOUCH_ONLY_NEW : TOUCH_ONLY_OLD))
				continue;

			const set_id regions =
				set_intersect(sets, moved, cutter->touched[touch - touches]);

			set_each(region, sets, regions) {
				if (field[region] && field[region] != touch->field)
					loose = set_union(sets, loose, regions);
				field[region] = touch->field;
			}
		}
		free(field);
	}
	loose = set_union(sets, loose, memory->object_regions[OUTSIDE_OBJECT]);
	for (uint32_t id = 0; id < cutter->solver->objects.nr; id++)
		if (set_meets(sets, memory->object_regions[id], set_intersect(sets, loose, moved)))
			memory->layout_seen =
				set_union(sets, memory->layout_seen, memory->object_regions[id]);
}

static void survey_objects(void *cutter)
{
	collect_extents(cutter);
}

static void cut_outside(void *data)
{
	struct cutter *cutter = data;

	cutter->outside = outside_cut(cutter->pointers);
}

void regions_make(struct pointers *pointers)
{
	struct cutter cutter = { pointers, pointers->memory, &pointers->solver, .objects = NULL };
	const uint32_t nr_objects = pointers->solver.objects.nr;

	ARENA_NEW(&pointers->arena, cutter.objects, nr_objects);
	ARENA_NEW(&pointers->arena, cutter.touched, pointers->touches.nr);
	for (uint32_t r = 0; r < NR_SPECIAL_REGIONS; r++)
		memory_add_region(cutter.memory, (struct region_name){ NULL, special_names[r], 0 });
	parallel_both(pointers->jobs, cut_outside, survey_objects, &cutter);
	cutter.objects[OUTSIDE_OBJECT].first_region = NR_SPECIAL_REGIONS;
	cutter.objects[OUTSIDE_OBJECT].nr_regions = cutter.memory->nr_regions - NR_SPECIAL_REGIONS;
	for (uint32_t id = 0; id < nr_objects; id++)
		if (has_contents(&pointers->solver.objects.at[id]))
			cut_object(&cutter, id);
	classify_objects(&cutter);
	outside_add_escaped(cutter.outside);
	find_extent_sets(&cutter);
	cutter.memory->system = outside_of_system(cutter.outside);
	fill_accesses(&cutter);
	if (pointers->program->moved_records.items.nr)
		find_layout_seen(&cutter);
	for (uint32_t id = 0; id < nr_objects; id++) {
		vec_release(&cutter.objects[id].extents);
		vec_release(&cutter.objects[id].cuts);
	}
	outside_release(cutter.outside);
	intern_release(&cutter.extents);
	vec_release(&cutter.extent_sets);
	intern_release(&cutter.unions);
	vec_release(&cutter.union_sets);
	vec_release(&cutter.parts);
}
