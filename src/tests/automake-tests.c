/*
 * Commands for Automake's TESTS. In a configured tree "make check-TESTS" runs a test. With only a
 * Makefile.am it is run directly, in its folder, with "srcdir" and Automake's exit statuses.
 */
#include "tests/finder.h"
#include "util/path.h"
#include "util/str.h"

static const char *source_path(const struct finder *finder, const struct automake_test *test,
			       const char *name)
{
	return finder_path(finder, path_join(finder->arena, test->source_folder, name));
}

static bool is_same_test(const struct finder *finder, const struct test_info *info,
			 const struct automake_test *test)
{
	const char *script = source_path(finder, test, test->name);

	if (info->setting)
		return false;
	if (info->script)
		return script && equals(info->script, script);
	vec_each(source, &test->sources) {
		const char *path = source_path(finder, test, *source);

		if (path && info->binaries.nr && equals(info->binaries.at[0]->path, path))
			return true;
	}
	return false;
}

static void set_command(struct finder *finder, struct job *job, const struct automake_test *test)
{
	const char *folder = arena_strdup(finder->arena, test->folder);
	const char *path = path_join(finder->arena, folder, test->name);

	job->kind = TEST_AUTOMAKE;
	if (finder->suite->builds.is_automake_configured) {
		job->folder = folder;
		job->executable = builds_executable_in(&finder->suite->builds, path);
		job->args = ARGS(
			finder, "make", "-s", "check-TESTS", "VERBOSE=1",
			arena_printf(finder->arena, "TESTS=%s", test->name),
			arena_printf(finder->arena, "TEST_SUITE_LOG=%s-suite.log", test->name));
		return;
	}
	job->may_skip = true;
	job->must_fail = test->must_fail;
	if (!job->args || (job->executable && !equals(job->executable, path)))
		return;

	str_vec args = { 0 };

	vec_push(&args, "env");
	vec_push(&args, "srcdir=.");
	for (const char *const *arg = job->args; arg[1]; arg++)
		vec_push(&args, *arg);
	vec_push(&args, arena_printf(finder->arena, "./%s", test->name));
	vec_push(&args, NULL);
	job->folder = folder;
	job->args = arena_copy(finder->arena, args.at, args.nr, sizeof(*args.at));
	vec_release(&args);
}

/* Adds an entry of TESTS that has no job yet, such as a second program built from one source. */
static uint32_t add_unfound(struct finder *finder, const struct automake_test *test,
			    const struct test_info *like)
{
	const char *path = source_path(finder, test, test->name);
	const bool is_tracked = path && snapshot_find(&finder->change->side[NEW], path);
	struct test_info info = { .script = is_tracked ? path : NULL };

	if (!path || intern_find_string(&finder->names, path) ||
	    (!is_tracked && !finder->suite->builds.is_automake_configured))
		return NO_JOB;

	const uint32_t job =
		finder_add_job(finder, (struct job){ path, .args = ARGS(finder, path) });

	if (like && like->binaries.nr)
		vec_push(&info.binaries, like->binaries.at[0]);
	finder_add_test(
		finder,
		(struct test){ path, .file = info.script, .kind = TEST_AUTOMAKE, .job = job },
		info);
	return job;
}

static void apply_test(struct finder *finder, const struct automake_test *test)
{
	struct selection *selection = finder->selection;
	const struct test_info *like = NULL;
	uint32_t job = NO_JOB;

	for (uint32_t t = 0; t < selection->tests.nr && job == NO_JOB; t++) {
		const struct test *found = &selection->tests.at[t];

		if (!is_same_test(finder, &finder->suite->infos.at[t], test))
			continue;
		like = &finder->suite->infos.at[t];
		if (found->function && equals(found->name, selection->jobs.at[found->job].name))
			return; /* its tests have a job each */
		if (selection->jobs.at[found->job].kind != TEST_AUTOMAKE)
			job = found->job;
	}
	if (job == NO_JOB)
		job = add_unfound(finder, test, like);
	if (job != NO_JOB)
		set_command(finder, &selection->jobs.at[job], test);
}

void apply_automake(struct finder *finder)
{
	vec_each(test, &finder->suite->builds.automake.tests)
		apply_test(finder, test);
}
