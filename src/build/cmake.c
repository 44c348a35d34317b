/*
 * Follows the control flow of CMake files, and answers queries about their targets. The bodies of
 * functions, macros and loops are not evaluated.
 */
#include "build/cmake.h"

#include "build/cmake-project.h"
#include "util/limits.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#include <sys/utsname.h>

/* The build folder is unknown. Its generated headers are sought in the work tree instead. */
#define BINARY_FOLDER UNKNOWN

static void add_standard_flags(struct cmake *cmake)
{
	str_vec *flags = &cmake->folder_flags.at[cmake->folder - 1];
	const char *year = cmake_value(cmake, "CMAKE_C_STANDARD");

	split_shell_words(flags, cmake_value(cmake, "CMAKE_C_FLAGS"), cmake->arena);
	if (*year)
		vec_push(flags, arena_printf(cmake->arena, "-std=%s%s",
					     has_word("OFF NO FALSE 0",
						      cmake_value(cmake, "CMAKE_C_EXTENSIONS"))
						     ? "c"
						     : "gnu",
					     year));
}

/* A subdirectory inherits its parent's flags and variables, and changes neither. */
void cmake_read_folder(struct cmake *cmake, const char *path)
{
	const uint32_t parent = cmake->folder;
	str_vec flags = { 0 }, saved = { 0 };

	if (!path || cmake_has_folder(cmake, path) ||
	    !spend_work(&cmake->script.work_left, cmake->script.values.nr * sizeof(flags)))
		return;
	if (parent)
		vec_each(flag, &cmake->folder_flags.at[parent - 1])
			vec_push(&flags, *flag);
	spend_work(&cmake->script.work_left, flags.nr * sizeof(flags));
	vec_each(value, &cmake->script.values)
		vec_push(&saved, *value);
	cmake->folder = intern_add_string(&cmake->folder_paths, path);
	vec_push(&cmake->folder_flags, flags);
	cmake_set(&cmake->script, "CMAKE_CURRENT_SOURCE_DIR", cmake_absolute(cmake, ""));
	cmake_read_file(cmake, path_join(cmake->arena, path, "CMakeLists.txt"));
	add_standard_flags(cmake);
	vec_release(&cmake->script.values);
	cmake->script.values = saved;
	cmake->folder = parent;
}

static void follow_call(struct cmake *cmake, struct branches *branches,
			const struct cmake_call *call)
{
	if (equals(call->name, "if")) {
		branches_if(branches, cmake_test(&cmake->script, call));
	} else if (equals(call->name, "elseif")) {
		branches_else(branches, cmake_test(&cmake->script, call));
	} else if (equals(call->name, "else")) {
		branches_else(branches, TRUTH_YES);
	} else if (has_word("function macro foreach while", call->name)) {
		branches_if(branches, TRUTH_UNKNOWN);
	} else if (has_word("endif endfunction endmacro endforeach endwhile", call->name)) {
		branches_end(branches);
	} else if (call->args.nr) {
		cmake_note_products(cmake, call);
		if (branches_taken(branches) != TRUTH_NO)
			cmake_note_flags(cmake, call);
		if (branches_taken(branches) == TRUTH_YES)
			cmake_run_call(cmake, call);
	}
}

void cmake_read_file(struct cmake *cmake, const char *path)
{
	if (cmake->depth >= READING_DEPTH_LIMIT || cmake->script.work_left <= 0)
		return;

	const char *text = reader_text(cmake->script.reader, path);
	const char *outer = cmake_get(&cmake->script, "CMAKE_CURRENT_LIST_DIR");
	struct branches branches = { 0 };
	struct cmake_call call = { 0 };

	if (!text || !spend_work(&cmake->script.work_left, strlen(text)))
		return;
	cmake->depth++;
	cmake_set(&cmake->script, "CMAKE_CURRENT_LIST_DIR",
		  path_join(cmake->arena, BUILD_ROOT, path_dirname(cmake->arena, path)));
	while (cmake_next_call(&call, &cmake->script, &text))
		follow_call(cmake, &branches, &call);
	cmake_set(&cmake->script, "CMAKE_CURRENT_LIST_DIR", outer);
	cmake->depth--;
	vec_release(&branches.stack);
	vec_release(&call.args);
	vec_release(&call.quoted);
}

static void describe_machine(struct cmake *cmake)
{
	static const char *const fixed[][2] = {
		{ "UNIX", "1" },
		{ "CMAKE_C_COMPILER_ID", "GNU" },
		{ "CMAKE_COMPILER_IS_GNUCC", "1" },
		{ "CMAKE_SIZEOF_VOID_P", "8" },
		{ "CMAKE_BINARY_DIR", BINARY_FOLDER },
		{ "CMAKE_CURRENT_BINARY_DIR", BINARY_FOLDER },
		{ "PROJECT_BINARY_DIR", BINARY_FOLDER },
	};
	struct utsname system;

	for (size_t i = 0; i < ARRAY_SIZE(fixed); i++)
		cmake_set(&cmake->script, fixed[i][0], fixed[i][1]);
	if (uname(&system))
		return;
	cmake_set(&cmake->script, "CMAKE_SYSTEM_NAME", arena_strdup(cmake->arena, system.sysname));
	cmake_set(&cmake->script, "CMAKE_SYSTEM_PROCESSOR",
		  arena_strdup(cmake->arena, system.machine));
	cmake_set(&cmake->script, "LINUX", equals(system.sysname, "Linux") ? "1" : NULL);
}

struct cmake *cmake_open(struct build_reader *reader, const char *folder)
{
	struct cmake *cmake = xcalloc(1, sizeof(*cmake));

	cmake->script =
		(struct cmake_script){ .reader = reader, .work_left = MEGABYTES(MAX_EXPANSION_MB) };
	cmake->arena = &reader->arena;
	describe_machine(cmake);
	cmake_set(&cmake->script, "CMAKE_SOURCE_DIR", path_join(cmake->arena, BUILD_ROOT, folder));
	cmake_read_folder(cmake, folder);
	return cmake;
}

void cmake_close(struct cmake *cmake)
{
	if (!cmake)
		return;
	vec_each(flags, &cmake->folder_flags)
		vec_release(flags);
	vec_each(target, &cmake->targets) {
		vec_release(&target->own.flags);
		vec_release(&target->own.libraries);
		vec_release(&target->offered.flags);
		vec_release(&target->offered.libraries);
	}
	vec_release(&cmake->folder_flags);
	vec_release(&cmake->targets);
	vec_release(&cmake->source_targets);
	vec_release(&cmake->script.values);
	intern_release(&cmake->script.names);
	intern_release(&cmake->folder_paths);
	intern_release(&cmake->target_names);
	intern_release(&cmake->source_paths);
	free(cmake);
}

bool cmake_has_folder(const struct cmake *cmake, const char *folder)
{
	return intern_find_string(&cmake->folder_paths, folder);
}

static uint32_t nearest_folder(const struct cmake *cmake, const char *path)
{
	for (size_t length = strlen(path); length--;) {
		const uint32_t number =
			path[length] == '/' ? intern_find(&cmake->folder_paths, path, length) : 0;

		if (number)
			return number;
	}
	return 1;
}

static void append_usage(str_vec *words, id_vec *linked, const struct cmake *cmake,
			 const struct usage *usage)
{
	vec_each(flag, &usage->flags)
		vec_push(words, *flag);
	vec_each(name, &usage->libraries)
		if (intern_find_string(&cmake->target_names, *name))
			id_vec_add(linked, intern_find_string(&cmake->target_names, *name));
}

bool cmake_names(const struct cmake *cmake, const char *unit)
{
	return intern_find_string(&cmake->source_paths, unit);
}

void cmake_command(str_vec *words, const struct cmake *cmake, const char *unit)
{
	const uint32_t source = intern_find_string(&cmake->source_paths, unit);
	const struct target *target =
		source ? &cmake->targets.at[cmake->source_targets.at[source - 1] - 1] : NULL;
	const uint32_t folder = target ? target->folder : nearest_folder(cmake, unit);
	id_vec linked = { 0 };

	vec_each(flag, &cmake->folder_flags.at[folder - 1])
		vec_push(words, *flag);
	if (target)
		append_usage(words, &linked, cmake, &target->own);
	for (uint32_t i = 0; i < linked.nr; i++)
		append_usage(words, &linked, cmake, &cmake->targets.at[linked.at[i] - 1].offered);
	vec_release(&linked);
}
