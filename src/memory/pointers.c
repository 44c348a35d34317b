#include "memory/pointers.h"

uint32_t pointers_load(struct pointers *pointers, uint32_t address, uint64_t size)
{
	return solver_derive(&pointers->solver, address,
			     (struct rule){ .kind = RULE_LOAD, .size = size });
}

void pointers_store(struct pointers *pointers, uint32_t address, uint32_t value, uint64_t size)
{
	solver_rule(&pointers->solver, address,
		    (struct rule){ .kind = RULE_STORE, .node = value, .size = size });
}

static uint32_t value_with(struct pointers *pointers, struct spot spot, uint32_t node)
{
	const struct ir_func *fn = spot_body(pointers, spot)->fn;
	const struct ir_instr *instr = spot_instr(pointers, spot);

	for (uint32_t n = 0; node && n < ir_nr_operands(instr); n++)
		if (pointers_operand(pointers, spot, ir_operand(fn, instr, n)) == node)
			return ir_operand(fn, instr, n);
	return IR_NONE;
}

void pointers_touch(struct pointers *pointers, struct spot spot, uint32_t node, uint64_t size,
		    unsigned flags)
{
	const uint32_t address =
		flags & TOUCH_RESULT ? spot.instr : value_with(pointers, spot, node);

	if (pointers->program->entities.at[spot.entity].pairing)
		flags |= spot.side == OLD ? TOUCH_ONLY_OLD : TOUCH_ONLY_NEW;
	if (size && (node || flags & (TOUCH_SURELY | TOUCH_STREAM)))
		vec_push(&pointers->touches,
			 (struct touch){ spot, node, (uint32_t)MIN(size, TO_THE_END), flags,
					 address, 0 });
}

const id_vec *pointers_locations(const struct pointers *pointers, const struct touch *touch)
{
	const id_vec *locations = &pointers->solver.nodes.at[touch->node].locations;

	if (locations->nr || !(touch->flags & (TOUCH_SURELY | TOUCH_STREAM | TOUCH_SOMETHING)))
		return locations;
	return &pointers->solver.nodes.at[pointers->solver.outside].locations;
}

uint32_t pointers_operand(struct pointers *pointers, struct spot spot, uint32_t value)
{
	if (value == IR_NONE)
		return 0;
	spot.instr = value;
	return pointers->values[spot_number(pointers, spot)];
}

bool index_is_backward(const struct ir_func *fn, const struct ir_instr *instr)
{
	const struct ir_instr *instrs = fn->instrs, *index = &instrs[instr->b];

	if (index->op == IR_CONST)
		return index->imm < 0;
	if (index->op == IR_SEXT)
		index = &instrs[index->a];
	return index->op == IR_SUB && instrs[index->a].op == IR_CONST && !instrs[index->a].imm;
}
