/*
 * Test discovery: collects the tests and their commands from .cia.yml, the build's test lists, the
 * programs and the scripts, in that order.
 */
#include "tests/finder.h"
#include "tests/scripts.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#include <unistd.h>

uint32_t finder_add_job(struct finder *finder, struct job job)
{
	job.name = arena_strdup(finder->arena, job.name);
	job.definition = arena_strdup(finder->arena, job.definition ? job.definition : "");
	job.folder = job.folder ? job.folder : finder->top;
	job.recorded_ms = -1;
	vec_push(&finder->selection->jobs, job);
	return finder->selection->jobs.nr - 1;
}

void finder_add_test(struct finder *finder, struct test test, struct test_info info)
{
	intern_add_string(&finder->names, test.name);
	test.name = arena_strdup(finder->arena, test.name);
	test.file = test.file ? arena_strdup(finder->arena, test.file) : NULL;
	info.command = info.command ? info.command : "";
	vec_push(&finder->selection->tests, test);
	vec_push(&finder->suite->infos, info);
}

const struct source *finder_source(const struct finder *finder, uint32_t source)
{
	return &finder->suite->sources->list.at[source];
}

uint32_t finder_source_of(const struct finder *finder, const char *path)
{
	for (uint32_t i = 0; path && i < finder->suite->sources->list.nr; i++)
		if (finder_source(finder, i)->unit[NEW] &&
		    equals(ir_path(finder_source(finder, i)->unit[NEW], 0), path))
			return i;
	return IR_NONE;
}

const char *finder_path(const struct finder *finder, const char *path)
{
	const char *joined = path_join(finder->arena, finder->top, path);
	char *real = path_within(joined, finder->top) ? NULL : realpath(joined, NULL);

	if (real)
		joined = arena_strdup(finder->arena, real);
	free(real);
	return path_within(joined, finder->top);
}

const char *finder_note_script(struct finder *finder, const char *word)
{
	const char *path = strchr(word, '.') ? finder_path(finder, word) : NULL;

	if (!path || !is_script(finder->change, NEW, path))
		return NULL;
	vec_push(&finder->run_scripts, path);
	return path;
}

static struct job listed_job(struct finder *finder, const struct listed_test *listed)
{
	const struct builds *builds = &finder->suite->builds;
	struct job job = { listed->name, .folder = builds->folder, .kind = builds->kind,
			   .executable = listed->sources.nr ? listed->executable : NULL };
	struct buffer text = { 0 };

	vec_each(word, &listed->command)
		if (!job.executable && !strchr(*word, ' '))
			job.executable = builds_executable_in(builds, *word);
	if (builds->kind == TEST_MESON) {
		job.args = ARGS(finder, "meson", "test", "--no-rebuild", "--print-errorlogs", "--",
				listed->name);
		return job;
	}
	add_ctest_literal(&text, listed->name);

	const char *pattern = arena_printf(finder->arena, "^%s$", buffer_string(&text));

	job.args = ARGS(finder, "ctest", "--output-on-failure", "--no-tests=error", "-R", pattern,
			builds->configuration ? "-C" : NULL, builds->configuration);
	buffer_release(&text);
	return job;
}

static bool has_single_tests(const struct binary *binary)
{
	return binary->registrations[NEW].nr && !binary->is_unparsed;
}

static const char *join_words(struct arena *arena, const str_vec *words)
{
	struct buffer text = { 0 };

	vec_each(word, words)
		buffer_printf(&text, "%s ", *word);

	const char *joined = arena_strdup(arena, buffer_string(&text));

	buffer_release(&text);
	return joined;
}

/*
 * Adds a test from CTest or Meson. If it only runs a program whose test functions are known, it
 * becomes their job and is no test itself.
 */
static void add_listed(struct finder *finder, const struct listed_test *listed)
{
	const uint32_t job = finder_add_job(finder, listed_job(finder, listed));
	struct test_info info = { .command = join_words(finder->arena, &listed->command),
				  .listed = listed };
	bool is_only_a_job = listed->command.nr == 1;

	vec_each(path, &listed->sources) {
		const uint32_t source = finder_source_of(finder, finder_path(finder, *path));

		if (source == IR_NONE || !binaries_is_root(&finder->suite->binaries, source))
			continue;

		struct binding *binding = &finder->bindings[source];

		vec_push(&info.binaries, binaries_at(&finder->suite->binaries, source));
		is_only_a_job &= has_single_tests(vec_last(&info.binaries)) && !binding->listed;
		binding->is_bound = true;
		if (listed->command.nr == 1 && !binding->listed)
			*binding = (struct binding){ job, true, listed, binding->template };
	}
	vec_each(word, &listed->command)
		if (!info.script)
			info.script = finder_note_script(finder, *word);
	intern_add_string(&finder->names, listed->name);
	if (is_only_a_job && info.binaries.nr)
		vec_release(&info.binaries);
	else
		finder_add_test(finder,
				(struct test){ listed->name, .kind = finder->suite->builds.kind,
					       .job = job,
					       .file = info.binaries.nr ? info.binaries.at[0]->path
									: info.script },
				info);
}

static const char *without_extension(struct arena *arena, const char *path)
{
	return arena_strndup(arena, path, (size_t)(path_extension(path) - path));
}

/* The other test programs whose root files have the same base name. */
static str_vec list_namesakes(const struct finder *finder, const struct binary *binary)
{
	str_vec paths = { 0 };

	vec_each(other, &finder->suite->binaries.list)
		if (!equals((*other)->path, binary->path) && (*other)->is_test &&
		    !(*other)->is_gone &&
		    equals(path_basename((*other)->path), path_basename(binary->path)))
			vec_push(&paths, (*other)->path);
	return paths;
}

/*
 * The job is named after the root file's stem, or its path if that is ambiguous. It runs at the top
 * of the work tree, unless there is a Makefile beside the executable.
 */
struct job finder_program_job(struct finder *finder, const struct binary *binary)
{
	const char *stem = without_extension(finder->arena, path_basename(binary->path));
	str_vec namesakes = list_namesakes(finder, binary);
	struct job job = {
		namesakes.nr || intern_find_string(&finder->names, stem) ? binary->path : stem,
		.kind = TEST_PROGRAM,
		.executable = builds_executable(&finder->suite->builds, binary->path, &namesakes)
	};

	vec_release(&namesakes);
	if (!job.executable)
		return job;

	const char *folder = path_dirname(finder->arena, job.executable);

	job.args = ARGS(finder, job.executable);
	if (!access(path_join(finder->arena, folder, "Makefile"), F_OK))
		job.folder = folder;
	return job;
}

static bool runs_singly(const struct finder *finder, const struct binary *binary)
{
	if (binary->kinds == 1u << TEST_CRITERION)
		return true;
	return binary->kinds == 1u << TEST_GREATEST && !binary->misses_tests &&
	       (binary_names(&finder->suite->binaries, binary, "greatest_parse_options") ||
		binary_names(&finder->suite->binaries, binary, "greatest_parse_args")) &&
	       finder->are_independent(finder->suite, binary);
}

static uint32_t add_single_job(struct finder *finder, struct job job,
			       const struct test_setting *template, const struct test *test)
{
	job.name = test->name;
	if (template)
		job = template_job(finder, template, test->name, test->function);
	else if (job.args)
		job.args = ARGS(finder, job.executable,
				test->kind == TEST_CRITERION ? "--filter" : "-t", test->function);
	return finder_add_job(finder, job);
}

static void add_single_tests(struct finder *finder, const struct binary *binary)
{
	const struct binding *binding = &finder->bindings[binary->root];
	const bool is_bound = binding->job != NO_JOB && !binding->template;
	const struct job whole = is_bound ? finder->selection->jobs.at[binding->job]
					  : finder_program_job(finder, binary);
	const bool is_single = binding->template || (!is_bound && runs_singly(finder, binary));
	const uint32_t job = is_bound || is_single ? binding->job : finder_add_job(finder, whole);

	vec_each(registration, &binary->registrations[NEW]) {
		const struct ir_unit *unit = finder_source(finder, registration->source)->unit[NEW];
		struct test_info info = { .part = registration->name,
					  .listed = binding->listed,
					  .setting = binding->template };
		struct test test = { arena_printf(finder->arena, "%s:%s", whole.name, info.part),
				     arena_strdup(finder->arena, info.part), ir_path(unit, 0),
				     registration->kind, .job = job };

		if (registration->role != ROLE_TEST ||
		    intern_find_string(&finder->names, test.name))
			continue;
		if (is_single)
			test.job = add_single_job(finder, whole, binding->template, &test);
		vec_push(&info.binaries, binary);
		finder_add_test(finder, test, info);
	}
}

/*
 * Whether to list the program's test functions one by one. Not if they were only inferred from
 * their shape, and the known commands all pass arguments.
 */
static bool names_its_tests(const struct binding *binding, const struct binary *binary)
{
	return has_single_tests(binary) &&
	       (binary->kinds || binding->template || !binding->is_bound || binding->job != NO_JOB);
}

static void add_program(struct finder *finder, const struct binary *binary)
{
	const struct binding *binding = &finder->bindings[binary->root];
	struct test_info info = { .setting = binding->template };

	if (binary->is_gone || binary == finder->entered[binary->root] ||
	    finder_source(finder, binary->root)->is_copy ||
	    !(binary->is_test || binding->is_bound || binding->template))
		return;
	if (names_its_tests(binding, binary)) {
		add_single_tests(finder, binary);
	} else if (!binding->is_bound) {
		struct job job = finder_program_job(finder, binary);

		if (binding->template)
			job = template_job(finder, binding->template, job.name, NULL);
		vec_push(&info.binaries, binary);
		finder_add_test(finder,
				(struct test){ job.name, .file = binary->path, .kind = TEST_PROGRAM,
					       .job = finder_add_job(finder, job) },
				info);
	}
}

/* An executable test_calc_fast with no source of its own is another build of test_calc.c. */
static void add_other_builds(struct finder *finder, const struct binary *binary)
{
	const char *stem = without_extension(finder->arena, path_basename(binary->path));

	each_record(path, &finder->suite->builds.untracked) {
		const char *name = path_basename(path), *rest = skip_prefix(name, stem);
		const char *executable =
			rest && *rest && strchr("_-", *rest) && !strchr(rest, '.')
				? builds_executable_in(&finder->suite->builds, path)
				: NULL;
		struct test_info info = { 0 };

		if (!executable || intern_find_string(&finder->names, name))
			continue;
		vec_each(other, &finder->suite->binaries.list)
			if (strlen(path_basename((*other)->path)) >
				    strlen(path_basename(binary->path)) &&
			    starts_with(name, without_extension(finder->arena,
								path_basename((*other)->path))))
				executable = NULL;
		if (!executable)
			continue;
		vec_push(&info.binaries, binary);
		finder_add_test(
			finder,
			(struct test){ name, .file = binary->path, .kind = TEST_PROGRAM,
				       .job = finder_add_job(
					       finder, (struct job){ name, ARGS(finder, executable),
								     .executable = executable }) },
			info);
	}
}

/* A source with several compile commands gives several programs. Its tests may run any of them. */
static void add_copies(struct suite *suite)
{
	vec_each(copy, &suite->binaries.list)
		vec_each(info, &suite->infos)
			if (suite->sources->list.at[(*copy)->root].is_copy && info->binaries.nr &&
			    !test_runs_binary(info, *copy) &&
			    equals(info->binaries.at[0]->path, (*copy)->path))
				vec_push(&info->binaries, *copy);
}

static void add_scripts(struct finder *finder)
{
	str_vec scripts = { 0 };

	find_scripts(&scripts, finder->change);
	vec_each(path, &scripts) {
		struct job job = { *path, .kind = TEST_SCRIPT };

		/* If the build lists its tests, an unlisted script in such a folder is a tool. */
		if ((finder->selection->has_build_list &&
		     path_has_folder(*path, "scripts tools util utils")) ||
		    str_vec_has(&finder->run_scripts, *path) ||
		    intern_find_string(&finder->names, *path))
			continue;
		script_command(&job, finder->change, *path, finder->arena);
		job.folder = arena_strdup(finder->arena, job.folder);
		finder_add_test(finder,
				(struct test){ *path, .file = *path, .kind = TEST_SCRIPT,
					       .job = finder_add_job(finder, job) },
				(struct test_info){ .script = *path });
	}
	vec_release(&scripts);
}

static void find_tests(struct suite *suite, independence_test *are_independent)
{
	struct selection *selection = suite->selection;
	const struct repo *repo = suite->request->repo;
	struct finder finder = { suite,
				 selection,
				 are_independent,
				 suite->request->change,
				 &selection->arena,
				 .top = arena_strdup(&selection->arena,
						     repo->top ? repo->top : "/") };

	ARENA_NEW(finder.arena, finder.bindings, suite->sources->list.nr);
	ARENA_NEW(finder.arena, finder.entered, suite->sources->list.nr);
	for (uint32_t i = 0; i < suite->sources->list.nr; i++)
		finder.bindings[i].job = NO_JOB;
	vec_each(setting, &suite->request->config->tests)
		add_setting(&finder, setting);
	vec_each(listed, &suite->builds.tests)
		if (!listed->is_disabled && !intern_find_string(&finder.names, listed->name))
			add_listed(&finder, listed);
	vec_each(binary, &suite->binaries.list)
		add_program(&finder, *binary);
	vec_each(binary, &suite->binaries.list)
		if ((*binary)->is_test && !(*binary)->is_gone && !selection->has_build_list &&
		    !suite->builds.automake.tests.nr &&
		    !finder.bindings[(*binary)->root].is_bound &&
		    !finder.bindings[(*binary)->root].template)
			add_other_builds(&finder, *binary);
	add_scripts(&finder);
	apply_automake(&finder);
	add_copies(suite);
	propose_settings(&finder);
	vec_release(&finder.run_scripts);
	intern_release(&finder.names);
}

int suite_find(struct suite *out, struct selection *selection, const struct select_request *request,
	       independence_test *are_independent, struct error *err)
{
	bool finished;

	*selection = (struct selection){ 0 };
	*out = (struct suite){ selection, request,
			       .sources = loader_load_copies(request->loader, request->budget,
							     &finished, err) };
	if (!out->sources || builds_find(&out->builds, request, &selection->arena, err))
		return -1;
	selection->is_partial = !finished;
	selection->has_build_list = out->builds.tests.nr;
	if (request->config->build_dir && !out->builds.folder &&
	    !out->builds.is_automake_configured)
		vec_push(&selection->warnings,
			 arena_printf(&selection->arena,
				      "neither CTest nor Meson lists tests in '%s'",
				      request->config->build_dir));
	binaries_find(&out->binaries, out->sources, request->change, request->config);
	find_tests(out, are_independent);
	return 0;
}

void suite_release(struct suite *suite)
{
	vec_each(info, &suite->infos)
		vec_release(&info->binaries);
	vec_release(&suite->infos);
	binaries_release(&suite->binaries);
	builds_release(&suite->builds);
}
