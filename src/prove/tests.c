/* The tests that a function makes, and which of them would have the same outcome on entry. */
#include "prove/product.h"

#include "match/match.h"

enum {
	MOST_LOADS = 8,
	DEEPEST_OPERAND = 24,
};

bool param_has_own_name(const struct product *product, uint32_t param)
{
	const struct entity *entity = &product->entities[product->context->inputs.entity];
	const struct body *old = &entity->body[OLD], *new = &entity->body[NEW];
	const char *name = ir_string(new->unit, new->fn->locals[param].name);

	return *name && equals(ir_string(old->unit, old->fn->locals[param].name), name);
}

static bool loads_first_value(const struct frame *frame, struct test_seen *seen, uint32_t index)
{
	struct product *product = frame->product;
	const struct ir_instr *instr = &frame->fn->instrs[index],
			      *field = &frame->fn->instrs[instr->a];
	const term_id address = frame->values[instr->a];

	if (instr->flags & IR_VOLATILE || seen->nr_loads == MOST_LOADS)
		return false;
	if (!memory_is_variable(frame->fn, instr->a))
		seen->loads[seen->nr_loads++] = (struct test_load){
			address, field->op == IR_FIELD ? frame->values[field->a] : 0, instr->type
		};
	return frame->values[index] == term_load(&product->terms, product_first_memory(product),
						 address,
						 sort_of_type(&product->terms, instr->type));
}

static bool is_at_entry(const struct frame *frame, struct test_seen *seen, uint32_t index,
			unsigned depth)
{
	const struct ir_instr *instr = index == IR_NONE ? NULL : &frame->fn->instrs[index];
	const struct entity *entities = frame->product->entities;

	if (!instr || instr->op == IR_CONST)
		return !instr || !(instr->flags & IR_PLACE);
	if (instr->op == IR_GET)
		return instr->ref < frame->fn->nr_params &&
		       param_has_own_name(frame->product, instr->ref) &&
		       frame->values[index] == product_input(frame->product, instr->ref);
	if (instr->op == IR_GLOBAL)
		return !strchr(entities[body_global(frame->body, index)].name, '.') &&
		       !entity_is_renamed(&entities[body_global(frame->body, index)]);
	if (depth > DEEPEST_OPERAND ||
	    (!ir_op_is_scalar(instr->op) && instr->op != IR_FIELD && instr->op != IR_INDEX &&
	     instr->op != IR_PDIFF && instr->op != IR_LOAD))
		return false;
	seen->may_overflow |=
		instr->flags & IR_NO_WRAP ||
		(instr->op != IR_LOAD && memory_may_fault(frame->fn, instr)) ||
		((instr->op == IR_SHL || instr->op == IR_LSHR || instr->op == IR_ASHR) &&
		 frame->fn->instrs[instr->b].op != IR_CONST);
	return is_at_entry(frame, seen, instr->a, depth + 1) &&
	       is_at_entry(frame, seen, instr->b, depth + 1) &&
	       (instr->op != IR_LOAD || loads_first_value(frame, seen, index));
}

static term_id outcome_of(struct terms *terms, const struct ir_test *test, term_id value)
{
	if (!test->is_case)
		return term_is_nonzero(terms, value);
	return term_compare(terms, IR_EQ, value,
			    term_const(terms, term_sort(terms, value), (ir_bits)test->label));
}

void tests_note(const struct frame *frame, uint32_t instr, const struct state *state)
{
	struct product *product = frame->product;
	struct terms *terms = &product->terms;

	for (const struct ir_test *test = frame->fn->tests;
	     test < frame->fn->tests + frame->fn->nr_tests; test++) {
		if (test->value != instr || !frame->values[instr] || state->pc == TERM_FALSE)
			continue;

		struct test_seen seen = { product->side, test,
					  outcome_of(terms, test, frame->values[instr]),
					  .pc = state->pc };

		ARENA_NEW(&product->arena, seen.loads, MOST_LOADS);
		seen.is_at_entry = is_at_entry(frame, &seen, instr, 0);
		vec_push(&product->tests, seen);
		if (test != product->forced.test[product->side])
			continue;
		product->given = product->forced.outcome ? seen.cond : cond_not(terms, seen.cond);
		product->has_failed |= product->given == TERM_FALSE;
		product_learn(product, cond_implies(terms, state->pc, product->given));
	}
}
