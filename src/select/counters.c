/*
 * Finds the variables in which a project's own harness counts failures. Every test writes them, yet
 * they carry no state between tests, as long as tests only update them from their own value, set
 * them to a constant, or print them.
 */
#include "select/harness.h"

#include "ir/eval.h"

struct use {
	const struct harness *harness;
	const struct body *body;
	uint32_t object;
	bool is_in_test;
	bool *is_derived; /* by instruction: its value derives from the variable */
	bool *holds;	  /* by register: it holds such a value */
};

static bool is_address(const struct use *use, uint32_t value)
{
	int64_t offset;

	return value != IR_NONE &&
	       body_global(use->body, address_base(use->body->unit, use->body->fn, value,
						   &offset)) == use->object;
}

/* Whether the instruction prints the value. The driver may also branch on it, return it or exit. */
static bool reports(const struct use *use, const struct ir_instr *instr)
{
	const struct model *model =
		instr->op == IR_CALL
			? harness_entity(use->harness, body_global(use->body, instr->a))->model
			: NULL;

	if (model)
		return model->flags &
		       (use->is_in_test ? MODEL_PRINTS : MODEL_PRINTS | MODEL_NORETURN);
	return !use->is_in_test && (instr->op == IR_BRANCH || instr->op == IR_RET);
}

static bool only_reports(const struct use *use, uint32_t index)
{
	const struct ir_func *fn = use->body->fn;
	const struct ir_instr *instr = &fn->instrs[index];
	bool takes_value = false;

	for (uint32_t n = 0; n < ir_nr_operands(instr); n++) {
		const uint32_t operand = ir_operand(fn, instr, n);

		if (is_address(use, operand) &&
		    (n ||
		     !(instr->op == IR_LOAD || instr->op == IR_STORE || is_address(use, index))))
			return false;
		takes_value |= operand != IR_NONE && use->is_derived[operand];
	}
	if (!use->is_in_test && (instr->op == IR_SET || instr->op == IR_GET)) {
		use->holds[instr->ref] |= takes_value;
		use->is_derived[index] = use->holds[instr->ref];
		return true;
	}
	if (instr->op == IR_STORE && is_address(use, instr->a))
		return takes_value || !use->is_in_test || fn->instrs[instr->b].op == IR_CONST ||
		       fn->instrs[instr->b].op == IR_STRING;
	use->is_derived[index] = instr->op == IR_LOAD ? is_address(use, instr->a)
						      : takes_value && ir_op_is_scalar(instr->op);
	return !takes_value || use->is_derived[index] || reports(use, instr);
}

static bool is_counter_in(struct use use)
{
	bool is_counter = true;

	use.is_derived = xcalloc((size_t)use.body->fn->nr_instrs + use.body->fn->nr_locals,
				 sizeof(*use.is_derived));
	use.holds = use.is_derived + use.body->fn->nr_instrs;
	for (uint32_t i = 0; is_counter && i < use.body->fn->nr_instrs; i++)
		is_counter = only_reports(&use, i);
	free(use.is_derived);
	return is_counter;
}

static bool is_counter(const struct harness *harness, uint32_t id, const struct graph *users,
		       const uint64_t *in_tests)
{
	const struct entity *object = harness_entity(harness, id);

	if (object->kind != ENTITY_OBJECT || !entity_is_defined(object) || object->is_ambiguous ||
	    !file_is_of_tests(body_path(entity_body(object))))
		return false;
	graph_each(user, users, id) {
		const struct entity *entity = harness_entity(harness, *user);

		side_each(side)
			if (entity_has_own(entity, side) &&
			    !is_counter_in((struct use){ harness, &entity->body[side], id,
							 .is_in_test = bits_has(in_tests, *user) }))
				return false;
	}
	return true;
}

const uint64_t *find_failure_counters(struct harness *harness)
{
	const uint32_t words = harness_words(harness);
	uint64_t *failure_counters =
			 arena_array(&harness->arena, 2 * (size_t)words, sizeof(*failure_counters)),
		 *in_tests = failure_counters + words;

	if (harness->binary->kinds)
		return failure_counters;

	const struct graph users = graph_reverse(&harness->arena, &harness->roots.references);

	vec_each(part, &harness->parts)
		vec_each(id, &part->entries)
			if (part->registration)
				bits_add(in_tests, *id);
	graph_spread(&harness->roots.references, in_tests);
	bits_each(id, in_tests, words)
		if (is_counter(harness, id, &users, in_tests))
			bits_add(failure_counters, id);
	return failure_counters;
}
