#include "config/build.h"

#include "config/cmake.h"
#include "config/flags.h"
#include "config/make.h"
#include "config/meson.h"
#include "config/words.h"
#include "repo/filetype.h"
#include "util/path.h"
#include "util/str.h"

/* In make's own order, and then the templates of Autotools. */
static const char *const makefile_names[] = { "GNUmakefile", "makefile", "Makefile", "Makefile.am",
					      "Makefile.in" };

/* The build files of one folder. Any may be NULL. */
struct folder {
	const char *path;
	uint32_t parent; /* zero for the root */
	const char *make_path, *cmake_path, *meson_path, *flags_path;
	struct makefile *make;
	struct cmake *cmake; /* only where no folder above has a CMakeLists.txt that leads here */
	str_vec meson_words, listed_words;
};

struct build {
	struct build_reader reader;
	struct intern paths;
	VEC(struct folder) folders; /* by the number of the path, less one */
};

struct build *build_open(const struct build_tree *tree)
{
	struct build *build = xcalloc(1, sizeof(*build));

	build->reader.tree = tree;
	return build;
}

void build_close(struct build *build)
{
	if (!build)
		return;
	vec_each(folder, &build->folders) {
		make_close(folder->make);
		cmake_close(folder->cmake);
		vec_release(&folder->meson_words);
		vec_release(&folder->listed_words);
	}
	vec_release(&build->folders);
	intern_release(&build->paths);
	intern_release(&build->reader.facts.installed);
	arena_release(&build->reader.arena);
	free(build);
}

const struct build_facts *build_facts(const struct build *build)
{
	return &build->reader.facts;
}

static const char *find_file(struct build *build, const char *folder, const char *name)
{
	const char *path = path_join(&build->reader.arena, folder, name);

	return snapshot_find(build->reader.tree->snapshot, path) ? path : NULL;
}

static struct folder *folder_at(const struct build *build, uint32_t number)
{
	return number ? &build->folders.at[number - 1] : NULL;
}

static bool cmake_leads_to(const struct build *build, const struct folder *folder)
{
	for (const struct folder *above = folder_at(build, folder->parent); above;
	     above = folder_at(build, above->parent))
		if (above->cmake && cmake_has_folder(above->cmake, folder->path))
			return true;
	return false;
}

static void read_flags_file(struct build *build, struct folder *folder)
{
	const char *path = path_join(&build->reader.arena, folder->path, "compile_flags.txt");
	const char *text = reader_text(&build->reader, path);

	if (!text)
		return;
	folder->flags_path = path;
	split_at(&folder->listed_words, text, "\n", &build->reader.arena);
	vec_each(word, &folder->listed_words)
		*word = trimmed(&build->reader.arena, *word, strlen(*word));
}

static void read_folder(struct build *build, struct folder *folder)
{
	for (size_t i = 0; !folder->make_path && i < ARRAY_SIZE(makefile_names); i++)
		folder->make_path = find_file(build, folder->path, makefile_names[i]);
	if (folder->make_path)
		folder->make = make_open(&build->reader, folder->make_path);
	folder->cmake_path = find_file(build, folder->path, "CMakeLists.txt");
	if (folder->cmake_path && !cmake_leads_to(build, folder))
		folder->cmake = cmake_open(&build->reader, folder->path);
	folder->meson_path = find_file(build, folder->path, "meson.build");
	if (folder->meson_path)
		meson_read(&folder->meson_words, &build->reader, folder->meson_path);
	read_flags_file(build, folder);
}

static uint32_t open_folder(struct build *build, const char *path)
{
	const uint32_t known = intern_find_string(&build->paths, path);

	if (known)
		return known;

	struct folder folder = {
		.path = arena_strdup(&build->reader.arena, path),
		.parent = *path ? open_folder(build, path_dirname(&build->reader.arena, path)) : 0,
	};
	const bool built_library = build->reader.facts.builds_library;

	read_folder(build, &folder);
	/* A library that tests make for themselves has no other users. */
	if (file_is_auxiliary(arena_printf(&build->reader.arena, "%s/", path)))
		build->reader.facts.builds_library = built_library;
	vec_push(&build->folders, folder);
	return intern_add_string(&build->paths, path);
}

bool build_names(struct build *build, const char *unit)
{
	const uint32_t nearest = open_folder(build, path_dirname(&build->reader.arena, unit));

	for (const struct folder *folder = folder_at(build, nearest); folder;
	     folder = folder_at(build, folder->parent))
		if ((folder->make && make_names(folder->make, unit)) ||
		    (folder->cmake && cmake_names(folder->cmake, unit)))
			return true;
	return false;
}

/* From the most to the least trusted. Each is tried in every folder above a unit, nearest first. */
enum authority {
	BY_FLAGS_FILE,
	BY_MAKE_RULE,
	BY_CMAKE,
	BY_MAKE_DEFAULT,
	BY_MESON,
	NR_AUTHORITIES
};

/* Returns the build file that speaks for the unit, or NULL. */
static const char *ask_folder(str_vec *words, const struct folder *folder, enum authority authority,
			      const char *unit, struct arena *arena)
{
	switch (authority) {
	case BY_FLAGS_FILE:
		str_vec_append(words, &folder->listed_words);
		return folder->flags_path;
	case BY_MAKE_RULE:
	case BY_MAKE_DEFAULT:
		if (!folder->make || make_names(folder->make, unit) != (authority == BY_MAKE_RULE))
			return NULL;
		make_command(words, folder->make, unit, arena);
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

const char *build_flags(str_vec *out, struct build *build, const char *unit, struct arena *arena)
{
	const uint32_t nearest = open_folder(build, path_dirname(arena, unit)), before = out->nr;
	struct flag_base base = { .root = BUILD_ROOT, .snapshot = build->reader.tree->snapshot };
	const char *origin = NULL;
	str_vec words = { 0 };

	for (enum authority authority = 0; !origin && authority < NR_AUTHORITIES; authority++)
		for (const struct folder *folder = folder_at(build, nearest); !origin && folder;
		     folder = folder_at(build, folder->parent)) {
			words.nr = 0;
			origin = ask_folder(&words, folder, authority, unit, arena);
			base.folder = folder->path;
			flags_filter(out, &words, &base, arena);
			/* A Makefile with no flags of its own may be handed some from above. */
			if (authority != BY_FLAGS_FILE && out->nr == before)
				origin = NULL;
		}
	vec_release(&words);
	return origin;
}
