/*
 * A call that is hoisted from an argument into a variable of its own moves to another statement,
 * and so has no partner yet. It gets one if it moves only past loads and pure operations of the two
 * statements. Those lose their partners instead.
 */
#include "match/internal.h"

struct hoist {
	const struct program *program;
	struct entity *entity;
	const struct ir_func *fn[NR_SIDES];
	struct pairing_side *side;
};

static bool crosses(const struct hoist *hoist, uint32_t paired, struct arc pair)
{
	const uint32_t partner = hoist->side[OLD].partner[paired];

	return partner != IR_NONE && !is_constant(&hoist->fn[OLD]->instrs[paired]) &&
	       (paired < pair.from) != (partner < pair.to);
}

static bool only_computes(const struct ir_instr *instr)
{
	return instr->op <= IR_LOAD && instr->op != IR_SET && !(instr->flags & IR_VOLATILE);
}

static bool can_pair(const struct hoist *hoist, struct arc pair)
{
	const struct ir_instr *old = &hoist->fn[OLD]->instrs[pair.from],
			      *new = &hoist->fn[NEW]->instrs[pair.to];

	if (hoist->side[OLD].partner[pair.from] != IR_NONE ||
	    hoist->side[NEW].partner[pair.to] != IR_NONE ||
	    !instrs_agree(hoist->program, hoist->entity, pair.from, pair.to) ||
	    (names_local(old) && hoist->side[OLD].local_partner[old->ref] != new->ref))
		return false;
	for (uint32_t i = 0; !is_constant(old) && i < hoist->fn[OLD]->nr_instrs; i++) {
		const struct ir_instr *passed = &hoist->fn[OLD]->instrs[i];

		if (crosses(hoist, i, pair) &&
		    (!only_computes(passed) ||
		     (passed->stmt != old->stmt &&
		      hoist->fn[NEW]->instrs[hoist->side[OLD].partner[i]].stmt != new->stmt)))
			return false;
	}
	return true;
}

static void pair_tree(struct hoist *hoist, struct arc pair)
{
	const struct ir_instr *old = &hoist->fn[OLD]->instrs[pair.from],
			      *new = &hoist->fn[NEW]->instrs[pair.to];

	for (uint32_t i = 0; !is_constant(old) && i < hoist->fn[OLD]->nr_instrs; i++) {
		if (!crosses(hoist, i, pair))
			continue;
		hoist->side[NEW].partner[hoist->side[OLD].partner[i]] = IR_NONE;
		hoist->side[OLD].partner[i] = IR_NONE;
	}
	hoist->side[OLD].partner[pair.from] = pair.to;
	hoist->side[NEW].partner[pair.to] = pair.from;
	for (uint32_t n = 0; n < MIN(ir_nr_operands(old), ir_nr_operands(new)); n++) {
		const struct arc operands = { ir_operand(hoist->fn[OLD], old, n),
					      ir_operand(hoist->fn[NEW], new, n) };

		if (operands.from != IR_NONE && operands.to != IR_NONE && can_pair(hoist, operands))
			pair_tree(hoist, operands);
	}
}

static uint32_t unpaired_callee(const struct hoist *hoist, enum side side, uint32_t instr)
{
	const struct ir_instr *call = &hoist->fn[side]->instrs[instr];

	if (call->op != IR_CALL || hoist->side[side].partner[instr] != IR_NONE)
		return 0;
	return body_global(&hoist->entity->body[side], call->a);
}

void pair_hoisted_calls(const struct program *program, struct entity *entity)
{
	struct hoist hoist = { program,
			       entity,
			       { entity->body[OLD].fn, entity->body[NEW].fn },
			       entity->pairing->side };
	id_vec unpaired = { 0 };

	for (uint32_t old = 0; old < hoist.fn[OLD]->nr_instrs; old++)
		if (unpaired_callee(&hoist, OLD, old))
			vec_push(&unpaired, old);
	for (uint32_t new = 0; new < hoist.fn[NEW]->nr_instrs; new ++)
		vec_each(old, &unpaired)
			if (unpaired_callee(&hoist, NEW, new) &&
			    unpaired_callee(&hoist, NEW, new) ==
				    unpaired_callee(&hoist, OLD, *old) &&
			    can_pair(&hoist, (struct arc){ *old, new }))
				pair_tree(&hoist, (struct arc){ *old, new });
	vec_release(&unpaired);
}
