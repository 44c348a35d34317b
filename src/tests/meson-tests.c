/* Meson's tests, from the introspection files in its build folder. */
#include "tests/lists.h"
#include "util/path.h"
#include "util/str.h"

#include <jansson.h>

static json_t *read_info(const struct builds *builds, const char *name)
{
	struct buffer text = { 0 };

	buffer_read_file(&text,
			 arena_printf(builds->arena, "%s/meson-info/%s", builds->folder, name));

	json_t *root = json_loadb(buffer_string(&text), text.size, 0, NULL);

	buffer_release(&text);
	return root;
}

static void add_strings(str_vec *out, const json_t *array, struct arena *arena)
{
	for (size_t i = 0; i < json_array_size(array); i++)
		if (json_is_string(json_array_get(array, i)))
			vec_push(out,
				 arena_strdup(arena, json_string_value(json_array_get(array, i))));
}

static void find_sources(struct listed_test *test, const json_t *targets, struct arena *arena)
{
	for (size_t t = 0; t < json_array_size(targets); t++) {
		const json_t *target = json_array_get(targets, t);
		const json_t *groups = json_object_get(target, "target_sources");
		const char *file =
			json_string_value(json_array_get(json_object_get(target, "filename"), 0));

		if (!file || !equals(file, test->executable))
			continue;
		for (size_t g = 0; g < json_array_size(groups); g++)
			add_strings(&test->sources,
				    json_object_get(json_array_get(groups, g), "sources"), arena);
	}
}

void meson_read_tests(struct builds *builds)
{
	json_t *tests = read_info(builds, "intro-tests.json");
	json_t *targets = read_info(builds, "intro-targets.json");

	for (size_t i = 0; i < json_array_size(tests); i++) {
		const json_t *entry = json_array_get(tests, i);
		const char *name = json_string_value(json_object_get(entry, "name"));
		struct listed_test test = { .folder = builds->folder };

		if (name)
			add_strings(&test.command, json_object_get(entry, "cmd"), builds->arena);
		if (!test.command.nr)
			continue;
		test.name = arena_strdup(builds->arena, name);
		test.executable = path_join(builds->arena, builds->folder, test.command.at[0]);
		find_sources(&test, targets, builds->arena);
		builds_add_test(builds, &test);
	}
	json_decref(tests);
	json_decref(targets);
}
