/*
 * Evaluates one instruction: computes its term, inlines its callee, or hands it to access.c,
 * library.c or event.c.
 */
#include "prove/frame.h"

#include "match/match.h"
#include "prove/access.h"
#include "prove/library.h"
#include "prove/observe.h"
#include "prove/ranges.h"
#include "prove/safety.h"

#include <string.h>

static term_id operand(const struct frame *frame, uint32_t value)
{
	return value == IR_NONE ? 0 : frame->values[value];
}

/*
 * An offset or a size. In a record whose layout changed, it is a symbol that both versions share.
 */
static term_id layout_number(const struct frame *frame, const struct ir_instr *instr)
{
	struct terms *terms = &frame->product->terms;
	const struct ir_unit *unit = frame->body->unit;
	const struct ir_field *field = instr->op == IR_FIELD ? &unit->fields[instr->ref] : NULL;
	const uint32_t record =
		match_moved_record(frame->product->memory->program, frame->body, instr);

	if (!record)
		return term_const(terms, address_sort(terms),
				  field ? field->offset : (ir_bits)instr->imm);

	const uint32_t name =
		field ? intern_add_string(&terms->strings, ir_string(unit, field->name)) : 0;

	return term_symbol(terms, address_sort(terms), map_key(record, name), ROLE_LAYOUT, false);
}

static term_id pointer_arithmetic(const struct frame *frame, const struct ir_instr *instr,
				  term_id a, term_id b)
{
	struct terms *terms = &frame->product->terms;
	const term_id number = layout_number(frame, instr);

	if (instr->op == IR_FIELD)
		return term_binary(terms, IR_ADD, a, number);
	if (instr->op == IR_INDEX)
		return term_binary(terms, IR_ADD, a,
				   term_binary(terms, IR_MUL,
					       term_unary(terms, IR_TRUNC, address_sort(terms), b),
					       number));

	/*
	 * If the difference exposes a record's layout, add the real offset, so that a change shows.
	 */
	const uint64_t seen =
		match_seen_offset(frame->product->memory->program, frame->body, instr);

	a = term_binary(terms, IR_ADD, a, term_const(terms, address_sort(terms), seen));
	return term_unary(terms, IR_SEXT, IR_I64,
			  term_binary(terms, IR_SDIV, term_binary(terms, IR_SUB, a, b), number));
}

static void note_division(const struct frame *frame, const struct ir_instr *instr,
			  const struct state *state, term_id a, term_id b)
{
	struct terms *terms = &frame->product->terms;
	const ir_bits least = (ir_bits)1 << (8 * ir_type_size(instr->type) - 1);
	term_id faults = cond_not(terms, term_is_nonzero(terms, b));

	if (instr->op == IR_SDIV || instr->op == IR_SREM) {
		const term_id negates =
			term_compare(terms, IR_EQ, b, term_const(terms, instr->type, ~(ir_bits)0));
		const term_id is_least =
			term_compare(terms, IR_EQ, a, term_const(terms, instr->type, least));

		faults = cond_or(terms, faults, cond_and(terms, negates, is_least));
	}
	safety_note(frame->product, state, (struct hazard){ HAZARD_DIVISION, .address = faults });
}

static term_id compute(const struct frame *frame, const struct ir_instr *instr,
		       const struct state *state)
{
	struct terms *terms = &frame->product->terms;
	const term_id a = operand(frame, instr->a), b = operand(frame, instr->b);
	const unsigned op = instr->op, sort = sort_of_type(terms, instr->type);

	if (instr->flags & IR_SOURCE_INFO)
		return term_symbol(terms, sort, 0, ROLE_PLACE, false);
	if (op == IR_CONST)
		return term_const(terms, sort, ir_constant(frame->body->unit, instr));
	if (op == IR_STRING)
		return access_string(terms, frame->body->unit, instr);
	if (op == IR_GLOBAL || op == IR_LOCAL)
		return access_object(frame, instr);
	if (op >= IR_FIELD)
		return pointer_arithmetic(frame, instr, a, b);
	if (op == IR_PTOI || op == IR_ITOP)
		return term_unary(terms, op == IR_PTOI ? IR_ZEXT : IR_TRUNC, sort, a);
	if (op == IR_FNEG || op >= IR_TRUNC)
		return term_unary(terms, op, sort, a);
	if ((op >= IR_EQ && op <= IR_ULE) || op >= IR_FEQ) {
		const term_id one = term_const(terms, sort, 1), zero = term_const(terms, sort, 0);
		const uint64_t seen =
			match_seen_offset(frame->product->memory->program, frame->body, instr);
		const term_id left =
			seen ? term_add(terms, a, term_const(terms, address_sort(terms), seen), 1)
			     : a;

		return term_ite(terms, term_compare(terms, op, left, b), one, zero);
	}
	if (memory_may_fault(frame->fn, instr))
		note_division(frame, instr, state, a, b);
	return term_binary(terms, op, a, op == IR_AND ? range_narrow_mask(frame, instr, b) : b);
}

static bool can_inline(const struct frame *frame, const struct ir_instr *call, uint32_t id)
{
	const struct product *product = frame->product;
	const struct entity *callee = &product->entities[id];
	const struct ir_func *fn = callee->body[entity_side(callee, product->side)].fn;

	if (!id_vec_has(&product->plan->inlined, id) || !fn || fn->nr_params != call->nr_args ||
	    fn->type != call->type)
		return false;
	for (uint32_t n = 0; n < call->nr_args; n++)
		if (fn->locals[n].type != frame->fn->instrs[ir_arg(frame->fn, call, n)].type)
			return false;
	for (; frame; frame = frame->caller)
		if (frame->entity == id)
			return false;
	return true;
}

static void run_inlined(struct frame *frame, uint32_t index, uint32_t callee, struct state *state)
{
	struct product *product = frame->product;
	const struct ir_instr *call = &frame->fn->instrs[index];
	term_id *args = arena_array(&product->pass_arena, call->nr_args + 1, sizeof(*args));
	term_id list = 0;

	for (uint32_t n = 0; n < call->nr_args; n++) {
		args[n] = frame->values[ir_arg(frame->fn, call, n)];
		list = term_list(&product->terms, args[n], list);
	}
	observe(frame, index, state, 0, term_list(&product->terms, frame->values[call->a], list));
	event_enter(frame, index, callee, state);
	frame->values[index] =
		frame_run(product, frame, callee, product_scope(product, frame->scope, index, 0),
			  args, state);
	if (state->pc != TERM_FALSE && frame->shape->is_used[index])
		observe(frame, index, state, frame->values[index], 0);
}

void instr_run(struct frame *frame, uint32_t index, struct state *state)
{
	const struct ir_instr *instr = &frame->fn->instrs[index];
	const uint32_t callee = instr->op == IR_CALL ? body_global(frame->body, instr->a) : 0;

	if (instr->op == IR_GET) {
		frame->values[index] = frame_register(frame, state, instr->ref);
		observe(frame, index, state, frame->values[index], 0);
	} else if (instr->op == IR_SET) {
		state->registers[instr->ref] = frame->values[instr->a];
		observe(frame, index, state, frame->values[instr->a], 0);
	} else if (instr->op <= IR_PDIFF) {
		frame->values[index] = compute(frame, instr, state);
		overflow_note(frame, index, state);
		observe(frame, index, state, 0, 0);
	} else if (instr->op == IR_BEGIN || instr->op == IR_END) {
		access_change_scope(frame, index, state);
	} else if (callee && can_inline(frame, instr, callee)) {
		run_inlined(frame, index, callee, state);
	} else if (instr->op == IR_CALL ? !library_run(frame, index, state)
					: !access_run(frame, index, state)) {
		event_run(frame, index, state);
	}
}
