#include "prove/smt.h"

#include "prove/encode.h"
#include "util/phase.h"

#include <string.h>

struct smt {
	Z3_context z3;
	const struct budget *budget;
	uint32_t effort; /* so far */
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

/* What the model leaves open is left to chance, which keeps pointers apart. */
static bool model_value(void *data, term_id term, ir_bits *bits)
{
	const struct model_reader *reader = data;
	Z3_context z3 = reader->encoder->z3;
	Z3_ast value = NULL;
	uint64_t number = 0;

	if (!map_get(&reader->encoder->known, term) ||
	    !Z3_model_eval(z3, reader->model, encode(reader->encoder, term), false, &value) ||
	    !value)
		return false;
	*bits = Z3_get_bool_value(z3, value) == Z3_L_TRUE;
	if (!Z3_is_numeral_ast(z3, value))
		return Z3_get_bool_value(z3, value) != Z3_L_UNDEF;
	if (!Z3_get_numeral_uint64(z3, value, &number))
		return false;
	*bits = number;
	return true;
}

static void prime(const struct smt_query *query, struct encoder *encoder, Z3_solver solver)
{
	struct model_reader reader = { encoder, Z3_solver_get_model(encoder->z3, solver) };
	const struct sample_source source = { model_value, &reader };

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
	const char *logic = encoder->detail == SMT_COARSE ? "QF_BV" : "QF_AUFBV";
	Z3_solver solver = encoder->has_other_theories
				   ? Z3_mk_solver(z3)
				   : Z3_mk_solver_for_logic(z3, Z3_mk_string_symbol(z3, logic));

	Z3_solver_inc_ref(z3, solver);

	Z3_params params = Z3_mk_params(z3);
	const int64_t left = budget_left_ms(smt->budget);

	Z3_params_inc_ref(z3, params);
	Z3_params_set_uint(z3, params, Z3_mk_string_symbol(z3, "rlimit"), effort);
	Z3_params_set_bool(z3, params, Z3_mk_string_symbol(z3, "ctrl_c"), false);
	if (left < UINT32_MAX && encoder->detail == SMT_EXACT)
		Z3_params_set_uint(z3, params, Z3_mk_string_symbol(z3, "timeout"),
				   (unsigned)left + 1);
	Z3_solver_set_params(z3, solver, params);
	Z3_params_dec_ref(z3, params);
	return solver;
}

static uint32_t effort_since_last(struct smt *smt, Z3_solver solver)
{
	Z3_stats stats = Z3_solver_get_statistics(smt->z3, solver);
	const uint32_t before = smt->effort;

	Z3_stats_inc_ref(smt->z3, stats);
	for (unsigned i = 0; i < Z3_stats_size(smt->z3, stats); i++)
		if (Z3_stats_is_uint(smt->z3, stats, i) &&
		    !strcmp(Z3_stats_get_key(smt->z3, stats, i), "rlimit count"))
			smt->effort = Z3_stats_get_uint_value(smt->z3, stats, i);
	Z3_stats_dec_ref(smt->z3, stats);
	return smt->effort - before;
}

enum smt_answer smt_check(struct smt *smt, struct smt_query *query)
{
	if (budget_spent(smt->budget))
		return SMT_UNKNOWN;
	phase_begin("solver");

	struct encoder encoder = { context_of(smt), query->terms, .detail = query->detail };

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

	query->needed = encoder.needed;
	query->spent = effort_since_last(smt, solver);
	if (answer == SMT_POSSIBLE && query->model)
		prime(query, &encoder, solver);
	Z3_solver_dec_ref(smt->z3, solver);
	encoder_release(&encoder);
	phase_end();
	return answer;
}
