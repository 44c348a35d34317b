/*
 * Which calls only forward a "void *", as those of malloc(), memset() and free() do, and of a
 * function that wraps them. Such a call does not carry a pointer from one caller to another.
 */
#include "memory/casts.h"

#include <string.h>

static bool function_forwards(struct pointers *pointers, uint32_t id);

/* A function pointer that may hold malloc() or free() is assumed to hold only allocators. */
bool call_forwards(struct pointers *pointers, struct spot spot)
{
	const struct call_site *site = site_of(pointers, spot);
	const struct model *model = model_at(pointers, spot);

	if (model)
		return !strpbrk(model->uses, "RMvnpkebscaAx") && model->result != RESULT_MAPPED &&
		       model->result != RESULT_OUTSIDE && model->result != RESULT_KEPT;
	if (spot_instr(pointers, spot)->op != IR_CALL || site->calls_system ||
	    (site->is_modelled ? !site->allocates && !site->may_free : !site->targets.nr))
		return false;
	vec_each(id, &site->targets)
		if (*id == OUTSIDE_CODE ? !site->is_modelled : !function_forwards(pointers, *id))
			return false;
	return true;
}

static bool body_forwards(struct pointers *pointers, uint32_t id, enum side side)
{
	const struct body *body = &pointers->program->entities.at[id].body[side];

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
				      !call_forwards(pointers, (struct spot){ id, side, i })
			    : takes && instr->op != IR_SET && instr->op != IR_RET &&
				      !only_compares(instr->op))
			return false;
	}
	return true;
}

/* Whether the function only compares its "void *" values, returns them or forwards them. */
static bool function_forwards(struct pointers *pointers, uint32_t id)
{
	if (pointers->functions[id].forwarding != ANSWER_UNKNOWN)
		return pointers->functions[id].forwarding == ANSWER_YES;
	pointers->functions[id].forwarding = ANSWER_NO;
	side_each(side)
		if (entity_has_own(&pointers->program->entities.at[id], side) &&
		    (pointers->program->entities.at[id].body[side].fn->flags & IR_VARIADIC ||
		     !body_forwards(pointers, id, side)))
			return false;
	pointers->functions[id].forwarding = ANSWER_YES;
	return true;
}
