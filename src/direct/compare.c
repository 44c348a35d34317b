/* Compares expressions of the two versions structurally, so that mere rewording is no edit. */
#include "direct/slice.h"

#include "util/str.h"

enum {
	DEEPEST_EXPRESSION = 24
};

static uint32_t only_set(const struct procedure *procedure, uint32_t local)
{
	uint32_t found = IR_NONE;

	graph_each(i, &procedure->mentions, local) {
		if (procedure_at(procedure, *i)->op != IR_SET)
			continue;
		if (found != IR_NONE)
			return IR_NONE;
		found = *i;
	}
	return found;
}

bool slice_is_extracted_local(const struct slice *slice, enum side side, uint32_t local)
{
	const struct slice_side *own = &slice->side[side];

	return local >= own->procedure->fn->nr_params &&
	       own->pairing->local_partner[local] == IR_NONE &&
	       only_set(own->procedure, local) != IR_NONE;
}

static uint32_t inline_extracted(const struct slice *slice, enum side side, uint32_t value)
{
	const struct procedure *procedure = slice->side[side].procedure;

	for (int i = 0; i < DEEPEST_EXPRESSION && procedure_at(procedure, value)->op == IR_GET &&
			slice_is_extracted_local(slice, side, procedure_at(procedure, value)->ref);
	     i++)
		value = procedure_at(procedure,
				     only_set(procedure, procedure_at(procedure, value)->ref))
				->a;
	return value;
}

/* Compares all but the operands of two instructions that have the same opcode. */
static bool same_details(const struct slice *slice, const struct ir_instr *a,
			 const struct ir_instr *b)
{
	const struct body *old = slice->side[OLD].procedure->body;
	const struct body *new = slice->side[NEW].procedure->body;

	if (a->flags & b->flags & IR_SOURCE_INFO)
		return true;
	switch (a->op) {
	case IR_GLOBAL:
		return old->entities[a->ref] == new->entities[b->ref];
	case IR_STRING:
		return a->imm == b->imm && !memcmp(ir_string(old->unit, a->ref),
						   ir_string(new->unit, b->ref), (size_t)a->imm);
	case IR_GET:
	case IR_LOCAL:
		return slice->side[OLD].pairing->local_partner[a->ref] == b->ref;
	case IR_FIELD:
		return equals(ir_string(old->unit, old->unit->fields[a->ref].name),
			      ir_string(new->unit, new->unit->fields[b->ref].name));
	default:
		return a->op <= IR_LOAD && a->imm == b->imm;
	}
}

static bool same_value(const struct slice *slice, uint32_t old, uint32_t new, unsigned depth)
{
	if (old == IR_NONE || new == IR_NONE)
		return old == new;
	old = inline_extracted(slice, OLD, old);
	new = inline_extracted(slice, NEW, new);

	const struct ir_instr *a = procedure_at(slice->side[OLD].procedure, old);
	const struct ir_instr *b = procedure_at(slice->side[NEW].procedure, new);
	const bool are_partners = slice->side[OLD].pairing->partner[old] == new;

	if (are_partners && (a->op > IR_LOAD || !depth))
		return true;
	return depth && a->op == b->op && a->type == b->type &&
	       (are_partners || same_details(slice, a, b)) &&
	       same_value(slice, a->a, b->a, depth - 1) && same_value(slice, a->b, b->b, depth - 1);
}

bool slice_same_value(const struct slice *slice, uint32_t old, uint32_t new)
{
	return same_value(slice, old, new, DEEPEST_EXPRESSION);
}

/*
 * The number of the partner's operand that corresponds to operand "n", or IR_NONE. They differ
 * where the callee's parameters were added, removed or reordered.
 */
static uint32_t counterpart(const struct slice *slice, enum side side, uint32_t instr, uint32_t n)
{
	const struct procedure *procedure = slice->side[side].procedure;
	const struct ir_instr *call = procedure_at(procedure, instr);
	const uint32_t id = call->op == IR_CALL ? body_global(procedure->body, call->a) : 0;
	const struct entity *callee = &slice->finder->program->entities.at[id];

	if (n < 2 || !id || !entity_is_in_both(callee) || n - 2 >= callee->body[side].fn->nr_params)
		return n;

	const uint32_t param = match_param(callee, side, n - 2);

	return param == IR_NONE ? IR_NONE : param + 2;
}

bool slice_operand_is_edited(const struct slice *slice, enum side side, uint32_t instr, uint32_t n)
{
	const uint32_t partner = slice->side[side].pairing->partner[instr];
	const struct procedure *own = slice->side[side].procedure;
	const struct procedure *other = slice->side[other_side(side)].procedure;

	if (partner == IR_NONE)
		return false;

	const uint32_t m = counterpart(slice, side, instr, n);
	uint32_t values[NR_SIDES];

	if (m >= ir_nr_operands(procedure_at(other, partner)))
		return side == NEW || m != IR_NONE;
	values[side] = ir_operand(own->fn, procedure_at(own, instr), n);
	values[other_side(side)] = ir_operand(other->fn, procedure_at(other, partner), m);
	return !slice_same_value(slice, values[OLD], values[NEW]);
}
