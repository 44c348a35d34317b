#include "build/configured.h"

#include "build/formats.h"
#include "build/stamp.h"
#include "repo/filetype.h"
#include "util/folder.h"
#include "util/limits.h"
#include "util/path.h"
#include "util/str.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#define DATABASE_NAME "compile_commands.json"
#define KBUILD_SUFFIX ".o.cmd"

enum {
	DEPTH_LIMIT = 3, /* as deep as "out/build/debug/" */
	SIBLINGS_LIMIT = 500,
	HEAD_SIZE = 1 << 16, /* bytes searched for the repository's name */
};

struct finder {
	struct configured *out;
	const struct change *change;
	const char *top; /* BUILD_ROOT without a work tree */
	str_vec untracked;
	struct arena *arena;
};

/* A folder that may hold a build. */
struct candidate {
	const char *folder;   /* absolute */
	const char *name;     /* for messages */
	const char *database; /* the file name of its compile database */
	const char *root;     /* the repository's path in its commands; NULL to infer that */
};

static bool has_file(const struct finder *finder, const char *folder, const char *name)
{
	return !access(path_join(finder->arena, folder, name), F_OK);
}

static bool is_kbuild_cmd_file(const char *path)
{
	return ends_with(path, KBUILD_SUFFIX);
}

static bool is_generated(const char *path)
{
	return file_is_c(path) || has_word(".mk .mak", path_extension(path)) ||
	       has_word("Makefile compile_flags.txt", path_basename(path));
}

/* A tracked database is read from the new version. Returns 1, 0 if there is none, or -1. */
static int try_database(struct listing *listing, const struct finder *finder,
			const struct candidate *candidate, struct error *err)
{
	const char *path = path_join(finder->arena, candidate->folder, candidate->database);
	const char *inside = path_within(path, finder->top);
	size_t size = 0;
	const char *text = inside ? change_read(finder->change, NEW, inside, &size) : NULL;
	struct buffer bytes = { 0 };
	struct stat status;

	if (text)
		return read_database(listing, text, size, candidate->folder, err) ? -1 : 1;
	if (stat(path, &status))
		return 0;
	if ((size_t)status.st_size > MEGABYTES(MAX_DATABASE_MB))
		return error_set(err, "%s", strerror(EFBIG));

	const int failed = buffer_read_file(&bytes, path)
				   ? error_set(err, "%s", strerror(errno))
				   : read_database(listing, buffer_string(&bytes), bytes.size,
						   candidate->folder, err);

	buffer_release(&bytes);
	return failed ? -1 : 1;
}

/* Looks for the .cmd file of the final link of Linux, BusyBox or U-Boot. */
static bool has_finished(const struct finder *finder, const char *folder)
{
	return has_file(finder, folder, ".vmlinux.cmd") ||
	       has_file(finder, folder, ".busybox_unstripped.cmd") ||
	       has_file(finder, folder, ".u-boot.cmd");
}

static void read_kbuild_cmd_files(struct listing *listing, const struct finder *finder,
				  const char *folder)
{
	const char *inside = path_within(folder, finder->top);
	const bool is_finished = has_finished(finder, folder);
	str_vec cmd_files = { 0 };

	if (!inside && has_file(finder, folder, "include/config"))
		folder_walk(&cmd_files, folder, is_kbuild_cmd_file, finder->arena);
	vec_each(path, &finder->untracked)
		if (inside && is_kbuild_cmd_file(*path) && path_within(*path, inside))
			vec_push(&cmd_files, path_within(*path, inside));
	vec_each(path, &cmd_files) {
		const char *name = path_basename(*path);

		read_kbuild(listing, path_join(&listing->arena, folder, *path));
		if (is_finished && strlen(name) > strlen(KBUILD_SUFFIX))
			intern_add_string(
				&finder->out->objects,
				arena_printf(&listing->arena, "%.*s%.*s", (int)(name - *path),
					     *path, (int)(strlen(name) - strlen(KBUILD_SUFFIX) - 1),
					     name + 1));
	}
	vec_release(&cmd_files);
}

/* Returns the name of the file that the commands came from, "" for Kbuild, or NULL. */
static const char *read_generated(struct listing *listing, const struct finder *finder,
				  const char *folder)
{
	const char *marker = listing_read_folder(listing, folder);

	if (marker)
		return marker;
	read_kbuild_cmd_files(listing, finder, folder);
	return listing->invocations.nr ? "" : NULL;
}

static bool is_trusted(const struct finder *finder, const char *path)
{
	char *real = realpath(path, NULL);
	const char *inside = real ? path_within(real, finder->top) : NULL;
	const bool is_untracked =
		real && (!inside || path_within(real, finder->change->repo->common_dir) ||
			 str_vec_has(&finder->untracked, inside));

	free(real);
	return is_untracked;
}

/* Makes a build folder's generated files visible under "as". The first file for a path wins. */
static void lend_folder(struct finder *finder, const char *folder, const char *as)
{
	str_vec paths = { 0 };

	folder_walk(&paths, folder, is_generated, finder->arena);
	vec_each(path, &paths)
		vec_push(&finder->out->generated,
			 (struct generated_file){ path_join(finder->arena, as, *path),
						  path_join(finder->arena, folder, *path) });
	vec_release(&paths);
}

/* Returns whether any command is for a file of this version. */
static bool take_commands(struct finder *finder, const struct candidate *candidate,
			  const struct listing *listing, const char *marker)
{
	struct configured *out = finder->out;
	const struct snapshot *snapshot = &finder->change->side[NEW];
	const bool is_apart = !path_within(candidate->folder, finder->top) &&
			      !path_within(finder->top, candidate->folder) && !out->is_own;
	const struct flag_base base = {
		.root = candidate->root ? candidate->root
					: invocations_root(&listing->invocations, finder->top,
							   snapshot, finder->arena),
		.top = finder->change->repo->top,
		.mounted = is_apart ? candidate->folder : NULL,
		.snapshot = snapshot,
	};
	const char *path = path_join(finder->arena, candidate->folder, marker);
	const char *scope = listing->source ? path_within(listing->source, base.root) : NULL;

	out->is_trusted =
		!*marker || !equals(marker, candidate->database) || is_trusted(finder, path);
	commands_fill(&out->commands, &listing->invocations, base, out->is_trusted);

	/* A unity build compiles only generated files, so its source folder must identify it. */
	if (!out->commands.nr_own && !(scope && out->commands.lists.nr)) {
		commands_release(&out->commands);
		return false;
	}
	out->scope = arena_strdup(finder->arena, scope ? scope : "");
	out->time =
		file_time(*marker ? path : path_join(finder->arena, candidate->folder, ".config"));
	out->top = base.root;
	if (is_apart)
		lend_folder(finder, candidate->folder, BUILD_MOUNT);
	return true;
}

static const char *describe(const struct finder *finder, const struct candidate *candidate,
			    const char *marker)
{
	if (finder->out->is_own)
		return candidate->name;
	if (!*marker)
		return arena_printf(finder->arena, "Kbuild's notes in %s",
				    *candidate->name ? candidate->name : ".");
	return path_join(finder->arena, candidate->name,
			 starts_with(marker, "CMakeFiles") ? "CMakeCache.txt" : marker);
}

/* Returns 1 if the build is used, 0 if not, or -1 if its database cannot be read. */
static int try_folder(struct finder *finder, const struct candidate *candidate, struct error *err)
{
	struct configured *out = finder->out;
	struct listing listing = { 0 };
	const int has_database = try_database(&listing, finder, candidate, err);
	const char *marker = listing.invocations.nr
				     ? candidate->database
				     : read_generated(&listing, finder, candidate->folder);

	read_cmake_cache(&listing, candidate->folder);

	const bool is_taken = marker && take_commands(finder, candidate, &listing, marker);

	if (is_taken) {
		out->origin = describe(finder, candidate, marker);
		out->folder = arena_strdup(finder->arena, candidate->folder);
		out->is_complete = !equals(marker, candidate->database) || listing.source ||
				   has_file(finder, candidate->folder, "build.ninja");
	} else if (has_database > 0 && !candidate->root) {
		vec_push(&out->passed_over,
			 arena_printf(finder->arena,
				      "%s is not used: it lists no file of this repository; make "
				      "it again",
				      describe(finder, candidate, candidate->database)));
	}
	if (!is_taken)
		intern_release(&out->objects);
	listing_release(&listing);
	return is_taken ? 1 : MIN(has_database, 0);
}

static void try_found(struct finder *finder, const char *name, const char *root)
{
	const struct candidate candidate = { path_join(finder->arena, finder->top, name), name,
					     DATABASE_NAME, root };
	struct error cause;

	if (!finder->out->origin && try_folder(finder, &candidate, &cause) < 0)
		vec_push(&finder->out->unreadable,
			 arena_printf(finder->arena, "%s is not used: %s; make it again",
				      describe(finder, &candidate, DATABASE_NAME), cause.message));
}

/* "name" is a compile database, or a folder with any kind of build. */
static int open_named(struct finder *finder, const char *name, struct error *err)
{
	const char *path = path_join(finder->arena, finder->top, name),
		   *inside = path_within(path, finder->top);
	struct candidate candidate = { path, path_join(finder->arena, "", name), DATABASE_NAME,
				       NULL };
	struct error cause;
	struct stat status;

	if ((inside && snapshot_find(&finder->change->side[NEW], inside)) ||
	    (!stat(path, &status) && !S_ISDIR(status.st_mode)))
		candidate = (struct candidate){ path_dirname(finder->arena, path),
						path_dirname(finder->arena, candidate.name),
						path_basename(path), NULL };
	error_set(&cause, "%s", access(path, F_OK) ? strerror(errno) : "it holds no build");

	const int found = try_folder(finder, &candidate, &cause);

	if (found > 0 || (!found && finder->out->passed_over.nr))
		return 0;
	return error_set(err, "cannot use '%s': %s; make it again, or unset compile_commands", name,
			 cause.message);
}

/*
 * Uses the build made by --configure. Its generated files count even if it lists no commands, as
 * with a hand-written configure script.
 */
static void try_own(struct finder *finder)
{
	struct configured *out = finder->out;
	struct stamp stamp;
	struct error ignored;

	if (!stamp_read(&stamp, finder->change->repo, finder->arena))
		return;
	out->is_own = true;
	try_folder(finder,
		   &(struct candidate){ path_join(finder->arena, stamp.copy, stamp.folder),
					"git cia --configure", DATABASE_NAME, stamp.copy },
		   &ignored);
	out->top = stamp.copy;
	out->time = stamp.time;
	out->stale = stamp_find_stale(&stamp, finder->change, finder->arena);
	lend_folder(finder, stamp.copy, "");
}

struct ranked {
	const char *folder;
	int64_t time;
};

/* The nearest to the top comes first, then "build", then the newest. */
static int by_likelihood(const void *left, const void *right)
{
	const struct ranked *a = left, *b = right;
	const int depths[] = { *a->folder ? 1 + path_depth(a->folder) : 0,
			       *b->folder ? 1 + path_depth(b->folder) : 0 };

	if (depths[0] != depths[1])
		return depths[0] - depths[1];
	if (equals(a->folder, "build") != equals(b->folder, "build"))
		return equals(a->folder, "build") ? -1 : 1;
	return a->time != b->time ? (a->time > b->time ? -1 : 1) : strcmp(a->folder, b->folder);
}

/* The build folder that an untracked file indicates, or NULL. */
static const char *folder_marked_by(const struct finder *finder, const char *path)
{
	if (path_ends_with(path, "include/generated/autoconf.h"))
		return path_join(finder->arena, path, "../../..");
	if (has_word(DATABASE_NAME " CMakeCache.txt build.ninja config.status",
		     path_basename(path)))
		return path_dirname(finder->arena, path);
	return NULL;
}

static void search_tree(struct finder *finder)
{
	static const char *const usual[] = { "", "build" };
	VEC(struct ranked) order = { 0 };
	str_vec tried = { 0 };
	bool has_cmd_files = false;

	for (size_t i = 0; i < ARRAY_SIZE(usual); i++)
		if (snapshot_find(&finder->change->side[NEW],
				  path_join(finder->arena, usual[i], DATABASE_NAME)))
			vec_push(&order, (struct ranked){ usual[i], 0 });
	vec_each(path, &finder->untracked) {
		const char *folder = folder_marked_by(finder, *path);

		if (folder && path_depth(folder) < DEPTH_LIMIT)
			vec_push(&order, (struct ranked){ folder, file_time(path_join(finder->arena,
										      finder->top,
										      *path)) });
		has_cmd_files |= is_kbuild_cmd_file(*path);
	}
	vec_sort(&order, by_likelihood);
	if (has_cmd_files)
		vec_push(&order, (struct ranked){ "", 0 });
	vec_each(ranked, &order) {
		if (!str_vec_has(&tried, ranked->folder))
			try_found(finder, ranked->folder, NULL);
		vec_push(&tried, ranked->folder);
	}
	vec_release(&order);
	vec_release(&tried);
}

static bool mentions(const char *path, const char *word)
{
	const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	char *head = fd < 0 ? NULL : xcalloc(1, HEAD_SIZE);
	const ssize_t size = head ? read(fd, head, HEAD_SIZE) : 0;
	const bool found = size > 0 && memmem(head, (size_t)size, word, strlen(word));

	if (fd >= 0)
		close(fd);
	free(head);
	return found;
}

/*
 * A folder is read only if this user owns it, it is no repository, and it mentions the work tree.
 */
static void try_sibling(struct finder *finder, const char *name)
{
	static const char *const signs[] = { DATABASE_NAME, "CMakeCache.txt", "build.ninja",
					     "Makefile" };
	const char *folder = path_join(finder->arena, finder->top, name);
	const char *word = arena_printf(finder->arena, "/%s", path_basename(finder->top));
	struct stat status;

	if (lstat(folder, &status) || !S_ISDIR(status.st_mode) || status.st_uid != geteuid() ||
	    has_file(finder, folder, ".git"))
		return;
	for (size_t i = 0; i < ARRAY_SIZE(signs); i++) {
		if (mentions(path_join(finder->arena, folder, signs[i]), word)) {
			try_found(finder, name, finder->top);
			return;
		}
	}
}

/* Such as ../build, ../out or ../build/<name of the work tree>. */
static void search_beside(struct finder *finder)
{
	str_vec names = { 0 };

	folder_list(&names, path_dirname(finder->arena, finder->top), finder->arena);
	vec_each(name, &names) {
		const bool is_likely = strstr(*name, "build");

		if (finder->out->origin || (names.nr > SIBLINGS_LIMIT && !is_likely))
			continue;
		try_sibling(finder, path_join(finder->arena, "..", *name));
		if (is_likely)
			try_sibling(finder, arena_printf(finder->arena, "../%s/%s", *name,
							 path_basename(finder->top)));
	}
	vec_release(&names);
}

/* A build script that is newer than the configured build, or NULL. */
static const char *find_stale(const struct finder *finder)
{
	const struct snapshot *snapshot = &finder->change->side[NEW];

	for (uint32_t i = 0; finder->out->time && i < snapshot->nr_files; i++) {
		const char *path = snapshot->files[i].path;

		if (file_is_build_script(path) && path_within(path, finder->out->scope) &&
		    file_time(path_join(finder->arena, finder->top, path)) > finder->out->time)
			return path;
	}
	return NULL;
}

/* Leftovers of an earlier configure step must not hide the chosen build's generated files. */
static void lend_untracked(struct finder *finder)
{
	struct configured *out = finder->out;
	struct intern taken = { 0 };

	vec_each(file, &out->generated)
		if (!path_ends_with(file->path, "Makefile"))
			intern_add_string(&taken, path_basename(file->path));
	vec_each(path, &finder->untracked)
		if (is_generated(*path) && !intern_find_string(&taken, path_basename(*path)))
			vec_push(&out->generated,
				 (struct generated_file){
					 *path, path_join(finder->arena, finder->top, *path) });
	intern_release(&taken);
}

static int search(struct finder *finder, const struct config *config, struct error *err)
{
	if (config->compile_commands)
		return open_named(finder, config->compile_commands, err);
	try_own(finder);
	if (finder->out->is_own)
		return 0;
	if (config->build_dir)
		try_found(finder, path_join(finder->arena, "", config->build_dir), NULL);
	search_tree(finder);
	if (!finder->out->origin && finder->change->repo->top)
		search_beside(finder);
	return 0;
}

int configured_find(struct configured *out, const struct change *change,
		    const struct config *config, struct error *err)
{
	const char *top = change->repo->top;
	struct finder finder = { out, change, top ? top : BUILD_ROOT, .arena = &out->arena };

	*out = (struct configured){ .top = top };

	const int status = repo_list_untracked(&finder.untracked, change->repo, &out->arena, err)
				   ? -1
				   : search(&finder, config, err);

	if (out->origin && !out->is_own)
		out->stale = find_stale(&finder);
	lend_untracked(&finder);
	vec_release(&finder.untracked);
	return status;
}

void configured_release(struct configured *configured)
{
	commands_release(&configured->commands);
	intern_release(&configured->objects);
	vec_release(&configured->generated);
	vec_release(&configured->unreadable);
	vec_release(&configured->passed_over);
	arena_release(&configured->arena);
}
