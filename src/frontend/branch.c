/* Lowers conditions and the short-circuit operators (&&, || and ?:) to branches. */
#include "frontend/lower.h"

enum folding {
	NEVER, /* NEVER and ALWAYS: the condition is constant, and no branch was emitted */
	ALWAYS,
	BRANCHED,
};

/* The labels to jump to, indexed by the truth of a condition. */
struct fork {
	uint32_t to[2];
};

static enum folding branch_on(struct lowering *lw, uint32_t value, struct fork fork)
{
	ir_bits bits;

	if (emit_is_constant(lw->out, value, &bits))
		return bits ? ALWAYS : NEVER;
	emit_branch(lw->out, value, fork.to[true], fork.to[false]);
	return BRANCHED;
}

static enum folding test(struct lowering *lw, const struct node *node, bool negate,
			 struct fork fork);

/* Lowers && or ||. The right operand is skipped when the left one has the truth "skips_on". */
static enum folding test_both(struct lowering *lw, const struct node *node, bool negate,
			      bool skips_on, struct fork fork)
{
	struct fork first = fork;

	first.to[!skips_on] = emit_label(lw->out);

	const enum folding left = test(lw, &node->kids[0], negate, first);

	if (left == (skips_on ? ALWAYS : NEVER))
		return left;
	emit_join(lw->out, first.to[!skips_on]);

	const enum folding right = test(lw, &node->kids[1], negate, fork);

	if (left != BRANCHED)
		return right;
	if (right != BRANCHED)
		emit_jump(lw->out, fork.to[right]);
	return BRANCHED;
}

static const struct node *strip_hints(struct lowering *lw, const struct node *node)
{
	node = ast_unwrap(lw->tu, node);
	if (!is_hint(lw, node))
		return node;

	const struct node *hinted = &node->kids[1];

	if (hinted->kind == AST_IMPLICIT_CAST && hinted->kids->type->ir == IR_I32)
		hinted = hinted->kids;
	return strip_hints(lw, hinted);
}

/*
 * Negations are pushed down to the operands (De Morgan), so the first edge of a branch always means
 * that the condition as written holds.
 */
static enum folding test(struct lowering *lw, const struct node *node, bool negate,
			 struct fork fork)
{
	node = strip_hints(lw, node);
	if (node->kind == CXCursor_UnaryOperator &&
	    cx.getCursorUnaryOperatorKind(node->cursor) == CXUnaryOperator_LNot)
		return test(lw, node->kids, !negate, fork);
	if (node->kind == CXCursor_BinaryOperator) {
		const enum CXBinaryOperatorKind kind = cx.getCursorBinaryOperatorKind(node->cursor);

		if (kind == CXBinaryOperator_LAnd || kind == CXBinaryOperator_LOr)
			return test_both(lw, node, negate, (kind == CXBinaryOperator_LOr) != negate,
					 fork);
	}

	const uint32_t value = lower_value(lw, node);

	quote_test(lw, node, value);
	return branch_on(lw, truth(lw, value, node->type, negate), fork);
}

void lower_branch(struct lowering *lw, const struct node *node, uint32_t if_true, uint32_t if_false)
{
	const struct fork fork = { { if_false, if_true } };
	const enum folding folded = test(lw, node, false, fork);

	if (folded != BRANCHED)
		emit_jump(lw->out, fork.to[folded]);
}

static struct fork new_fork(struct emitter *out)
{
	const uint32_t first = emit_label(out);

	return (struct fork){ { first, emit_label(out) } };
}

uint32_t lower_logical(struct lowering *lw, const struct node *node)
{
	struct emitter *out = lw->out;
	const struct fork fork = new_fork(out);
	const enum folding folded = test(lw, node, false, fork);

	if (folded != BRANCHED)
		return emit_constant(out, IR_I32, folded);

	const uint32_t result = emit_register(out, IR_I32), end = emit_label(out);

	for (int value = 1; value >= 0; value--) {
		emit_bind_label(out, fork.to[value]);
		emit_set(out, result, emit_constant(out, IR_I32, (ir_bits)value));
		emit_jump(out, end);
	}
	emit_bind_label(out, end);
	return emit_get(out, result);
}

static uint32_t lower_arm(struct lowering *lw, const struct node *node, bool which, uint32_t tested)
{
	if (which && node->kind == AST_ELVIS)
		return convert(lw, tested, node->kids->type, node->type);
	return lower_as(lw, which ? &node->kids[1] : ast_last(node), node->type);
}

static uint32_t join_arms(struct lowering *lw, const struct node *node, struct fork fork,
			  uint32_t tested)
{
	struct emitter *out = lw->out;
	const bool has_value = node->type->kind != TYPE_VOID;
	const enum ir_type type = type_is_scalar(node->type) ? node->type->ir : IR_PTR;
	const uint32_t result = has_value ? emit_register(out, type) : IR_NONE;
	const uint32_t end = emit_label(out);

	for (int which = 1; which >= 0; which--) {
		emit_bind_label(out, fork.to[which]);

		const uint32_t value = lower_arm(lw, node, which, tested);

		if (has_value)
			emit_set(out, result, value);
		emit_jump(out, end);
	}
	emit_bind_label(out, end);
	return has_value ? emit_get(out, result) : IR_NONE;
}

uint32_t lower_conditional(struct lowering *lw, const struct node *node)
{
	const struct node *condition = node->kids;
	const struct fork fork = new_fork(lw->out);
	uint32_t tested = IR_NONE;
	enum folding folded;

	if (node->kind == AST_ELVIS) {
		tested = lower_value(lw, condition);
		folded = branch_on(lw, truth(lw, tested, condition->type, false), fork);
	} else {
		folded = test(lw, condition, false, fork);
	}
	return folded == BRANCHED ? join_arms(lw, node, fork, tested)
				  : lower_arm(lw, node, folded, tested);
}
