/* --select-tests and --record. */
#include "select.h"

#include "signals.h"
#include "terminal.h"
#include "util/phase.h"
#include "util/str.h"
#include "util/suggest.h"

#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

enum {
	PRECHECK_MS = 600 /* to find out whether proofs are worth their time */
};

void select_say(const struct session *session, const char *format, ...)
{
	struct buffer line = { 0 };
	char text[2048];
	va_list args;

	if (session->options->quiet)
		return;
	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	text_add(&line, text);
	buffer_add_char(&line, '\n');
	output_write(STDERR_FILENO, &line, &(struct error){ 0 });
	buffer_release(&line);
}

static void fail_unknown_test(const struct selection *selection, const char *name,
			      struct error *err)
{
	str_vec known = { 0 };

	vec_each(test, &selection->tests)
		vec_push(&known,
			 test->function && !strchr(name, ':') ? test->function : test->name);

	const char *meant = suggest(name, known.at, known.nr);

	if (meant)
		error_set(err, "there is no test '%s'; did you mean '%s'?", name, meant);
	else
		error_set(err, "there is no test '%s'; 'git cia --doctor' lists them", name);
	vec_release(&known);
}

const struct test *select_lookup(const struct selection *selection, const char *name,
				 struct error *err)
{
	const struct test *found = NULL;

	vec_each(test, &selection->tests)
		if (equals(test->name, name))
			return test;
	vec_each(test, &selection->tests) {
		if (!test->function || !equals(test->function, name))
			continue;
		if (found) {
			error_set(err, "'%s' may be '%s' or '%s'", name, found->name, test->name);
			return NULL;
		}
		found = test;
	}
	if (!found)
		fail_unknown_test(selection, name, err);
	return found;
}

/* Finding the tests has no deadline, since a test that is missed cannot be selected. */
static struct budget endless_budget(const struct session *session)
{
	return session_budget(session, BUDGET_NONE);
}

struct select_request run_request(const struct run *run, const struct session *session,
				  const struct budget *budget)
{
	return (struct select_request){ .repo = session->repo,
					.config = &session->config,
					.change = run->change,
					.loader = run->loader,
					.parsing = &run->parsing,
					.budget = budget };
}

static bool has_proof(const struct result *result)
{
	vec_each(function, &result->functions)
		if (function->status == STATUS_EQUIVALENT || function->condition.nr_steps)
			return true;
	return result->equivalent;
}

/* Shards must agree on the selection, so their proofs have no deadline unless --budget is given. */
static int prove(bool *was_cut_short, const struct selection *without, struct run *run,
		 struct session *session, struct error *err)
{
	const struct options *options = session->options;
	const struct budget budget = options->nr_shards && !options->budget
					     ? endless_budget(session)
					     : session_budget(session, session->config.budget_ms);
	struct budget precheck = budget;
	const struct select_request request = run_request(run, session, &precheck);

	if (!options->budget && budget.deadline_ms != BUDGET_NONE)
		precheck.deadline_ms = MIN(budget.deadline_ms, now_ms() + PRECHECK_MS);
	if (session->config.entry_mode == ENTRY_LISTED)
		session->config.entry_mode = ENTRY_AUTO;

	const int is_wanted = select_wants_proofs(&request, without, !options->budget, err);

	run->wants_conditions = without->conditions_could_help;
	if (is_wanted < 0 || (is_wanted && run_analyse(run, session, &budget, err)))
		return -1;
	*was_cut_short = run->result.budget_could_help || budget_spent(&budget);
	return 0;
}

/* Proofs cost most, so they are tried only if they could leave a test out. */
static int choose(struct selection *out, struct run *run, struct session *session,
		  struct error *err)
{
	const struct options *options = session->options;
	const struct budget budget = endless_budget(session);
	struct select_request request = run_request(run, session, &budget);
	bool was_cut_short = false;

	request.wants_calls = options->why_test || equals(options->format->name, "json");
	phase_begin("selection");
	if (select_tests(out, &request, err))
		return -1;
	if (out->proofs_could_help && !options->analysis.dataflow_only && !interrupted &&
	    prove(&was_cut_short, out, run, session, err))
		return -1;
	if (has_proof(&run->result)) {
		phase_begin("selection");
		request.result = &run->result;
		selection_release(out);
		if (select_tests(out, &request, err))
			return -1;
	}
	if (out->is_partial)
		return error_set(err, "interrupted before all tests were found");
	if (options->nr_shards && was_cut_short)
		vec_push(&out->warnings, "the budget ran out, so other shards may select less; "
					 "this one takes all the selected tests");
	else if (options->nr_shards)
		selection_shard(out, options->shard, options->nr_shards);
	return 0;
}

static void warn(const struct selection *selection)
{
	vec_each(warning, &selection->warnings)
		output_complain("warning", *warning);
}

static int complain_of_no_tests(void)
{
	output_complain("error", "no tests were found; list them under 'tests' in " CONFIG_FILE
				 ", or configure the build so that CTest or Meson knows them");
	return EXIT_NO_TESTS;
}

/* The reason that all the selected tests have, or all tests if none is selected; or NULL. */
static const char *common_reason(const struct selection *selection, bool is_selected)
{
	const char *reason = NULL;

	vec_each(test, &selection->tests) {
		if (test->is_selected != is_selected)
			continue;
		if (reason && !equals(reason, test->reason))
			return NULL;
		reason = test->reason;
	}
	return reason;
}

static void summarise(const struct session *session, const struct selection *selection)
{
	const struct options *options = session->options;
	const uint32_t nr = selection_count(selection), total = selection->tests.nr;
	const char *reason = common_reason(selection, nr);
	struct buffer text = { 0 };
	uint32_t nr_jobs = 0;

	vec_each(job, &selection->jobs)
		nr_jobs += job->is_selected;
	buffer_printf(&text, "%u of %u test%s selected", nr, total, plural(total));
	if (options->nr_shards)
		buffer_printf(&text, " for shard %u/%u", options->shard, options->nr_shards);
	if (nr && selection->jobs.nr < total)
		buffer_printf(&text, ", in %u of %u program%s", nr_jobs, selection->jobs.nr,
			      plural(selection->jobs.nr));
	if (!nr)
		buffer_printf(&text, ": no test is needed%s",
			      selection->is_proved ? ", for the change is proved equivalent" : "");
	select_say(session, "%s", buffer_string(&text));
	if (nr == total && nr > 1 && reason)
		select_say(session, "the reason for each: %s", reason);
	buffer_release(&text);
}

static int explain_test(struct session *session, const struct selection *selection,
			struct error *err)
{
	const struct options *options = session->options;
	const struct test *test = select_lookup(selection, options->why_test, err);

	if (test)
		return select_print_why(session, selection, test, err);
	if (options->wants_tests)
		return -1;
	output_complain("error",
			arena_printf(&session->arena, "--why: '%s' is not <file>:<line>, and %s",
				     options->why_test, err->message));
	return EXIT_USAGE;
}

static int show(struct session *session, const struct selection *selection, const struct run *run,
		struct error *err)
{
	const struct options *options = session->options;

	warn(selection);
	if (options->why_test)
		return explain_test(session, selection, err);
	if (!options->runs && select_print(session, selection, run->change, err))
		return -1;
	if (!selection->tests.nr)
		return complain_of_no_tests();
	summarise(session, selection);
	return options->exit_code && !options->runs && selection_count(selection) ? EXIT_MAY_DIFFER
										  : EXIT_REPORTED;
}

/* The analysis ends before any test starts, so its memory and its files are gone by then. */
int mode_select(struct session *session, struct error *err)
{
	struct version versions[NR_SIDES];
	struct selection selection = { 0 };
	struct run run;

	if (session->options->runs && !session->repo->top)
		return error_set(err, "tests can run only in a work tree");
	if (session_resolve(versions, session, err))
		return -1;

	int status = run_open(&run, session, versions, err) || run_load(&run, session, err) ||
				     choose(&selection, &run, session, err)
			     ? -1
			     : show(session, &selection, &run, err);

	run_release(&run);
	if (!status && session->options->runs)
		status = select_run(session, &selection, err);
	selection_release(&selection);
	return status;
}

static int find_and_record(struct selection *selection, const struct run *run,
			   const struct session *session, struct error *err)
{
	const struct budget budget = endless_budget(session);
	struct select_request request = run_request(run, session, &budget);

	request.wants_coverage = true;
	if (select_find(selection, &request, err))
		return -1;
	if (selection->is_partial)
		return error_set(err, "interrupted before all tests were found");
	warn(selection);
	return selection->tests.nr ? select_record(session, selection, run->change, err)
				   : complain_of_no_tests();
}

int mode_record(struct session *session, struct error *err)
{
	struct version versions[NR_SIDES];
	struct selection selection = { 0 };
	struct run run;

	if (!session->repo->top)
		return error_set(err, "tests can run only in a work tree");
	if (session_resolve(versions, session, err))
		return -1;
	if (equals(versions[OLD].id, session->repo->empty_tree))
		return error_set(err, "a recording is of a commit, and there is none yet");

	const int status = run_open(&run, session, versions, err) || run_load(&run, session, err)
				   ? -1
				   : find_and_record(&selection, &run, session, err);

	run_release(&run);
	selection_release(&selection);
	return status;
}
