/*
 * Type-based escape analysis for outside code, which is split into two parties. From the types that
 * each party is given, this finds which functions it can call, and where a call through a pointer
 * from outside memory can lead.
 *
 * One party is the system's libraries. They count as one because a header does not tell which
 * library it belongs to, nor which others that one calls. The other party, "user", is all remaining
 * outside code: a library's user, and the units that were not analysed.
 */
#include "memory/calls.h"

#include <string.h>

struct parties {
	struct pointers *pointers;
	struct memory *memory;
	struct types *types;
	const struct entity *entities;
	uint64_t *user, *system; /* the type classes that each party can reach */
	bool has_unseen_code;	 /* if so, it may pass all that it has to the system's libraries */
	/* by member: the functions stored there, or OUTSIDE_CODE for any */
	id_vec *stored;
};

static const struct object *object_of(const struct parties *parties, uint32_t id)
{
	return &parties->pointers->solver.objects
			.at[parties->memory->global_objects[parties->entities[id].storage]];
}

static void give(struct parties *parties, uint64_t *party, uint32_t type)
{
	bits_add(party, types_class(parties->types, type));
}

static bool has(struct parties *parties, const uint64_t *party, uint32_t type)
{
	return bits_has(party, types_class(parties->types, type));
}

/* Whether the record's bytes may be reached as another type. */
static bool is_seen_otherwise(struct parties *parties, uint32_t record)
{
	const struct program_type *list = parties->types->list.at;

	return list[record].is_overlaid || list[record].is_punned ||
	       list[types_class(parties->types, record)].is_cast;
}

/*
 * Whether a party can follow the member. The system follows only members that our code names, and
 * the user only those of records that are not opaque.
 */
static bool can_follow(struct parties *parties, const uint64_t *party,
		       const struct type_member *member)
{
	const struct program_type *owner = &parties->types->list.at[member->owner];

	if (owner->kind != IR_CTYPE_RECORD || is_seen_otherwise(parties, member->owner))
		return true;
	return party == parties->system ? member->is_used : !owner->is_opaque;
}

/*
 * Closes a party's types over members and pointers. "pointees", unless NULL, gets the types that
 * are reached through a pointer.
 */
static void spread(struct parties *parties, uint64_t *party, uint64_t *pointees)
{
	struct types *types = parties->types;
	id_vec pending = { 0 };

	bits_each(first, party, bits_words(types->list.nr))
		vec_push(&pending, first);
	while (pending.nr) {
		const uint32_t first = vec_pop(&pending);

		class_each(id, types, first) {
			vec_each(number, &types->list.at[id].members) {
				const struct type_member *member = &types->members.at[*number];
				const enum ir_ctype_kind kind = types->list.at[member->type].kind;
				const bool is_pointee = types->list.at[id].kind == IR_CTYPE_POINTER;

				if (!can_follow(parties, party, member) ||
				    (!is_pointee && kind <= IR_CTYPE_NUMBER))
					continue;
				if (pointees && is_pointee)
					give(parties, pointees, member->type);
				if (!has(parties, party, member->type))
					vec_push(&pending, types_class(types, member->type));
				give(parties, party, member->type);
			}
		}
	}
	vec_release(&pending);
}

static void give_operands(struct parties *parties, uint64_t *party, struct spot spot)
{
	struct pointers *pointers = parties->pointers;
	const struct body *body = spot_body(pointers, spot);
	const struct ir_instr *call = spot_instr(pointers, spot);

	if (call->type == IR_PTR)
		give(parties, party, types_own(parties->types, body, spot.instr));
	for (uint32_t n = 0; n < call->nr_args; n++) {
		const struct ir_instr *arg = argument_instr(pointers, spot, n);

		if (arg->type == IR_PTR && arg->op != IR_CONST && arg->op != IR_STRING)
			give(parties, party,
			     types_own(parties->types, body, ir_arg(body->fn, call, n)));
		if (arg->type == IR_PTR || !pointers->has_numeric_pointers ||
		    !pointers->solver.nodes.at[argument(pointers, spot, n)].locations.nr)
			continue;
		give(parties, party, VOID_TYPE);
		if (party == parties->system)
			give(parties, pointers->system_pointees, VOID_TYPE);
	}
}

static void survey_site(struct parties *parties, struct spot spot)
{
	struct pointers *pointers = parties->pointers;
	const struct call_site *site = site_of(pointers, spot);
	const struct ir_instr *call = spot_instr(pointers, spot);
	const uint32_t callee =
		call->op == IR_CALL ? body_global(spot_body(pointers, spot), call->a) : 0;
	const struct model *model = parties->entities[callee].model;
	const bool is_unseen =
		id_vec_has(&site->targets, OUTSIDE_CODE) && (callee || call->op == IR_OPAQUE);

	parties->has_unseen_code |=
		is_unseen && callee && !(parties->entities[callee].flags & IR_SYSTEM);
	if (site->calls_system)
		give_operands(parties, parties->system, spot);
	if (site->calls_system && call->type == IR_PTR)
		give(parties, pointers->system_results,
		     types_own(parties->types, spot_body(pointers, spot), spot.instr));
	if (is_unseen || (model ? strpbrk(model->uses, "ecaAx") || model->result == RESULT_OUTSIDE
				: site->is_modelled && !site->calls_system && call->op == IR_CALL &&
					  (site->callbacks.nr || site->at_exit.nr)))
		give_operands(parties, parties->user, spot);
}

/* The member that a value is loaded from or stored to, or 0. */
static uint32_t member_at(const struct parties *parties, const struct body *body, uint32_t address)
{
	const struct ir_instr *instr = &body->fn->instrs[address];

	while (instr->op == IR_INDEX)
		instr = &body->fn->instrs[instr->a];
	return instr->op == IR_FIELD
		       ? types_member(parties->types, body->unit, &body->unit->fields[instr->ref])
		       : 0;
}

static void survey_store(struct parties *parties, struct spot spot)
{
	struct pointers *pointers = parties->pointers;
	const struct body *body = spot_body(pointers, spot);
	const struct ir_instr *store = spot_instr(pointers, spot),
			      *value = &body->fn->instrs[store->b];
	const uint32_t member = value->type == IR_PTR ? member_at(parties, body, store->a) : 0;

	if (!member || (value->op == IR_LOAD && member_at(parties, body, value->a) == member))
		return;
	vec_each(location,
		 &pointers->solver.nodes.at[pointers_operand(pointers, spot, store->b)].locations) {
		const struct object *object =
			&pointers->solver.objects
				 .at[solver_location(&pointers->solver, *location).object];
		const bool is_own = object->kind == OBJECT_FUNCTION &&
				    entity_is_defined(&parties->entities[object->entity]);

		if (!is_own || object->has_escaped)
			id_vec_add(&parties->stored[member],
				   is_own ? object->entity : OUTSIDE_CODE);
	}
}

static void give_symbols(struct parties *parties)
{
	const struct roots *roots = parties->memory->roots;
	const id_vec *const entries[] = { &roots->library, &roots->exposed, &roots->programs,
					  &roots->handlers };

	for (size_t i = 0; i < ARRAY_SIZE(entries); i++) {
		vec_each(id, entries[i]) {
			const struct body *body = entity_body(&parties->entities[*id]);

			if (body->fn && strcmp(parties->entities[*id].name, "main") != 0)
				give(parties, parties->user,
				     types_of(parties->types, body->unit, body->symbol->ctype));
		}
	}
	bits_each(id, roots->live, bits_words(parties->memory->program->entities.nr)) {
		const struct entity *entity = &parties->entities[id];
		const struct object *object = object_of(parties, id);

		if (entity->kind == ENTITY_OBJECT && entity->flags & IR_SYSTEM)
			give(parties, parties->system, object->type);
		else if (!entity_is_defined(entity) && entity->kind != ENTITY_CHOICE &&
			 object->has_escaped)
			give(parties, parties->user, object->type);
	}
}

static bool is_held(struct parties *parties, uint32_t type)
{
	return has(parties, parties->user, type) || has(parties, parties->system, type);
}

/* Whether the member is written only by our own stores that name it. */
static bool is_private(struct parties *parties, uint32_t number)
{
	const struct type_member *member = &parties->types->members.at[number];
	const struct program_type *owner = &parties->types->list.at[member->owner];

	return number && !member->is_taken && !(member->flags & IR_MEMBER_IN_UNION) &&
	       !is_seen_otherwise(parties, member->owner) &&
	       !has(parties, parties->system, member->owner) &&
	       (owner->is_opaque || !has(parties, parties->user, member->owner)) &&
	       !id_vec_has(&parties->stored[number], OUTSIDE_CODE);
}

static void resolve_call(struct parties *parties, struct spot spot)
{
	struct call_site *site = site_of(parties->pointers, spot);
	const struct body *body = spot_body(parties->pointers, spot);
	const struct ir_instr *call = spot_instr(parties->pointers, spot);
	const struct ir_instr *pointer = &body->fn->instrs[call->a];
	const uint32_t member = pointer->op == IR_LOAD ? member_at(parties, body, pointer->a) : 0;
	const uint32_t first = types_class(parties->types, types_as(parties->types, body, call->a));
	const bool by_member = is_private(parties, member);

	if (!by_member && is_held(parties, first)) {
		parties->pointers->calls_outside_pointer = true;
		return;
	}
	id_vec_sort(&site->targets);
	site->targets.at[0] = vec_last(&site->targets);
	site->targets.nr--;
	vec_each(id, by_member ? &parties->stored[member] : &parties->memory->escaped_functions)
		if (by_member ||
		    types_class(parties->types, object_of(parties, *id)->type) == first)
			vec_push(&site->targets, *id);
}

static void add_system_callbacks(struct parties *parties)
{
	struct memory *memory = parties->memory;
	id_vec callbacks = { 0 };
	bool passes_on = parties->has_unseen_code;

	vec_each(id, &memory->escaped_functions)
		if (has(parties, parties->system, object_of(parties, *id)->type) ||
		    id_vec_has_sorted(&memory->roots->exposed, *id))
			vec_push(&callbacks, *id);
	for (uint32_t id = 0; memory->roots->library.nr && id < parties->types->list.nr; id++)
		passes_on |= parties->types->list.at[id].kind == IR_CTYPE_FUNCTION &&
			     has(parties, parties->system, id) && has(parties, parties->user, id);
	if (passes_on)
		vec_push(&callbacks, OUTSIDE_CODE);
	vec_each(site, &memory->sites) {
		parties->pointers->calls_outside_pointer |=
			site->calls_system && passes_on && !parties->has_unseen_code;
		for (uint32_t i = 0; site->calls_system && i < callbacks.nr; i++)
			vec_push(&site->callbacks, callbacks.at[i]);
	}
	vec_release(&callbacks);
}

/* Keeps only those escaped functions whose type some party can reach. */
static void keep_held_functions(struct parties *parties)
{
	id_vec *escaped = &parties->memory->escaped_functions;
	uint32_t kept = 0;

	vec_each(id, escaped)
		if (is_held(parties, object_of(parties, *id)->type))
			escaped->at[kept++] = *id;
	escaped->nr = kept;
}

void parties_find(struct pointers *pointers)
{
	struct memory *memory = pointers->memory;
	const uint32_t words = bits_words(memory->types.list.nr);
	struct parties parties = { pointers, memory, &memory->types, pointers->program->entities.at,
				   .user = NULL };

	ARENA_NEW(&pointers->arena, parties.user, words);
	ARENA_NEW(&pointers->arena, parties.system, words);
	ARENA_NEW(&pointers->arena, pointers->system_pointees, words);
	ARENA_NEW(&pointers->arena, pointers->system_results, words);
	ARENA_NEW(&pointers->arena, parties.stored, memory->types.members.nr);
	give(&parties, parties.user, VOID_TYPE);
	give_symbols(&parties);
	vec_each(call, &pointers->calls)
		survey_site(&parties, *call);
	vec_each(touch, &pointers->touches)
		if (touch->flags & TOUCH_SCALAR && touch->flags & TOUCH_WRITE &&
		    spot_instr(pointers, touch->spot)->op == IR_STORE)
			survey_store(&parties, touch->spot);
	spread(&parties, parties.user, NULL);
	spread(&parties, parties.system, pointers->system_pointees);
	vec_each(call, &pointers->calls) {
		if (!id_vec_has(&site_of(pointers, *call)->targets, OUTSIDE_CODE))
			continue;

		const struct ir_instr *instr = spot_instr(pointers, *call);

		if (instr->op == IR_CALL && !body_global(spot_body(pointers, *call), instr->a))
			resolve_call(&parties, *call);
	}
	add_system_callbacks(&parties);
	keep_held_functions(&parties);
	for (uint32_t i = 0; i < memory->types.members.nr; i++)
		vec_release(&parties.stored[i]);
}
