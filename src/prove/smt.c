#include "prove/smt.h"

#include "prove/encode.h"
#include "util/phase.h"

struct smt {
	Z3_context z3;
	const struct budget *budget;
};

struct model_reader {
	struct encoder *encoder;
	Z3_model model;
};

/* Z3's handler takes no argument of ours, and its own error code lasts only until the next call. */
static _Thread_local bool has_failed;

static void note_failure(Z3_context z3, Z3_error_code code)
{
	(void)z3;
	has_failed |= code != Z3_OK;
}

struct smt *smt_open(const struct budget *budget)
{
	struct smt *smt = xcalloc(1, sizeof(*smt));

	smt->budget = budget;
	return smt;
}

void smt_close(struct smt *smt)
{
	if (smt->z3)
		Z3_del_context(smt->z3);
	free(smt);
}

static Z3_context context_of(struct smt *smt)
{
	if (!smt->z3) {
		Z3_config config = Z3_mk_config();

		smt->z3 = Z3_mk_context(config);
		Z3_del_config(config);
		Z3_set_error_handler(smt->z3, note_failure);
	}
	return smt->z3;
}

static uint64_t number_in(const struct model_reader *reader, Z3_ast ast)
{
	Z3_context z3 = reader->encoder->z3;
	Z3_ast value = NULL;
	uint64_t number = 0;

	if (!Z3_model_eval(z3, reader->model, ast, true, &value) || !value)
		return 0;
	if (!Z3_is_numeral_ast(z3, value))
		return Z3_get_bool_value(z3, value) == Z3_L_TRUE;
	return Z3_get_numeral_uint64(z3, value, &number) ? number : 0;
}

static ir_bits model_value(void *data, term_id term)
{
	const struct model_reader *reader = data;

	return number_in(reader, encode(reader->encoder, term));
}

static uint8_t model_byte(void *data, term_id memory, uint64_t address)
{
	const struct model_reader *reader = data;
	struct encoder *encoder = reader->encoder;
	Z3_ast array = encode(encoder, memory);

	return (uint8_t)number_in(
		reader, Z3_mk_select(encoder->z3, array, encode_bits(encoder, IR_I64, address)));
}

static void prime(const struct smt_query *query, struct encoder *encoder, Z3_solver solver)
{
	struct model_reader reader = { encoder, Z3_solver_get_model(encoder->z3, solver) };
	const struct sample_source source = { model_value, model_byte, &reader };

	if (!reader.model)
		return;
	Z3_model_inc_ref(encoder->z3, reader.model);
	query->model->source = &source;
	vec_each(cond, query->conds)
		sample_value(query->model, query->terms, *cond);
	query->model->source = NULL;
	Z3_model_dec_ref(encoder->z3, reader.model);
}

static Z3_solver make_solver(const struct smt *smt, const struct encoder *encoder, uint32_t effort)
{
	Z3_context z3 = smt->z3;
	Z3_solver solver =
		encoder->has_other_theories
			? Z3_mk_solver(z3)
			: Z3_mk_solver_for_logic(z3, Z3_mk_string_symbol(z3, "QF_AUFBV"));

	Z3_solver_inc_ref(z3, solver);

	Z3_params params = Z3_mk_params(z3);
	const int64_t left = budget_left_ms(smt->budget);

	Z3_params_inc_ref(z3, params);
	Z3_params_set_uint(z3, params, Z3_mk_string_symbol(z3, "rlimit"), effort);
	Z3_params_set_bool(z3, params, Z3_mk_string_symbol(z3, "ctrl_c"), false);
	if (left < UINT32_MAX && encoder->is_exact)
		Z3_params_set_uint(z3, params, Z3_mk_string_symbol(z3, "timeout"),
				   (unsigned)left + 1);
	Z3_solver_set_params(z3, solver, params);
	Z3_params_dec_ref(z3, params);
	return solver;
}

enum smt_answer smt_check(struct smt *smt, struct smt_query *query)
{
	if (budget_spent(smt->budget))
		return SMT_UNKNOWN;
	phase_begin("solver");

	struct encoder encoder = { context_of(smt), query->terms, .is_exact = query->is_exact };

	has_failed = false;
	vec_each(cond, query->conds)
		encode(&encoder, *cond);

	Z3_solver solver = make_solver(smt, &encoder, query->effort);

	vec_each(cond, query->conds)
		Z3_solver_assert(smt->z3, solver, encode(&encoder, *cond));

	const Z3_lbool found = has_failed ? Z3_L_UNDEF : Z3_solver_check(smt->z3, solver);
	const enum smt_answer answer = has_failed || found == Z3_L_UNDEF ? SMT_UNKNOWN
				       : found == Z3_L_FALSE		 ? SMT_NEVER
									 : SMT_POSSIBLE;

	query->was_abstract = encoder.has_abstracted;
	if (answer == SMT_POSSIBLE && query->model)
		prime(query, &encoder, solver);
	Z3_solver_dec_ref(smt->z3, solver);
	encoder_release(&encoder);
	phase_end();
	return answer;
}
