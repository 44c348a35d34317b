/*
 * The evidence on which two types are joined: a conversion of a pointer, a pointer that becomes an
 * integer, and two declarations that disagree.
 *
 * A conversion to or from "void *" is no evidence where it only serves a call that forwards the
 * pointer, as one of malloc(), memset() or free() does. What meets in one such call is joined.
 */
#include "memory/calls.h"

#include <string.h>

enum forwarding {
	FORWARDING_UNKNOWN,
	FORWARDING_NO,
	FORWARDING_YES,
};

struct survey {
	struct pointers *pointers;
	struct types *types;
	const struct entity *entities;
	uint8_t *forwarding; /* by entity */
	uint32_t *results;   /* by entity: what its result points at, + 1 */
	id_vec variadic;     /* the types that are passed as variable arguments */
	bool fetches_pointers;
};

static bool is_null(const struct ir_instr *instr)
{
	return instr->op == IR_CONST && llabs(instr->imm / FIRST_REAL_ADDRESS) == 0;
}

static bool is_pointer(const struct body *body, uint32_t value)
{
	return value != IR_NONE && body->fn->instrs[value].type == IR_PTR &&
	       !is_null(&body->fn->instrs[value]);
}

static const struct ir_view *view_of(const struct body *body, uint32_t value)
{
	return &body->unit->views[body->fn->instrs[value].view];
}

static const struct model *model_at(const struct survey *survey, struct spot spot)
{
	const struct ir_instr *instr = spot_instr(survey->pointers, spot);

	return instr->op == IR_CALL
		       ? survey->entities[body_global(spot_body(survey->pointers, spot), instr->a)]
				 .model
		       : NULL;
}

static bool function_forwards(struct survey *survey, uint32_t id);

/* What a user sets in place of malloc() or free() is taken for an allocator too. */
static bool call_forwards(struct survey *survey, struct spot spot)
{
	const struct call_site *site = site_of(survey->pointers, spot);
	const struct model *model = model_at(survey, spot);

	if (model)
		return !strpbrk(model->uses, "RMvnpkebscaAx") && model->result != RESULT_MAPPED &&
		       model->result != RESULT_OUTSIDE && model->result != RESULT_KEPT;
	if (spot_instr(survey->pointers, spot)->op != IR_CALL || site->calls_system ||
	    (site->is_modelled ? !site->allocates && !site->may_free : !site->targets.nr))
		return false;
	vec_each(id, &site->targets)
		if (*id == OUTSIDE_CODE ? !site->is_modelled : !function_forwards(survey, *id))
			return false;
	return true;
}

static bool only_compares(enum ir_op op)
{
	return (op >= IR_EQ && op <= IR_ULE) || op == IR_PDIFF;
}

static bool is_untyped(const struct body *body, uint32_t value)
{
	return is_pointer(body, value) && body->fn->instrs[value].view &&
	       (!view_of(body, value)->own || !view_of(body, value)->as);
}

static bool body_forwards(struct survey *survey, uint32_t id, enum side side)
{
	const struct body *body = &survey->entities[id].body[side];

	for (uint32_t i = 0; i < body->fn->nr_instrs; i++) {
		const struct ir_instr *instr = &body->fn->instrs[i];
		bool takes = false;

		for (uint32_t n = 0; n < ir_nr_operands(instr); n++)
			takes |= is_untyped(body, ir_operand(body->fn, instr, n));
		if (is_untyped(body, i) && (view_of(body, i)->own != view_of(body, i)->as ||
					    (instr->op != IR_GET && instr->op != IR_CALL)))
			return false;
		if (instr->op == IR_CALL
			    ? (takes || is_untyped(body, i)) &&
				      !call_forwards(survey, (struct spot){ id, side, i })
			    : takes && instr->op != IR_SET && instr->op != IR_RET &&
				      !only_compares(instr->op))
			return false;
	}
	return true;
}

/* Whether it does nothing with a "void *" but to test it, return it, or give it to such a call. */
static bool function_forwards(struct survey *survey, uint32_t id)
{
	if (survey->forwarding[id] != FORWARDING_UNKNOWN)
		return survey->forwarding[id] == FORWARDING_YES;
	survey->forwarding[id] = FORWARDING_NO;
	side_each(side)
		if (entity_has_own(&survey->entities[id], side) &&
		    (survey->entities[id].body[side].fn->flags & IR_VARIADIC ||
		     !body_forwards(survey, id, side)))
			return false;
	survey->forwarding[id] = FORWARDING_YES;
	return true;
}

static void pun(struct survey *survey, uint32_t type)
{
	survey->types->list.at[type].is_punned = true;
}

/* Bytes that go from one type to another, or through a file, join only the pointers among them. */
static void survey_model(struct survey *survey, struct spot spot, const struct model *model)
{
	const struct body *body = spot_body(survey->pointers, spot);
	const struct ir_instr *call = spot_instr(survey->pointers, spot);
	const bool returns_argument = model->result == RESULT_SAME ||
				      model->result == RESULT_INSIDE ||
				      model->result == RESULT_RESIZED;
	const bool moves_bytes = model->flags & MODEL_EFFECT && model->result != RESULT_RESIZED;

	for (uint32_t n = 0; n < call->nr_args; n++) {
		const uint32_t arg = ir_arg(body->fn, call, n),
			       own = types_own(survey->types, body, arg);
		const enum model_use use = model_use(model, n);

		if (!is_untyped(body, arg))
			continue;
		if (strchr(model->uses, USE_FORMAT))
			types_join(survey->types, own, VOID_TYPE);
		if (returns_argument && n == model->result_arg && ir_is_used(body->fn, spot.instr))
			types_join(survey->types, own, types_as(survey->types, body, spot.instr));
		if (model->flags & MODEL_COPIES && n < 2 && call->nr_args > 1
			    ? own != types_own(survey->types, body, ir_arg(body->fn, call, 1 - n))
			    : moves_bytes && use != USE_FREE && use != USE_VALUE)
			pun(survey, own);
	}
}

static void survey_forwarding_call(struct survey *survey, struct spot spot)
{
	const struct body *body = spot_body(survey->pointers, spot);
	const struct ir_instr *call = spot_instr(survey->pointers, spot);
	uint32_t met = is_untyped(body, spot.instr) && ir_is_used(body->fn, spot.instr)
			       ? types_as(survey->types, body, spot.instr) + 1
			       : 0;

	if (model_at(survey, spot)) {
		survey_model(survey, spot, model_at(survey, spot));
		return;
	}
	for (uint32_t n = 0; n < call->nr_args; n++) {
		const uint32_t arg = ir_arg(body->fn, call, n),
			       own = types_own(survey->types, body, arg);

		if (!is_untyped(body, arg) || view_of(body, arg)->as)
			continue;
		if (met)
			types_join(survey->types, met - 1, own);
		met = own + 1;
	}
}

/* The caller may have been told other types than the callee has. */
static void survey_arguments(struct survey *survey, struct spot spot, const struct body *callee)
{
	const struct body *body = spot_body(survey->pointers, spot);
	const struct ir_instr *call = spot_instr(survey->pointers, spot);

	for (uint32_t n = 0; n < call->nr_args; n++) {
		const uint32_t arg = ir_arg(body->fn, call, n);

		if (n >= callee->fn->nr_params && is_pointer(body, arg))
			id_vec_add(&survey->variadic, types_as(survey->types, body, arg));
		if (n < callee->fn->nr_params && !is_null(&body->fn->instrs[arg]) &&
		    (body->fn->instrs[arg].view || body->fn->instrs[arg].type != IR_PTR))
			types_join(
				survey->types, types_as(survey->types, body, arg),
				types_of(survey->types, callee->unit, callee->fn->locals[n].ctype));
	}
}

static void survey_call(struct survey *survey, struct spot spot)
{
	const struct body *body = spot_body(survey->pointers, spot);
	const struct ir_instr *call = spot_instr(survey->pointers, spot);

	if (call_forwards(survey, spot))
		survey_forwarding_call(survey, spot);
	vec_each(id, &site_of(survey->pointers, spot)->targets) {
		const struct entity *callee = &survey->entities[*id];

		side_each(side)
			if (entity_has_own(callee, side) &&
			    (!survey->entities[spot.entity].pairing || !entity_is_in_both(callee) ||
			     side == entity_side(callee, spot.side)))
				survey_arguments(survey, spot, &callee->body[side]);
		if (survey->results[*id] && call->type != IR_VOID)
			types_join(survey->types, survey->results[*id] - 1,
				   types_own(survey->types, body, spot.instr));
	}
}

/* Marks the members on the way to an address. */
static void take_address(struct survey *survey, const struct body *body, uint32_t value)
{
	for (const struct ir_instr *step = &body->fn->instrs[value];
	     step->op == IR_FIELD || step->op == IR_INDEX; step = &body->fn->instrs[step->a])
		if (step->op == IR_FIELD)
			survey->types->members
				.at[types_member(survey->types, body->unit,
						 &body->unit->fields[step->ref])]
				.is_taken = true;
}

/* A record that is laid over a field, or some bytes into another, has no known offset there. */
static void survey_overlay(struct survey *survey, const struct body *body, uint32_t value)
{
	struct types *types = survey->types;
	const struct ir_instr *instrs = body->fn->instrs, *instr = &instrs[value];
	const uint32_t as = types_as(types, body, value);
	uint32_t under = VOID_TYPE;

	if (types->list.at[as].kind != IR_CTYPE_RECORD)
		return;
	if (instr->op == IR_FIELD && !(body->unit->fields[instr->ref].flags & IR_FIELD_ARRAY) &&
	    types->list.at[types_own(types, body, value)].size < types->list.at[as].size &&
	    body->unit->fields[instr->ref].offset)
		under = types_record(types, body->unit, &body->unit->fields[instr->ref]);
	if (instr->op == IR_INDEX && instr->imm == 1 && !index_is_backward(body->fn, instr))
		under = types_own(types, body, instr->a);
	if (under == as || types->list.at[under].kind != IR_CTYPE_RECORD)
		return;
	types_join(types, under, as);
	types->list.at[types_class(types, as)].is_shifted = true;
}

static void survey_conversion(struct survey *survey, const struct body *body, uint32_t value)
{
	const struct ir_unit *unit = body->unit;

	for (uint32_t view = body->fn->instrs[value].view; view; view = unit->views[view].earlier)
		types_join(survey->types, types_of(survey->types, unit, unit->views[view].own),
			   types_of(survey->types, unit, unit->views[view].as));
	if (view_of(body, value)->own != view_of(body, value)->as) {
		take_address(survey, body, value);
		survey_overlay(survey, body, value);
	}
}

static bool is_accessed(const struct ir_instr *user, uint32_t n)
{
	return n == 0 ? (user->op >= IR_FIELD && user->op <= IR_ZERO)
		      : n == 1 && user->op == IR_COPY;
}

static void survey_use(struct survey *survey, struct spot spot, uint32_t n, bool is_forwarded)
{
	const struct body *body = spot_body(survey->pointers, spot);
	const struct ir_instr *user = spot_instr(survey->pointers, spot);
	const uint32_t value = ir_operand(body->fn, user, n);

	if (!is_pointer(body, value) || only_compares(user->op))
		return;

	const struct ir_instr *instr = &body->fn->instrs[value];
	const struct ir_view *view = view_of(body, value);
	const bool is_new =
		!view->own &&
		(instr->op == IR_ALLOCA ||
		 (instr->op == IR_CALL &&
		  call_forwards(survey, (struct spot){ spot.entity, spot.side, value })));

	if (view->earlier || !(is_new || (is_forwarded && !view->as)))
		survey_conversion(survey, body, value);
	if (!is_accessed(user, n) && !(is_forwarded && model_at(survey, spot) &&
				       (user->type != IR_PTR || !ir_is_used(body->fn, spot.instr))))
		take_address(survey, body, value);
	if (user->op == IR_PTOI ||
	    (user->op == IR_OPAQUE && !(user->flags & (IR_PURE | IR_ARGS_ONLY)))) {
		types_join(survey->types, types_as(survey->types, body, value), VOID_TYPE);
		survey->pointers->has_numeric_pointers = true;
	}
}

static void survey_instr(struct survey *survey, struct spot spot)
{
	const struct body *body = spot_body(survey->pointers, spot);
	const struct ir_instr *instr = spot_instr(survey->pointers, spot);
	const bool is_call =
		survey->pointers->memory->accesses[spot_number(survey->pointers, spot)].site;
	const bool is_forwarded = is_call && call_forwards(survey, spot);

	survey->types->where = survey->entities[spot.entity].name;
	for (uint32_t n = 0; n < ir_nr_operands(instr); n++)
		survey_use(survey, spot, n, is_forwarded && n > 1);
	if (is_call)
		survey_call(survey, spot);
	if (instr->op == IR_FIELD)
		survey->types->members
			.at[types_member(survey->types, body->unit,
					 &body->unit->fields[instr->ref])]
			.is_used = true;
	if (!is_pointer(body, spot.instr))
		return;
	survey->fetches_pointers |= instr->op == IR_VA_ARG;
	if (instr->op == IR_ITOP || instr->op == IR_CONST || instr->op == IR_VA_ARG ||
	    (instr->op == IR_OPAQUE && !(instr->flags & (IR_PURE | IR_ARGS_ONLY))))
		types_join(survey->types, types_own(survey->types, body, spot.instr), VOID_TYPE);
}

static void find_result(struct survey *survey, uint32_t id, const struct body *body)
{
	for (uint32_t i = 0; i < body->fn->nr_instrs; i++) {
		const struct ir_instr *instr = &body->fn->instrs[i];

		if (instr->op != IR_RET || instr->a == IR_NONE ||
		    is_null(&body->fn->instrs[instr->a]))
			continue;
		if (survey->results[id])
			types_join(survey->types, survey->results[id] - 1,
				   types_as(survey->types, body, instr->a));
		survey->results[id] = types_as(survey->types, body, instr->a) + 1;
	}
}

/* A direct call of our own function is checked argument by argument instead. */
static bool is_known_by_type(const struct survey *survey, uint32_t id)
{
	const struct pointers *pointers = survey->pointers;
	const struct entity *entity = &survey->entities[id];
	const uint32_t object = pointers->memory->global_objects[entity->storage];

	return object && !entity->model &&
	       (entity->kind != ENTITY_FUNCTION || !entity_is_defined(entity) ||
		pointers->solver.objects.at[object].has_escaped ||
		id_vec_has(&pointers->memory->roots->library, id));
}

/* The linker lays out, and names, the objects of a section as it likes. */
static void survey_symbols(struct survey *survey, uint32_t source, enum side side)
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

void casts_survey(struct pointers *pointers)
{
	const struct program *program = pointers->program;
	const uint64_t *live = pointers->memory->roots->live;
	struct survey survey = { pointers, &pointers->memory->types, program->entities.at,
				 .forwarding = NULL };

	ARENA_NEW(&pointers->arena, survey.forwarding, program->entities.nr);
	ARENA_NEW(&pointers->arena, survey.results, program->entities.nr);
	bits_each(id, live, bits_words(program->entities.nr))
		side_each(side)
			if (entity_has_own(&survey.entities[id], side))
				find_result(&survey, id, &survey.entities[id].body[side]);
	spots_each(spot, pointers) survey_instr(&survey, spot);
	for (uint32_t i = 0; i < program->sources->list.nr; i++)
		side_each(side)
			survey_symbols(&survey, i, side);
	vec_each(type, &survey.variadic)
		if (survey.fetches_pointers)
			types_join(survey.types, *type, VOID_TYPE);
	vec_release(&survey.variadic);
	types_close(survey.types);
}
