/*
 * The lattice and the transfer functions of constant propagation. The lattice is flat:
 *
 *     unset  <  each number, and each address (entity, offset)  <  any
 *
 * The join of two different constants is "any", so a value changes at most twice.
 *
 *   CONST          that number
 *   GLOBAL         the address (entity, 0)
 *   FIELD, INDEX   an address plus a known offset
 *   LOAD           the number or address that initialises a never-written, unaltered object
 *   arithmetic     folded if its operands are numbers; an object's address is not null
 *
 * All else is "any", as are floating-point values and those from __LINE__ and the like.
 */
#include "select/values.h"

#include "ir/eval.h"

bool value_join(struct value *into, struct value more)
{
	if (more.kind == VALUE_UNSET || into->kind == VALUE_ANY ||
	    (into->kind == more.kind && into->entity == more.entity && into->bits == more.bits))
		return false;
	*into = into->kind == VALUE_UNSET ? more : ANY_VALUE;
	return true;
}

static struct value number(uint64_t bits)
{
	return (struct value){ VALUE_NUMBER, .bits = bits };
}

static bool fits(enum ir_type type)
{
	return (type >= IR_I8 && type <= IR_I64) || type == IR_PTR;
}

static struct value moved(struct value address, uint64_t by)
{
	address.bits += by;
	return address.kind == VALUE_ADDRESS ? address : ANY_VALUE;
}

static bool is_constant_object(const struct harness *harness, uint32_t id)
{
	const struct entity *entity = harness_entity(harness, id);
	const struct memory *memory = &harness->memory;

	if (entity->kind != ENTITY_OBJECT || !entity_is_in_both(entity) || entity->is_ambiguous ||
	    harness->differences.is_altered[id] || entity->flags & IR_WEAK)
		return false;
	if (entity->flags & IR_READ_ONLY)
		return true;

	const set_id regions = memory->object_regions[memory->global_objects[id]];

	return !(entity->flags & IR_EXTERNAL) && regions &&
	       !set_meets(&memory->sets, regions, memory->written);
}

/*
 * Fills "harness->constants", which maps (entity, offset) to 1 + the index of the STORE that
 * initialises it. The entry at offset IR_NONE is 1 if the initialiser is just stores that are in
 * order and do not overlap, and 2 if it is unusable.
 */
static void read_initialiser(struct harness *harness, uint32_t id)
{
	const struct body *body = &harness_entity(harness, id)->body[NEW];
	const struct ir_func *fn = body->fn;
	bool is_plain = fn->nr_blocks == 1;
	int64_t end = 0;

	for (uint32_t i = 0; is_plain && i < fn->nr_instrs; i++) {
		const struct ir_instr *instr = &fn->instrs[i];
		int64_t offset;

		is_plain = instr->op != IR_COPY && instr->op != IR_ZERO && instr->op != IR_OPAQUE;
		if (instr->op != IR_STORE)
			continue;
		is_plain =
			body_global(body, address_base(body->unit, fn, instr->a, &offset)) == id &&
			offset >= end && offset < IR_NONE;
		end = offset + ir_stored_size(body->unit->target, fn->instrs[instr->b].type);
		map_put(&harness->constants, map_key(id, (uint32_t)offset), i + 1);
	}
	map_put(&harness->constants, map_key(id, IR_NONE), is_plain ? 1 : 2);
}

static struct value load(struct harness *harness, const struct ir_instr *instr,
			 struct value address)
{
	const uint32_t id = address.entity;

	if (address.kind != VALUE_ADDRESS || address.bits >= IR_NONE ||
	    instr->flags & IR_VOLATILE || !is_constant_object(harness, id))
		return ANY_VALUE;
	if (!map_get(&harness->constants, map_key(id, IR_NONE)))
		read_initialiser(harness, id);

	const struct body *body = &harness_entity(harness, id)->body[NEW];
	const uint32_t store = map_get(&harness->constants, map_key(id, (uint32_t)address.bits));

	if (!store || map_get(&harness->constants, map_key(id, IR_NONE)) != 1)
		return ANY_VALUE;

	const uint32_t stored = body->fn->instrs[store - 1].b;
	const struct ir_instr *value = &body->fn->instrs[stored];

	if (value->type != instr->type || (value->op != IR_CONST && value->op != IR_GLOBAL))
		return ANY_VALUE;
	return value_of(harness, body, stored, &address);
}

/* An undefined weak symbol has the address null. */
static bool is_surely_not_null(const struct harness *harness, struct value value)
{
	return value.kind == VALUE_ADDRESS && !value.bits &&
	       !(harness_entity(harness, value.entity)->flags & IR_WEAK);
}

static struct value compute(const struct harness *harness, const struct ir_func *fn,
			    const struct ir_instr *instr, const struct value *values)
{
	const struct value a = values[instr->a];
	const struct value b = instr->b == IR_NONE ? number(0) : values[instr->b];
	const enum ir_type from = fn->instrs[instr->a].type;
	ir_bits result;

	if ((instr->op == IR_EQ || instr->op == IR_NE) && is_surely_not_null(harness, a) &&
	    b.kind == VALUE_NUMBER && !b.bits)
		return number(instr->op == IR_NE);
	if (a.kind != VALUE_NUMBER || b.kind != VALUE_NUMBER || !fits(from) ||
	    ir_eval(instr->op, instr->type, from, a.bits, b.bits, &result) != IR_EVAL_OK)
		return ANY_VALUE;

	/* Signed overflow is undefined, so fold only operands that are too small to overflow. */
	if ((instr->op == IR_ADD || instr->op == IR_MUL || instr->op == IR_SUB) &&
	    (llabs((long long)(ir_signed(from, a.bits) / 2)) >= 1 << 14 ||
	     llabs((long long)(ir_signed(from, b.bits) / 2)) >= 1 << 14))
		return ANY_VALUE;
	return number((uint64_t)result);
}

struct value value_of(struct harness *harness, const struct body *body, uint32_t index,
		      const struct value *values)
{
	const struct ir_instr *instr = &body->fn->instrs[index];

	if (!fits(instr->type) || instr->flags & IR_SOURCE_INFO)
		return ANY_VALUE;
	switch (instr->op) {
	case IR_CONST:
		return number((uint64_t)ir_constant(body->unit, instr));
	case IR_GLOBAL:
		return (struct value){ VALUE_ADDRESS, .entity = body_global(body, index) };
	case IR_FIELD:
		return moved(values[instr->a], body->unit->fields[instr->ref].offset);
	case IR_INDEX:
		return values[instr->b].kind == VALUE_NUMBER
			       ? moved(values[instr->a],
				       values[instr->b].bits * (uint64_t)instr->imm)
			       : ANY_VALUE;
	case IR_LOAD:
		return load(harness, instr, values[instr->a]);
	default:
		return ir_op_is_scalar(instr->op) ? compute(harness, body->fn, instr, values)
						  : ANY_VALUE;
	}
}

bool value_allows_edge(const struct ir_func *fn, uint32_t block, uint32_t edge, struct value value)
{
	const struct ir_instr *last = &fn->instrs[ir_terminator(fn, block)];
	const struct ir_edge *edges = fn->edges + fn->blocks[block].first_edge;

	if (last->op == IR_JUMP || value.kind != VALUE_NUMBER)
		return true;
	if (last->op == IR_BRANCH)
		return edge == !value.bits;

	const enum ir_type type = fn->instrs[last->a].type;
	uint32_t taken = 0;

	while (taken + 1 < fn->blocks[block].nr_edges &&
	       ir_truncate(type, value.bits - (uint64_t)edges[taken].low) >
		       ir_truncate(type, (uint64_t)edges[taken].high - (uint64_t)edges[taken].low))
		taken++;
	return edge == taken;
}
