#include "select/selector.h"
#include "util/path.h"
#include "util/str.h"

const struct change_points *suite_change_points(struct suite *suite)
{
	const struct select_request *request = suite->request;
	const struct result *proofs = suite->proofs;

	if (suite->change_points)
		return suite->change_points;
	vec_each(binary, &suite->binaries.list)
		proofs = (*binary)->uses_linker_wrap ? NULL : proofs;
	ARENA_NEW(&suite->selection->arena, suite->change_points, 1);
	change_points_find(suite->change_points, suite->sources, request->change, request->config,
			   &suite->binaries, proofs);
	return suite->change_points;
}

void suite_select(struct suite *suite, uint32_t index, const char *reason, uint32_t distance,
		  bool is_forced)
{
	struct test *test = &suite->selection->tests.at[index];
	struct test_info *info = &suite->infos.at[index];

	if (test->is_selected &&
	    (info->is_forced != is_forced ? info->is_forced : test->distance <= distance))
		return;
	test->is_selected = true;
	test->reason = reason;
	test->distance = distance;
	test->calls.nr = 0;
	info->is_forced = is_forced;
}

static bool same_text(const char *a, const char *b)
{
	return a && b ? equals(a, b) : a == b;
}

static bool has_same_setting(const struct config *old, const struct test_setting *new)
{
	vec_each(setting, &old->tests)
		if (equals(setting->name, new->name))
			return same_text(setting->run, new->run) &&
			       same_text(setting->source, new->source) &&
			       same_text(setting->entry, new->entry);
	return false;
}

static void select_edited_settings(struct suite *suite)
{
	const struct file_change *file = change_find(suite->request->change, NEW, CONFIG_FILE);
	struct config old;

	if (!file)
		return;
	config_init(&old);
	if (file->text[OLD])
		config_parse(&old, file->text[OLD], file->size[OLD], &(struct error){ 0 });
	for (uint32_t t = 0; t < suite->infos.nr; t++)
		if (suite->infos.at[t].setting &&
		    !has_same_setting(&old, suite->infos.at[t].setting))
			suite_select(suite, t, "it is new or edited in " CONFIG_FILE, 0, true);
	config_release(&old);
}

/* Until the recording is consulted, whatever coverage can judge is left to it. */
static void select_by_files(struct suite *suite, const struct unanalysed_changes *unanalysed,
			    bool is_consulted)
{
	for (uint32_t t = 0; t < suite->infos.nr; t++) {
		const struct test_info *info = &suite->infos.at[t];
		const bool by_coverage = !is_consulted || info->answer == RECORDED_UNAFFECTED;
		const char *reason =
			suite->selection->is_partial
				? "the budget ended before all files were parsed"
				: unanalysed_reason_for(unanalysed, suite, t, by_coverage);
		const bool is_own =
			info->script && change_find(suite->request->change, NEW, info->script);

		if (reason)
			suite_select(suite, t, reason, is_own ? 0 : DISTANCE_UNKNOWN, true);
	}
}

static int select_by_files_and_recording(struct suite *suite, struct error *err)
{
	struct unanalysed_changes unanalysed;

	unanalysed_find(&unanalysed, suite, suite->request->change, suite->sources);
	select_by_files(suite, &unanalysed, false);

	const int status = consult_recording(suite, err);

	select_by_files(suite, &unanalysed, true);
	vec_release(&unanalysed.list);
	return status;
}

/* CTest's tests may pass files to each other, which they declare by DEPENDS or by a fixture. */
static void select_dependents(struct suite *suite)
{
	struct selection *selection = suite->selection;
	struct intern provided = { 0 };

	for (uint32_t before = UINT32_MAX; before != provided.items.nr;) {
		before = provided.items.nr;
		for (uint32_t t = 0; t < suite->infos.nr; t++) {
			const struct listed_test *listed = suite->infos.at[t].listed;

			for (uint32_t i = 0; listed && i < listed->needs.nr; i++)
				if (!selection->tests.at[t].is_selected &&
				    intern_find_string(&provided, listed->needs.at[i]))
					suite_select(
						suite, t,
						arena_printf(
							&selection->arena,
							"it depends on '%s', which is selected",
							listed->needs.at[i]),
						DISTANCE_UNKNOWN, true);
			if (listed && selection->tests.at[t].is_selected)
				vec_each(name, &listed->provides)
					intern_add_string(&provided, *name);
		}
	}
	intern_release(&provided);
}

static bool is_named_after(const struct binary *binary, const char *executable)
{
	const char *rest = skip_prefix(path_basename(binary->path), path_basename(executable));

	return rest && equals(rest, ".c");
}

/*
 * Whether test "t" runs "binary". A black-box test is taken to run the program that its executable
 * is named after, or else the project's only program.
 */
static bool is_built_from(const struct suite *suite, uint32_t t, const struct binary *binary)
{
	const struct test_info *info = &suite->infos.at[t];
	const char *executable =
		suite->selection->jobs.at[suite->selection->tests.at[t].job].executable;

	if (info->binaries.nr)
		return test_runs_binary(info, binary);
	if (is_named_after(binary, executable))
		return true;
	vec_each(other, &suite->binaries.list)
		if (!equals((*other)->path, binary->path) &&
		    (is_named_after(*other, executable) || !file_is_auxiliary((*other)->path)))
			return false;
	return !file_is_auxiliary(binary->path);
}

/*
 * Notes an executable that is older than a changed source: its result says nothing of the change.
 */
static void find_unbuilt(struct suite *suite, uint32_t t)
{
	struct selection *selection = suite->selection;
	const struct change *change = suite->request->change;
	struct job *job = &selection->jobs.at[selection->tests.at[t].job];

	for (uint32_t i = 0; job->executable && !job->newer_source && i < change->nr_files; i++) {
		const char *path = change->files[i].path[NEW];

		vec_each(binary, &suite->binaries.list)
			if (path && intern_find_string(&(*binary)->files, path) &&
			    is_built_from(suite, t, *binary) &&
			    builds_predate(&suite->builds, job->executable, path))
				job->newer_source = arena_strdup(&selection->arena, path);
	}
}

static void apply_answer(struct suite *suite, uint32_t t)
{
	const struct test_info *info = &suite->infos.at[t];
	struct test *test = &suite->selection->tests.at[t];

	if (info->is_forced || info->answer == RECORDED_NONE)
		return;
	if (info->answer == RECORDED_UNAFFECTED) {
		test->is_selected = false;
		test->reason = "its recorded run reached no change";
		test->calls.nr = 0;
	} else if (is_decided_by_recording(suite, info) ||
		   (test->is_selected && !info->binaries.nr)) {
		test->is_selected = true;
		test->reason = info->recorded_reason;
		test->distance =
			info->answer == RECORDED_REACHED ? DISTANCE_RECORDED : DISTANCE_UNKNOWN;
	}
}

static void conclude(struct selection *selection, const char *reason)
{
	vec_each(test, &selection->tests) {
		struct job *job = &selection->jobs.at[test->job];

		test->reason = test->reason ? test->reason : reason;
		if (!test->is_selected)
			continue;
		job->distance =
			job->is_selected ? MIN(job->distance, test->distance) : test->distance;
		job->is_selected = true;
	}
}

static int decide(struct suite *suite, struct error *err)
{
	const struct select_request *request = suite->request;

	/* With listed entry points, the proofs do not cover calls from tests. */
	suite->proofs = request->config->entry_mode == ENTRY_LISTED ? NULL : request->result;

	const bool is_proved = suite->proofs && suite->proofs->equivalent;

	suite->selection->is_proved = is_proved;
	select_edited_settings(suite);
	if (select_by_files_and_recording(suite, err))
		return -1;
	select_statically(suite);
	for (uint32_t t = 0; t < suite->infos.nr; t++)
		apply_answer(suite, t);
	for (uint32_t t = 0; t < suite->infos.nr; t++)
		suite->selection->proofs_could_help |=
			suite->selection->tests.at[t].is_selected && !suite->infos.at[t].is_forced;
	select_dependents(suite);
	for (uint32_t t = 0; t < suite->infos.nr; t++)
		if (suite->selection->tests.at[t].is_selected)
			find_unbuilt(suite, t);
	conclude(suite->selection, is_proved ? "the change is proved to keep the behaviour"
					     : "it runs no statement whose behaviour changed");
	return 0;
}

int select_tests(struct selection *out, const struct select_request *request, struct error *err)
{
	struct suite suite;
	const int status = suite_find(&suite, out, request, tests_are_independent, err)
				   ? -1
				   : decide(&suite, err);

	if (suite.change_points)
		change_points_release(suite.change_points);
	suite_release(&suite);
	return status;
}

int select_find(struct selection *out, const struct select_request *request, struct error *err)
{
	struct suite suite;
	const int status = suite_find(&suite, out, request, tests_are_independent, err);

	suite_release(&suite);
	return status;
}
