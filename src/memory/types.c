#include "memory/types.h"

#include "util/hash.h"

#include <string.h>

enum {
	KEY_LIMIT = 256
};

/* Returns the type's number + 1, or 0. A long name is cut short, which only merges. */
static uint32_t look_up(struct intern *adding, const struct intern *names, enum ir_ctype_kind kind,
			const char *name)
{
	const size_t length = strnlen(name, KEY_LIMIT - 1);
	char key[KEY_LIMIT];

	key[0] = (char)('0' + kind);
	memcpy(key + 1, name, length);
	return adding ? intern_add(adding, key, length + 1) : intern_find(names, key, length + 1);
}

static uint32_t add_type(struct types *types, enum ir_ctype_kind kind, const char *name)
{
	const uint32_t id = look_up(&types->names, NULL, kind, name) - 1;

	if (id == types->list.nr)
		vec_push(&types->list, (struct program_type){ kind, name, .parent = id, .next = id,
							      .has_type = kind != IR_CTYPE_VOID });
	return id;
}

uint32_t types_add_carrier(struct types *types)
{
	const uint32_t id = types->list.nr;

	vec_push(&types->list,
		 (struct program_type){ IR_CTYPE_VOID, "void", .parent = id, .next = id });
	return id;
}

static void add_member(struct types *types, uint32_t owner, struct type_member member)
{
	const bool is_named = types->list.at[owner].kind == IR_CTYPE_RECORD;
	const uint64_t key = map_key(owner, intern_add_string(&types->member_names, member.name));

	vec_push(&types->members, member);
	vec_push(&types->list.at[owner].members, types->members.nr - 1);
	if (is_named && !map_get(&types->member_index, key))
		map_put(&types->member_index, key, types->members.nr - 1);
}

/*
 * Two definitions of one name, as in two versions, may lie over each other in any way. So may two
 * names for one definition, as a record without a tag has in two units.
 */
static void add_definition(struct types *types, const struct ir_unit *unit, uint32_t ctype,
			   const uint32_t *numbers, struct map *seen)
{
	const struct ir_ctype *about = &unit->ctypes[ctype];
	const struct ir_member *members = unit->members + about->first_member;
	struct program_type *type = &types->list.at[numbers[ctype]];
	uint64_t digest =
		about->kind == IR_CTYPE_RECORD ? about->size : hash_mix(numbers[ctype], 1);

	type->size = MAX(type->size, about->size);
	type->is_opaque |= about->is_opaque;
	type->is_system |= about->is_system;
	for (uint32_t i = 0; i < about->nr_members; i++)
		digest = hash_mix(hash_mix(digest, hash_string(ir_string(unit, members[i].name))),
				  map_key(numbers[members[i].ctype], members[i].flags));
	if (!about->nr_members || map_get(seen, hash_mix(digest, numbers[ctype])))
		return;
	map_put(seen, hash_mix(digest, numbers[ctype]), 1);
	if (map_get(seen, digest))
		types_join(types, map_get(seen, digest), numbers[ctype]);
	map_put(seen, digest, numbers[ctype]);
	types->list.at[types_class(types, numbers[ctype])].is_cast |= type->members.nr > 0;
	for (uint32_t i = 0; i < about->nr_members; i++)
		add_member(types, numbers[ctype],
			   (struct type_member){ ir_string(unit, members[i].name), numbers[ctype],
						 numbers[members[i].ctype],
						 .flags = members[i].flags });
}

static void add_unit(struct types *types, const struct ir_unit *unit, struct map *seen)
{
	if (!unit || map_get(&types->unit_index, (uintptr_t)unit))
		return;

	uint32_t *numbers = arena_array(&types->arena, unit->nr_ctypes + 1, sizeof(*numbers));

	for (uint32_t i = 1; i < unit->nr_ctypes; i++)
		numbers[i] = add_type(types, unit->ctypes[i].kind,
				      ir_string(unit, unit->ctypes[i].name));
	for (uint32_t i = 1; i < unit->nr_ctypes; i++)
		add_definition(types, unit, i, numbers, seen);
	vec_push(&types->units, (struct unit_types){ numbers, NULL });
	map_put(&types->unit_index, (uintptr_t)unit, types->units.nr);
}

static struct unit_types *types_of_unit(const struct types *types, const struct ir_unit *unit)
{
	return &types->units.at[map_get(&types->unit_index, (uintptr_t)unit) - 1];
}

/* A later piece of a bit-field is named "field+bits". */
static void number_fields(struct types *types, const struct ir_unit *unit)
{
	if (!unit || types_of_unit(types, unit)->members)
		return;

	uint32_t *members = arena_array(&types->arena, unit->nr_fields, sizeof(*members));

	for (uint32_t i = 0; i < unit->nr_fields; i++) {
		const char *name = ir_string(unit, unit->fields[i].name);

		members[i] = map_get(
			&types->member_index,
			map_key(types_record(types, unit, &unit->fields[i]),
				intern_find(&types->member_names, name, strcspn(name, "+"))));
	}
	types_of_unit(types, unit)->members = members;
}

void types_collect(struct types *types, const struct program *program)
{
	struct map seen = { 0 };

	*types = (struct types){ 0 };
	add_type(types, IR_CTYPE_VOID, "void");
	vec_push(&types->members, (struct type_member){ .name = "" });
	vec_each(source, &program->sources->list)
		side_each(side)
			add_unit(types, source->unit[side], &seen);
	map_release(&seen);
	vec_each(source, &program->sources->list)
		side_each(side)
			number_fields(types, source->unit[side]);

	/* POSIX has its callers cast among these. */
	for (uint32_t id = 0, last = 0; id < types->list.nr; id++) {
		if (types->list.at[id].kind != IR_CTYPE_RECORD ||
		    !starts_with(types->list.at[id].name, "sockaddr"))
			continue;
		types_join(types, last ? last : id, id);
		last = id;
	}

	/* A unit that is not loaded may hold any cast. */
	for (uint32_t id = 0; !program->sources->is_whole && id < types->list.nr; id++)
		types_join(types, VOID_TYPE, id);
}

void types_release(struct types *types)
{
	vec_each(type, &types->list)
		vec_release(&type->members);
	vec_release(&types->list);
	vec_release(&types->members);
	vec_release(&types->units);
	vec_release(&types->evidence);
	intern_release(&types->names);
	intern_release(&types->member_names);
	map_release(&types->member_index);
	map_release(&types->unit_index);
	arena_release(&types->arena);
}

uint32_t types_of(const struct types *types, const struct ir_unit *unit, uint32_t ctype)
{
	return ctype ? types_of_unit(types, unit)->types[ctype] : VOID_TYPE;
}

uint32_t types_record(const struct types *types, const struct ir_unit *unit,
		      const struct ir_field *field)
{
	const uint32_t found =
		look_up(NULL, &types->names, IR_CTYPE_RECORD, ir_string(unit, field->record));

	return found ? found - 1 : VOID_TYPE;
}

uint32_t types_member(const struct types *types, const struct ir_unit *unit,
		      const struct ir_field *field)
{
	return types_of_unit(types, unit)->members[field - unit->fields];
}

uint32_t types_class(struct types *types, uint32_t type)
{
	struct program_type *list = types->list.at;

	while (list[type].parent != type)
		type = list[type].parent = list[list[type].parent].parent;
	return type;
}

/* The lower number becomes the representative, so void represents its class. */
static struct program_type *unite(struct types *types, uint32_t a, uint32_t b)
{
	a = types_class(types, a);
	b = types_class(types, b);

	struct program_type *first = &types->list.at[MIN(a, b)],
			    *other = &types->list.at[MAX(a, b)];
	const uint32_t next = first->next;

	if (a == b)
		return first;
	other->parent = MIN(a, b);
	first->next = other->next;
	other->next = next;
	first->has_type |= other->has_type;
	first->is_cast |= other->is_cast;
	first->is_shifted |= other->is_shifted;
	types->has_joined = true;
	return first;
}

/* For dumps: a carrier is shown as a real type of its class. */
static uint32_t shown_as(struct types *types, uint32_t type)
{
	if (types->list.at[type].kind != IR_CTYPE_VOID || types_class(types, type) == VOID_TYPE)
		return type;
	while (types->list.at[type].kind == IR_CTYPE_VOID)
		type = types->list.at[type].next;
	return type;
}

/* A class is cast only once two real types meet in it: to void and back is no cast. */
void types_join(struct types *types, uint32_t a, uint32_t b)
{
	const struct program_type *x = &types->list.at[types_class(types, a)],
				  *y = &types->list.at[types_class(types, b)];
	const bool are_distinct = x == y ? a != b && types->list.at[a].kind != IR_CTYPE_VOID &&
						   types->list.at[b].kind != IR_CTYPE_VOID
					 : x->has_type && y->has_type;

	if (types->where && x != y && (x->has_type || x == types->list.at) &&
	    (y->has_type || y == types->list.at))
		vec_push(&types->evidence,
			 (struct type_evidence){ shown_as(types, a), shown_as(types, b),
						 types->where });

	struct program_type *first = unite(types, a, b);

	types->has_joined |= are_distinct && !first->is_cast;
	first->is_cast |= are_distinct;
}

/* What lies in the bytes that the types of a class share. */
struct overlap {
	uint32_t pointee; /* of the pointers, + 1 */
	bool has_number;
	uint64_t shape; /* of the functions: which of their members are pointers, + 1 */
};

static void add_pointee(struct types *types, struct overlap *overlap, uint32_t pointee)
{
	if (overlap->pointee)
		types_join(types, overlap->pointee - 1, pointee);
	overlap->pointee = pointee + 1;
}

static uint32_t pointee_of(const struct types *types, uint32_t pointer)
{
	return types->members.at[types->list.at[pointer].members.at[0]].type;
}

static void overlap_member(struct types *types, struct overlap *overlap,
			   const struct type_member *member)
{
	struct program_type *type = &types->list.at[member->type];

	if (type->kind == IR_CTYPE_POINTER) {
		add_pointee(types, overlap, pointee_of(types, member->type));
	} else if (type->kind == IR_CTYPE_RECORD) {
		types->has_joined |= !type->is_overlaid;
		type->is_overlaid = true;
		unite(types, member->owner, member->type);
	} else {
		overlap->has_number = true;
	}
}

static void overlap_function(struct types *types, struct overlap *overlap, uint32_t id)
{
	uint64_t shape = 0;

	for (uint32_t i = 0; i < types->list.at[id].members.nr; i++) {
		const uint32_t member = types->members.at[types->list.at[id].members.at[i]].type;
		const enum ir_ctype_kind kind = types->list.at[member].kind;

		if (kind != IR_CTYPE_POINTER && kind != IR_CTYPE_RECORD)
			continue;
		shape |= (uint64_t)1 << MIN(i, 62);
		add_pointee(types, overlap,
			    kind == IR_CTYPE_POINTER ? pointee_of(types, member) : member);
	}
	overlap->has_number |= overlap->shape && overlap->shape != shape + 1;
	overlap->shape = shape + 1;
}

/* Whether anything in the class may share its bytes. Most types are alone, and no union. */
static bool may_overlap(const struct types *types, uint32_t first)
{
	const struct program_type *type = &types->list.at[first];

	if (type->next != first || type->is_cast || type->is_overlaid)
		return true;
	for (uint32_t i = 0; type->kind == IR_CTYPE_RECORD && i < type->members.nr; i++)
		if (types->members.at[type->members.at[i]].flags & IR_MEMBER_IN_UNION)
			return true;
	return false;
}

static void close_class(struct types *types, uint32_t first)
{
	const bool is_cast = types->list.at[first].is_cast;
	struct overlap overlap = { 0 };
	id_vec class = { 0 };

	class_each(id, types, first)
		vec_push(&class, id);
	vec_each(id, &class) {
		const struct program_type *type = &types->list.at[*id];

		if (type->kind == IR_CTYPE_POINTER && is_cast)
			add_pointee(types, &overlap, pointee_of(types, *id));
		if (type->kind == IR_CTYPE_FUNCTION && is_cast)
			overlap_function(types, &overlap, *id);
		overlap.has_number |= type->kind == IR_CTYPE_NUMBER;
		for (uint32_t i = 0; type->kind == IR_CTYPE_RECORD && i < type->members.nr; i++) {
			const struct type_member *member = &types->members.at[type->members.at[i]];

			if (is_cast || type->is_overlaid || member->flags & IR_MEMBER_IN_UNION)
				overlap_member(types, &overlap, member);
		}
	}
	if (overlap.pointee && overlap.has_number)
		types_join(types, overlap.pointee - 1, VOID_TYPE);
	vec_release(&class);
}

/* The pointers among bytes that are copied to another type may come back as pointers to any. */
static void close_punned(struct types *types, uint32_t id)
{
	const struct program_type *type = &types->list.at[id];

	for (uint32_t next = type->next; !types->list.at[next].is_punned;
	     next = types->list.at[next].next)
		types->has_joined = types->list.at[next].is_punned = true;
	if (type->kind == IR_CTYPE_POINTER)
		types_join(types, pointee_of(types, id), VOID_TYPE);
	for (uint32_t i = 0; type->kind == IR_CTYPE_RECORD && i < type->members.nr; i++) {
		const uint32_t inner = types->members.at[type->members.at[i]].type;
		struct program_type *member = &types->list.at[inner];

		if (member->kind == IR_CTYPE_POINTER) {
			types_join(types, pointee_of(types, inner), VOID_TYPE);
		} else if (member->kind == IR_CTYPE_RECORD) {
			types->has_joined |= !member->is_punned;
			member->is_punned = true;
		}
	}
}

void types_close(struct types *types)
{
	types->where = NULL;
	do {
		types->has_joined = false;
		for (uint32_t id = 0; id < types->list.nr; id++) {
			if (types->list.at[id].parent == id && may_overlap(types, id))
				close_class(types, id);
			if (types->list.at[id].is_punned)
				close_punned(types, id);
		}
	} while (types->has_joined);
}
