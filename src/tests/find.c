/* Puts together the tests and their commands: the configured, the listed, the found. */
#include "tests/scripts.h"
#include "tests/suite.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#include <unistd.h>

#define NO_JOB UINT32_MAX

/* How a setting or a list runs a program. */
struct binding {
	uint32_t job; /* that runs it with no arguments, or NO_JOB */
	bool is_bound;
	const struct listed_test *listed; /* whose job that is, or NULL */
};

struct finder {
	struct suite *suite;
	struct selection *selection;
	independence_test *are_independent;
	const struct change *change;
	struct arena *arena;
	const char *top;
	struct intern names;	  /* of tests and programs */
	struct binding *bindings; /* by source */
	struct binary **entered;  /* by source: the program of its configured entries */
	str_vec run_scripts;	  /* that some command names */
};

#define ARGS(finder, ...) \
	arena_copy((finder)->arena, GIT_ARGS(__VA_ARGS__), ARRAY_SIZE(GIT_ARGS(__VA_ARGS__)), \
		   sizeof(char *))

static uint32_t add_job(struct finder *finder, struct job job)
{
	job.name = arena_strdup(finder->arena, job.name);
	job.definition = arena_strdup(finder->arena, job.definition ? job.definition : "");
	job.folder = job.folder ? job.folder : finder->top;
	job.recorded_ms = -1;
	vec_push(&finder->selection->jobs, job);
	return finder->selection->jobs.nr - 1;
}

static void add_test(struct finder *finder, struct test test, struct subject subject)
{
	intern_add_string(&finder->names, test.name);
	test.name = arena_strdup(finder->arena, test.name);
	test.file = test.file ? arena_strdup(finder->arena, test.file) : NULL;
	subject.command = subject.command ? subject.command : "";
	vec_push(&finder->selection->tests, test);
	vec_push(&finder->suite->subjects, subject);
}

static const struct source *source_at(const struct finder *finder, uint32_t source)
{
	return &finder->suite->sources->list.at[source];
}

static uint32_t find_source(const struct finder *finder, const char *path)
{
	for (uint32_t i = 0; path && i < finder->suite->sources->list.nr; i++)
		if (source_at(finder, i)->unit[NEW] &&
		    equals(ir_path(source_at(finder, i)->unit[NEW], 0), path))
			return i;
	return IR_NONE;
}

/* From the top of the repository; NULL if it lies outside. */
static const char *path_in_repository(const struct finder *finder, const char *path)
{
	const char *joined = path_join(finder->arena, finder->top, path);
	char *real = path_within(joined, finder->top) ? NULL : realpath(joined, NULL);

	if (real)
		joined = arena_strdup(finder->arena, real);
	free(real);
	return path_within(joined, finder->top);
}

/* The script that a word of a command names, which is then no test of its own. */
static const char *note_script(struct finder *finder, const char *word)
{
	const char *path = strchr(word, '.') ? path_in_repository(finder, word) : NULL;

	if (!path || !is_script(finder->change, NEW, path))
		return NULL;
	vec_push(&finder->run_scripts, path);
	return path;
}

static uint32_t defined_function(const struct ir_unit *unit, const char *name)
{
	const uint32_t symbol = unit ? find_symbol(unit, name) : IR_NONE;

	return symbol != IR_NONE && unit->symbols[symbol].func != IR_NONE ? symbol : IR_NONE;
}

static void add_entry(struct finder *finder, struct subject *subject, uint32_t source)
{
	struct binary **binary = &finder->entered[source];

	if (!*binary) {
		*binary = binaries_add(&finder->suite->binaries, source);
		(*binary)->runs_apart = true;
		side_each(side)
			registrations_release(&(*binary)->registrations[side]);
	}
	vec_each(other, &finder->suite->subjects)
		if (other->binaries.nr && other->binaries.at[0] == *binary &&
		    equals(other->command, subject->setting->run))
			(*binary)->runs_apart = false;
	side_each(side) {
		const uint32_t symbol = defined_function(source_at(finder, source)->unit[side],
							 subject->setting->entry);

		if (symbol != IR_NONE)
			vec_push(&(*binary)->registrations[side],
				 (struct registration){ TEST_CONFIGURED, ROLE_TEST, subject->part,
							source, symbol, .setup = IR_NONE,
							.func = IR_NONE, .instr = IR_NONE,
							.table = IR_NONE });
	}
	finder->bindings[source].is_bound = true;
	vec_push(&subject->binaries, *binary);
}

static void bind_setting(struct finder *finder, struct subject *subject, uint32_t job)
{
	const struct test_setting *setting = subject->setting;
	const uint32_t source =
		setting->source ? find_source(finder, path_in_repository(finder, setting->source))
				: IR_NONE;
	const bool is_in_source =
		source != IR_NONE && setting->entry &&
		defined_function(source_at(finder, source)->unit[NEW], setting->entry) != IR_NONE;

	if (setting->entry) {
		subject->part = setting->name;
		for (uint32_t i = 0; i < finder->suite->sources->list.nr; i++)
			if (is_in_source ? i == source
					 : defined_function(source_at(finder, i)->unit[NEW],
							    setting->entry) != IR_NONE)
				add_entry(finder, subject, i);
	} else if (source != IR_NONE) {
		vec_push(&subject->binaries, binaries_at(&finder->suite->binaries, source));
		finder->bindings[source].is_bound = true;
		if (!strchr(setting->run, ' '))
			finder->bindings[source].job = job;
	}
	if (!subject->binaries.nr && (setting->entry || setting->source))
		vec_push(&finder->selection->warnings,
			 arena_printf(
				 finder->arena, "the test '%s' names '%s', which was not found",
				 setting->name, setting->entry ? setting->entry : setting->source));
}

static void add_configured(struct finder *finder, const struct test_setting *setting)
{
	const char *run = arena_strdup(finder->arena, setting->run);
	const uint32_t job =
		add_job(finder, (struct job){ setting->name, ARGS(finder, "sh", "-c", run),
					      .definition = run, .kind = TEST_CONFIGURED });
	struct subject subject = { .command = run, .setting = setting };
	str_vec words = { 0 };

	split_shell_words(&words, run, finder->arena);
	vec_each(word, &words)
		if (!subject.script)
			subject.script = note_script(finder, *word);
	vec_release(&words);
	bind_setting(finder, &subject, job);
	add_test(finder,
		 (struct test){ setting->name, .file = setting->source, .kind = TEST_CONFIGURED,
				.job = job },
		 subject);
}

static struct job listed_job(struct finder *finder, const struct listed_test *listed)
{
	const struct builds *builds = &finder->suite->builds;
	struct job job = { listed->name, .folder = builds->folder, .kind = builds->kind,
			   .executable = listed->sources.nr ? listed->executable : NULL };
	struct buffer text = { 0 };

	if (builds->kind == TEST_MESON) {
		job.args = ARGS(finder, "meson", "test", "--no-rebuild", "--print-errorlogs", "--",
				listed->name);
		return job;
	}
	add_ctest_literal(&text, listed->name);

	const char *pattern = arena_printf(finder->arena, "^%s$", buffer_string(&text));

	job.args = ARGS(finder, "ctest", "--output-on-failure", "--no-tests=error", "-R", pattern);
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

/* Where it just runs a program whose tests are named singly, it is only their job. */
static void add_listed(struct finder *finder, const struct listed_test *listed)
{
	const uint32_t job = add_job(finder, listed_job(finder, listed));
	struct subject subject = { .command = join_words(finder->arena, &listed->command),
				   .listed = listed };
	bool is_only_a_job = listed->command.nr == 1;

	vec_each(path, &listed->sources) {
		const uint32_t source = find_source(finder, path_in_repository(finder, *path));

		if (source == IR_NONE || !binaries_is_root(&finder->suite->binaries, source))
			continue;

		struct binding *binding = &finder->bindings[source];

		vec_push(&subject.binaries, binaries_at(&finder->suite->binaries, source));
		is_only_a_job &= has_single_tests(vec_last(&subject.binaries)) && !binding->listed;
		binding->is_bound = true;
		if (listed->command.nr == 1 && !binding->listed)
			*binding = (struct binding){ job, true, listed };
	}
	vec_each(word, &listed->command)
		if (!subject.script)
			subject.script = note_script(finder, *word);
	intern_add_string(&finder->names, listed->name);
	if (is_only_a_job && subject.binaries.nr)
		vec_release(&subject.binaries);
	else
		add_test(finder,
			 (struct test){ listed->name, .kind = finder->suite->builds.kind,
					.job = job,
					.file = subject.binaries.nr ? subject.binaries.at[0]->path
								    : subject.script },
			 subject);
}

static const char *without_extension(struct arena *arena, const char *path)
{
	return arena_strndup(arena, path, (size_t)(path_extension(path) - path));
}

/* A program is named after its file, with the folders if that alone would not tell it apart. */
static const char *program_name(struct finder *finder, const struct binary *binary)
{
	const char *stem = without_extension(finder->arena, path_basename(binary->path));
	bool is_taken = intern_find_string(&finder->names, stem);

	vec_each(other, &finder->suite->binaries.list)
		is_taken |= *other != binary && (*other)->is_test && !(*other)->is_gone &&
			    equals(path_basename((*other)->path), path_basename(binary->path));
	return is_taken ? binary->path : stem;
}

/* It starts at the top, unless a Makefile of its own builds it where it lies. */
static struct job program_job(struct finder *finder, const struct binary *binary)
{
	struct job job = { program_name(finder, binary), .kind = TEST_PROGRAM,
			   .executable = builds_executable(&finder->suite->builds, binary->path) };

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

static uint32_t add_single_job(struct finder *finder, struct job job, const struct test *test)
{
	job.name = test->name;
	if (job.args)
		job.args = ARGS(finder, job.executable,
				test->kind == TEST_CRITERION ? "--filter" : "-t", test->function);
	return add_job(finder, job);
}

static void add_single_tests(struct finder *finder, const struct binary *binary)
{
	const struct binding *binding = &finder->bindings[binary->root];
	const bool is_bound = binding->job != NO_JOB;
	const struct job whole =
		is_bound ? finder->selection->jobs.at[binding->job] : program_job(finder, binary);
	const bool is_single = !is_bound && runs_singly(finder, binary);
	const uint32_t job = is_bound || is_single ? binding->job : add_job(finder, whole);

	vec_each(registration, &binary->registrations[NEW]) {
		const struct ir_unit *unit = source_at(finder, registration->source)->unit[NEW];
		struct subject subject = { .part = registration->name, .listed = binding->listed };
		struct test test = { arena_printf(finder->arena, "%s:%s", whole.name, subject.part),
				     arena_strdup(finder->arena, subject.part), ir_path(unit, 0),
				     registration->kind, .job = job };

		if (registration->role != ROLE_TEST ||
		    intern_find_string(&finder->names, test.name))
			continue;
		if (is_single)
			test.job = add_single_job(finder, whole, &test);
		vec_push(&subject.binaries, binary);
		add_test(finder, test, subject);
	}
}

static void add_program(struct finder *finder, const struct binary *binary)
{
	const struct binding *binding = &finder->bindings[binary->root];
	struct subject subject = { 0 };

	if (binary->is_gone || binary == finder->entered[binary->root] ||
	    !(binary->is_test || binding->is_bound))
		return;
	if (has_single_tests(binary)) {
		add_single_tests(finder, binary);
	} else if (!binding->is_bound) {
		const struct job job = program_job(finder, binary);

		vec_push(&subject.binaries, binary);
		add_test(finder,
			 (struct test){ job.name, .file = binary->path, .kind = TEST_PROGRAM,
					.job = add_job(finder, job) },
			 subject);
	}
}

static void add_scripts(struct finder *finder)
{
	str_vec scripts = { 0 };

	find_scripts(&scripts, finder->change);
	vec_each(path, &scripts) {
		struct job job = { *path, .kind = TEST_SCRIPT };

		if (str_vec_has(&finder->run_scripts, *path) ||
		    intern_find_string(&finder->names, *path))
			continue;
		script_command(&job, finder->change, *path, finder->arena);
		job.folder = arena_strdup(finder->arena, job.folder);
		add_test(finder,
			 (struct test){ *path, .file = *path, .kind = TEST_SCRIPT,
					.job = add_job(finder, job) },
			 (struct subject){ .script = *path });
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
		add_configured(&finder, setting);
	vec_each(listed, &suite->builds.tests)
		if (!listed->is_disabled && !intern_find_string(&finder.names, listed->name))
			add_listed(&finder, listed);
	vec_each(binary, &suite->binaries.list)
		add_program(&finder, *binary);
	add_scripts(&finder);
	vec_release(&finder.run_scripts);
	intern_release(&finder.names);
}

int suite_find(struct suite *out, struct selection *selection, const struct select_request *request,
	       independence_test *are_independent, struct error *err)
{
	bool finished;

	*selection = (struct selection){ 0 };
	*out = (struct suite){ selection, request,
			       .sources = loader_load(request->loader, LOAD_ALL, request->budget,
						      &finished, err) };
	if (!out->sources || builds_find(&out->builds, request->repo, request->config,
					 request->wants_coverage, &selection->arena, err))
		return -1;
	selection->is_partial = !finished;
	selection->has_build_list = out->builds.tests.nr;
	if (request->config->build_dir && !out->builds.folder)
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
	vec_each(subject, &suite->subjects)
		vec_release(&subject->binaries);
	vec_release(&suite->subjects);
	binaries_release(&suite->binaries);
	builds_release(&suite->builds);
}
