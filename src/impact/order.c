/*
 * C leaves the order of evaluation of some operands open. Of the pairs of such operands that an
 * edit adds or removes, this keeps those whose effects conflict, and marks them as misaligned.
 */
#include "impact/context.h"
#include "match/match.h"

struct footprint {
	set_id reads, writes;
	set_id gets, sets; /* of named registers */
};

/*
 * Whether the instruction writes only to a temporary that the operand itself has begun, such as the
 * copy of a record that it passes. The other operand cannot see that object, even where it reads
 * the same region.
 */
static bool writes_own_temporary(const struct ir_func *fn, uint32_t first, uint32_t index)
{
	const struct ir_instr *target = &fn->instrs[index];

	if (target->op == IR_STORE || target->op == IR_COPY || target->op == IR_ZERO) {
		do
			target = &fn->instrs[target->a];
		while (target->op == IR_FIELD);
		if (target->op != IR_LOCAL || fn->instrs[index].flags & IR_VOLATILE)
			return false;
	} else if (target->op != IR_BEGIN) {
		return false;
	}
	for (uint32_t i = first; !fn->locals[target->ref].name && i <= index; i++)
		if (fn->instrs[i].op == IR_BEGIN && fn->instrs[i].ref == target->ref)
			return true;
	return false;
}

static struct footprint footprint_of(struct memory *memory, uint32_t id, enum side side,
				     uint32_t first, uint32_t end)
{
	const struct ir_func *fn = memory->program->entities.at[id].body[side].fn;
	const struct access *accesses = memory_accesses(memory, id, side);
	struct sets *sets = &memory->sets;
	struct footprint print = { 0 };

	for (uint32_t i = first; i < end; i++) {
		const struct ir_instr *instr = &fn->instrs[i];
		set_id *registers = instr->op == IR_GET ? &print.gets : &print.sets;

		print.reads = set_union(sets, print.reads, call_reads(memory, &accesses[i]));
		if (!writes_own_temporary(fn, first, i))
			print.writes =
				set_union(sets, print.writes, call_writes(memory, &accesses[i]));
		if ((instr->op == IR_GET || instr->op == IR_SET) && fn->locals[instr->ref].name)
			*registers = set_union(sets, *registers, set_of(sets, instr->ref));
	}
	print.writes = set_subtract(sets, print.writes, memory->specials[REGION_FAULT]);
	return print;
}

/* Whether running "a" first can matter to "b". Two incidental writes of errno do not count. */
static bool conflicts_with(struct memory *memory, const struct footprint *a,
			   const struct footprint *b)
{
	struct sets *sets = &memory->sets;

	return set_meets(sets, a->writes, b->reads) ||
	       set_meets(sets, set_subtract(sets, a->writes, memory->error_number), b->writes) ||
	       (b->writes &&
		(set_has(sets, a->writes, REGION_STOP) || set_has(sets, a->writes, REGION_JUMP))) ||
	       set_meets(sets, a->sets, b->gets) || set_meets(sets, a->sets, b->sets);
}

static void set_misaligned(struct pairing *pairing, enum side side, const struct ir_unordered *pair)
{
	for (uint32_t i = pair->first; i < pair->end; i++) {
		const uint32_t partner = pairing->side[side].partner[i];

		if (partner != IR_NONE)
			pairing->side[side].is_misaligned[i] =
				pairing->side[other_side(side)].is_misaligned[partner] = true;
	}
}

static void settle_body(struct memory *memory, uint32_t id, enum side side)
{
	const struct entity *entity = &memory->program->entities.at[id];
	const struct ir_func *fn = entity->body[side].fn;
	bool *is_open = entity->pairing->side[side].is_open_order;

	for (uint32_t i = 0; fn && i < fn->nr_unordered; i++) {
		const struct ir_unordered *pair = &fn->unordered[i];

		if (!is_open[i])
			continue;

		const struct footprint a = footprint_of(memory, id, side, pair->first,
							pair->middle),
				       b = footprint_of(memory, id, side, pair->middle, pair->end);

		is_open[i] = conflicts_with(memory, &a, &b) || conflicts_with(memory, &b, &a);
		if (is_open[i])
			set_misaligned(entity->pairing, side, pair);
	}
}

void impact_settle_orders(struct memory *memory)
{
	for (uint32_t id = 0; id < memory->program->entities.nr; id++)
		if (memory->program->entities.at[id].pairing && memory_is_live(memory, id))
			side_each(side)
				settle_body(memory, id, side);
}
