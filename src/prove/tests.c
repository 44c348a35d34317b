#include "prove/tests.h"

#include "match/match.h"
#include "prove/cover.h"

enum {
	MOST_LOADS = 8,
	DEEPEST_OPERAND = 24,
	MOST_DEFINITIONS = 4, /* that are substituted into one text */
};

/* A text, and the definitions of the locals that it names. */
struct expansion {
	const struct frame *frame;
	struct test_seen *seen;
	const struct test_seen *definitions[MOST_DEFINITIONS];
	uint32_t nr_definitions;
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

/* Uses a local's definition, if that still gives its value and could be evaluated on entry. */
static bool take_definition(struct expansion *expansion, uint32_t get)
{
	const struct frame *frame = expansion->frame;
	struct product *product = frame->product;
	struct test_seen *seen = expansion->seen;

	for (uint32_t i = product->definitions.nr; i--;) {
		const struct test_seen *definition = &product->definitions.at[i];

		if (definition->test->label != frame->fn->instrs[get].ref ||
		    definition->cond != frame->values[get] ||
		    cond_unless(&product->terms, seen->pc, definition->pc) != TERM_FALSE)
			continue;
		if (expansion->nr_definitions == MOST_DEFINITIONS ||
		    seen->nr_loads + definition->nr_loads > MOST_LOADS)
			return false;
		expansion->definitions[expansion->nr_definitions++] = definition;
		for (uint32_t n = 0; n < definition->nr_loads; n++)
			seen->loads[seen->nr_loads++] = definition->loads[n];
		seen->may_overflow |= definition->may_overflow;
		return true;
	}
	return false;
}

static bool is_at_entry(struct expansion *expansion, uint32_t index, unsigned depth)
{
	const struct frame *frame = expansion->frame;
	const struct ir_instr *instr = index == IR_NONE ? NULL : &frame->fn->instrs[index];
	const struct entity *entities = frame->product->entities;

	if (!instr || instr->op == IR_CONST)
		return !instr || !(instr->flags & IR_SOURCE_INFO);
	if (instr->op == IR_GET)
		return (instr->ref < frame->fn->nr_params &&
			param_has_own_name(frame->product, instr->ref) &&
			frame->values[index] == product_input(frame->product, instr->ref)) ||
		       take_definition(expansion, index);
	if (instr->op == IR_GLOBAL)
		return !strchr(entities[body_global(frame->body, index)].name, '.') &&
		       !entity_is_renamed(&entities[body_global(frame->body, index)]);
	if (depth > DEEPEST_OPERAND ||
	    (!ir_op_is_scalar(instr->op) && instr->op != IR_FIELD && instr->op != IR_INDEX &&
	     instr->op != IR_PDIFF && instr->op != IR_LOAD))
		return false;
	expansion->seen->may_overflow |=
		instr->flags & IR_NO_WRAP ||
		(instr->op != IR_LOAD && memory_may_fault(frame->fn, instr)) ||
		((instr->op == IR_SHL || instr->op == IR_LSHR || instr->op == IR_ASHR) &&
		 frame->fn->instrs[instr->b].op != IR_CONST);
	return is_at_entry(expansion, instr->a, depth + 1) &&
	       is_at_entry(expansion, instr->b, depth + 1) &&
	       (instr->op != IR_LOAD || loads_first_value(frame, expansion->seen, index));
}

static const char *name_of(const struct frame *frame, const struct test_seen *definition)
{
	return ir_string(frame->body->unit, frame->fn->locals[definition->test->label].name);
}

/* The text with each local replaced by its definition. NULL if a macro hides a local's name. */
static const char *expand(const struct expansion *expansion)
{
	const struct frame *frame = expansion->frame;
	const char *text = ir_string(frame->body->unit, expansion->seen->test->text);
	struct substitution list[MOST_DEFINITIONS];

	for (uint32_t i = 0; i < expansion->nr_definitions; i++)
		list[i] = (struct substitution){ name_of(frame, expansion->definitions[i]),
						 expansion->definitions[i]->entry_text };
	return text_substitute(&frame->product->arena, text, list, expansion->nr_definitions);
}

static term_id term_of_quote(struct terms *terms, const struct ir_quote *test, term_id value)
{
	if (test->kind == IR_QUOTE_DEFINITION)
		return value;
	if (test->kind == IR_QUOTE_TEST)
		return term_is_nonzero(terms, value);
	return term_compare(terms, IR_EQ, value,
			    term_const(terms, term_sort(terms, value), (ir_bits)test->label));
}

void tests_note(const struct frame *frame, uint32_t instr, const struct state *state)
{
	struct product *product = frame->product;
	struct terms *terms = &product->terms;

	for (const struct ir_quote *test = frame->fn->quotes;
	     test < frame->fn->quotes + frame->fn->nr_quotes; test++) {
		if (test->value != instr || !frame->values[instr] || state->pc == TERM_FALSE)
			continue;

		struct test_seen seen = { product->side, test,
					  term_of_quote(terms, test, frame->values[instr]),
					  .pc = state->pc };
		struct expansion expansion = { frame, .seen = &seen };

		ARENA_NEW(&product->arena, seen.loads, MOST_LOADS);
		seen.entry_text = is_at_entry(&expansion, instr, 0) ? expand(&expansion) : NULL;
		if (test->kind != IR_QUOTE_DEFINITION)
			vec_push(&product->tests, seen);
		else if (seen.entry_text)
			vec_push(&product->definitions, seen);
		if (test != product->forced.test[product->side])
			continue;
		product->given = product->forced.truth ? seen.cond : cond_not(terms, seen.cond);
		product->has_failed |= product->given == TERM_FALSE;
		product_learn(product, cond_implies(terms, state->pc, product->given));
	}
}

/* NULL unless the term is an integer parameter, or a number that is the same in any integer type.
 */
static const char *spell_operand(struct product *product, term_id term)
{
	const struct body *body = &product->entities[product->context->inputs.entity].body[NEW];
	const unsigned sort = term_sort(&product->terms, term);
	ir_bits number = 0;

	if (sort < IR_I8 || sort > IR_I64)
		return NULL;
	if (!term_split_constant(&product->terms, term, &number))
		return number <= (sort < IR_I32 ? INT8_MAX : INT32_MAX)
			       ? arena_printf(&product->arena, "%d", (int)number)
			       : NULL;
	for (uint32_t i = 0; i < body->fn->nr_params; i++)
		if (body->fn->locals[i].type == sort && term == product_input(product, i) &&
		    param_has_own_name(product, i))
			return ir_string(body->unit, body->fn->locals[i].name);
	return NULL;
}

term_id tests_make_unequal(struct product *product, term_id a, term_id b)
{
	static const struct ir_quote comparison = { .value = IR_NONE, .kind = IR_QUOTE_CASE };
	const bool is_turned = term_is(&product->terms, a, TERM_CONST);
	const char *left = spell_operand(product, is_turned ? b : a),
		   *right = spell_operand(product, is_turned ? a : b);

	/* Two narrow parameters may have the same bits and other values. */
	if (!left || !right || term_sort(&product->terms, a) != term_sort(&product->terms, b) ||
	    (term_sort(&product->terms, a) < IR_I32 && !is_turned &&
	     !term_is(&product->terms, b, TERM_CONST)))
		return TERM_TRUE;

	const term_id cond = term_compare(&product->terms, IR_NE, a, b);

	if (cond > TERM_TRUE)
		vec_push(&product->made_tests,
			 (struct test_seen){ NEW, &comparison, cond, TERM_TRUE,
					     .entry_text = arena_printf(&product->arena, "%s != %s",
									left, right) });
	return cond;
}
