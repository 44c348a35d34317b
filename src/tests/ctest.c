/*
 * CTest's tests, from the files that CMake writes for it. Asking ctest would run those files, and
 * they are code.
 */
#include "tests/lists.h"
#include "util/intern.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#include <strings.h>

struct reader {
	struct builds *builds;
	struct intern files; /* read so far */
	struct intern names; /* of the tests, in their order */
	str_vec folders;
};

static const char *read_bracket(struct buffer *word, const char *at)
{
	const size_t level = strspn(at + 1, "=");

	for (at += level + 2; *at; at++) {
		if (*at == ']' && strspn(at + 1, "=") == level && at[level + 1] == ']')
			return at + level + 2;
		buffer_add_char(word, *at);
	}
	return at;
}

static const char *read_word(struct buffer *word, const char *at)
{
	const bool is_quoted = *at == '"';

	if (*at == '[' && at[1 + strspn(at + 1, "=")] == '[')
		return read_bracket(word, at);
	for (at += is_quoted; *at && !strchr(is_quoted ? "\"" : BLANKS "()", *at); at++) {
		at += *at == '\\' && at[1];
		buffer_add_char(word, *at);
	}
	return at + (is_quoted && *at);
}

/* Sets "words" to the name of the next command and its arguments. */
static const char *read_command(str_vec *words, const char *at, struct arena *arena)
{
	struct buffer word = { 0 };

	words->nr = 0;
	for (unsigned depth = 0; *(at += strspn(at, BLANKS));) {
		if (*at == '#') {
			at = strchrnul(at, '\n');
		} else if (*at == '(') {
			depth++;
			at++;
		} else if (*at == ')') {
			at++;
			if (depth-- <= 1)
				break;
		} else {
			buffer_truncate(&word, 0);
			at = read_word(&word, at);
			vec_push(words, arena_strdup(arena, buffer_string(&word)));
		}
	}
	buffer_release(&word);
	return at;
}

/* A build with several configurations lists a test once for each. */
static void add_test(struct reader *reader, const char *folder, const str_vec *words)
{
	struct builds *builds = reader->builds;
	struct listed_test test = { words->at[1], .folder = folder };

	if (intern_add_string(&reader->names, test.name) <= builds->tests.nr)
		return;
	for (uint32_t i = 2; i < words->nr; i++)
		vec_push(&test.command, words->at[i]);
	vec_push(&test.provides, test.name);
	vec_push(&builds->tests, test);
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

static void set_properties(struct reader *reader, const str_vec *words)
{
	uint32_t end = 1;

	while (end < words->nr && !equals(words->at[end], "PROPERTIES"))
		end++;
	for (uint32_t t = 1; t < end; t++) {
		const uint32_t id = intern_find_string(&reader->names, words->at[t]);

		for (uint32_t i = end + 1; id && i + 1 < words->nr; i += 2)
			set_property(&reader->builds->tests.at[id - 1], words->at[i],
				     words->at[i + 1], reader->builds->arena);
	}
}

static void read_list(struct reader *reader, const char *folder, const char *name)
{
	struct arena *arena = reader->builds->arena;
	const char *path = path_join(arena, folder, name);
	const uint32_t nr_read = reader->files.items.nr;
	struct buffer text = { 0 };
	str_vec words = { 0 };

	if (intern_add_string(&reader->files, path) <= nr_read || buffer_read_file(&text, path))
		return;
	str_vec_add(&reader->folders, folder);
	for (const char *at = buffer_string(&text); *at;) {
		at = read_command(&words, at, arena);
		if (words.nr < 2)
			continue;
		if (!strcasecmp(words.at[0], "add_test") && words.nr > 2)
			add_test(reader, folder, &words);
		else if (!strcasecmp(words.at[0], "set_tests_properties"))
			set_properties(reader, &words);
		else if (!strcasecmp(words.at[0], "include"))
			read_list(reader, folder, words.at[1]);
		else if (!strcasecmp(words.at[0], "subdirs"))
			read_list(reader, path_join(arena, folder, words.at[1]),
				  "CTestTestfile.cmake");
	}
	vec_release(&words);
	buffer_release(&text);
}

/* With Makefiles, each target has a file that lists its sources in quotes. */
static void find_made_sources(struct builds *builds, struct listed_test *test, const char *folder)
{
	const char *path = arena_printf(builds->arena, "%s/CMakeFiles/%s.dir/DependInfo.cmake",
					folder, path_basename(test->executable));
	struct buffer text = { 0 };
	str_vec words = { 0 };

	buffer_read_file(&text, path);
	for (const char *at = buffer_string(&text); *at;) {
		at = read_command(&words, at, builds->arena);
		vec_each(word, &words)
			if (**word == '/' && ends_with(*word, ".c"))
				vec_push(&test->sources, *word);
	}
	vec_release(&words);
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

void ctest_read(struct builds *builds)
{
	struct reader reader = { .builds = builds };
	struct buffer rules = { 0 };

	read_list(&reader, builds->folder, "CTestTestfile.cmake");
	buffer_read_file(&rules, path_join(builds->arena, builds->folder, "build.ninja"));
	vec_each(test, &builds->tests) {
		test->executable = path_join(builds->arena, test->folder, test->command.at[0]);
		if (!path_within(test->executable, builds->folder) &&
		    !path_within(test->executable, builds->top))
			continue;
		find_ninja_sources(builds, test, buffer_string(&rules));
		find_made_sources(builds, test, test->folder);
		for (uint32_t i = 0; !test->sources.nr && i < reader.folders.nr; i++)
			find_made_sources(builds, test, reader.folders.at[i]);
	}
	buffer_release(&rules);
	intern_release(&reader.files);
	intern_release(&reader.names);
	vec_release(&reader.folders);
}

void add_ctest_literal(struct buffer *out, const char *text)
{
	for (; *text; text++) {
		if (strchr("^$.[]|()*+?\\", *text))
			buffer_add_char(out, '\\');
		buffer_add_char(out, *text);
	}
}
