/*
 * Takes an entry condition out of its proof: substitutes a call's arguments into it, or flattens it
 * to a formula.
 */
#include "prove/condition.h"

struct transfer {
	const struct terms *from;
	struct terms *to;
	struct map done;
	bool has_failed;
};

static term_id transfer_term(struct transfer *transfer, term_id id);

static term_id rebuild(struct transfer *transfer, const struct term *term)
{
	struct terms *to = transfer->to;
	const term_id a = transfer_term(transfer, term->a), b = transfer_term(transfer, term->b),
		      c = transfer_term(transfer, term->c);

	transfer->has_failed |= term->op == TERM_SYMBOL || term->op == TERM_STRING ||
				(term->op > TERM_ITE && term->op != TERM_LOAD);
	if (transfer->has_failed)
		return TERM_TRUE;
	if (term->op == TERM_CONST || term->op == TERM_OBJECT)
		return term_make(to, *term);
	if (term->op == TERM_DECISION || term->op == TERM_ITE)
		return term_ite(to, a, b, c);
	if (term->op == TERM_LOAD)
		return term_load(to, a, b, term->sort);
	if (term->sort == SORT_BOOL)
		return term_compare(to, term->op, a, b);
	return b ? term_binary(to, term->op, a, b) : term_unary(to, term->op, term->sort, a);
}

static term_id transfer_term(struct transfer *transfer, term_id id)
{
	if (id <= TERM_TRUE)
		return id;
	if (!map_get(&transfer->done, id))
		map_put(&transfer->done, id, rebuild(transfer, term_at(transfer->from, id)));
	return map_get(&transfer->done, id);
}

bool condition_is_false_at(struct product *product, struct premise premise,
			   const struct event *call)
{
	const struct ir_instr *instr = point_instr(product, call->at);
	const uint32_t callee =
		instr->op == IR_CALL ? body_global(point_body(product, call->at), instr->a) : 0;
	const struct entry_condition *condition = product->plan->planner->conditions[callee];

	if (!condition || condition->params.nr != instr->nr_args)
		return false;

	struct transfer transfer = { &condition->terms, .to = &product->terms };

	map_put(&transfer.done, condition->memory,
		term_project(&product->terms, call->before, product->memory->all));
	for (uint32_t n = 0; n < instr->nr_args; n++) {
		transfer.has_failed |= term_sort(transfer.from, condition->params.at[n]) !=
				       term_sort(transfer.to, call->operands[2 + n]);
		map_put(&transfer.done, condition->params.at[n], call->operands[2 + n]);
	}

	const term_id cond = transfer_term(&transfer, condition->cond);

	map_release(&transfer.done);
	return !transfer.has_failed &&
	       proves_never(&product->decider,
			    premise_with(premise, cond_and(&product->terms, premise.cond, cond)));
}

struct flattener {
	const struct entry_condition *from;
	struct map numbers; /* of the steps, plus one */
	VEC(struct formula_step) steps;
	bool has_param;
};

static uint8_t flatten(struct flattener *flattener, term_id id);

static struct formula_step step_of(struct flattener *flattener, term_id id)
{
	const struct term term = *term_at(&flattener->from->terms, id);
	struct formula_step step = { .op = FORMULA_UNKNOWN,
				     .type = term.sort == SORT_BOOL ? IR_I32 : term.sort };

	if (id <= TERM_TRUE)
		return (struct formula_step){ id == TERM_TRUE, IR_CONST, .type = IR_I32 };
	if (step.type < IR_I8 || step.type > IR_I64 || flattener->steps.nr > MAX_FORMULA_STEPS)
		return step;
	if (term.op == TERM_CONST)
		return (struct formula_step){ term.imm, IR_CONST, .type = step.type };
	for (uint32_t n = 0; n < flattener->from->params.nr; n++) {
		if (flattener->from->params.at[n] != id)
			continue;
		flattener->has_param = true;
		return (struct formula_step){ n, FORMULA_PARAM, .type = step.type };
	}
	if (term.op != TERM_DECISION && term.op != TERM_ITE && !ir_op_is_scalar(term.op))
		return step;
	step.op = ir_op_is_scalar(term.op) ? term.op : FORMULA_CHOICE;
	step.a = flatten(flattener, term.a);
	step.b = term.b ? flatten(flattener, term.b) : step.a;
	step.c = term.c ? flatten(flattener, term.c) : step.a;
	return step;
}

static uint8_t flatten(struct flattener *flattener, term_id id)
{
	if (!map_get(&flattener->numbers, id)) {
		vec_push(&flattener->steps, step_of(flattener, id));
		map_put(&flattener->numbers, id, flattener->steps.nr);
	}
	return (uint8_t)(map_get(&flattener->numbers, id) - 1);
}

void condition_flatten(struct condition *out, const struct entry_condition *from,
		       struct arena *arena)
{
	struct flattener flattener = { .from = from };

	flatten(&flattener, from->cond);
	if (flattener.has_param && flattener.steps.nr <= MAX_FORMULA_STEPS) {
		out->nr_steps = flattener.steps.nr;
		out->formula =
			arena_copy(arena, flattener.steps.at, out->nr_steps, sizeof(*out->formula));
	}
	vec_release(&flattener.steps);
	map_release(&flattener.numbers);
}

void entry_condition_free(struct entry_condition *condition)
{
	if (!condition)
		return;
	terms_release(&condition->terms);
	vec_release(&condition->params);
	free(condition);
}
