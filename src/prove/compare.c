/*
 * Comparisons, normalised to a few kinds of atom: ==, signed and unsigned <, and float ==, < and
 * <=.
 */
#include "prove/term.h"

enum {
	MAX_CHOICE_DEPTH = 24
};

static term_id compare(struct terms *terms, enum ir_op op, term_id a, term_id b, unsigned depth);

static term_id truth(bool value)
{
	return value ? TERM_TRUE : TERM_FALSE;
}

static term_id atom(struct terms *terms, enum ir_op op, term_id a, term_id b)
{
	return cond_of_atom(terms, term_make(terms, (struct term){ op, SORT_BOOL, a, .b = b }));
}

static term_id equals_constant(struct terms *terms, term_id a, ir_bits bits, unsigned depth)
{
	const struct term *term = term_at(terms, a);
	const bool is_widened = term->op == IR_ZEXT || term->op == IR_SEXT;

	if (!bits && (term->op == TERM_OBJECT || term->op == TERM_STRING))
		return TERM_FALSE;
	if (!is_widened)
		return atom(terms, IR_EQ, a, term_const(terms, term->sort, bits));

	const term_id narrow = term_const(terms, term_sort(terms, term->a), bits);

	if (term_bits(terms, term_unary(terms, term->op, term->sort, narrow)) != bits)
		return TERM_FALSE;
	return compare(terms, IR_EQ, term->a, narrow, depth);
}

static term_id compare_equal(struct terms *terms, term_id a, term_id b, unsigned depth)
{
	if (!ir_is_integer(term_sort(terms, a)))
		return atom(terms, IR_EQ, MIN(a, b), MAX(a, b));
	term_balance(terms, &a, &b);

	const struct term *left = term_at(terms, a), *right = term_at(terms, b);

	if (a == b || (left->op == TERM_CONST && right->op == TERM_CONST))
		return truth(a == b);
	if (right->op == TERM_CONST)
		return equals_constant(terms, a, term_bits(terms, b), depth);
	if (left->op == TERM_OBJECT && right->op == TERM_OBJECT && left->imm != right->imm)
		return TERM_FALSE;
	if (left->op == right->op && (left->op == IR_ZEXT || left->op == IR_SEXT) &&
	    term_sort(terms, left->a) == term_sort(terms, right->a))
		return compare(terms, IR_EQ, left->a, right->a, depth);
	return atom(terms, IR_EQ, MIN(a, b), MAX(a, b));
}

static term_id compare_less(struct terms *terms, enum ir_op op, term_id a, term_id b,
			    unsigned depth)
{
	const unsigned sort = term_sort(terms, a);
	const ir_bits ones = ir_truncate(sort, ~(ir_bits)0);
	const ir_bits greatest = op == IR_ULT ? ones : ones >> 1;

	if (term_is(terms, a, TERM_CONST)) {
		const term_id next = term_const(terms, sort, term_bits(terms, a) + 1);

		return term_bits(terms, a) == greatest
			       ? TERM_FALSE
			       : cond_not(terms, compare(terms, op, b, next, depth));
	}
	if (op == IR_ULT && term_is(terms, b, TERM_CONST) && term_bits(terms, b) <= 1)
		return term_bits(terms, b)
			       ? compare(terms, IR_EQ, a, term_const(terms, sort, 0), depth)
			       : TERM_FALSE;
	return atom(terms, op, a, b);
}

/* A test of a flag or an error code becomes the conditions under which it was set. */
static term_id compare_choice(struct terms *terms, enum ir_op op, term_id a, term_id b,
			      unsigned depth)
{
	const bool is_left = term_is(terms, a, TERM_ITE);
	const struct term *choice = term_at(terms, is_left ? a : b);
	const term_id question = term_make(terms, (struct term){ op, SORT_BOOL, a, .b = b });
	term_id answer = map_get(&terms->comparisons, question);

	if (!answer) {
		const term_id then = compare(terms, op, is_left ? choice->b : a,
					     is_left ? b : choice->b, depth + 1);
		const term_id otherwise = compare(terms, op, is_left ? choice->c : a,
						  is_left ? b : choice->c, depth + 1);

		answer = cond_bound(terms, term_ite(terms, choice->a, then, otherwise));
		map_put(&terms->comparisons, question, answer);
	}
	return answer;
}

static bool has_constant_way(const struct terms *terms, term_id id, unsigned depth)
{
	const struct term *term = term_at(terms, id);

	if (term->op != TERM_ITE || !depth)
		return term->op == TERM_CONST;
	return has_constant_way(terms, term->b, depth - 1) ||
	       has_constant_way(terms, term->c, depth - 1);
}

static term_id compare(struct terms *terms, enum ir_op op, term_id a, term_id b, unsigned depth)
{
	const bool is_fixed[] = { term_is(terms, a, TERM_CONST), term_is(terms, b, TERM_CONST) };
	ir_bits bits = 0;

	if (a == b && op <= IR_ULE)
		return truth(op == IR_EQ);
	if (is_fixed[0] && is_fixed[1]) {
		if (op != IR_EQ)
			ir_eval(op, IR_I32, term_sort(terms, a), term_bits(terms, a),
				term_bits(terms, b), &bits);
		return truth(bits);
	}
	if (depth < MAX_CHOICE_DEPTH && (is_fixed[0] || is_fixed[1]) &&
	    has_constant_way(terms, is_fixed[0] ? b : a, 4))
		return compare_choice(terms, op, a, b, depth);
	if (op >= IR_FEQ && (term_is(terms, a, IR_FNEG) || term_is(terms, b, IR_FNEG)) &&
	    (is_fixed[0] || is_fixed[1] || term_at(terms, a)->op == term_at(terms, b)->op)) {
		const term_id negated = term_unary(terms, IR_FNEG, term_sort(terms, a), a);

		return compare(terms, op, term_unary(terms, IR_FNEG, term_sort(terms, b), b),
			       negated, depth);
	}
	if (op == IR_EQ)
		return compare_equal(terms, a, b, depth);
	if (op == IR_SLT || op == IR_ULT)
		return compare_less(terms, op, a, b, depth);
	return op == IR_FEQ ? atom(terms, op, MIN(a, b), MAX(a, b)) : atom(terms, op, a, b);
}

term_id term_compare(struct terms *terms, enum ir_op op, term_id a, term_id b)
{
	switch (op) {
	case IR_NE:
	case IR_FNE:
		return cond_not(terms, compare(terms, op == IR_NE ? IR_EQ : IR_FEQ, a, b, 0));
	case IR_SLE:
	case IR_ULE:
		return cond_not(terms, compare(terms, op == IR_SLE ? IR_SLT : IR_ULT, b, a, 0));
	default:
		return compare(terms, op, a, b, 0);
	}
}

term_id term_is_nonzero(struct terms *terms, term_id a)
{
	return term_compare(terms, IR_NE, a, term_const(terms, term_sort(terms, a), 0));
}
