/* Evaluates the CMake commands that bear on targets and their flags. */
#include "build/cmake-project.h"
#include "repo/filetype.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

enum item_kind {
	ITEM_SOURCE,
	ITEM_FOLDER,
	ITEM_DEFINITION,
	ITEM_OPTION,
	ITEM_HEADER, /* a forced include */
	ITEM_LIBRARY,
};

static void set_list(struct cmake *cmake, const char *name, const char *const *items, uint32_t nr)
{
	struct buffer list = { 0 };

	for (uint32_t i = 0; i < nr; i++)
		buffer_printf(&list, "%s%s", list.size ? ";" : "", items[i]);
	spend_work(&cmake->script.work_left, list.size);
	cmake_set(&cmake->script, name, arena_strdup(cmake->arena, buffer_string(&list)));
	buffer_release(&list);
}

/* Unwraps $<BUILD_INTERFACE:...>. Returns NULL for other generator expressions and unknown text. */
static const char *plain_item(struct cmake *cmake, const char *item)
{
	const char *inner = skip_prefix(item, "$<BUILD_INTERFACE:");

	if (inner && ends_with(inner, ">"))
		item = arena_strndup(cmake->arena, inner, strlen(inner) - 1);
	return strpbrk(item, "<>" UNKNOWN) ? NULL : item;
}

static const char *flag_for(struct cmake *cmake, enum item_kind kind, const char *item)
{
	if (kind == ITEM_FOLDER)
		return arena_printf(cmake->arena, "-I%s", cmake_absolute(cmake, item));
	if (kind == ITEM_HEADER)
		return arena_printf(cmake->arena, "-include%s", cmake_absolute(cmake, item));
	if (kind == ITEM_DEFINITION && !starts_with(item, "-D"))
		return arena_printf(cmake->arena, "-D%s", item);
	return item;
}

/* The list items in the arguments from "first" on, without unknown ones and irrelevant keywords. */
static str_vec list_items(struct cmake *cmake, const str_vec *args, uint32_t first)
{
	str_vec items = { 0 };
	uint32_t kept = 0;
	long nr_open = 0; /* generator expressions, which may span items */

	for (uint32_t i = first; i < args->nr; i++)
		split_at(&items, args->at[i], ";", cmake->arena);
	vec_each(item, &items) {
		const char *plain = nr_open > 0 ? NULL : plain_item(cmake, *item);

		for (const char *at = *item; *at; at++)
			nr_open += starts_with(at, "$<") - (*at == '>' && nr_open);
		if (plain && !has_word("SYSTEM BEFORE AFTER", plain))
			items.at[kept++] = plain;
	}
	items.nr = kept;
	return items;
}

static void add_folder_flags(struct cmake *cmake, const str_vec *args, enum item_kind kind)
{
	str_vec items = list_items(cmake, args, 0);
	str_vec *flags = &cmake->folder_flags.at[cmake->folder - 1];

	vec_each(item, &items)
		if (kind == ITEM_OPTION && strstr(*item, " -"))
			split_shell_words(flags, *item, cmake->arena);
		else
			vec_push(flags, flag_for(cmake, kind, *item));
	vec_release(&items);
}

static void add_source(struct cmake *cmake, uint32_t target, const char *name)
{
	const char *path = reader_path(cmake->arena, cmake_folder_path(cmake), name);

	if (path && intern_add_string(&cmake->source_paths, path) > cmake->source_targets.nr)
		vec_push(&cmake->source_targets, target);
}

static void add_usage(struct cmake *cmake, struct usage *usage, enum item_kind kind,
		      const char *item)
{
	if (kind == ITEM_LIBRARY)
		vec_push(&usage->libraries, item);
	else
		vec_push(&usage->flags, flag_for(cmake, kind, item));
}

static void add_to_target(struct cmake *cmake, const str_vec *args, enum item_kind kind)
{
	const uint32_t number = intern_find_string(&cmake->target_names, args->at[0]);
	const char *scope = "PUBLIC";

	if (!number)
		return;

	struct target *target = &cmake->targets.at[number - 1];
	str_vec items = list_items(cmake, args, 1);

	vec_each(item, &items)
		if (has_word("PUBLIC PRIVATE INTERFACE", *item)) {
			scope = *item;
		} else if (kind == ITEM_SOURCE) {
			add_source(cmake, number, *item);
		} else {
			if (!equals(scope, "INTERFACE"))
				add_usage(cmake, &target->own, kind, *item);
			if (!equals(scope, "PRIVATE"))
				add_usage(cmake, &target->offered, kind, *item);
		}
	vec_release(&items);
}

static void run_add_target(struct cmake *cmake, const str_vec *args)
{
	if (intern_add_string(&cmake->target_names, args->at[0]) > cmake->targets.nr)
		vec_push(&cmake->targets, (struct target){ .folder = cmake->folder });
	add_to_target(cmake, args,
		      args->nr > 1 && equals(args->at[1], "ALIAS") ? ITEM_LIBRARY : ITEM_SOURCE);
}

static void run_set(struct cmake *cmake, const str_vec *args)
{
	uint32_t end = 1;

	while (end < args->nr && !equals(args->at[end], "CACHE"))
		end++;
	if (equals(vec_last(args), "PARENT_SCOPE"))
		return;
	if (end == args->nr || !cmake_get(&cmake->script, args->at[0]) ||
	    equals(vec_last(args), "FORCE"))
		set_list(cmake, args->at[0], args->at + 1, end - 1);
}

static void run_unset(struct cmake *cmake, const str_vec *args)
{
	cmake_set(&cmake->script, args->at[0], NULL);
}

static void run_option(struct cmake *cmake, const str_vec *args)
{
	static const char *const values[] = {
		[TRUTH_NO] = "OFF", [TRUTH_UNKNOWN] = UNKNOWN, [TRUTH_YES] = "ON"
	};

	if (!cmake_get(&cmake->script, args->at[0]))
		cmake_set(&cmake->script, args->at[0],
			  values[cmake_truth(args->nr > 2 ? args->at[2] : "")]);
}

static void run_list(struct cmake *cmake, const str_vec *args)
{
	str_vec items = { 0 };

	if (args->nr < 3 || !equals(args->at[0], "APPEND"))
		return;
	vec_push(&items, cmake_value(cmake, args->at[1]));
	for (uint32_t i = 2; i < args->nr; i++)
		vec_push(&items, args->at[i]);
	set_list(cmake, args->at[1], items.at, items.nr);
	vec_release(&items);
}

static void run_string(struct cmake *cmake, const str_vec *args)
{
	if (args->nr != 3 || !equals(args->at[0], "APPEND")) {
		cmake_set(&cmake->script, vec_last(args), UNKNOWN);
		return;
	}

	const char *text =
		arena_printf(cmake->arena, "%s%s", cmake_value(cmake, args->at[1]), args->at[2]);

	set_list(cmake, args->at[1], &text, 1);
}

static void run_file(struct cmake *cmake, const str_vec *args)
{
	str_vec paths = { 0 };

	if (args->nr < 3 || !starts_with(args->at[0], "GLOB"))
		return;
	for (uint32_t i = 2; i < args->nr; i++) {
		const char *pattern =
			reader_path(cmake->arena, cmake_folder_path(cmake), args->at[i]);

		if (pattern && spend_work(&cmake->script.work_left,
					  cmake->script.reader->tree->snapshot->nr_files))
			reader_glob(&paths, cmake->script.reader, pattern,
				    equals(args->at[0], "GLOB_RECURSE"));
	}
	vec_each(path, &paths)
		*path = path_join(cmake->arena, BUILD_ROOT, *path);
	set_list(cmake, args->at[1], paths.at, paths.nr);
	vec_release(&paths);
}

static void run_project(struct cmake *cmake, const str_vec *args)
{
	const char *here = cmake_absolute(cmake, "");

	cmake_set(&cmake->script, "PROJECT_NAME", args->at[0]);
	cmake_set(&cmake->script, "PROJECT_SOURCE_DIR", here);
	cmake_set(&cmake->script, arena_printf(cmake->arena, "%s_SOURCE_DIR", args->at[0]), here);
	for (uint32_t i = 1; i + 1 < args->nr; i++)
		if (equals(args->at[i], "VERSION"))
			cmake_set(&cmake->script, "PROJECT_VERSION", args->at[i + 1]);
}

static void run_include(struct cmake *cmake, const str_vec *args)
{
	cmake_read_file(cmake, reader_path(cmake->arena, cmake_folder_path(cmake), args->at[0]));
}

static void run_add_subdirectory(struct cmake *cmake, const str_vec *args)
{
	cmake_read_folder(cmake, reader_path(cmake->arena, cmake_folder_path(cmake), args->at[0]));
}

static void run_install(struct cmake *cmake, const str_vec *args)
{
	str_vec items = list_items(cmake, args, 0);

	for (uint32_t i = 0; i < items.nr && !equals(items.at[i], "DESTINATION"); i++)
		if (spend_work(&cmake->script.work_left,
			       cmake->script.reader->tree->snapshot->nr_files / 8))
			reader_install(cmake->script.reader, cmake_folder_path(cmake), items.at[i]);
	vec_release(&items);
}

static const struct {
	const char *names;
	void (*run)(struct cmake *cmake, const str_vec *args);
	void (*add)(struct cmake *cmake, const str_vec *args, enum item_kind kind);
	enum item_kind kind;
} commands[] = {
	{ "set", .run = run_set },
	{ "unset", .run = run_unset },
	{ "option", .run = run_option },
	{ "list", .run = run_list },
	{ "string", .run = run_string },
	{ "file", .run = run_file },
	{ "project", .run = run_project },
	{ "include", .run = run_include },
	{ "add_subdirectory", .run = run_add_subdirectory },
	{ "add_library add_executable", .run = run_add_target },
	{ "include_directories", .add = add_folder_flags, ITEM_FOLDER },
	{ "add_compile_definitions", .add = add_folder_flags, ITEM_DEFINITION },
	{ "add_definitions add_compile_options", .add = add_folder_flags, ITEM_OPTION },
	{ "target_sources", .add = add_to_target, ITEM_SOURCE },
	{ "target_include_directories", .add = add_to_target, ITEM_FOLDER },
	{ "target_compile_definitions", .add = add_to_target, ITEM_DEFINITION },
	{ "target_compile_options", .add = add_to_target, ITEM_OPTION },
	{ "target_precompile_headers", .add = add_to_target, ITEM_HEADER },
	{ "target_link_libraries", .add = add_to_target, ITEM_LIBRARY },
};

void cmake_run_call(struct cmake *cmake, const struct cmake_call *call)
{
	if (starts_with(call->name, "check_"))
		cmake_set(&cmake->script, vec_last(&call->args), UNKNOWN);
	if (starts_with(call->name, "try_") || starts_with(call->name, "find_") ||
	    starts_with(call->name, "get_") || starts_with(call->name, "test_"))
		cmake_set(&cmake->script, call->args.at[0], UNKNOWN);
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		if (!has_word(commands[i].names, call->name))
			continue;
		else if (commands[i].run)
			commands[i].run(cmake, &call->args);
		else
			commands[i].add(cmake, &call->args, commands[i].kind);
}

void cmake_note_products(struct cmake *cmake, const struct cmake_call *call)
{
	const str_vec *args = &call->args;
	bool makes_code = equals(call->name, "file") && has_word("READ STRINGS", args->at[0]);

	vec_each(arg, args)
		makes_code |= has_word("add_custom_command configure_file", call->name) &&
			      file_is_c(*arg);
	vec_each(arg, args)
		if (makes_code)
			reader_note_input(cmake->script.reader, *arg);
	if (equals(call->name, "install"))
		run_install(cmake, args);
	if (equals(call->name, "add_library") && !str_vec_has(args, "IMPORTED") &&
	    (args->nr < 2 || !has_word("ALIAS OBJECT", args->at[1])))
		cmake->script.reader->facts.builds_library = true;
}

void cmake_note_flags(struct cmake *cmake, const struct cmake_call *call)
{
	struct build_reader *reader = cmake->script.reader;
	const bool gives_flags =
		strstr(call->name, "definitions") || strstr(call->name, "compile_options");
	bool are_macros = strstr(call->name, "compile_definitions");

	if (starts_with(call->name, "check_") || starts_with(call->name, "try_"))
		return;
	vec_each(arg, &call->args) {
		const bool is_target = arg == call->args.at && starts_with(call->name, "target_");
		const char *item = starts_with(*arg, "$<") && strrchr(*arg, ':')
					   ? strrchr(*arg, ':') + 1
					   : *arg;

		if (are_macros && !is_target && !has_word("PUBLIC PRIVATE INTERFACE", item))
			reader_note_flags(reader, arena_printf(cmake->arena, "-D%s", item), false);
		if (gives_flags && equals(*arg, UNKNOWN))
			intern_add_string(&reader->facts.possible, UNKNOWN);
		reader_note_flags(reader, *arg, true);
		are_macros |= starts_with(*arg, "COMPILE_DEFINITIONS") ||
			      (has_word("set list", call->name) && arg < call->args.at + 2 &&
			       (strcasestr(*arg, "defs") || strcasestr(*arg, "defin")));
	}
}
