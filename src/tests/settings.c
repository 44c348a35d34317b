/* The tests that .cia.yml lists: by name, by a pattern of files, or as the tests of one program. */
#include "tests/finder.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

static uint32_t defined_function(const struct ir_unit *unit, const char *name)
{
	const uint32_t symbol = unit ? find_symbol(unit, name) : IR_NONE;

	return symbol != IR_NONE && unit->symbols[symbol].func != IR_NONE ? symbol : IR_NONE;
}

static void add_entry(struct finder *finder, struct test_info *info, uint32_t source)
{
	struct binary **binary = &finder->entered[source];

	if (!*binary) {
		*binary = binaries_add(&finder->suite->binaries, source);
		(*binary)->runs_apart = true;
		side_each(side)
			registrations_release(&(*binary)->registrations[side]);
	}
	vec_each(other, &finder->suite->infos)
		if (other->binaries.nr && other->binaries.at[0] == *binary &&
		    equals(other->command, info->setting->run))
			(*binary)->runs_apart = false;
	side_each(side) {
		const uint32_t symbol = defined_function(finder_source(finder, source)->unit[side],
							 info->setting->entry);

		if (symbol == IR_NONE)
			continue;

		struct registration test =
			registration_of(finder_source(finder, source)->unit[side], source, symbol);

		test.kind = TEST_CONFIGURED;
		test.name = info->part;
		vec_push(&(*binary)->registrations[side], test);
	}
	finder->bindings[source].is_bound = true;
	vec_push(&info->binaries, *binary);
}

static void bind_setting(struct finder *finder, struct test_info *info, uint32_t job)
{
	const struct test_setting *setting = info->setting;
	const uint32_t source =
		setting->source ? finder_source_of(finder, finder_path(finder, setting->source))
				: IR_NONE;
	const bool is_in_source = source != IR_NONE && setting->entry &&
				  defined_function(finder_source(finder, source)->unit[NEW],
						   setting->entry) != IR_NONE;

	if (setting->entry) {
		info->part = setting->name;
		for (uint32_t i = 0; i < finder->suite->sources->list.nr; i++)
			if (is_in_source ? i == source
					 : defined_function(finder_source(finder, i)->unit[NEW],
							    setting->entry) != IR_NONE)
				add_entry(finder, info, i);
	} else if (source != IR_NONE) {
		vec_push(&info->binaries, binaries_at(&finder->suite->binaries, source));
		finder->bindings[source].is_bound = true;
		if (job != NO_JOB && !strchr(setting->run, ' '))
			finder->bindings[source].job = job;
	}
	if (!info->binaries.nr && (setting->entry || setting->source))
		vec_push(&finder->selection->warnings,
			 arena_printf(
				 finder->arena, "the test '%s' names '%s', which was not found",
				 setting->name, setting->entry ? setting->entry : setting->source));
}

static void add_named(struct finder *finder, const struct test_setting *setting, struct job named)
{
	const char *run = named.definition;
	const uint32_t job = finder_add_job(finder, named);
	struct test_info info = { .command = run, .setting = setting };
	str_vec words = { 0 };

	split_shell_words(&words, run, finder->arena);
	vec_each(word, &words)
		if (!info.script)
			info.script = finder_note_script(finder, *word);
	vec_release(&words);
	bind_setting(finder, &info, job);
	finder_add_test(finder,
			(struct test){ setting->name, .file = setting->source,
				       .kind = TEST_CONFIGURED, .job = job },
			info);
}

static struct job shell_job(struct finder *finder, const char *name, const char *command)
{
	const char *run = arena_strdup(finder->arena, command);

	return (struct job){ name, ARGS(finder, "sh", "-c", run), .definition = run,
			     .kind = TEST_CONFIGURED,
			     .executable = builds_executable_in(&finder->suite->builds, run) };
}

struct job template_job(struct finder *finder, const struct test_setting *setting, const char *name,
			const char *word)
{
	struct buffer command = { 0 };

	for (const char *at = setting->run; *at; at++) {
		if (!starts_with(at, "{}"))
			buffer_add_char(&command, *at);
		else if (at++, word)
			add_quoted(&command, word);
	}

	const struct job job = shell_job(finder, name, buffer_string(&command));

	buffer_release(&command);
	return job;
}

static void add_file(struct finder *finder, const struct test_setting *setting, const char *file)
{
	const char *path = arena_strdup(finder->arena, file);
	const struct job job =
		template_job(finder, setting, path,
			     *path == '-' ? arena_printf(finder->arena, "./%s", path) : path);
	struct test_info info = { .script = path, .command = job.definition, .setting = setting };
	const uint32_t number = finder_add_job(finder, job);

	bind_setting(finder, &info, NO_JOB);
	finder_add_test(finder,
			(struct test){ path, .file = path, .kind = TEST_CONFIGURED, .job = number },
			info);
}

static void add_family(struct finder *finder, const struct test_setting *setting)
{
	const struct snapshot *files = &finder->change->side[NEW];
	const uint32_t before = finder->selection->tests.nr;
	str_vec words = { 0 };

	split_shell_words(&words, setting->run, finder->arena);
	vec_each(word, &words)
		finder_note_script(finder, *word);
	vec_release(&words);
	for (uint32_t i = 0; i < files->nr_files; i++)
		if (path_matches(setting->each, files->files[i].path) &&
		    !intern_find_string(&finder->names, files->files[i].path))
			add_file(finder, setting, files->files[i].path);
	if (finder->selection->tests.nr == before)
		vec_push(&finder->selection->warnings,
			 arena_printf(finder->arena, "no file matches the tests '%s'",
				      setting->each));
}

static void bind_template(struct finder *finder, const struct test_setting *setting)
{
	const uint32_t source = finder_source_of(finder, finder_path(finder, setting->source));

	if (source == IR_NONE) {
		add_named(finder, setting, template_job(finder, setting, setting->name, NULL));
		return;
	}
	binaries_at(&finder->suite->binaries, source)->runs_apart = true;
	finder->bindings[source].template = setting;
}

void add_setting(struct finder *finder, const struct test_setting *setting)
{
	if (setting->each)
		add_family(finder, setting);
	else if (setting->is_template)
		bind_template(finder, setting);
	else
		add_named(finder, setting, shell_job(finder, setting->name, setting->run));
}
