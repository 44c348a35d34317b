/* Evaluates a condition's formula where only some of the arguments are known. */
#include "program/condition.h"

static struct known_value choose(struct known_value test, struct known_value then,
				 struct known_value otherwise)
{
	if (test.is_known)
		return test.bits ? then : otherwise;
	return (struct known_value){
		then.is_known && otherwise.is_known && then.bits == otherwise.bits, then.bits
	};
}

static struct known_value compute(const struct formula_step *formula,
				  const struct formula_step *step, const struct known_value *values)
{
	const struct known_value a = values[step->a], b = values[step->b];
	ir_bits bits = 0;
	const bool is_known = a.is_known && b.is_known &&
			      ir_eval(step->op, step->type, formula[step->a].type, a.bits, b.bits,
				      &bits) == IR_EVAL_OK;

	return (struct known_value){ is_known, (uint64_t)bits };
}

bool condition_rules_out(const struct condition *condition,
			 const struct known_value args[MAX_KNOWN_ARGS])
{
	struct known_value values[MAX_FORMULA_STEPS] = { 0 }, last = { 0 };

	for (uint32_t i = 0; i < condition->nr_steps; values[i++] = last) {
		const struct formula_step *step = &condition->formula[i];

		if (step->op == IR_CONST)
			last = (struct known_value){ true, step->bits };
		else if (step->op == FORMULA_PARAM && step->bits < MAX_KNOWN_ARGS)
			last = (struct known_value){ args[step->bits].is_known,
						     (uint64_t)ir_truncate(step->type,
									   args[step->bits].bits) };
		else if (step->op == FORMULA_CHOICE)
			last = choose(values[step->a], values[step->b], values[step->c]);
		else if (step->op < IR_NR_OPS)
			last = compute(condition->formula, step, values);
		else
			last = (struct known_value){ 0 };
	}
	return last.is_known && !last.bits;
}
