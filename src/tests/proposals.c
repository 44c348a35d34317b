/* Suggests lines for .cia.yml where there seem to be tests with no known command. */
#include "tests/finder.h"
#include "tests/naming.h"
#include "util/map.h"
#include "util/path.h"
#include "util/str.h"

enum {
	LEAST_FILES = 3, /* of one extension in one folder */
	MOST_FAMILIES = 3,
	MANY_TESTS = 20, /* in one program, which are then worth running singly */
};

static const char *command_of(struct finder *finder, const struct binary *binary)
{
	const struct job job = finder_program_job(finder, binary);
	const char *path = job.executable ? path_within(job.executable, finder->top) : NULL;

	return arena_printf(finder->arena, "./%s", path ? path : path_basename(job.name));
}

static void propose(struct finder *finder, const char *key, const char *value,
		    const struct binary *binary)
{
	vec_push(&finder->selection->proposals,
		 arena_printf(finder->arena, "- %s: \"%s\"", key, value));
	vec_push(&finder->selection->proposals,
		 arena_printf(finder->arena, "  run: %s {}", command_of(finder, binary)));
}

/*
 * The program likeliest to read such files: the one named like the extension, or else the largest.
 */
static const struct binary *find_reader(const struct finder *finder, const char *extension)
{
	const struct binary *best = NULL;

	vec_each(binary, &finder->suite->binaries.list) {
		const char *rest = skip_prefix(path_basename((*binary)->path), extension + 1);

		if ((*binary)->is_gone || file_is_auxiliary((*binary)->path) ||
		    file_is_vendored((*binary)->path))
			continue;
		if (rest && equals(rest, ".c"))
			return *binary;
		if (!best || (*binary)->sources.nr > best->sources.nr)
			best = *binary;
	}
	return best;
}

static bool may_be_input(const struct finder *finder, const char *path)
{
	const char *extension = path_extension(path);

	return *extension && file_is_of_tests(path) && file_type_of(path) == TYPE_OTHER &&
	       !file_is_inert(path) && !file_is_build_script(path) &&
	       !path_holds_no_test(finder->change, path) &&
	       !has_word(".out .expected .exp .ok .err .ref .result .golden .sh .py .pl .mk",
			 extension) &&
	       !intern_find_string(&finder->names, path);
}

static void propose_families(struct finder *finder)
{
	const struct snapshot *files = &finder->change->side[NEW];
	struct intern patterns = { 0 };
	struct map counts = { 0 };
	uint32_t nr = 0;

	for (uint32_t i = 0; i < files->nr_files && nr < MOST_FAMILIES; i++) {
		const char *path = files->files[i].path;

		if (!may_be_input(finder, path))
			continue;

		const char *pattern =
			arena_printf(finder->arena, "%.*s*%s", (int)(path_basename(path) - path),
				     path, path_extension(path));
		const uint32_t id = intern_add_string(&patterns, pattern);
		const uint32_t count = map_get(&counts, id) + 1;

		map_put(&counts, id, count);
		if (count == LEAST_FILES && find_reader(finder, path_extension(path))) {
			propose(finder, "each", pattern, find_reader(finder, path_extension(path)));
			nr++;
		}
	}
	intern_release(&patterns);
	map_release(&counts);
}

static bool takes_arguments(const struct finder *finder, const struct binary *binary)
{
	const struct ir_unit *unit = finder_source(finder, binary->root)->unit[NEW];
	const uint32_t symbol = unit ? find_symbol(unit, "main") : IR_NONE;

	return symbol != IR_NONE && unit->symbols[symbol].func != IR_NONE &&
	       unit->funcs[unit->symbols[symbol].func].nr_params;
}

void propose_settings(struct finder *finder)
{
	if (finder->suite->request->config->tests.nr)
		return;
	if (!finder->selection->has_build_list && !finder->run_scripts.nr)
		propose_families(finder);
	vec_each(binary, &finder->suite->binaries.list)
		if ((*binary)->is_test && !(*binary)->kinds &&
		    (*binary)->registrations[NEW].nr >= MANY_TESTS &&
		    !finder_source(finder, (*binary)->root)->is_copy &&
		    takes_arguments(finder, *binary))
			propose(finder, "source", (*binary)->path, *binary);
}
