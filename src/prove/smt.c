#include "prove/smt.h"

#include "prove/encode.h"
#include "util/phase.h"

#include <string.h>

/* A cached answer. Z3 hash-conses formulas, so a formula's id identifies a repeated question. */
struct reply {
	enum smt_answer answer;
	uint32_t effort; /* that was allowed */
	Z3_model model;
};

struct smt {
	Z3_context z3;
	const struct budget *budget;
	uint32_t effort; /* so far */
	struct map asked;
	VEC(struct reply) replies;
};

enum {
	QUICK_EFFORT = 12000,	/* for the plain solver, which starts faster than the tuned ones */
	LARGEST_FORMULA = 5000, /* terms; Z3 does not count the effort of reading them */
	FLOAT_WEIGHT = 6,	/* how much longer a unit of effort takes with floats */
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
	vec_each(reply, &smt->replies)
		if (reply->model)
			Z3_model_dec_ref(smt->z3, reply->model);
	if (smt->z3)
		Z3_del_context(smt->z3);
	vec_release(&smt->replies);
	map_release(&smt->asked);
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

/*
 * A value that the model leaves open is not completed, so the sample picks one and pointers stay
 * distinct.
 */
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

static void read_model(const struct smt_query *query, struct encoder *encoder, Z3_model model)
{
	struct model_reader reader = { encoder, model };
	const struct sample_source source = { model_value, &reader };

	query->model->source = &source;
	vec_each(cond, query->conds)
		sample_value(query->model, query->terms, *cond);
	query->model->source = NULL;
}

static Z3_solver make_solver(const struct smt *smt, const struct encoder *encoder, uint32_t effort)
{
	Z3_context z3 = smt->z3;
	const char *logic = encoder->detail == SMT_COARSE ? "QF_BV" : "QF_AUFBV";
	Z3_solver solver = encoder->has_other_theories ? Z3_mk_solver(z3)
			   : effort <= QUICK_EFFORT
				   ? Z3_mk_simple_solver(z3)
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

static struct reply solve(struct smt *smt, const struct encoder *encoder, Z3_ast formula,
			  uint32_t effort, uint32_t *spent)
{
	Z3_solver solver = make_solver(smt, encoder, effort);
	struct reply reply = { SMT_UNKNOWN, .effort = effort };

	Z3_solver_assert(smt->z3, solver, formula);

	const Z3_lbool found = has_failed ? Z3_L_UNDEF : Z3_solver_check(smt->z3, solver);

	if (found != Z3_L_UNDEF && !has_failed)
		reply.answer = found == Z3_L_FALSE ? SMT_NEVER : SMT_POSSIBLE;
	if (reply.answer == SMT_POSSIBLE)
		reply.model = Z3_solver_get_model(smt->z3, solver);
	if (reply.model)
		Z3_model_inc_ref(smt->z3, reply.model);
	*spent += effort_since_last(smt, solver) * (encoder->has_other_theories ? FLOAT_WEIGHT : 1);
	Z3_solver_dec_ref(smt->z3, solver);
	return reply;
}

static struct reply reply_to(struct smt *smt, const struct encoder *encoder, Z3_ast formula,
			     struct smt_query *query)
{
	const uint32_t id = Z3_get_ast_id(smt->z3, formula), known = map_get(&smt->asked, id);
	struct reply reply =
		known ? smt->replies.at[known - 1] : (struct reply){ .answer = SMT_UNKNOWN };

	if (reply.answer != SMT_UNKNOWN || reply.effort >= query->effort)
		return reply;
	if (!known && encoder->detail == SMT_COARSE)
		reply = solve(smt, encoder, formula, QUICK_EFFORT, &query->spent);
	if (reply.answer == SMT_UNKNOWN)
		reply = solve(smt, encoder, formula, query->effort, &query->spent);
	Z3_inc_ref(smt->z3, formula);
	vec_push(&smt->replies, reply);
	map_put(&smt->asked, id, smt->replies.nr);
	return reply;
}

enum smt_answer smt_check(struct smt *smt, struct smt_query *query)
{
	query->spent = 0;
	if (budget_spent(smt->budget))
		return SMT_UNKNOWN;
	phase_begin("solver");

	struct encoder encoder = { context_of(smt), query->terms, .detail = query->detail,
				   .abstracts_floats = query->abstracts_floats };
	struct reply reply = { .answer = SMT_UNKNOWN };
	VEC(Z3_ast) conds = { 0 };

	has_failed = false;
	vec_each(cond, query->conds)
		vec_push(&conds, encode(&encoder, *cond));

	Z3_ast formula = has_failed ? NULL : Z3_mk_and(smt->z3, conds.nr, conds.at);

	if (!has_failed && encoder.asts.nr <= LARGEST_FORMULA)
		reply = reply_to(smt, &encoder, formula, query);
	query->needed = encoder.needed;
	if (reply.model && query->model)
		read_model(query, &encoder, reply.model);
	vec_release(&conds);
	encoder_release(&encoder);
	phase_end();
	return reply.answer;
}
