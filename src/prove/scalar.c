/* Arithmetic and conversions. Every rule holds for all values: wrapping, -0.0 and NaN included. */
#include "prove/term.h"

#include <math.h>

static bool is_constant(const struct terms *terms, term_id id)
{
	return term_is(terms, id, TERM_CONST);
}

/* An ITE of two constants, such as the 0 or 1 of a comparison. */
static bool is_constant_choice(const struct terms *terms, term_id id)
{
	const struct term *term = term_at(terms, id);

	return term->op == TERM_ITE && is_constant(terms, term->b) && is_constant(terms, term->c);
}

static term_id node(struct terms *terms, unsigned op, term_id a, term_id b)
{
	return term_make(terms, (struct term){ op, term_sort(terms, a), a, .b = b });
}

static int exact_logarithm(ir_bits bits)
{
	int log = 0;

	if (!bits || bits & (bits - 1))
		return -1;
	while (bits >>= 1)
		log++;
	return log;
}

static term_id multiply(struct terms *terms, term_id a, term_id b)
{
	if (is_constant(terms, b))
		return term_scale(terms, a, term_bits(terms, b));
	for (int turn = 0; turn < 2; turn++) {
		const struct term *term = term_at(terms, turn ? a : b);

		if (term->op == IR_MUL && is_constant(terms, term->b))
			return term_scale(terms, term_binary(terms, IR_MUL, term->a, turn ? b : a),
					  term_bits(terms, term->b));
	}
	return node(terms, IR_MUL, a, b);
}

static term_id combine_bits(struct terms *terms, enum ir_op op, term_id a, term_id b)
{
	const struct term *left = term_at(terms, a);
	const ir_bits ones = ir_truncate(left->sort, ~(ir_bits)0);

	if (a == b)
		return op == IR_XOR ? term_const(terms, left->sort, 0) : a;
	if (!is_constant(terms, b))
		return node(terms, op, a, b);
	if (!term_bits(terms, b))
		return op == IR_AND ? b : a;
	if (term_bits(terms, b) == ones)
		return op == IR_XOR ? term_add(terms, b, a, ones) : op == IR_AND ? a : b;
	if (left->op == op && is_constant(terms, left->b))
		return term_binary(terms, op, left->a, term_binary(terms, op, left->b, b));
	return node(terms, op, a, b);
}

static term_id by_constant(struct terms *terms, enum ir_op op, term_id a, term_id b)
{
	const unsigned sort = term_sort(terms, a);
	const ir_bits bits = term_bits(terms, b);
	const int log = exact_logarithm(bits);

	if (op >= IR_SHL && !bits)
		return a;
	if (op == IR_SHL && bits < 8 * (ir_bits)ir_type_size(sort))
		return term_scale(terms, a, (ir_bits)1 << bits);
	if (op == IR_UDIV && log >= 0)
		return term_binary(terms, IR_LSHR, a, term_const(terms, sort, (ir_bits)log));
	if (op == IR_UREM && log >= 0)
		return term_binary(terms, IR_AND, a, term_const(terms, sort, bits - 1));
	if (op == IR_SDIV && bits == 1)
		return a;
	return node(terms, op, a, b);
}

/* Which NaN an operation yields is unspecified, so these rules need not preserve it. */
static term_id float_binary(struct terms *terms, enum ir_op op, term_id a, term_id b)
{
	const unsigned sort = term_sort(terms, a);
	const long double value =
		is_constant(terms, b) ? ir_to_float(sort, term_bits(terms, b)) : NAN;
	int exponent = 0;

	if (op == IR_FSUB)
		return term_binary(terms, IR_FADD, a, term_unary(terms, IR_FNEG, sort, b));
	if (op == IR_FADD)
		return a == b ? node(terms, IR_FMUL, a,
				     term_const(terms, sort, ir_from_float(sort, 2)))
			      : node(terms, op, a, b);
	if (value < 0)
		return term_unary(terms, IR_FNEG, sort,
				  term_binary(terms, op, a, term_unary(terms, IR_FNEG, sort, b)));
	if (value == 1)
		return a;
	if (op == IR_FDIV && frexpl(value, &exponent) == 0.5L && abs(exponent) < 100)
		return term_binary(terms, IR_FMUL, a,
				   term_const(terms, sort, ir_from_float(sort, 1 / value)));
	if (term_is(terms, a, IR_FNEG))
		return term_unary(terms, IR_FNEG, sort,
				  term_binary(terms, op, term_at(terms, a)->a, b));
	if (term_is(terms, b, IR_FNEG))
		return term_unary(terms, IR_FNEG, sort,
				  term_binary(terms, op, a, term_at(terms, b)->a));
	return node(terms, op, a, b);
}

static bool commutes(enum ir_op op)
{
	return op == IR_ADD || op == IR_MUL || op == IR_AND || op == IR_OR || op == IR_XOR ||
	       op == IR_FADD || op == IR_FMUL;
}

static term_id into_choice(struct terms *terms, enum ir_op op, term_id a, term_id b)
{
	const bool is_left = is_constant_choice(terms, a);
	const struct term *choice = term_at(terms, is_left ? a : b);
	const term_id then =
		term_binary(terms, op, is_left ? choice->b : a, is_left ? b : choice->b);

	return term_ite(terms, choice->a, then,
			term_binary(terms, op, is_left ? choice->c : a, is_left ? b : choice->c));
}

term_id term_binary(struct terms *terms, enum ir_op op, term_id a, term_id b)
{
	const unsigned sort = term_sort(terms, a);
	ir_bits bits = 0;

	if (is_constant(terms, a) && is_constant(terms, b))
		return ir_eval(op, sort, sort, term_bits(terms, a), term_bits(terms, b), &bits) ==
				       IR_EVAL_OK
			       ? term_const(terms, sort, bits)
			       : node(terms, op, a, b);
	if (commutes(op) && (is_constant(terms, a) || (!is_constant(terms, b) && a > b)))
		return term_binary(terms, op, b, a);
	if ((is_constant(terms, a) && is_constant_choice(terms, b)) ||
	    (is_constant_choice(terms, a) &&
	     (is_constant(terms, b) ||
	      (op >= IR_AND && op <= IR_XOR && is_constant_choice(terms, b)))))
		return into_choice(terms, op, a, b);
	if (op == IR_ADD || op == IR_SUB)
		return term_add(terms, a, b, op == IR_ADD ? 1 : ~(ir_bits)0);
	if (op == IR_MUL)
		return multiply(terms, a, b);
	if (op >= IR_AND && op <= IR_XOR)
		return combine_bits(terms, op, a, b);
	if (ir_is_float(sort))
		return float_binary(terms, op, a, b);
	return is_constant(terms, b) ? by_constant(terms, op, a, b) : node(terms, op, a, b);
}

/* One conversion that does what "op" does after "inner", or 0. */
static term_id convert_twice(struct terms *terms, unsigned op, unsigned sort,
			     const struct term *inner)
{
	const bool was_widened = inner->op == IR_ZEXT || inner->op == IR_SEXT;
	const unsigned from = inner->a ? term_sort(terms, inner->a) : IR_VOID;

	if (op == IR_TRUNC && (was_widened || inner->op == IR_TRUNC))
		return term_unary(terms, sort < from ? IR_TRUNC : inner->op, sort, inner->a);
	if (was_widened && (op == IR_SEXT || op == inner->op))
		return term_unary(terms, inner->op, sort, inner->a);
	if (was_widened && (op == IR_SITOF || (op == IR_UITOF && inner->op == IR_ZEXT)))
		return term_unary(terms, inner->op == IR_SEXT ? IR_SITOF : IR_UITOF, sort,
				  inner->a);
	if (op == IR_FCONV && inner->op == IR_FCONV && from < inner->sort)
		return term_unary(terms, IR_FCONV, sort, inner->a);
	if (op == inner->op && op == TERM_CAST)
		return term_unary(terms, op, sort, inner->a);
	return op == inner->op && op == IR_FNEG ? inner->a : 0;
}

term_id term_unary(struct terms *terms, unsigned op, unsigned sort, term_id a)
{
	const struct term *inner = term_at(terms, a);
	ir_bits bits = term_bits(terms, a);

	if (op != IR_FNEG && sort == inner->sort)
		return a;
	if (inner->op == TERM_CONST &&
	    (op == TERM_CAST || ir_eval(op, sort, inner->sort, bits, 0, &bits) == IR_EVAL_OK))
		return term_const(terms, sort, bits);
	if (is_constant_choice(terms, a)) {
		const term_id then = term_unary(terms, op, sort, inner->b);

		return term_ite(terms, inner->a, then, term_unary(terms, op, sort, inner->c));
	}

	const term_id shorter = convert_twice(terms, op, sort, inner);

	return shorter ? shorter : term_make(terms, (struct term){ op, sort, .a = a });
}
