/* --run, --trial and --record: the modes that run tests, and what they say meanwhile. */
#include "select.h"
#include "signals.h"
#include "terminal.h"
#include "tests/record.h"
#include "util/str.h"

#include <stdio.h>
#include <unistd.h>

struct tally {
	const struct session *session;
	const struct selection *selection;
	struct recorder *recorder; /* or NULL */
	void (*progress)(const char *line);
	id_vec jobs; /* that have a command, in order */
	uint32_t nr_done, nr_failed, nr_flawed, nr_skipped, nr_stale;
	uint32_t nr_missing; /* jobs that lack a command */

	int64_t ms, skipped_ms; /* in all, and in jobs that were not selected */
	id_vec missed;		/* failed, and were not selected */
};

static int start(void *data, uint32_t job, str_vec *env, struct error *err)
{
	struct tally *tally = data;
	char line[256];

	snprintf(line, sizeof(line), "[%u/%u] %s", tally->nr_done, tally->jobs.nr,
		 tally->selection->jobs.at[job].name);
	if (tally->progress)
		tally->progress(line);
	return tally->recorder ? recorder_start(tally->recorder, job, env, err) : 0;
}

static int print_test_run(const struct tally *tally, const struct test_run *test_run,
			  const char *flaw, struct error *err)
{
	const struct session *session = tally->session;
	const struct buffer *output = &test_run->output;
	const struct job *job = &tally->selection->jobs.at[test_run->job];
	const bool is_stale = job->newer_source && !test_run->has_failed;
	struct buffer text = { 0 };

	buffer_printf(&text, "[%u/%u] ", tally->nr_done, tally->jobs.nr);
	text_paint(&text, session->palette,
		   test_run->has_failed ? COLOR_OLD
		   : is_stale		? COLOR_WARNING
					: COLOR_NEW,
		   "%s",
		   test_run->has_failed	  ? "FAIL"
		   : is_stale		  ? "old "
		   : test_run->is_skipped ? "skip"
					  : "ok  ");
	text_paint(&text, NULL, COLOR_PLAIN, " %s (%.2fs)", job->name, (double)test_run->ms / 1000);
	if (test_run->has_failed)
		buffer_printf(&text, ", exit status %d", test_run->status);
	else if (flaw)
		text_paint(&text, session->palette, COLOR_WARNING, ", but %s", flaw);
	buffer_add_char(&text, '\n');
	if (test_run->has_failed && output->size) {
		buffer_add(&text, output->bytes, output->size);
		if (output->bytes[output->size - 1] != '\n')
			buffer_add_char(&text, '\n');
	}

	const int status = session->options->quiet ? 0 : output_write(STDOUT_FILENO, &text, err);

	buffer_release(&text);
	return status;
}

static int finish(void *data, const struct test_run *test_run, struct error *err)
{
	struct tally *tally = data;
	const bool is_selected = tally->selection->jobs.at[test_run->job].is_selected;
	const char *flaw = NULL;

	if (interrupted)
		return 0;
	if (tally->recorder && recorder_finish(tally->recorder, test_run, &flaw, err))
		return -1;
	tally->nr_done++;
	if (test_run->has_failed)
		tally->nr_failed++;
	else if (tally->selection->jobs.at[test_run->job].newer_source)
		tally->nr_stale++;
	else
		tally->nr_skipped += test_run->is_skipped;
	tally->nr_flawed += flaw != NULL;
	tally->ms += test_run->ms;
	tally->skipped_ms += is_selected ? 0 : test_run->ms;
	if (test_run->has_failed && !is_selected)
		vec_push(&tally->missed, test_run->job);
	return print_test_run(tally, test_run, flaw, err);
}

/* Where the build lists its tests, a program that it neither lists nor builds is switched off. */
static void add_job(struct tally *tally, uint32_t index)
{
	const struct job *job = &tally->selection->jobs.at[index];
	struct error text;

	if (job->newer_source) {
		error_set(&text, "'%s' is older than '%s'; build it first", job->name,
			  job->newer_source);
		output_complain("warning", text.message);
	}
	if (job->args) {
		vec_push(&tally->jobs, index);
		return;
	}
	if (tally->selection->has_build_list) {
		error_set(&text, "'%s' is not part of this build, and is not run", job->name);
		output_complain("warning", text.message);
		return;
	}
	error_set(&text,
		  "no executable was found for '%s'; build it, or give its command under "
		  "'tests' in " CONFIG_FILE,
		  job->name);
	output_complain("error", text.message);
	tally->nr_missing++;
}

static void say_counts(const struct tally *tally)
{
	struct buffer text = { 0 };

	buffer_printf(&text, "%u passed, %u failed",
		      tally->nr_done - tally->nr_failed - tally->nr_skipped - tally->nr_stale,
		      tally->nr_failed);
	if (tally->nr_skipped)
		buffer_printf(&text, ", %u skipped", tally->nr_skipped);
	if (tally->nr_stale)
		buffer_printf(&text, ", %u built before the change", tally->nr_stale);
	select_say(tally->session, "%s%s", buffer_string(&text),
		   tally->nr_missing ? ", and some could not be run" : "");
	buffer_release(&text);
}

/* Tests may be unsafe to run in parallel so, as with make, that needs -j. */
static int run_jobs(struct tally *tally, struct error *err)
{
	const struct session *session = tally->session;
	const struct runner runner = { tally->selection, MAX(session->options->jobs, 1),
				       &interrupted,	 start,
				       finish,		 tally };

	tally->progress = session_budget(session, BUDGET_NONE).progress;
	if (runner_run(&runner, &tally->jobs, err))
		return -1;
	if (interrupted)
		return error_set(err, "interrupted after %u of %u", tally->nr_done, tally->jobs.nr);
	if (tally->jobs.nr || tally->nr_missing)
		say_counts(tally);
	return tally->nr_failed || tally->nr_missing || tally->nr_stale ? EXIT_TESTS_FAILED
									: EXIT_REPORTED;
}

static void report_trial(const struct tally *tally)
{
	const struct session *session = tally->session;
	uint32_t nr_skipped = 0;

	vec_each(job, &tally->jobs)
		nr_skipped += !tally->selection->jobs.at[*job].is_selected;
	select_say(
		session,
		"trial: selection would have skipped %u of %u, and saved %.2fs of %.2fs (%.0f%%)",
		nr_skipped, tally->jobs.nr, (double)tally->skipped_ms / 1000,
		(double)tally->ms / 1000,
		100 * (double)tally->skipped_ms / (double)MAX(tally->ms, 1));
	vec_each(job, &tally->missed)
		select_say(session, "trial: '%s' failed, and would have been skipped",
			   tally->selection->jobs.at[*job].name);
	if (tally->missed.nr)
		select_say(session,
			   "trial: unless it fails in the old version too, that is a miss; "
			   "--why=<test> tells why it was left out");
	else
		select_say(session, "trial: no failing test would have been skipped");
}

int select_run(const struct session *session, const struct selection *selection, struct error *err)
{
	struct tally tally = { session, .selection = selection };
	id_vec selected = { 0 };

	selection_order(&selected, selection);
	vec_each(job, &selected)
		add_job(&tally, *job);
	for (uint32_t j = 0; session->options->trial && j < selection->jobs.nr; j++)
		if (!selection->jobs.at[j].is_selected)
			add_job(&tally, j);

	const int status = run_jobs(&tally, err);

	if (status >= 0 && session->options->trial)
		report_trial(&tally);
	vec_release(&selected);
	vec_release(&tally.jobs);
	vec_release(&tally.missed);
	return status;
}

static int add_jobs_to_record(struct tally *tally, const char *name, struct error *err)
{
	const struct selection *selection = tally->selection;

	for (uint32_t j = 0; j < selection->jobs.nr; j++) {
		if (name && !equals(selection->jobs.at[j].name, name))
			continue;
		add_job(tally, j);
		if (name)
			return 0;
	}
	if (!name)
		return 0;

	const struct test *test = select_lookup(selection, name, err);

	if (test)
		add_job(tally, test->job);
	return test ? 0 : -1;
}

static int save(const struct tally *tally, bool keeps_others, struct error *err)
{
	const char *path = recorder_save(tally->recorder, keeps_others, err);

	if (!path)
		return -1;
	select_say(tally->session, "recorded %u in '%s'", tally->nr_done, path);
	if (tally->nr_flawed)
		select_say(tally->session,
			   "%u of them left incomplete coverage, and will be selected "
			   "for any change",
			   tally->nr_flawed);
	return 0;
}

/* What was recorded before an interruption is kept. */
int select_record(const struct session *session, const struct selection *selection,
		  const struct change *change, struct error *err)
{
	const char *name = session->options->mode_value;
	struct tally tally = { session, selection,
			       .recorder =
				       recorder_open(selection, change, &session->config, err) };
	int status = tally.recorder ? add_jobs_to_record(&tally, name, err) : -1;

	if (!status)
		status = run_jobs(&tally, err);
	if ((status >= 0 || interrupted) && tally.nr_done && save(&tally, name || interrupted, err))
		status = -1;
	recorder_close(tally.recorder);
	vec_release(&tally.jobs);
	vec_release(&tally.missed);
	return status;
}
