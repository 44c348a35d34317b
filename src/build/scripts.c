#include "build/scripts.h"

#include "build/cmake.h"
#include "build/flags.h"
#include "build/make.h"
#include "build/meson.h"
#include "repo/filetype.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

/* In make's own order, and then the templates of Autotools. */
static const char *const makefile_names[] = { "GNUmakefile", "makefile", "Makefile", "Makefile.am",
					      "Makefile.in" };

/* The build files of one folder. Any may be NULL. */
struct folder {
	const char *path;
	uint32_t parent; /* zero for the root */
	const char *make_path, *cmake_path, *meson_path, *flags_path;
	struct makefile *make;
	struct cmake *cmake; /* NULL if a parent's CMakeLists.txt adds this folder */
	str_vec meson_words, listed_words;
	str_vec last_words, last_flags; /* caches the previous unit's filtered flags */
};

struct scripts {
	struct build_reader reader;
	struct intern paths;
	VEC(struct folder) folders; /* by path id - 1 */
};

struct scripts *scripts_open(const struct build_tree *tree)
{
	struct scripts *scripts = xcalloc(1, sizeof(*scripts));

	scripts->reader.tree = tree;
	return scripts;
}

void scripts_close(struct scripts *scripts)
{
	if (!scripts)
		return;
	vec_each(folder, &scripts->folders) {
		make_close(folder->make);
		cmake_close(folder->cmake);
		vec_release(&folder->meson_words);
		vec_release(&folder->listed_words);
		vec_release(&folder->last_words);
		vec_release(&folder->last_flags);
	}
	vec_release(&scripts->folders);
	intern_release(&scripts->paths);
	reader_release(&scripts->reader);
	free(scripts);
}

const struct build_facts *scripts_facts(const struct scripts *scripts)
{
	return &scripts->reader.facts;
}

static const char *find_file(struct scripts *scripts, const char *folder, const char *name)
{
	const char *path = path_join(&scripts->reader.arena, folder, name);

	return snapshot_find(scripts->reader.tree->snapshot, path) ? path : NULL;
}

static struct folder *folder_at(const struct scripts *scripts, uint32_t number)
{
	return number ? &scripts->folders.at[number - 1] : NULL;
}

static bool cmake_leads_to(const struct scripts *scripts, const struct folder *folder)
{
	for (const struct folder *above = folder_at(scripts, folder->parent); above;
	     above = folder_at(scripts, above->parent))
		if (above->cmake && cmake_has_folder(above->cmake, folder->path))
			return true;
	return false;
}

static void read_flags_file(struct scripts *scripts, struct folder *folder)
{
	const char *path = path_join(&scripts->reader.arena, folder->path, "compile_flags.txt");
	const char *text = reader_text(&scripts->reader, path);

	if (!text)
		return;
	folder->flags_path = path;
	split_at(&folder->listed_words, text, "\n", &scripts->reader.arena);
	vec_each(word, &folder->listed_words)
		*word = trimmed(&scripts->reader.arena, *word, strlen(*word));
}

static void read_folder(struct scripts *scripts, struct folder *folder)
{
	const char *configured = path_join(&scripts->reader.arena, folder->path, "Makefile");

	for (size_t i = 0; !folder->make_path && i < ARRAY_SIZE(makefile_names); i++)
		folder->make_path = find_file(scripts, folder->path, makefile_names[i]);
	if (folder->make_path && ends_with(folder->make_path, ".in") &&
	    reader_text(&scripts->reader, configured))
		folder->make_path = configured;
	if (folder->make_path)
		folder->make = make_open(&scripts->reader, folder->make_path);
	folder->cmake_path = find_file(scripts, folder->path, "CMakeLists.txt");
	if (folder->cmake_path && !cmake_leads_to(scripts, folder))
		folder->cmake = cmake_open(&scripts->reader, folder->path);
	folder->meson_path = find_file(scripts, folder->path, "meson.build");
	if (folder->meson_path)
		meson_read(&folder->meson_words, &scripts->reader, folder->meson_path);
	read_flags_file(scripts, folder);
}

static uint32_t open_folder(struct scripts *scripts, const char *path)
{
	const uint32_t known = intern_find_string(&scripts->paths, path);

	if (known)
		return known;

	struct folder folder = {
		.path = arena_strdup(&scripts->reader.arena, path),
		.parent = *path ? open_folder(scripts, path_dirname(&scripts->reader.arena, path))
				: 0,
	};
	const bool built_library = scripts->reader.facts.builds_library;

	read_folder(scripts, &folder);
	/* A library that is built in a test or example folder has no outside users. */
	if (file_is_auxiliary(arena_printf(&scripts->reader.arena, "%s/", path)))
		scripts->reader.facts.builds_library = built_library;
	vec_push(&scripts->folders, folder);
	return intern_add_string(&scripts->paths, path);
}

bool scripts_names(struct scripts *scripts, const char *unit)
{
	const uint32_t nearest = open_folder(scripts, path_dirname(&scripts->reader.arena, unit));

	for (const struct folder *folder = folder_at(scripts, nearest); folder;
	     folder = folder_at(scripts, folder->parent))
		if ((folder->make && make_names(folder->make, unit)) ||
		    (folder->cmake && cmake_names(folder->cmake, unit)))
			return true;
	return false;
}

bool scripts_vary_for_tests(struct scripts *scripts, const char *unit)
{
	const uint32_t nearest = open_folder(scripts, path_dirname(&scripts->reader.arena, unit));

	for (const struct folder *folder = folder_at(scripts, nearest); folder;
	     folder = folder_at(scripts, folder->parent))
		if (folder->make && make_varies_for_tests(folder->make))
			return true;
	return false;
}

/* In order of preference. Each is tried in every folder above a unit, nearest first. */
enum flag_source {
	BY_FLAGS_FILE,
	BY_MAKE_RULE,
	BY_CMAKE,
	BY_MAKE_DEFAULT,
	BY_MESON,
	NR_FLAG_SOURCES
};

/* Appends the unit's command from one kind of build file. Returns that file's path, or NULL. */
static const char *ask_folder(str_vec *words, const struct folder *folder,
			      enum flag_source flag_source, const char *unit, bool for_tests,
			      struct arena *arena)
{
	switch (flag_source) {
	case BY_FLAGS_FILE:
		str_vec_append(words, &folder->listed_words);
		return folder->flags_path;
	case BY_MAKE_RULE:
	case BY_MAKE_DEFAULT:
		if (!folder->make ||
		    make_names(folder->make, unit) != (flag_source == BY_MAKE_RULE))
			return NULL;
		make_command(words, folder->make, unit, for_tests, arena);
		return folder->make_path;
	case BY_CMAKE:
		if (!folder->cmake)
			return NULL;
		cmake_command(words, folder->cmake, unit);
		return folder->cmake_path;
	default:
		str_vec_append(words, &folder->meson_words);
		return folder->meson_path;
	}
}

static bool says_anything(const struct command *command)
{
	vec_each(flag, &command->flags)
		if (flag_class_of(*flag) != FLAG_PROBED)
			return true;
	return !has_word("cc gcc", command->compiler);
}

static const str_vec *flags_in_folder(struct scripts *scripts, struct folder *folder,
				      const str_vec *words)
{
	const struct build_tree *tree = scripts->reader.tree;
	const struct flag_base base = { .root = BUILD_ROOT,
					.top = tree->top,
					.folder = folder->path,
					.snapshot = tree->snapshot };

	if (!flags_filter_alike(words, &folder->last_words)) {
		folder->last_words.nr = folder->last_flags.nr = 0;
		vec_each(word, words)
			vec_push(&folder->last_words, arena_strdup(&scripts->reader.arena, *word));
		flags_filter(&folder->last_flags, &folder->last_words, &base,
			     &scripts->reader.arena);
	}
	return &folder->last_flags;
}

const char *scripts_command(struct command *out, struct scripts *scripts, const char *unit,
			    bool for_tests, struct arena *arena)
{
	const uint32_t nearest = open_folder(scripts, path_dirname(arena, unit));
	const char *origin = NULL;
	str_vec words = { 0 };

	for (enum flag_source flag_source = 0; !origin && flag_source < NR_FLAG_SOURCES;
	     flag_source++)
		for (struct folder *folder = folder_at(scripts, nearest); !origin && folder;
		     folder = folder_at(scripts, folder->parent)) {
			words.nr = out->flags.nr = 0;
			origin = ask_folder(&words, folder, flag_source, unit, for_tests, arena);
			if (words.nr)
				str_vec_append(&out->flags,
					       flags_in_folder(scripts, folder, &words));
			out->compiler = origin && origin == folder->make_path
						? command_compiler(&words)
						: "cc";
			/* A Makefile with no flags of its own may inherit them from a parent. */
			if (flag_source != BY_FLAGS_FILE && !says_anything(out))
				origin = NULL;
		}
	vec_release(&words);
	return origin;
}
