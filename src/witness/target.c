#include "witness/target.h"

#include "match/match.h"
#include "util/str.h"

/* Splits a signature such as "int(char*, long)" into the result's type and the parameters'. */
static uint32_t split_signature(struct arena *arena, const struct body *body, const char **types)
{
	char *text = arena_strdup(arena, ir_string(body->unit, body->fn->signature));
	char *end = strrchr(text, ')'), *at = end;
	uint32_t nr = 1;

	types[0] = text;
	if (!end)
		return nr;
	for (int depth = 1; depth && at > text; depth += (*at == ')') - (*at == '('))
		at--;
	*end = '\0';
	for (int depth = 0; at < end && nr <= MAX_PARAMS; at++) {
		if (nr > 1 && (depth || *at != ',')) {
			depth += (*at == '(') - (*at == ')');
			continue;
		}
		*at = '\0';
		types[nr++] = at + 1 + (at[1] == ' ');
	}
	return nr;
}

/* The type of a local that is a parameter; "" for one that an old-style definition leaves out. */
static const char *type_at(const char *const *types, uint32_t nr, uint32_t position)
{
	return position + 1 < nr ? types[position + 1] : "";
}

/* A parameter that lives in memory arrives in a register without a name, and is then stored. */
static const char *name_of(struct arena *arena, const struct body *body, uint32_t param)
{
	const struct ir_func *fn = body->fn;

	if (fn->locals[param].name)
		return ir_string(body->unit, fn->locals[param].name);
	for (const struct ir_instr *instr = fn->instrs; instr->op < IR_JUMP; instr++)
		if ((instr->op == IR_STORE || instr->op == IR_COPY) &&
		    fn->instrs[instr->a].op == IR_LOCAL && fn->instrs[instr->b].op == IR_GET &&
		    fn->instrs[instr->b].ref == param)
			return ir_string(body->unit, fn->locals[fn->instrs[instr->a].ref].name);
	return arena_printf(arena, "argument%u", param + 1);
}

/* Outside callers know parameters by position alone. */
static uint32_t old_parameter(const struct target *target, const struct entity *entity,
			      uint32_t param)
{
	return entity->pairing && !target->is_entry ? match_param(entity, NEW, param) : param;
}

static bool is_boolean(const char *c_type)
{
	return has_word("_Bool bool", c_type);
}

/*
 * Gives "param" the wider type. Returns false unless the types are equal, both integers or both
 * floats.
 */
static bool unify(struct parameter *param, const char *const c_types[NR_SIDES],
		  const enum ir_type types[NR_SIDES])
{
	const enum side wider = types[OLD] > types[NEW] || is_boolean(c_types[NEW]) ? OLD : NEW;

	param->c_type = c_types[wider];
	param->type = types[wider];
	side_each(side)
		param->own[side] =
			(struct own_type){ types[side], .is_boolean = is_boolean(c_types[side]) };
	if (equals(c_types[OLD], c_types[NEW]))
		return types[OLD] == types[NEW];
	return *c_types[OLD] && *c_types[NEW] &&
	       ((ir_is_integer(types[OLD]) && ir_is_integer(types[NEW])) ||
		(ir_is_float(types[OLD]) && ir_is_float(types[NEW])));
}

bool target_make(struct target *target, struct arena *arena, const struct program *program,
		 const struct roots *roots, uint32_t id)
{
	const struct entity *entity = &program->entities.at[id];
	const struct ir_func *old = entity->body[OLD].fn, *new = entity->body[NEW].fn;
	const char *types[NR_SIDES][MAX_PARAMS + 1];
	uint32_t nr[NR_SIDES];

	if (!old || !new || old->nr_params != new->nr_params || new->nr_params > MAX_PARAMS ||
	    (old->flags | new->flags) & (IR_VARIADIC | IR_INITIALISER))
		return false;
	side_each(side)
		nr[side] = split_signature(arena, &entity->body[side], types[side]);
	*target = (struct target){
		.entity = id,
		.is_entry =
			id_vec_has(&roots->all_programs, id) || id_vec_has(&roots->all_library, id),
		.is_main = equals(entity->name, "main"),
		.result = { .name = "result" },
		.returns_record = new->flags &IR_RETURNS_RECORD,
	};
	if (!unify(&target->result, (const char *[]){ types[OLD][0], types[NEW][0] },
		   (enum ir_type[]){ old->type, new->type }))
		return false;
	side_each(side)
		target->result.own[side].is_signed =
			entity->body[side].fn->flags & IR_RETURNS_SIGNED;
	for (uint32_t first = target->returns_record, i = first; i < new->nr_params; i++) {
		const uint32_t was = old_parameter(target, entity, i);
		struct parameter *param = &target->params[target->nr_params++];

		*param = (struct parameter){ name_of(arena, &entity->body[NEW], i),
					     .index = { was, i } };
		if (was >= old->nr_params || was < first ||
		    !unify(param,
			   (const char *[]){ type_at(types[OLD], nr[OLD], was - first),
					     type_at(types[NEW], nr[NEW], i - first) },
			   (enum ir_type[]){ old->locals[was].type, new->locals[i].type }))
			return false;
	}
	return true;
}

static ir_bits convert(enum ir_type to, enum ir_type from, bool is_signed, ir_bits bits)
{
	if (to == from)
		return bits;
	if (ir_is_float(to))
		return ir_from_float(to, ir_to_float(from, bits));
	return ir_truncate(to, is_signed ? (ir_bits)ir_signed(from, bits) : bits);
}

ir_bits parameter_pass(const struct parameter *param, enum side side, ir_bits bits)
{
	return param->own[side].is_boolean
		       ? bits != 0
		       : convert(param->own[side].type, param->type, false, bits);
}

ir_bits parameter_widen(const struct parameter *result, enum side side, ir_bits bits)
{
	return convert(result->type, result->own[side].type, result->own[side].is_signed, bits);
}

bool parameter_is_record(const struct parameter *param)
{
	return param->type == IR_PTR && !ends_with(param->c_type, "*") &&
	       !ends_with(param->c_type, "]") && !ends_with(param->c_type, ")") &&
	       (starts_with(param->c_type, "struct ") || starts_with(param->c_type, "union "));
}

bool parameter_is_unsigned(const struct parameter *param)
{
	return starts_with(param->c_type, "unsigned ");
}

bool parameter_is_boolean(const struct parameter *param)
{
	return is_boolean(param->c_type);
}
