#include "memory/outside.h"

/* What an access to outside memory may alias. */
enum reach {
	REACH_ANYTHING,
	REACH_MEMBER,  /* one member of a record */
	REACH_OBJECT,  /* an object of the type that is no member, or all of a record */
	REACH_POINTEE, /* any object of the type */
	REACH_AROUND,  /* those, and records that have one as an address-taken member */
	NR_REACHES
};

struct target {
	enum reach reach;
	uint32_t type, member;
};

struct class_regions {
	uint32_t first, nr;
	bool needs_regions, has_records, has_numbers, is_cut;
	id_vec cuts;
	id_vec holders; /* the members that have a type of this class */
	set_id sets[NR_REACHES];
	set_id escaped; /* the regions of its escaped objects that are not folded */
};

struct outside {
	struct pointers *pointers;
	struct memory *memory;
	struct types *types;
	struct class_regions *classes; /* by the representative type of each */
	uint32_t *member_regions;      /* 0 where the class is cut, or the member is a record */
	id_vec with_escaped;	       /* classes */
	set_id all, untyped;	       /* "untyped": the library's state, where it has escaped */
	struct map completed;
	const struct touch *last_touch; /* whose locations are being looked up */
	struct target last_target;
};

static struct class_regions *class_of(struct outside *outside, uint32_t type)
{
	return &outside->classes[types_class(outside->types, type)];
}

static bool is_record(const struct outside *outside, uint32_t type)
{
	return outside->types->list.at[type].kind == IR_CTYPE_RECORD;
}

static uint32_t outermost_record(const struct outside *outside, const struct body *body,
				 const struct ir_instr *field)
{
	while (body->fn->instrs[field->a].op == IR_FIELD)
		field = &body->fn->instrs[field->a];
	return types_record(outside->types, body->unit, &body->unit->fields[field->ref]);
}

/* The target of an access by field. A library function that takes a "void *" may overrun it. */
static struct target field_target(struct outside *outside, const struct touch *touch,
				  const struct ir_instr *step)
{
	const struct body *body = spot_body(outside->pointers, touch->spot);
	const struct ir_field *field = &body->unit->fields[step->ref];
	const uint32_t member = types_member(outside->types, body->unit, field);
	const bool is_bounded = field->flags & IR_FIELD_ARRAY || view_of(body, touch->address)->as;
	const bool fits = touch->flags & TOUCH_SCALAR || touch->size <= field->size ||
			  field->flags & IR_FIELD_OPEN || (touch->size == TO_THE_END && is_bounded);
	const uint32_t type = outside->types->members.at[member].type;

	if (!fits || !member || field->flags & IR_FIELD_MARKER)
		return (struct target){ REACH_AROUND, outermost_record(outside, body, step), 0 };
	if (is_record(outside, type))
		return (struct target){ REACH_OBJECT, type, 0 };
	return (struct target){ REACH_MEMBER, outside->types->members.at[member].owner, member };
}

static struct target target_of(struct outside *outside, const struct touch *touch)
{
	if (touch->address == IR_NONE)
		return (struct target){ REACH_ANYTHING, 0, 0 };

	const struct body *body = spot_body(outside->pointers, touch->spot);
	const struct ir_instr *address = &body->fn->instrs[touch->address], *base = address;
	const struct ir_view *view = view_of(body, touch->address);
	const uint32_t type = types_own(outside->types, body, touch->address);
	bool is_converted = view->own != view->as && view->as;

	while (base->op == IR_INDEX) {
		is_converted |= view_of(body, base->a)->own != view_of(body, base->a)->as;
		base = &body->fn->instrs[base->a];
	}
	if (!is_converted && base->op == IR_FIELD &&
	    (base == address || body->unit->fields[base->ref].flags & IR_FIELD_ARRAY))
		return field_target(outside, touch, base);
	if (type && !is_converted && (base->op == IR_GLOBAL || base->op == IR_LOCAL))
		return (struct target){ REACH_OBJECT, type, 0 };

	const uint32_t first = types_class(outside->types, type);
	const bool goes_on = outside->types->list.at[first].is_cast ||
			     (!view->as && touch->size > outside->types->list.at[type].size);

	if (first == VOID_TYPE && !is_record(outside, type))
		return (struct target){ REACH_ANYTHING, 0, 0 };
	return (struct target){ goes_on ? REACH_AROUND : REACH_POINTEE, type, 0 };
}

static void require_regions(struct outside *outside, uint32_t type)
{
	if (class_of(outside, type)->needs_regions)
		return;
	class_of(outside, type)->needs_regions = true;
	class_each(id, outside->types, type)
		vec_each(member, &outside->types->list.at[id].members)
			if (is_record(outside, id) &&
			    is_record(outside, outside->types->members.at[*member].type))
				require_regions(outside, outside->types->members.at[*member].type);
}

static void survey_types(struct outside *outside)
{
	struct types *types = outside->types;

	for (uint32_t id = 0; id < types->list.nr; id++) {
		struct class_regions *class = class_of(outside, id);

		class->has_records |= is_record(outside, id);
		class->has_numbers |=
			types->list.at[id].kind != IR_CTYPE_VOID && !is_record(outside, id);
		class->is_cut |=
			is_record(outside, id) && types->list.at[types_class(types, id)].is_cast;
	}
	for (uint32_t number = 1; number < types->members.nr; number++) {
		const struct type_member *member = &types->members.at[number];

		if (!is_record(outside, member->owner))
			continue;
		class_of(outside, member->owner)->is_cut |= !!(member->flags & IR_MEMBER_IN_UNION);
		vec_push(&class_of(outside, member->type)->holders, number);
	}
}

static void survey_touch(struct outside *outside, const struct touch *touch)
{
	const struct solver *solver = &outside->pointers->solver;
	struct target target = { NR_REACHES, 0, 0 };

	vec_each(id, pointers_locations(outside->pointers, touch)) {
		const struct location location = solver_location(solver, *id);
		const struct extent extent =
			location_extent(location, touch->size, touch->flags & TOUCH_SCALAR);

		if (location.object != OUTSIDE_OBJECT)
			continue;
		if (target.reach == NR_REACHES)
			target = target_of(outside, touch);
		require_regions(outside, target.type);
		if (target.reach != REACH_MEMBER || !class_of(outside, target.type)->is_cut ||
		    extent_is_whole(extent))
			continue;
		vec_push(&class_of(outside, target.type)->cuts, extent.offset);
		vec_push(&class_of(outside, target.type)->cuts, extent.offset + extent.size);
	}
}

/* Bit-fields share their bytes, and so one region. */
static void number_class(struct outside *outside, uint32_t first)
{
	struct class_regions *class = &outside->classes[first];
	const struct program_type *type = &outside->types->list.at[first];
	uint32_t bits = 0;

	class->first = outside->memory->nr_regions;
	if (type->is_shifted)
		class->cuts.nr = 0;
	vec_push(&class->cuts, 0);
	id_vec_sort(&class->cuts);
	for (uint32_t i = 0; i < class->cuts.nr; i++)
		memory_add_region(outside->memory,
				  (struct region_name){ type->name, NULL, class->cuts.at[i] });
	class_each(id, outside->types, first)
		if (is_record(outside, id))
			type = &outside->types->list.at[id];
	for (uint32_t i = 0; class->has_records && !class->is_cut && i < type->members.nr; i++) {
		const struct type_member *member = &outside->types->members.at[type->members.at[i]];
		const bool is_bits = member->flags & IR_MEMBER_BITS;
		const struct region_name name = { type->name, member->name, 0 };
		uint32_t region = is_bits ? bits : 0;

		if (!region && !is_record(outside, member->type))
			region = memory_add_region(outside->memory, name);
		if (is_bits)
			bits = region;
		outside->member_regions[type->members.at[i]] = region;
	}
	class->nr = outside->memory->nr_regions - class->first;
}

static bool keeps_identity(const struct object *object)
{
	return object->has_escaped && !object->is_folded &&
	       (object->kind == OBJECT_GLOBAL || object->kind == OBJECT_LOCAL);
}

struct outside *outside_cut(struct pointers *pointers)
{
	struct memory *memory = pointers->memory;
	struct outside *outside = xcalloc(1, sizeof(*outside));
	const uint32_t first = memory->nr_regions;

	*outside = (struct outside){ pointers, memory, &memory->types, .classes = NULL };
	ARENA_NEW(&pointers->arena, outside->classes, memory->types.list.nr);
	ARENA_NEW(&pointers->arena, outside->member_regions, memory->types.members.nr);
	survey_types(outside);
	require_regions(outside, VOID_TYPE);
	vec_each(touch, &pointers->touches)
		if (!(touch->flags & TOUCH_STREAM))
			survey_touch(outside, touch);
	vec_each(object, &pointers->solver.objects)
		if (keeps_identity(object))
			require_regions(outside, object->type);
	vec_each(member, &memory->types.members)
		if ((member->is_taken || class_of(outside, member->owner)->is_cut) &&
		    is_record(outside, member->owner) &&
		    class_of(outside, member->type)->needs_regions)
			require_regions(outside, member->owner);
	for (uint32_t id = 0; id < memory->types.list.nr; id++)
		if (outside->classes[id].needs_regions)
			number_class(outside, id);
	outside->all = set_of_range(&memory->sets, first, memory->nr_regions - first);
	return outside;
}

void outside_release(struct outside *outside)
{
	for (uint32_t id = 0; id < outside->types->list.nr; id++) {
		vec_release(&outside->classes[id].cuts);
		vec_release(&outside->classes[id].holders);
	}
	vec_release(&outside->with_escaped);
	map_release(&outside->completed);
	free(outside);
}

/* Whether a record may be laid over the member, as over the bytes of a pool. */
static bool is_overlaid(struct outside *outside, const struct type_member *member)
{
	const struct class_regions *class = class_of(outside, member->type);

	return member->is_taken && !is_record(outside, member->type) && class->has_records &&
	       class->has_numbers;
}

struct gathering {
	struct outside *outside;
	uint64_t *seen, *seen_around, *regions;
};

static void gather_object(struct gathering *it, uint32_t type)
{
	struct types *types = it->outside->types;
	const uint32_t first = types_class(types, type);
	const struct class_regions *class = &it->outside->classes[first];

	if (bits_has(it->seen, first))
		return;
	bits_add(it->seen, first);
	for (uint32_t i = 0; i < class->nr; i++)
		bits_add(it->regions, class->first + i);
	class_each(id, types, first) {
		vec_each(number, &types->list.at[id].members) {
			const struct type_member *member = &types->members.at[*number];

			if (is_record(it->outside, id) && (is_record(it->outside, member->type) ||
							   is_overlaid(it->outside, member)))
				gather_object(it, member->type);
		}
	}
}

static void gather_holders(struct gathering *it, uint32_t type)
{
	vec_each(number, &class_of(it->outside, type)->holders) {
		const struct type_member *member = &it->outside->types->members.at[*number];
		const struct class_regions *owner = class_of(it->outside, member->owner);

		if (it->outside->member_regions[*number])
			bits_add(it->regions, it->outside->member_regions[*number]);
		for (uint32_t i = 0;
		     owner->is_cut && !is_record(it->outside, member->type) && i < owner->nr; i++)
			bits_add(it->regions, owner->first + i);
	}
}

static void gather_around(struct gathering *it, uint32_t type)
{
	const uint32_t first = types_class(it->outside->types, type);

	if (bits_has(it->seen_around, first))
		return;
	bits_add(it->seen_around, first);
	gather_object(it, first);
	vec_each(number, &it->outside->classes[first].holders) {
		const struct type_member *member = &it->outside->types->members.at[*number];

		if (member->is_taken && !(member->flags & IR_MEMBER_ARRAY))
			gather_around(it, member->owner);
	}
}

static set_id class_set(struct outside *outside, uint32_t type, enum reach reach)
{
	set_id *set = &class_of(outside, type)->sets[reach];

	if (*set)
		return *set;

	const uint32_t classes = bits_words(outside->types->list.nr),
		       words = bits_words(outside->memory->nr_regions);
	uint64_t *bits = xcalloc(2 * (size_t)classes + words, sizeof(*bits));
	struct gathering it = { outside, bits + words, bits + words + classes, bits };

	gather_object(&it, type);
	if (reach >= REACH_POINTEE)
		gather_holders(&it, type);
	if (reach == REACH_AROUND)
		gather_around(&it, type);
	*set = set_from_bits(&outside->memory->sets, bits, words);
	free(bits);
	return *set;
}

void outside_add_escaped(struct outside *outside)
{
	struct memory *memory = outside->memory;
	const struct solver *solver = &outside->pointers->solver;

	for (uint32_t id = 0; id < solver->objects.nr; id++) {
		const struct object *object = &solver->objects.at[id];
		set_id *regions = object->kind == OBJECT_STATE
					  ? &outside->untyped
					  : &class_of(outside, object->type)->escaped;

		if (keeps_identity(object) && !*regions)
			vec_push(&outside->with_escaped, object->type);
		if (keeps_identity(object) || (object->has_escaped && object->kind == OBJECT_STATE))
			*regions = set_union(&memory->sets, *regions, memory->object_regions[id]);
	}
}

/* Adds the escaped, unfolded objects that an access to these regions may alias by type. */
static set_id with_escaped(struct outside *outside, set_id regions)
{
	struct sets *sets = &outside->memory->sets;
	set_id set = map_get(&outside->completed, regions);

	if (set)
		return set;
	set = regions;
	vec_each(type, &outside->with_escaped)
		if (set_meets(sets, regions, class_set(outside, *type, REACH_OBJECT)))
			set = set_union(sets, set, class_of(outside, *type)->escaped);
	if (set)
		map_put(&outside->completed, regions, set);
	return set;
}

static set_id member_set(struct outside *outside, struct target target, struct extent extent)
{
	const struct class_regions *class = class_of(outside, target.type);
	struct sets *sets = &outside->memory->sets;
	uint32_t low = 0, high = class->cuts.nr;

	if (!class->is_cut)
		return set_of(sets, outside->member_regions[target.member]);
	while (!extent_is_whole(extent) && low + 1 < high &&
	       class->cuts.at[low + 1] <= extent.offset)
		low++;
	while (!extent_is_whole(extent) && low + 1 < high &&
	       class->cuts.at[high - 1] >= extent.offset + extent.size)
		high--;
	return set_of_range(sets, class->first + low, high - low);
}

set_id outside_touched(struct outside *outside, const struct touch *touch, struct location location)
{
	if (touch != outside->last_touch)
		outside->last_target = target_of(outside, touch);
	outside->last_touch = touch;

	struct sets *sets = &outside->memory->sets;
	const struct target target = outside->last_target;
	const struct type_member *member = &outside->types->members.at[target.member];
	set_id set = outside->all;

	if (target.reach == REACH_MEMBER)
		set = member_set(
			outside, target,
			location_extent(location, touch->size, touch->flags & TOUCH_SCALAR));
	else if (target.reach != REACH_ANYTHING)
		set = class_set(outside, target.type, target.reach);
	if (target.reach == REACH_MEMBER && is_overlaid(outside, member))
		set = set_union(sets, set, class_set(outside, member->type, REACH_OBJECT));
	set = with_escaped(outside, set);
	if (is_record(outside, target.type) ? outside->types->list.at[target.type].is_system
					    : target.reach != REACH_OBJECT)
		set = set_union(sets, set, outside->untyped);
	return set;
}

set_id outside_of_system(struct outside *outside)
{
	const uint32_t words = bits_words(outside->types->list.nr);
	struct sets *sets = &outside->memory->sets;
	set_id set = 0;

	bits_each(first, outside->pointers->system_pointees, words)
		set = set_union(sets, set,
				first == VOID_TYPE ? outside->all
						   : class_set(outside, first, REACH_POINTEE));
	bits_each(first, outside->pointers->system_results, words)
		set = set_union(sets, set, class_set(outside, first, REACH_OBJECT));
	return with_escaped(outside, set);
}
