/* --hook: a short warning on standard error, or nothing. Only a "block" setting refuses. */
#include "claim.h"
#include "hookfiles.h"
#include "pending.h"
#include "repo/filetype.h"
#include "report/summary.h"
#include "report/words.h"
#include "select.h"
#include "signals.h"
#include "terminal.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum {
	FUNCTIONS_SHOWN = 4,
	GAPS_SHOWN = 3,
	EDITS_SHOWN = 3,
	CACHE_GAIN = 3,
	TESTS_SHOWN = 4,
	/* The analysis leaves 1/n of the time for finding the tests. */
	PART_FOR_TESTS = 5,
	/* The budget does not cut git's own work short, so a hook gives up this long after it. */
	GRACE_MS = 2000,
};

#define OUT_OF_BUDGET "git-cia: the budget ran out"
#define UNFINISHED ", so this was not fully checked\n"

struct check {
	struct session *session;
	enum hook hook;
	const struct hook_setting *setting;
	struct buffer text;
	const char *refusal; /* the setting that refuses, or NULL */
	bool ran_out;
	const char *unfinished; /* the command for the first change that got no answer */
};

static const char *hook_argument(const struct options *options)
{
	const str_vec *args = options->revisions.nr ? &options->revisions : &options->paths;

	return args->nr ? args->at[0] : "";
}

static int find_pushes(pending_vec *out, struct session *session, const struct budget *budget,
		       struct error *err)
{
	struct buffer input = { 0 };
	long size;

	while ((size = buffer_read(&input, STDIN_FILENO)) > 0)
		continue;

	const int status = size < 0 ? error_set(err, "cannot read the input: %s", strerror(errno))
				    : pending_find_pushes(out, &session->arena, session->repo,
							  hook_argument(session->options),
							  input.bytes, budget, err);

	buffer_release(&input);
	return status;
}

static int find_changes(pending_vec *out, struct check *check, const struct budget *budget,
			struct error *err)
{
	if (check->hook == HOOK_PRE_PUSH)
		return find_pushes(out, check->session, budget, err);
	if (check->hook == HOOK_COMMIT_MSG) {
		const int claims = message_claims_refactoring(
			hook_argument(check->session->options),
			check->setting->has_patterns ? &check->setting->patterns : NULL, err);

		if (claims <= 0)
			return claims;
	}
	return pending_find_commit(out, check->session->repo, err);
}

/* A gap in an untouched test or example would be named on every commit, so it is only counted. */
static bool is_in_untouched_auxiliary(const struct report *report, const struct gap *gap)
{
	return file_is_auxiliary(gap->file) && !change_find(report->change, NEW, gap->file);
}

/* Most changes touch some file that is not C, which alone is no reason to speak up. */
static bool is_worth_a_warning(const struct report *report, const struct marks *marks)
{
	headline_vec headlines = headlines_collect(report);
	const bool differs = headlines_before(&headlines, HEADLINE_PROVED);

	vec_release(&headlines);
	if (report->result->warnings.nr)
		return true;
	vec_each(gap, &report->result->gaps)
		if (gap->reason != GAP_NOT_C && !is_in_untouched_auxiliary(report, gap))
			return true;
	return !report->result->equivalent &&
	       (differs || marks->nr_direct + marks->nr_knock_on ||
		(report->result->difference && !report->result->only_adds));
}

/* The setting that refuses, or NULL. A result that more time could improve never refuses. */
static const char *find_refusal(const struct check *check, const struct result *result,
				const struct marks *marks)
{
	const struct hook_setting *setting = check->setting;

	if (result->equivalent || result->equivalent_without_tests || result->budget_could_help)
		return NULL;
	if (setting->block != BLOCK_NEVER &&
	    (check->hook == HOOK_COMMIT_MSG ||
	     marks->nr_direct + marks->nr_knock_on > (uint32_t)setting->block))
		return "block";
	return marks->nr_direct > (uint32_t)setting->block_direct ? "block-direct" : NULL;
}

/* The command that shows the same change once git has done, or refused, what it was asked. */
static const char *command_for(struct arena *arena, const struct pending *change, bool refused)
{
	if (change->name)
		return arena_printf(arena, "git cia %s %s",
				    short_label(arena, change->side[OLD].id),
				    short_label(arena, change->side[NEW].id));
	if (change->is_merge)
		return arena_printf(
			arena, "git cia %s%s%s", refused && change->is_staged ? "--cached " : "",
			short_label(arena, change->side[OLD].id), refused ? "" : " HEAD");
	if (refused)
		return arena_printf(arena, "git cia %sHEAD%s", change->is_staged ? "--cached " : "",
				    change->amends ? "~1" : "");
	return "git cia HEAD^!";
}

static void add_gaps(struct buffer *out, const struct report *report)
{
	gap_vec gaps = { 0 };

	vec_each(gap, &report->result->gaps)
		if (!is_in_untouched_auxiliary(report, gap))
			vec_push(&gaps, *gap);
	summary_add_gaps(out, report, &gaps, "  ", GAPS_SHOWN);
	vec_release(&gaps);
}

/* If so, the impacted lines are those of the test harness, and are not worth listing. */
static bool edits_only_tests(const struct change *change)
{
	for (uint32_t i = 0; i < change->nr_files; i++) {
		const char *path = change->files[i].path[change->files[i].path[NEW] ? NEW : OLD];

		if (file_is_c(path) && !folder_is_auxiliary(path))
			return false;
	}
	return true;
}

static void add_places(struct buffer *out, const struct report *report, const struct marks *marks)
{
	const uint32_t nr = edits_only_tests(report->change) ? 0 : marks->groups.nr,
		       shown = nr <= FUNCTIONS_SHOWN ? nr : FUNCTIONS_SHOWN - 1;

	summary_add_groups(out, report, marks->groups.at, shown);
	if (shown < nr)
		buffer_printf(out, "  and %u more functions\n", nr - shown);
	add_gaps(out, report);
}

static void add_edits(struct buffer *out, const struct report *report)
{
	const struct result *result = report->result;
	headline_vec headlines = headlines_collect(report);
	const uint32_t nr = headlines_before(&headlines, HEADLINE_PROVED);

	headlines.nr = nr;
	summary_add_headlines(out, report, &headlines,
			      (struct table){ nr <= EDITS_SHOWN ? nr : EDITS_SHOWN - 1, "  ",
					      .has_room = nr == 1, .has_witnesses = true });
	vec_release(&headlines);
	if (nr || !result->difference)
		return;
	text_paint(out, NULL, COLOR_PLAIN, "  %s", result->difference);
	buffer_add_char(out, '\n');
}

/* Names test programs and not single tests, since programs are what the user runs. */
static void add_selection(struct buffer *out, const struct selection *selection)
{
	id_vec jobs = { 0 };

	selection_order(&jobs, selection);
	buffer_printf(out, "  tests to run (%u of %u): %s", jobs.nr, selection->jobs.nr,
		      jobs.nr ? "" : "none reaches this change");
	for (uint32_t i = 0; i < MIN(jobs.nr, TESTS_SHOWN); i++)
		text_paint(out, NULL, COLOR_PLAIN, "%s%s", i ? ", " : "",
			   selection->jobs.at[jobs.at[i]].name);
	if (jobs.nr > TESTS_SHOWN)
		buffer_printf(out, " and %u more", jobs.nr - TESTS_SHOWN);
	buffer_add_char(out, '\n');
	vec_release(&jobs);
}

static void add_tests(struct check *check, const struct run *run, const struct budget *budget)
{
	struct select_request request = run_request(run, check->session, budget);
	struct selection selection;
	struct error err;

	/* Finding the tests takes every unit, which a warm cache gives a few times as fast. */
	if (budget->deadline_ms != BUDGET_NONE &&
	    !loader_fits(run->loader, LOAD_ALL,
			 (uint32_t)MAX(budget_left_ms(budget), 0) * CACHE_GAIN)) {
		buffer_add_string(&check->text, "  tests to run: --select-tests names them\n");
		return;
	}

	/* A proof from chosen entry points says nothing of the calls that tests make. */
	if (check->session->config.entry_mode != ENTRY_LISTED)
		request.result = &run->result;
	if (select_tests(&selection, &request, &err)) {
		text_paint(&check->text, NULL, COLOR_PLAIN, "  tests to run: %s", err.message);
		buffer_add_char(&check->text, '\n');
	} else if (selection.is_partial) {
		buffer_add_string(&check->text,
				  "  tests to run: not found in time; --select-tests names them\n");
	} else if (selection.jobs.nr) {
		add_selection(&check->text, &selection);
	}
	selection_release(&selection);
}

static void add_warning(struct check *check, const struct pending *change, const struct run *run,
			const struct marks *marks, const struct budget *budget)
{
	const struct result *result = &run->result;
	const char *refusal = find_refusal(check, result, marks);
	struct buffer *out = &check->text;

	buffer_add_string(out, "git-cia: ");
	if (!result->equivalent && result->equivalent_without_tests) {
		buffer_add_string(out, "this refactoring is proved equivalent, apart from its "
				       "tests and examples\n");
		return;
	}
	if (change->name)
		text_paint(out, NULL, COLOR_PLAIN, "%s: ", change->name);
	else if (check->hook == HOOK_COMMIT_MSG)
		buffer_add_string(out, result->equivalent ? "this refactoring is "
							  : "this refactoring is not proved, and ");
	summary_add_verdict(out, &run->report, marks);
	if (result->warnings.nr || check->hook == HOOK_COMMIT_MSG || result->notices.nr ||
	    result->untested.nr)
		summary_add_remarks(out, &run->report, "  ");
	if (result->equivalent)
		return;
	add_edits(out, &run->report);
	if (check->hook == HOOK_COMMIT_MSG)
		summary_add_obstacles(out, &run->report, "  ");
	/* Where both run, pre-commit has just shown the places. */
	if (check->hook != HOOK_COMMIT_MSG ||
	    !hook_is_installed(check->session->repo, HOOK_PRE_COMMIT))
		add_places(out, &run->report, marks);
	if (check->hook != HOOK_COMMIT_MSG)
		add_tests(check, run, budget);
	buffer_printf(out, "  to see it all: %s\n",
		      command_for(&check->session->arena, change, refusal));
	if (refusal)
		check->refusal = refusal;
	check->ran_out |= result->budget_could_help &&
			  MIN(check->setting->block, check->setting->block_direct) != BLOCK_NEVER;
}

static void note_unfinished(struct check *check, const struct pending *change)
{
	check->ran_out = true;
	if (!check->unfinished)
		check->unfinished = command_for(&check->session->arena, change, false);
}

static int check_change(struct check *check, const struct pending *change,
			const struct budget *budget, struct error *err)
{
	struct budget analysis = *budget;
	struct marks marks;
	struct run run;

	if (check->hook != HOOK_COMMIT_MSG && budget->deadline_ms != BUDGET_NONE)
		analysis.deadline_ms -= budget_left_ms(budget) / PART_FOR_TESTS;
	if (run_open(&run, check->session, change->side, err) ||
	    run_analyse(&run, check->session, &analysis, err)) {
		run_release(&run);
		return -1;
	}
	marks_collect(&marks, &run.report, TIER_DIRECT);
	if (result_is_partial(&run.result))
		note_unfinished(check, change);
	else if (check->hook == HOOK_COMMIT_MSG || is_worth_a_warning(&run.report, &marks))
		add_warning(check, change, &run, &marks, budget);
	marks_release(&marks);
	run_release(&run);
	return 0;
}

static int check_changes(struct check *check, const struct budget *whole, struct error *err)
{
	struct session *session = check->session;
	pending_vec changes = { 0 };
	int status = find_changes(&changes, check, whole, err);

	check->ran_out = check->hook == HOOK_PRE_PUSH && budget_spent(whole);
	if (changes.nr)
		session->palette =
			palette_load(&session->colors, session->options->color, STDERR_FILENO);
	for (uint32_t i = 0; !status && i < changes.nr; i++) {
		const struct budget share = budget_share(whole, changes.nr - i);

		if (budget_spent(whole))
			note_unfinished(check, &changes.at[i]);
		else
			status = check_change(check, &changes.at[i], &share, err);
	}
	vec_release(&changes);
	return status;
}

static void add_ending(struct check *check)
{
	const char *name = hook_name(check->hook);

	if (check->unfinished)
		buffer_printf(&check->text,
			      OUT_OF_BUDGET " (hooks.%s.budget); to finish the check: %s\n", name,
			      check->unfinished);
	else if (check->ran_out)
		buffer_printf(&check->text, OUT_OF_BUDGET " (hooks.%s.budget)" UNFINISHED, name);
	if (!check->refusal)
		return;
	text_paint(&check->text, check->session->palette, COLOR_OLD,
		   "git-cia: refused, as hooks.%s.%s asks; --no-verify overrides it", name,
		   check->refusal);
	buffer_add_char(&check->text, '\n');
}

int mode_hook(struct session *session, struct error *err)
{
	const enum hook hook = __builtin_ctz(session->options->hooks);
	struct check check = { session, hook, .setting = &session->config.hooks[hook] };

	if (session_configure(session, &(struct version){ .kind = VERSION_WORKTREE }, err))
		return -1;

	const int64_t ms =
		session->options->budget ? session->config.budget_ms : check.setting->budget_ms;
	const struct budget budget = session_budget(session, ms);

	if (budget.deadline_ms != BUDGET_NONE)
		signals_give_up_after(budget_left_ms(&budget) + GRACE_MS, OUT_OF_BUDGET UNFINISHED);

	const int status = check_changes(&check, &budget, err);

	/* What was found before a failure is still worth saying, and a refusal still stands. */
	add_ending(&check);
	output_write(STDERR_FILENO, &check.text, &(struct error){ 0 });
	buffer_release(&check.text);
	return check.refusal ? EXIT_REFUSED : status;
}
