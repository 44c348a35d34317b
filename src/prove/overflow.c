/*
 * Signed overflow. Terms wrap, but a compiler folds comparisons as if signed integers never did. So
 * where a signed result flows into a comparison, the new version may overflow only in runs in which
 * the old one does. The same applies where it uses signed arithmetic for a value that the old
 * version computed with wrapping.
 */
#include "prove/safety.h"

#include "prove/obstacle.h"

enum {
	MAX_OLD_OVERFLOWS = 12,
};

static term_id is_negative(struct terms *terms, term_id value)
{
	return term_compare(terms, IR_SLT, value, term_const(terms, term_sort(terms, value), 0));
}

static term_id differs(struct terms *terms, term_id a, term_id b)
{
	return cond_or(terms, cond_unless(terms, a, b), cond_unless(terms, b, a));
}

static term_id overflows(struct terms *terms, const struct hazard *hazard)
{
	const term_id a = hazard->address, b = hazard->other;
	const term_id result = hazard->result;
	const unsigned sort = term_sort(terms, a);

	if (hazard->op != IR_MUL) {
		const term_id apart = differs(terms, is_negative(terms, a), is_negative(terms, b));

		return cond_and(terms, hazard->op == IR_ADD ? cond_not(terms, apart) : apart,
				differs(terms, is_negative(terms, a), is_negative(terms, result)));
	}
	if (sort == IR_I128)
		return TERM_TRUE;

	const term_id exact = term_binary(terms, IR_MUL, term_unary(terms, IR_SEXT, sort + 1, a),
					  term_unary(terms, IR_SEXT, sort + 1, b));

	return cond_not(terms, term_compare(terms, IR_EQ, exact,
					    term_unary(terms, IR_SEXT, sort + 1, result)));
}

static bool is_same(const struct hazard *old, const struct hazard *new)
{
	return old->kind == HAZARD_OVERFLOW && old->op == new->op &&
	       ((old->address == new->address && old->other == new->other) ||
		(old->op != IR_SUB && old->address == new->other && old->other == new->address));
}

static bool was_left_to_wrap(struct product *product, term_id value)
{
	bool wraps = false;

	vec_each(old, &product->hazards[OLD]) {
		if (old->kind == HAZARD_OVERFLOW && old->result == value)
			return false;
		wraps |= old->kind == HAZARD_WRAP && old->address == value;
	}
	return wraps;
}

void overflow_note(const struct frame *frame, uint32_t index, const struct state *state)
{
	struct product *product = frame->product;
	const struct ir_instr *instr = &frame->fn->instrs[index];
	const term_id value = frame->values[index];
	const bool is_old = product->side == OLD, decides = frame->shape->decides[index];

	if (instr->op == IR_INDEX && !is_old && decides && was_left_to_wrap(product, value))
		product->has_failed = true;
	if (instr->op < IR_ADD || instr->op > IR_MUL)
		return;
	if (!(instr->flags & IR_NO_WRAP)) {
		if (is_old)
			safety_note(product, state,
				    (struct hazard){ HAZARD_WRAP, .address = value });
	} else if (is_old || decides || was_left_to_wrap(product, value)) {
		safety_note(product, state,
			    (struct hazard){ HAZARD_OVERFLOW, .address = frame->values[instr->a],
					     .other = frame->values[instr->b], .result = value,
					     .op = instr->op });
	}
}

bool overflow_is_old(struct product *product, const struct hazard *new)
{
	struct terms *terms = &product->terms;
	const uint32_t limit = MIN(new->limit, product->hazards[OLD].nr);
	const struct hazard *olds = product->hazards[OLD].at;
	term_id open = new->pc;

	for (uint32_t i = 0; i < limit && open != TERM_FALSE; i++)
		if (is_same(&olds[i], new))
			open = cond_unless(terms, open, olds[i].pc);
	if (open != new->pc &&
	    proves_never(&product->decider, (struct premise){ open, { new->facts } }))
		return true;
	open = cond_and(terms, open, overflows(terms, new));
	if (proves_never(&product->decider, (struct premise){ open, { new->facts } }))
		return true;
	for (uint32_t i = limit, nr = 0; i-- && nr < MAX_OLD_OVERFLOWS;) {
		if (olds[i].kind != HAZARD_OVERFLOW || (olds[i].op == IR_MUL && new->op != IR_MUL))
			continue;
		open = cond_unless(terms, open,
				   cond_and(terms, olds[i].pc, overflows(terms, &olds[i])));
		nr++;
	}
	return proves_never(&product->decider, (struct premise){ open, { new->facts } });
}

bool overflow_taints_values(struct product *product)
{
	vec_each(new, &product->hazards[NEW])
		if (new->kind == HAZARD_OVERFLOW && was_left_to_wrap(product, new->result) &&
		    !overflow_is_old(product, new)) {
			obstacle_note(product, OBSTACLE_FAULT, NULL, &new->at);
			return true;
		}
	return false;
}
