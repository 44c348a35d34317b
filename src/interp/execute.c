/* What each instruction does. */
#include "interp/machine.h"

_Static_assert(IR_NR_OPS <= 64, "a set of opcodes is one word");

/* Which bits of the result are uninitialised. Stops the run where the opcode needs them all. */
static ir_bits spread_undefined(struct interp *interp, const struct ir_instr *instr,
				enum ir_type from, struct interp_value a, struct interp_value b)
{
	const ir_bits either = a.undefined | b.undefined;
	ir_bits moved;

	switch (instr->op) {
	case IR_AND:
		return either & (a.bits | a.undefined) & (b.bits | b.undefined);
	case IR_OR:
		return either & (~a.bits | a.undefined) & (~b.bits | b.undefined);
	case IR_SHL:
	case IR_LSHR:
	case IR_ASHR:
	case IR_TRUNC:
	case IR_ZEXT:
	case IR_SEXT:
		ir_eval(instr->op, instr->type, from, ir_truncate(from, a.undefined),
			machine_use(interp, b), &moved);
		return moved;
	default:
		machine_use(interp, (struct interp_value){ 0, either });
		return 0;
	}
}

struct interp_value machine_check_boolean(struct interp *interp, const struct ir_instr *instr,
					  struct interp_value value)
{
	if (instr->flags & IR_BOOLEAN && !value.undefined && value.bits > 1)
		interp_halt(interp, INTERP_UNDEFINED, "finds a _Bool that is neither 0 nor 1");
	return value;
}

static bool overflows(const struct ir_instr *instr, ir_bits a, ir_bits b, ir_bits result)
{
	const __int128 x = (__int128)ir_signed(instr->type, a),
		       y = (__int128)ir_signed(instr->type, b);
	__int128 exact;
	const bool is_too_wide = instr->op == IR_ADD   ? __builtin_add_overflow(x, y, &exact)
				 : instr->op == IR_SUB ? __builtin_sub_overflow(x, y, &exact)
						       : __builtin_mul_overflow(x, y, &exact);

	return is_too_wide || exact != (__int128)ir_signed(instr->type, result);
}

static struct interp_value compute(struct interp *interp, const struct frame *frame,
				   const struct ir_instr *instr)
{
	const enum ir_type from = frame->global->fn->instrs[instr->a].type;
	const struct interp_value a = frame->values[instr->a];
	const struct interp_value b = instr->b == IR_NONE ? defined(0) : frame->values[instr->b];
	struct interp_value result = { 0 };

	if (a.undefined | b.undefined)
		result.undefined = spread_undefined(interp, instr, from, a, b);
	if (from == IR_PTR && instr->op >= IR_SLT && instr->op <= IR_ULE && a.bits && b.bits &&
	    !machine_same_object(interp, (uint64_t)a.bits, (uint64_t)b.bits))
		interp_halt(interp, INTERP_UNDEFINED, "orders pointers to different objects");

	const enum ir_eval_status status =
		ir_eval(instr->op, instr->type, from, a.bits, b.bits, &result.bits);

	if (status == IR_EVAL_FAULT)
		interp_halt(interp, INTERP_FAULT,
			    b.bits ? "overflows in a division" : "divides by zero");
	else if (status == IR_EVAL_UNDEFINED)
		interp_halt(interp, INTERP_UNDEFINED,
			    ir_is_float(from) ? "converts a float that does not fit"
					      : "shifts too far");
	else if (instr->flags & IR_NO_WRAP && interp->limits.stops_at_overflow &&
		 overflows(instr, a.bits, b.bits, result.bits))
		interp_halt(interp, INTERP_UNDEFINED, "overflows a signed integer");
	return result;
}

static uint64_t operand(struct interp *interp, const struct frame *frame, uint32_t value)
{
	return (uint64_t)machine_use(interp, frame->values[value]);
}

static uint64_t local_address(struct interp *interp, struct frame *frame, uint32_t local)
{
	struct interp_value *slot = &frame->locals[local];

	if (!slot->bits)
		*slot = defined(machine_allocate(interp, INTERP_STACK,
						 frame->global->fn->locals[local].size, 0));
	return (uint64_t)slot->bits;
}

static struct interp_value get_register(struct interp *interp, const struct frame *frame,
					uint32_t local)
{
	if (frame->locals[local].undefined == ALL_BITS)
		interp_halt(interp, INTERP_UNDEFINED, "reads an uninitialised variable");
	return frame->locals[local];
}

static uint64_t subtract_pointers(struct interp *interp, uint64_t a, uint64_t b, int64_t size)
{
	if (!machine_same_object(interp, a, b))
		interp_halt(interp, INTERP_UNDEFINED, "subtracts pointers to different objects");
	return (uint64_t)((int64_t)(a - b) / size);
}

/* The instructions that yield an address, or the distance between two. */
static uint64_t locate(struct interp *interp, struct frame *frame, const struct ir_instr *instr)
{
	const struct ir_unit *unit = frame->global->unit;
	const uint64_t a = instr->a == IR_NONE ? 0 : operand(interp, frame, instr->a);
	const uint64_t b = instr->b == IR_NONE ? 0 : operand(interp, frame, instr->b);

	switch (instr->op) {
	case IR_GLOBAL:
		return interp_global_address(interp, frame->global->links[instr->ref]);
	case IR_STRING:
		return machine_literal(interp, ir_string(unit, instr->ref), (uint64_t)instr->imm);
	case IR_LOCAL:
		return local_address(interp, frame, instr->ref);
	case IR_FIELD:
		return machine_advance(interp, a, unit->fields[instr->ref].offset);
	case IR_INDEX:
		return machine_advance(interp, a, (__int128)(int64_t)b * instr->imm);
	case IR_PDIFF:
		return subtract_pointers(interp, a, b, instr->imm);
	default:
		vec_push(&interp->allocas, machine_allocate(interp, INTERP_STACK, a, 0));
		return vec_last(&interp->allocas);
	}
}

static void mark_lifetime(struct interp *interp, struct frame *frame, const struct ir_instr *instr)
{
	struct interp_value *slot = &frame->locals[instr->ref];

	if (!slot->bits)
		return;
	if (instr->op == IR_BEGIN) {
		machine_forget(interp, (uint64_t)slot->bits);
	} else {
		machine_end(interp, (uint64_t)slot->bits);
		slot->bits = 0;
	}
}

/*
 * Checks the bounds of an array within a record, where the access's own address computation names
 * it.
 */
static void check_member(struct interp *interp, const struct frame *frame,
			 const struct ir_instr *instr)
{
	const struct ir_instr *instrs = frame->global->fn->instrs;
	const uint64_t address = (uint64_t)frame->values[instr->a].bits;

	for (uint32_t at = instr->a; instrs[at].op == IR_INDEX || instrs[at].op == IR_FIELD;
	     at = instrs[at].a) {
		const struct ir_field *field =
			instrs[at].op == IR_FIELD ? &frame->global->unit->fields[instrs[at].ref]
						  : NULL;

		if (field && field->flags & IR_FIELD_ARRAY && !(field->flags & IR_FIELD_OPEN) &&
		    address - (uint64_t)frame->values[at].bits >= field->size)
			interp_halt(interp, INTERP_UNDEFINED, "goes outside an array in a record");
	}
}

static struct interp_value access(struct interp *interp, const struct frame *frame,
				  const struct ir_instr *instr)
{
	const uint64_t address = operand(interp, frame, instr->a);

	if (instr->op == IR_LOAD || instr->op == IR_STORE)
		check_member(interp, frame, instr);
	switch (instr->op) {
	case IR_LOAD:
		return machine_check_boolean(interp, instr,
					     interp_load(interp, address, instr->type));
	case IR_VA_ARG:
		return machine_next_vararg(interp, address, instr->type);
	case IR_STORE:
		interp_store(interp, address, frame->global->fn->instrs[instr->b].type,
			     frame->values[instr->b]);
		break;
	case IR_COPY:
		machine_copy(interp, address, operand(interp, frame, instr->b),
			     (uint64_t)instr->imm);
		break;
	case IR_ZERO:
		machine_fill(interp, address, 0, (uint64_t)instr->imm);
		break;
	default:
		interp_store(interp, address, IR_PTR, defined(frame->varargs));
	}
	return defined(0);
}

static struct interp_value evaluate(struct interp *interp, struct frame *frame,
				    const struct ir_instr *instr)
{
	if (instr->flags & IR_SOURCE_INFO && interp->limits.hides_source_info)
		return defined(instr->op == IR_STRING ? machine_literal(interp, "", 1) : 1);
	switch (instr->op) {
	case IR_CONST:
		return defined(ir_constant(frame->global->unit, instr));
	case IR_GET:
		return get_register(interp, frame, instr->ref);
	case IR_SET:
		return frame->locals[instr->ref] = frame->values[instr->a];
	case IR_GLOBAL:
	case IR_STRING:
	case IR_LOCAL:
	case IR_FIELD:
	case IR_INDEX:
	case IR_PDIFF:
	case IR_ALLOCA:
		return defined(locate(interp, frame, instr));
	case IR_LOAD:
	case IR_STORE:
	case IR_COPY:
	case IR_ZERO:
	case IR_VA_START:
	case IR_VA_ARG:
		return access(interp, frame, instr);
	case IR_BEGIN:
	case IR_END:
		mark_lifetime(interp, frame, instr);
		return defined(0);
	case IR_OPAQUE:
		return machine_opaque(interp, frame, instr);
	default:
		return compute(interp, frame, instr);
	}
}

static uint32_t choose_edge(struct interp *interp, const struct frame *frame,
			    const struct ir_instr *instr)
{
	const struct ir_func *fn = frame->global->fn;
	const struct ir_block *block = &fn->blocks[frame->block];

	if (instr->op == IR_JUMP)
		return 0;

	const enum ir_type type = fn->instrs[instr->a].type;
	const ir_bits value = machine_use(interp, frame->values[instr->a]);

	if (instr->op == IR_BRANCH)
		return !value;
	for (uint32_t i = 0; i + 1 < block->nr_edges; i++) {
		const struct ir_edge *edge = &fn->edges[block->first_edge + i];
		const ir_bits low = (ir_bits)edge->low;

		if (ir_truncate(type, value - low) <= ir_truncate(type, (ir_bits)edge->high - low))
			return i;
	}
	return block->nr_edges - 1;
}

static void observe(struct interp *interp, const struct frame *frame, const struct ir_instr *instr)
{
	const struct ir_func *fn = frame->global->fn;

	if (!(interp->hooks.observed & INTERP_OP(instr->op)) || !is_running(interp) ||
	    fn->flags & IR_INITIALISER)
		return;
	interp->hooks.observe(interp->hooks.data,
			      &(struct interp_event){ frame->global - interp->image->globals, instr,
						      frame->values, instr - fn->instrs });
}

/* Hands a result to the call instruction that the top frame waits at. */
static void deliver(struct interp *interp, struct interp_value value)
{
	const struct frame *frame = &interp->frames[interp->depth - 1];
	const enum ir_type type = frame->global->fn->instrs[frame->next - 1].type;

	frame->values[frame->next - 1] =
		(struct interp_value){ ir_truncate(type, value.bits),
				       ir_truncate(type, value.undefined) };
}

/* Completes a longjmp, if its target frame belongs to this call of machine_execute(). */
static bool land(struct interp *interp, uint32_t base)
{
	const struct landing *landing = &interp->landing;

	if (interp->state.stop != INTERP_JUMPING || landing->depth < base)
		return false;
	interp_resume(interp);
	while (interp->depth > landing->depth)
		machine_leave(interp);
	interp->frames[interp->depth - 1].block = landing->block;
	interp->frames[interp->depth - 1].next = landing->next;
	deliver(interp, defined((uint32_t)interp->landing_value));
	return true;
}

struct interp_value machine_execute(struct interp *interp)
{
	const uint32_t base = interp->depth;

	while (machine_charge(interp, 1) || land(interp, base)) {
		struct frame *frame = &interp->frames[interp->depth - 1];
		const struct ir_func *fn = frame->global->fn;
		const uint32_t index = frame->next++;
		const struct ir_instr *instr = &fn->instrs[index];

		if (instr->op < IR_JUMP && instr->op != IR_CALL) {
			frame->values[index] = evaluate(interp, frame, instr);
			observe(interp, frame, instr);
			continue;
		}
		observe(interp, frame, instr);
		if (instr->op == IR_CALL) {
			machine_call(interp, frame, instr);
		} else if (instr->op != IR_RET) {
			frame->block =
				ir_successor(fn, frame->block, choose_edge(interp, frame, instr));
			frame->next = fn->blocks[frame->block].first;
		} else {
			const struct interp_value result =
				instr->a == IR_NONE ? (struct interp_value){ 0, ALL_BITS }
						    : frame->values[instr->a];

			machine_leave(interp);
			if (interp->depth < base)
				return result;
			deliver(interp, result);
		}
	}
	return defined(0);
}
