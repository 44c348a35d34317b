/* The prover's simplifier and solver must compute each opcode as the interpreter does. */
#include "ir/dump.h"
#include "prove/smt.h"

#include <float.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum {
	NR_VALUES = 10,
	EFFORT = 50000000,
};

struct bench {
	struct terms terms;
	struct smt *smt;
	id_vec conds;	/* each symbol has its value */
	term_id claims; /* a list of conditions */
};

static ir_bits boundary(enum ir_type type, uint32_t i)
{
	const unsigned width = 8 * ir_type_size(type);
	const ir_bits least = (ir_bits)1 << (width - 1) % 128;
	const ir_bits integers[NR_VALUES] = {
		0, 1, 2, 7, width - 1, least - 1, least, least + 1, (ir_bits)-2, (ir_bits)-1
	};
	const long double floats[NR_VALUES] = {
		0,	-0.0L,		1,	  -2,  0.1L,
		-0.75L, 0x1p31L - 0.5L, INFINITY, NAN, type == IR_F32 ? FLT_TRUE_MIN : DBL_TRUE_MIN
	};

	return ir_is_float(type) ? ir_from_float(type, floats[i]) : ir_truncate(type, integers[i]);
}

/* A symbol hides its value from the simplifier, and a constant shows it. */
static term_id operand(struct bench *bench, enum ir_type type, uint32_t i, uint32_t role,
		       bool is_symbol)
{
	const term_id constant = term_const(&bench->terms, type, boundary(type, i));
	const term_id symbol = term_symbol(&bench->terms, type, i, role, false);

	if (is_symbol)
		id_vec_add(&bench->conds, term_compare(&bench->terms, IR_EQ, symbol, constant));
	return is_symbol ? symbol : constant;
}

static bool is_comparison(enum ir_op op)
{
	return (op >= IR_EQ && op <= IR_ULE) || (op >= IR_FEQ && op <= IR_FLE);
}

static bool is_unary(enum ir_op op)
{
	return op == IR_FNEG || op >= IR_TRUNC;
}

/* The condition that the opcode's term has the value "expected". Any NaN is as good as another. */
static term_id agrees(struct terms *terms, enum ir_op op, enum ir_type type, term_id a, term_id b,
		      ir_bits expected)
{
	if (is_comparison(op))
		return cond_xor(terms, term_compare(terms, op, a, b),
				expected ? TERM_FALSE : TERM_TRUE);

	const term_id result =
		is_unary(op) ? term_unary(terms, op, type, a) : term_binary(terms, op, a, b);

	if (ir_is_float(type) && isnan(ir_to_float(type, expected)))
		return term_compare(terms, IR_FNE, result, result);
	return term_compare(terms, IR_EQ, result, term_const(terms, type, expected));
}

static void add_cases(struct bench *bench, enum ir_op op, enum ir_type type, enum ir_type from,
		      uint32_t i, uint32_t j)
{
	ir_bits expected;

	if (ir_eval(op, type, from, boundary(from, i), boundary(from, j), &expected) != IR_EVAL_OK)
		return;
	for (int symbols = 1; symbols <= (is_unary(op) ? 1 : 3); symbols++) {
		const term_id a = operand(bench, from, i, 0, symbols & 1);
		const term_id b = operand(bench, from, j, 1, symbols & 2);
		const term_id right = agrees(&bench->terms, op, type, a, b, expected);

		bench->claims = term_list(&bench->terms, right, bench->claims);
	}
}

static enum smt_answer ask(struct bench *bench)
{
	return smt_check(bench->smt, &(struct smt_query){ &bench->terms, &bench->conds, EFFORT,
							  .detail = SMT_EXACT });
}

static void check(struct smt *smt, enum ir_op op, enum ir_type type, enum ir_type from)
{
	struct bench bench = { .smt = smt };
	struct sets sets = { 0 };
	term_id right = TERM_TRUE;

	terms_init(&bench.terms, &sets, IR_USUAL_TARGET);
	for (uint32_t i = 0; i < NR_VALUES; i++)
		for (uint32_t j = 0; j < (is_unary(op) ? 1 : NR_VALUES); j++)
			add_cases(&bench, op, type, from, i, j);
	for (term_id list = bench.claims; list; list = term_at(&bench.terms, list)->b)
		right = cond_and(&bench.terms, right, term_at(&bench.terms, list)->a);
	assert_false(bench.terms.is_full);
	assert_int_equal(ask(&bench), SMT_POSSIBLE);
	vec_push(&bench.conds, cond_not(&bench.terms, right));

	const enum smt_answer answer = ask(&bench);

	if (answer != SMT_NEVER)
		fail_msg("%s from %s to %s is %s", ir_op_name(op), ir_type_name(from),
			 ir_type_name(type), answer == SMT_POSSIBLE ? "wrong" : "undecided");
	vec_release(&bench.conds);
	terms_release(&bench.terms);
	sets_release(&sets);
}

static const enum ir_type integers[] = { IR_I8, IR_I32, IR_I64 }, floats[] = { IR_F32, IR_F64 };

static void computes_integers(void **state)
{
	for (enum ir_op op = IR_ADD; op <= IR_ULE; op++)
		for (size_t i = 0; i < ARRAY_SIZE(integers); i++)
			check(*state, op, is_comparison(op) ? IR_I32 : integers[i], integers[i]);
}

static void computes_floats(void **state)
{
	for (enum ir_op op = IR_FADD; op <= IR_FLE; op++)
		for (size_t i = 0; i < ARRAY_SIZE(floats); i++)
			check(*state, op, is_comparison(op) ? IR_I32 : floats[i], floats[i]);
}

static void converts(void **state)
{
	for (enum ir_type narrow = IR_I8; narrow < IR_I128; narrow++) {
		check(*state, IR_TRUNC, narrow, narrow + 1);
		check(*state, IR_ZEXT, narrow + 1, narrow);
		check(*state, IR_SEXT, narrow + 1, narrow);
	}
	for (size_t i = 0; i < ARRAY_SIZE(integers); i++) {
		for (size_t f = 0; f < ARRAY_SIZE(floats); f++) {
			check(*state, IR_SITOF, floats[f], integers[i]);
			check(*state, IR_UITOF, floats[f], integers[i]);
			check(*state, IR_FTOSI, integers[i], floats[f]);
			check(*state, IR_FTOUI, integers[i], floats[f]);
		}
	}
	check(*state, IR_FCONV, IR_F32, IR_F64);
	check(*state, IR_FCONV, IR_F64, IR_F32);
}

static int start_solver(void **state)
{
	static const struct budget endless = { .deadline_ms = BUDGET_NONE };

	*state = smt_open(&endless);
	return 0;
}

static int stop_solver(void **state)
{
	smt_close(*state);
	return 0;
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(computes_integers),
		cmocka_unit_test(computes_floats),
		cmocka_unit_test(converts),
	};

	return cmocka_run_group_tests(tests, start_solver, stop_solver);
}
