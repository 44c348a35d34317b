/* Reads CTest's tests from CTestTestfile.cmake. Asking ctest instead would execute those files. */
#include "build/cmake-script.h"
#include "tests/lists.h"
#include "util/folder.h"
#include "util/intern.h"
#include "util/limits.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#include <strings.h>

typedef VEC(struct listed_test) listed_vec;

struct reader {
	struct builds *builds;
	struct build_reader files_reader;
	struct cmake_script script;
	const char *configuration; /* or NULL */
	struct intern files;	   /* read so far */
	str_vec folders;
	listed_vec tests;   /* names are unique only within a folder */
	struct intern keys; /* folder and name of each test */
};

static const char *key_of(struct reader *reader, const char *folder, const char *name)
{
	return arena_printf(reader->builds->arena, "%s\n%s", folder, name);
}

static const char *keep(struct reader *reader, const char *text)
{
	return arena_strdup(reader->builds->arena, text);
}

static void add_test(struct reader *reader, const char *folder, const str_vec *args)
{
	struct listed_test test = { keep(reader, args->at[0]), .folder = folder };

	if (intern_add_string(&reader->keys, key_of(reader, folder, test.name)) <= reader->tests.nr)
		return;
	for (uint32_t i = 1; i < args->nr; i++)
		vec_push(&test.command, keep(reader, args->at[i]));
	vec_push(&test.provides, test.name);
	test.executable = path_join(reader->builds->arena, folder, test.command.at[0]);
	vec_push(&reader->tests, test);
}

static void set_property(struct listed_test *test, const char *key, const char *value,
			 struct arena *arena)
{
	if (has_word("DEPENDS FIXTURES_REQUIRED FIXTURES_CLEANUP", key))
		split_at(&test->needs, value, ";", arena);
	if (equals(key, "FIXTURES_SETUP"))
		split_at(&test->provides, value, ";", arena);
	if (equals(key, "DISABLED"))
		test->is_disabled = has_word("1 ON On on TRUE True true YES Y", value);
}

static void set_properties(struct reader *reader, const char *folder, const str_vec *args)
{
	uint32_t end = 0;

	while (end < args->nr && !equals(args->at[end], "PROPERTIES"))
		end++;
	for (uint32_t t = 0; t < end; t++) {
		const uint32_t id =
			intern_find_string(&reader->keys, key_of(reader, folder, args->at[t]));

		for (uint32_t i = end + 1; id && i + 1 < args->nr; i += 2)
			set_property(&reader->tests.at[id - 1], args->at[i], args->at[i + 1],
				     reader->builds->arena);
	}
}

/* Matches the configuration against the pattern of an if(), such as "^([Dd][Ee][Bb][Uu][Gg])$". */
static bool is_for_configuration(const struct reader *reader, const struct cmake_call *call)
{
	const char *name = reader->configuration;

	for (const char *at = call->args.nr ? vec_last(&call->args) : ""; *at; at++) {
		if (strchr("^()$", *at))
			continue;
		if (!*name || strncasecmp(at + (*at == '['), name++, 1))
			return false;
		at += *at == '[' ? strcspn(at, "]") - !strchr(at, ']') : 0;
	}
	return !*name;
}

static bool tests_configuration(const struct cmake_call *call)
{
	return has_word("if elseif", call->name) && call->args.nr == 3 &&
	       equals(call->args.at[1], "MATCHES");
}

static void read_list(struct reader *reader, const char *folder, const char *name)
{
	struct arena *arena = reader->builds->arena;
	const char *path = path_join(arena, folder, name);
	const uint32_t nr_read = reader->files.items.nr;
	struct buffer text = { 0 };
	struct cmake_call call = { 0 };
	bool is_skipped = false;

	if (intern_add_string(&reader->files, path) <= nr_read || buffer_read_file(&text, path))
		return;
	str_vec_add(&reader->folders, folder);
	for (const char *at = buffer_string(&text); cmake_next_call(&call, &reader->script, &at);) {
		if (has_word("if elseif else endif", call.name))
			is_skipped = reader->configuration && tests_configuration(&call) &&
				     !is_for_configuration(reader, &call);
		if (is_skipped || !call.args.nr)
			continue;
		if (equals(call.name, "add_test") && call.args.nr > 1)
			add_test(reader, folder, &call.args);
		else if (equals(call.name, "set_tests_properties"))
			set_properties(reader, folder, &call.args);
		else if (equals(call.name, "include"))
			read_list(reader, folder, call.args.at[0]);
		else if (equals(call.name, "subdirs"))
			read_list(reader, path_join(arena, folder, call.args.at[0]),
				  "CTestTestfile.cmake");
	}
	vec_release(&call.args);
	vec_release(&call.quoted);
	buffer_release(&text);
}

/* With the Makefile generator, a target's DependInfo.cmake lists its sources. */
static void find_made_sources(struct reader *reader, struct listed_test *test, const char *folder)
{
	struct arena *arena = reader->builds->arena;
	struct buffer text = { 0 };
	struct cmake_call call = { 0 };

	buffer_read_file(&text, arena_printf(arena, "%s/CMakeFiles/%s.dir/DependInfo.cmake", folder,
					     path_basename(test->executable)));
	for (const char *at = buffer_string(&text); cmake_next_call(&call, &reader->script, &at);)
		vec_each(word, &call.args)
			if (**word == '/' && ends_with(*word, ".c"))
				vec_push(&test->sources, keep(reader, *word));
	vec_release(&call.args);
	vec_release(&call.quoted);
	buffer_release(&text);
}

/* With Ninja: "build CMakeFiles/<target>.dir/a.c.o: <rule> /path/a.c || ...". */
static void find_ninja_sources(struct builds *builds, struct listed_test *test, const char *rules)
{
	const char *mark =
		arena_printf(builds->arena, "CMakeFiles/%s.dir/", path_basename(test->executable));
	struct buffer source = { 0 };

	for (const char *at = rules; (at = strstr(at, mark)); at = strchrnul(at, '\n')) {
		const char *rule = memmem(at, strcspn(at, "\n"), ": C_COMPILER__", 14);
		const char *from = rule ? strchr(rule + 2, ' ') : NULL;

		if (!from)
			continue;
		buffer_truncate(&source, 0);
		for (from++; *from && !strchr(" \n", *from); from++) {
			from += *from == '$' && from[1];
			buffer_add_char(&source, *from);
		}
		vec_push(&test->sources,
			 path_join(builds->arena, builds->folder, buffer_string(&source)));
	}
	buffer_release(&source);
}

static void find_sources(struct reader *reader, struct listed_test *test, const char *rules)
{
	struct builds *builds = reader->builds;

	if (!path_within(test->executable, builds->folder) &&
	    !path_within(test->executable, builds->top))
		return;
	find_ninja_sources(builds, test, rules);
	find_made_sources(reader, test, test->folder);
	for (uint32_t i = 0; !test->sources.nr && i < reader->folders.nr; i++)
		find_made_sources(reader, test, reader->folders.at[i]);
}

static void read_configuration(struct builds *builds, const char *configuration)
{
	struct reader reader = { builds, .configuration = configuration };
	struct buffer rules = { 0 };

	reader.script = (struct cmake_script){ &reader.files_reader,
					       .work_left = MEGABYTES(MAX_EXPANSION_MB) };
	read_list(&reader, builds->folder, "CTestTestfile.cmake");
	buffer_read_file(&rules,
			 configuration ? arena_printf(builds->arena, "%s/CMakeFiles/impl-%s.ninja",
						      builds->folder, configuration)
				       : path_join(builds->arena, builds->folder, "build.ninja"));
	vec_each(test, &reader.tests) {
		find_sources(&reader, test, buffer_string(&rules));
		builds_add_test(builds, test);
	}
	buffer_release(&rules);
	intern_release(&reader.files);
	intern_release(&reader.keys);
	vec_release(&reader.folders);
	vec_release(&reader.tests);
	reader_release(&reader.files_reader);
}

/* When an executable of that configuration was last built; 0 if none was. */
static int64_t last_built(const struct builds *builds, const char *configuration)
{
	struct builds trial = { .top = builds->top,
				.folder = builds->folder,
				.arena = builds->arena };
	int64_t last = 0;

	read_configuration(&trial, configuration);
	vec_each(test, &trial.tests)
		if (test->sources.nr)
			last = MAX(last, file_time(test->executable));
	builds_release(&trial);
	return last;
}

static const char *choose_configuration(const struct builds *builds)
{
	struct buffer cache = { 0 };
	str_vec names = { 0 };
	const char *best = NULL;
	int64_t latest = -1;

	buffer_read_file(&cache, path_join(builds->arena, builds->folder, "CMakeCache.txt"));

	const char *line = strstr(buffer_string(&cache), "\nCMAKE_CONFIGURATION_TYPES:");
	const char *list = line ? strchr(line, '=') : NULL;

	if (list && strstr(cache.bytes, "Multi-Config"))
		split_at(&names, arena_strndup(builds->arena, list + 1, strcspn(list + 1, "\n")),
			 ";", builds->arena);
	vec_each(name, &names) {
		const int64_t time = last_built(builds, *name);

		if (time > latest) {
			best = *name;
			latest = time;
		}
	}
	vec_release(&names);
	buffer_release(&cache);
	return best;
}

void ctest_read(struct builds *builds)
{
	builds->configuration = choose_configuration(builds);
	read_configuration(builds, builds->configuration);
}

void add_ctest_literal(struct buffer *out, const char *text)
{
	for (; *text; text++) {
		if (strchr("^$.[]|()*+?\\", *text))
			buffer_add_char(out, '\\');
		buffer_add_char(out, *text);
	}
}
