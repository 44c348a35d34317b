/*
 * Finds the evidence on which two types are joined: a conversion of a pointer, a pointer that
 * becomes an integer, and two declarations that disagree.
 *
 * A conversion to or from "void *" is no evidence where it only serves a call that forwards the
 * pointer (see forwarding.c). The types that meet in one such call are joined, and so are those
 * that meet in one "void *" register or result, through its carrier (see types.h).
 */
#include "memory/casts.h"

#include <string.h>

enum {
	MAX_NESTING = 64 /* of records; two of one name may seem to hold each other */
};

struct cast_survey {
	struct pointers *pointers;
	struct types *types;
	const struct entity *entities;
	uint32_t *results;	     /* by entity: what its result points at, or 0 */
	uint32_t *register_carriers; /* by local number, or 0 */
	uint32_t *call_carriers;     /* by instruction number, or 0 */
	arc_vec conversions;	     /* (from, to), where the object may be a library user's */
	id_vec variadic;	     /* the types that are passed as variable arguments */
	bool fetches_pointers;
	struct arena arena;
};

static uint32_t carrier(struct cast_survey *survey, uint32_t *slot)
{
	if (!*slot)
		*slot = types_add_carrier(survey->types);
	return *slot;
}

static uint32_t register_carrier(struct cast_survey *survey, uint32_t id, enum side side,
				 uint32_t local)
{
	return carrier(survey,
		       &survey->register_carriers[survey->pointers->memory->first_local[side][id] +
						  local]);
}

/* The type that a value points at before any conversion, or else the carrier that it comes from. */
static uint32_t source_of(struct cast_survey *survey, struct spot spot, uint32_t value)
{
	const struct body *body = spot_body(survey->pointers, spot);
	const struct ir_instr *instr = &body->fn->instrs[value];

	spot.instr = value;
	if (view_of(body, value)->own || !instr->view)
		return types_own(survey->types, body, value);
	if (instr->op == IR_GET)
		return register_carrier(survey, spot.entity, spot.side, instr->ref);
	if (instr->op == IR_CALL || instr->op == IR_ALLOCA)
		return carrier(survey, &survey->call_carriers[spot_number(survey->pointers, spot)]);
	return VOID_TYPE;
}

static void pun(struct cast_survey *survey, uint32_t type)
{
	survey->types->list.at[type].is_punned = true;
}

/* A pointer that is printed may be scanned again. */
static void survey_format_argument(struct cast_survey *survey, struct spot spot, uint32_t arg)
{
	const uint32_t source = source_of(survey, spot, arg);
	const enum ir_ctype_kind kind = survey->types->list.at[source].kind;

	if (kind == IR_CTYPE_POINTER)
		pun(survey, source);
	if (is_untyped(spot_body(survey->pointers, spot), arg) ||
	    (kind == IR_CTYPE_RECORD && !survey->types->list.at[source].is_system))
		types_join(survey->types, source, VOID_TYPE);
}

/* Bytes that go from one type to another, or through a file, join only the pointers among them. */
static void survey_model(struct cast_survey *survey, struct spot spot, const struct model *model)
{
	const struct body *body = spot_body(survey->pointers, spot);
	const struct ir_instr *call = spot_instr(survey->pointers, spot);
	const bool returns_argument = model->result == RESULT_SAME ||
				      model->result == RESULT_INSIDE ||
				      model->result == RESULT_RESIZED;
	const bool moves_bytes = model->flags & MODEL_EFFECT && model->result != RESULT_RESIZED;

	for (uint32_t n = 0; n < call->nr_args; n++) {
		const uint32_t arg = ir_arg(body->fn, call, n);
		const enum model_use use = model_use(model, n);

		if (is_pointer(body, arg) && strchr(model->uses, USE_FORMAT))
			survey_format_argument(survey, spot, arg);
		if (!is_untyped(body, arg))
			continue;

		const uint32_t source = source_of(survey, spot, arg);

		if (returns_argument && n == model->result_arg && ir_is_used(body->fn, spot.instr))
			types_join(survey->types, source, source_of(survey, spot, spot.instr));
		if (model->flags & MODEL_COPIES && n < 2 && call->nr_args > 1
			    ? source != source_of(survey, spot, ir_arg(body->fn, call, 1 - n))
			    : moves_bytes && use != USE_FREE && use != USE_VALUE)
			pun(survey, source);
	}
}

static void survey_forwarding_call(struct cast_survey *survey, struct spot spot)
{
	const struct body *body = spot_body(survey->pointers, spot);
	const struct ir_instr *call = spot_instr(survey->pointers, spot);
	uint32_t met = is_pointer(body, spot.instr) && !view_of(body, spot.instr)->own
			       ? source_of(survey, spot, spot.instr) + 1
			       : 0;

	for (uint32_t n = 0; n < call->nr_args; n++) {
		const uint32_t arg = ir_arg(body->fn, call, n);

		if (!is_untyped(body, arg) || view_of(body, arg)->as)
			continue;
		if (met)
			types_join(survey->types, met - 1, source_of(survey, spot, arg));
		met = source_of(survey, spot, arg) + 1;
	}
}

/* What a value points at where it is used. */
static uint32_t used_as(struct cast_survey *survey, struct spot spot, uint32_t value)
{
	const struct body *body = spot_body(survey->pointers, spot);

	return view_of(body, value)->as ? types_as(survey->types, body, value)
					: source_of(survey, spot, value);
}

/* The caller's declaration may have other types than the callee's definition. */
static void survey_arguments(struct cast_survey *survey, struct spot spot, uint32_t id,
			     enum side side)
{
	const struct body *body = spot_body(survey->pointers, spot),
			  *callee = &survey->entities[id].body[side];
	const struct ir_instr *call = spot_instr(survey->pointers, spot);

	for (uint32_t n = 0; n < call->nr_args; n++) {
		const uint32_t arg = ir_arg(body->fn, call, n);
		const struct ir_instr *given = &body->fn->instrs[arg];

		if (n >= callee->fn->nr_params && is_pointer(body, arg))
			id_vec_add(&survey->variadic, used_as(survey, spot, arg));
		if (n >= callee->fn->nr_params || is_null(given) ||
		    (!given->view && given->type == IR_PTR))
			continue;

		const struct ir_local *param = &callee->fn->locals[n];
		const uint32_t type = types_of(survey->types, callee->unit, param->ctype);

		if (param->type == IR_PTR && !type && given->type == IR_PTR) {
			if (view_of(body, arg)->as || !call_forwards(survey->pointers, spot))
				types_join(survey->types, used_as(survey, spot, arg),
					   register_carrier(survey, id, side, n));
		} else if (param->type == IR_PTR && !type) {
			types_join(survey->types, VOID_TYPE, register_carrier(survey, id, side, n));
		} else if (types_as(survey->types, body, arg) != type) {
			types_join(survey->types, used_as(survey, spot, arg), type);
			types_join(survey->types, type, VOID_TYPE);
			pun(survey, types_as(survey->types, body, arg));
		}
	}
}

static void survey_call(struct cast_survey *survey, struct spot spot, bool forwards)
{
	const struct body *body = spot_body(survey->pointers, spot);
	const struct ir_instr *call = spot_instr(survey->pointers, spot);
	const struct call_site *site = site_of(survey->pointers, spot);
	const bool is_void = is_pointer(body, spot.instr) && !view_of(body, spot.instr)->own;

	if (forwards && model_at(survey->pointers, spot))
		survey_model(survey, spot, model_at(survey->pointers, spot));
	else if (forwards)
		survey_forwarding_call(survey, spot);
	else if (is_void && (site->is_modelled || site_calls_outside(site) || !site->targets.nr))
		types_join(survey->types, source_of(survey, spot, spot.instr), VOID_TYPE);
	vec_each(id, &site->targets) {
		const struct entity *callee = &survey->entities[*id];

		side_each(side)
			if (call_reaches_body(survey->pointers, spot, callee, side))
				survey_arguments(survey, spot, *id, side);
		if (*id != OUTSIDE_CODE && call->type != IR_VOID && !(forwards && is_void) &&
		    (call->type == IR_PTR || entity_body(callee)->fn->type == IR_PTR))
			types_join(survey->types, carrier(survey, &survey->results[*id]),
				   source_of(survey, spot, spot.instr));
	}
}

static struct type_member *member_of(struct cast_survey *survey, const struct body *body,
				     const struct ir_instr *field)
{
	return &survey->types->members.at[types_member(survey->types, body->unit,
						       &body->unit->fields[field->ref])];
}

/* Marks each member in an address expression as address-taken. */
static void take_address(struct cast_survey *survey, const struct body *body, uint32_t value)
{
	for (const struct ir_instr *step = &body->fn->instrs[value];
	     step->op == IR_FIELD || step->op == IR_INDEX; step = &body->fn->instrs[step->a])
		if (step->op == IR_FIELD)
			member_of(survey, body, step)->is_taken = true;
}

static void shift(struct types *types, uint32_t record, uint32_t seen_as)
{
	types_join(types, record, seen_as);
	types->list.at[types_class(types, record)].is_shifted = true;
}

/* A record that is laid over a smaller field covers those after it. */
static void survey_overlay(struct cast_survey *survey, const struct body *body, uint32_t value)
{
	struct types *types = survey->types;
	const struct ir_instr *instr = &body->fn->instrs[value];
	const struct ir_field *field =
		instr->op == IR_FIELD ? &body->unit->fields[instr->ref] : NULL;
	const uint32_t as = types_as(types, body, value);

	if (field && field->offset && !(field->flags & IR_FIELD_ARRAY) &&
	    types->list.at[as].kind == IR_CTYPE_RECORD && field->size < types->list.at[as].size)
		shift(types, types_record(types, body->unit, field), as);
}

/* The record whose bytes the value points at, as far as this function shows; or void. */
static uint32_t record_behind(const struct types *types, const struct body *body, uint32_t value)
{
	const struct ir_func *fn = body->fn;
	uint32_t type = types_own(types, body, value);

	for (uint32_t i = 0; fn->instrs[value].op == IR_GET &&
			     types->list.at[type].kind != IR_CTYPE_RECORD && i < fn->nr_instrs;
	     i++)
		if (fn->instrs[i].op == IR_SET && fn->instrs[i].ref == fn->instrs[value].ref)
			type = types_own(types, body, fn->instrs[i].a);
	return types->list.at[type].kind == IR_CTYPE_RECORD ? type : VOID_TYPE;
}

/* Byte arithmetic on a record's address may give another record, at an unknown offset. */
static void survey_step(struct cast_survey *survey, const struct body *body, uint32_t value)
{
	struct types *types = survey->types;
	const struct ir_instr *instr = &body->fn->instrs[value];

	if (instr->op != IR_INDEX || instr->imm != 1 || index_is_backward(body->fn, instr))
		return;

	const struct ir_instr *bytes = &body->fn->instrs[instr->b];
	const uint32_t record = record_behind(types, body, instr->a),
		       as = types_as(types, body, value);

	if (record && record != as &&
	    (bytes->op != IR_CONST || (uint64_t)bytes->imm < types->list.at[record].size))
		shift(types, record, as);
}

/* Whether it may point at a library user's object, as one into our variables or records cannot. */
static bool may_be_user_object(const struct body *body, uint32_t value)
{
	while (body->fn->instrs[value].op == IR_INDEX)
		value = body->fn->instrs[value].a;

	const enum ir_op op = body->fn->instrs[value].op;

	return op > IR_LOCAL && op != IR_FIELD &&
	       body->unit->ctypes[view_of(body, value)->own].kind != IR_CTYPE_RECORD;
}

static void survey_conversion(struct cast_survey *survey, struct spot spot, uint32_t value)
{
	const struct body *body = spot_body(survey->pointers, spot);
	const struct ir_unit *unit = body->unit;
	const uint32_t source = source_of(survey, spot, value),
		       as = types_as(survey->types, body, value);

	for (uint32_t view = view_of(body, value)->earlier; view; view = unit->views[view].earlier)
		if (unit->views[view].own != unit->views[view].as || !unit->views[view].own || !as)
			types_join(survey->types, source,
				   types_of(survey->types, unit, unit->views[view].as));
	if (!as || source == as)
		return;
	types_join(survey->types, source, as);
	take_address(survey, body, value);
	survey_overlay(survey, body, value);
	if (may_be_user_object(body, value))
		vec_push(&survey->conversions, (struct arc){ source, as });
}

/* Joins a "void *" with its destination. survey_arguments() handles calls of defined functions. */
static void survey_destination(struct cast_survey *survey, struct spot spot, uint32_t value)
{
	const struct ir_instr *user = spot_instr(survey->pointers, spot);
	const struct call_site *site = site_of(survey->pointers, spot);
	const uint32_t source = source_of(survey, spot, value);

	if (user->op == IR_SET)
		types_join(survey->types, source,
			   register_carrier(survey, spot.entity, spot.side, user->ref));
	else if (user->op != IR_RET && (user->op != IR_CALL || site->is_modelled ||
					site_calls_outside(site) || !site->targets.nr))
		types_join(survey->types, source, VOID_TYPE);
}

static bool is_accessed(const struct ir_instr *user, uint32_t n)
{
	return n == 0 ? (user->op >= IR_FIELD && user->op <= IR_ZERO)
		      : n == 1 && user->op == IR_COPY;
}

static void survey_use(struct cast_survey *survey, struct spot spot, uint32_t n, bool is_forwarded)
{
	const struct body *body = spot_body(survey->pointers, spot);
	const struct ir_instr *user = spot_instr(survey->pointers, spot);
	const uint32_t value = ir_operand(body->fn, user, n);

	if (!is_pointer(body, value) || (only_compares(user->op) && user->op != IR_PDIFF))
		return;
	survey_conversion(survey, spot, value);
	if (is_untyped(body, value) && !view_of(body, value)->as && !is_forwarded)
		survey_destination(survey, spot, value);
	if (user->op != IR_LOAD && !(user->op == IR_STORE && !n) && !is_forwarded)
		survey_step(survey, body, value);
	if (user->op == IR_RET)
		types_join(survey->types, used_as(survey, spot, value),
			   carrier(survey, &survey->results[spot.entity]));
	if (!is_accessed(user, n) && !(is_forwarded && model_at(survey->pointers, spot) &&
				       (user->type != IR_PTR || !ir_is_used(body->fn, spot.instr))))
		take_address(survey, body, value);
	if (user->op == IR_PTOI ||
	    (user->op == IR_OPAQUE && !(user->flags & (IR_PURE | IR_ARGS_ONLY)))) {
		types_join(survey->types, used_as(survey, spot, value), VOID_TYPE);
		survey->pointers->has_numeric_pointers = true;
	}
}

static void survey_instr(struct cast_survey *survey, struct spot spot)
{
	const struct body *body = spot_body(survey->pointers, spot);
	const struct ir_instr *instr = spot_instr(survey->pointers, spot);
	const bool is_call =
		survey->pointers->memory->accesses[spot_number(survey->pointers, spot)].site;
	const bool is_forwarded = is_call && call_forwards(survey->pointers, spot);

	for (uint32_t n = 0; n < ir_nr_operands(instr); n++)
		survey_use(survey, spot, n, is_forwarded && n > 1);
	if (is_call)
		survey_call(survey, spot, is_forwarded);
	if (instr->op == IR_FIELD)
		member_of(survey, body, instr)->is_used = true;
	if (!is_pointer(body, spot.instr))
		return;
	survey->fetches_pointers |= instr->op == IR_VA_ARG;
	if (instr->op == IR_ITOP || instr->op == IR_CONST || instr->op == IR_VA_ARG ||
	    (instr->op == IR_OPAQUE && !(instr->flags & (IR_PURE | IR_ARGS_ONLY))))
		types_join(survey->types, types_own(survey->types, body, spot.instr), VOID_TYPE);
}

static void survey_all_but_calls(struct cast_survey *survey, uint32_t id, enum side side)
{
	const struct ir_func *fn = survey->entities[id].body[side].fn;
	const struct access *accesses = memory_accesses(survey->pointers->memory, id, side);

	survey->types->where = survey->entities[id].name;
	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if (!accesses[i].site)
			survey_instr(survey, (struct spot){ id, side, i });
}

/* What outside code passes as a "void *", or gets as one, is of the class of void. */
static void survey_entry(struct cast_survey *survey, uint32_t id, enum side side)
{
	const struct body *body = &survey->entities[id].body[side];
	const struct ir_ctype *type = &body->unit->ctypes[body->symbol->ctype];
	const struct ir_ctype *result =
		&body->unit->ctypes[type->nr_members ? body->unit->members[type->first_member].ctype
						     : 0];

	for (uint32_t n = 0; n < body->fn->nr_params; n++)
		if (body->fn->locals[n].type == IR_PTR && !body->fn->locals[n].ctype)
			types_join(survey->types, register_carrier(survey, id, side, n), VOID_TYPE);
	if (result->kind == IR_CTYPE_POINTER && !body->unit->members[result->first_member].ctype)
		types_join(survey->types, carrier(survey, &survey->results[id]), VOID_TYPE);
}

static uint32_t first_leaf(const struct types *types, uint32_t type)
{
	for (uint32_t depth = 0;
	     depth < MAX_NESTING && types->list.at[type].kind == IR_CTYPE_RECORD &&
	     types->list.at[type].members.nr;
	     depth++)
		type = types->members.at[types->list.at[type].members.at[0]].type;
	return type;
}

/*
 * A library's user may pass any object as a "void *", or as bytes. A record that such a pointer is
 * cast to is joined with all records that start with the same type; or, if it holds only one
 * number, with all records.
 */
static void survey_user_objects(struct cast_survey *survey)
{
	struct types *types = survey->types;
	id_vec starts = { 0 };

	types->where = "the library's user";
	vec_each(it, &survey->conversions)
		if (types->list.at[it->from].kind == IR_CTYPE_NUMBER &&
		    types->list.at[it->from].size == 1)
			types_join(types, it->from, VOID_TYPE);
	vec_each(it, &survey->conversions)
		if (types->list.at[it->to].kind == IR_CTYPE_RECORD &&
		    types->list.at[it->from].kind != IR_CTYPE_RECORD &&
		    types_class(types, it->from) == VOID_TYPE)
			vec_push(&starts, it->to);
	id_vec_sort(&starts);
	vec_each(start, &starts) {
		const uint32_t leaf = first_leaf(types, *start);
		const bool reads_any = types->list.at[*start].members.nr == 1 &&
				       types->list.at[leaf].kind == IR_CTYPE_NUMBER;

		for (uint32_t id = 0; id < types->list.nr; id++)
			if (types->list.at[id].kind == IR_CTYPE_RECORD &&
			    (reads_any || first_leaf(types, id) == leaf))
				types_join(types, *start, id);
	}
	vec_release(&starts);
}

/*
 * Whether the symbol's declarations must agree in type. Not for a defined function that neither
 * escapes nor is an entry point: its calls are checked argument by argument.
 */
static bool is_known_by_type(const struct cast_survey *survey, uint32_t id)
{
	const struct pointers *pointers = survey->pointers;
	const struct entity *entity = &survey->entities[id];
	const uint32_t object = pointers->memory->global_objects[entity->storage];

	return object && !entity->model &&
	       (entity->kind != ENTITY_FUNCTION || !entity_is_defined(entity) ||
		pointers->solver.objects.at[object].has_escaped ||
		id_vec_has_sorted(&pointers->memory->roots->library, id));
}

/*
 * Joins the types with which units declare a symbol. An object that is undefined, or that the
 * linker may place in a section, is joined with void.
 */
static void survey_symbols(struct cast_survey *survey, uint32_t source, enum side side)
{
	const struct pointers *pointers = survey->pointers;
	const struct ir_unit *unit = pointers->program->sources->list.at[source].unit[side];

	for (uint32_t s = 0; unit && s < unit->nr_symbols; s++) {
		const uint32_t id = pointers->program->resolved[side][source][s];
		const struct entity *entity = &survey->entities[id];
		const uint32_t type = types_of(survey->types, unit, unit->symbols[s].ctype);

		if (!is_known_by_type(survey, id))
			continue;

		struct object *object =
			&pointers->solver.objects
				 .at[pointers->memory->global_objects[entity->storage]];

		survey->types->where = entity->name;
		if (object->type)
			types_join(survey->types, object->type, type);
		else
			object->type = type;
		if (entity->kind == ENTITY_OBJECT &&
		    (entity->flags & IR_KEPT ||
		     !(entity_is_defined(entity) || entity->flags & IR_SYSTEM)))
			types_join(survey->types, type, VOID_TYPE);
	}
}

void casts_survey_code(struct pointers *pointers)
{
	const struct program *program = pointers->program;
	struct cast_survey *survey = pointers->survey = xcalloc(1, sizeof(*survey));

	*survey = (struct cast_survey){ pointers, &pointers->memory->types, program->entities.at,
					.results = NULL };
	ARENA_NEW(&survey->arena, survey->results, program->entities.nr);
	ARENA_NEW(&survey->arena, survey->register_carriers, pointers->nr_locals);
	ARENA_NEW(&survey->arena, survey->call_carriers, pointers->memory->nr_instrs);
	bits_each(id, pointers->memory->roots->live, bits_words(program->entities.nr))
		side_each(side)
			if (entity_has_own(&survey->entities[id], side))
				survey_all_but_calls(survey, id, side);
}

void casts_survey_calls(struct pointers *pointers)
{
	const struct program *program = pointers->program;
	struct cast_survey *survey = pointers->survey;

	bits_each(id, pointers->memory->roots->live, bits_words(program->entities.nr))
		side_each(side)
			if (pointers->functions[id].is_entered &&
			    entity_has_own(&survey->entities[id], side))
				survey_entry(survey, id, side);
	vec_each(call, &pointers->calls) {
		survey->types->where = survey->entities[call->entity].name;
		survey_instr(survey, *call);
	}
	for (uint32_t i = 0; i < program->sources->list.nr; i++)
		side_each(side)
			survey_symbols(survey, i, side);
	vec_each(type, &survey->variadic)
		if (survey->fetches_pointers)
			types_join(survey->types, *type, VOID_TYPE);
	types_close(survey->types);
	if (pointers->memory->roots->library.nr)
		survey_user_objects(survey);
	types_close(survey->types);
}

void casts_release(struct cast_survey *survey)
{
	vec_release(&survey->variadic);
	vec_release(&survey->conversions);
	arena_release(&survey->arena);
	free(survey);
}
