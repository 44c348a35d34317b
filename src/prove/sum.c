/*
 * A sum is kept as ((t1 * k1 + t2 * k2) + ...) + k, with its terms in order. Integers wrap, so they
 * form a ring, and regrouping is exact. A sum with too many parts is a plain node, with imm set.
 */
#include "prove/term.h"

enum {
	MAX_PARTS = 12
};

struct sum {
	unsigned sort;
	ir_bits constant;
	uint32_t nr;
	struct {
		term_id term;
		ir_bits factor;
	} parts[2 * MAX_PARTS];
};

static bool is_open_sum(const struct term *term)
{
	return term->op == IR_ADD && !term->imm;
}

static void add_part(struct sum *sum, term_id term, ir_bits factor)
{
	uint32_t at = 0;

	while (at < sum->nr && sum->parts[at].term < term)
		at++;
	if (at < sum->nr && sum->parts[at].term == term) {
		sum->parts[at].factor += factor;
		return;
	}
	for (uint32_t i = sum->nr++; i > at; i--)
		sum->parts[i] = sum->parts[i - 1];
	sum->parts[at].term = term;
	sum->parts[at].factor = factor;
}

static void add_to_sum(const struct terms *terms, struct sum *sum, term_id id, ir_bits factor)
{
	const struct term *term = term_at(terms, id);

	if (term->op == TERM_CONST) {
		sum->constant += factor * term_bits(terms, id);
	} else if (is_open_sum(term)) {
		add_to_sum(terms, sum, term->a, factor);
		add_to_sum(terms, sum, term->b, factor);
	} else if (term->op == IR_MUL && term_is(terms, term->b, TERM_CONST)) {
		add_part(sum, term->a, factor * term_bits(terms, term->b));
	} else {
		add_part(sum, id, factor);
	}
}

static term_id build_sum(struct terms *terms, const struct sum *sum)
{
	const term_id constant = term_const(terms, sum->sort, sum->constant);
	term_id total = 0;
	uint32_t nr = 0;

	for (uint32_t i = 0; i < sum->nr; i++) {
		const ir_bits factor = ir_truncate(sum->sort, sum->parts[i].factor);
		term_id part = sum->parts[i].term;

		if (!factor)
			continue;
		if (factor != 1)
			part = term_make(
				terms, (struct term){ IR_MUL, sum->sort, part,
						      .b = term_const(terms, sum->sort, factor) });
		nr++;
		total = !total ? part
			       : term_make(terms, (struct term){ IR_ADD, sum->sort, total, part,
								 .imm = nr > MAX_PARTS });
	}
	if (!total || !term_bits(terms, constant))
		return total ? total : constant;
	return term_make(terms, (struct term){ IR_ADD, sum->sort, total, .b = constant });
}

term_id term_add(struct terms *terms, term_id a, term_id b, ir_bits factor_of_b)
{
	struct sum sum = { .sort = term_sort(terms, a) };

	add_to_sum(terms, &sum, a, 1);
	add_to_sum(terms, &sum, b, factor_of_b);
	return build_sum(terms, &sum);
}

term_id term_scale(struct terms *terms, term_id term, ir_bits factor)
{
	const struct term *shift = term_at(terms, term);
	struct sum sum = { .sort = shift->sort };

	/* Rounding down to a power of two. */
	if (shift->op == IR_LSHR && term_is(terms, shift->b, TERM_CONST) &&
	    term_bits(terms, shift->b) < 8 * (ir_bits)ir_type_size(sum.sort) &&
	    factor == (ir_bits)1 << term_bits(terms, shift->b))
		return term_binary(terms, IR_AND, shift->a, term_const(terms, sum.sort, -factor));
	add_to_sum(terms, &sum, term, factor);
	return build_sum(terms, &sum);
}

/* Whether the sum is zero, given a | b = a + b - (a & b) and a ^ b = a + b - 2 * (a & b). */
static bool cancels_out(struct terms *terms, const struct sum *sum)
{
	term_id total = term_const(terms, sum->sort, sum->constant);

	for (uint32_t i = 0; i < sum->nr; i++) {
		const struct term *term = term_at(terms, sum->parts[i].term);
		term_id part = sum->parts[i].term;

		if (term->op == IR_OR || term->op == IR_XOR) {
			const term_id both = term_binary(terms, IR_AND, term->a, term->b);

			part = term_add(terms, term_add(terms, term->a, term->b, 1), both,
					-(ir_bits)(term->op == IR_OR ? 1 : 2));
		}
		total = term_add(terms, total, part, sum->parts[i].factor);
	}
	return total == term_const(terms, sum->sort, 0);
}

void term_balance(struct terms *terms, term_id *a, term_id *b)
{
	struct sum sum = { .sort = term_sort(terms, *a) }, left = sum, right = sum;
	ir_bits sign = 0;

	add_to_sum(terms, &sum, *a, 1);
	add_to_sum(terms, &sum, *b, ~(ir_bits)0);
	if (sum.nr > 2 && cancels_out(terms, &sum)) {
		*b = *a;
		return;
	}
	for (uint32_t i = 0; i < sum.nr; i++) {
		const ir_bits factor = ir_truncate(sum.sort, sum.parts[i].factor);

		if (factor && !sign)
			sign = ir_signed(sum.sort, factor) < 0 ? ~(ir_bits)0 : 1;
		if (ir_signed(sum.sort, factor * sign) > 0 || (factor && !left.nr))
			add_part(&left, sum.parts[i].term, factor * sign);
		else if (factor)
			add_part(&right, sum.parts[i].term, -factor * sign);
	}
	right.constant = -sum.constant * (sign ? sign : 1);
	*a = build_sum(terms, &left);
	*b = build_sum(terms, &right);
}

term_id term_split_constant(const struct terms *terms, term_id id, ir_bits *constant)
{
	const struct term *term = term_at(terms, id);
	const bool has_both = is_open_sum(term) && term_is(terms, term->b, TERM_CONST);

	*constant = has_both ? term_bits(terms, term->b) : 0;
	if (term->op != TERM_CONST)
		return has_both ? term->a : id;
	*constant = term_bits(terms, id);
	return 0;
}

term_id term_base(const struct terms *terms, term_id address)
{
	struct sum sum = { .sort = address_sort(terms) };
	term_id base = 0;

	add_to_sum(terms, &sum, address, 1);
	for (uint32_t i = 0; i < sum.nr; i++) {
		const term_id part = sum.parts[i].term;

		if (!term_is(terms, part, TERM_OBJECT) && !term_is(terms, part, TERM_STRING))
			continue;
		if (base || ir_truncate(sum.sort, sum.parts[i].factor) != 1)
			return 0;
		base = part;
	}

	/* An unscaled part could be the distance to some other object. */
	for (uint32_t i = 0; base && i < sum.nr; i++)
		if (sum.parts[i].term != base && sum.parts[i].factor == 1 &&
		    !term_is(terms, sum.parts[i].term, IR_SEXT) &&
		    !term_is(terms, sum.parts[i].term, IR_ZEXT))
			return 0;
	return base;
}
