#include "build/setup.h"

#include "util/path.h"
#include "util/str.h"

#include <errno.h>
#include <sys/stat.h>

#define DB_NAME "compile_commands.json"
/* As deep as "out/build/debug/". */
#define DB_DEPTH_LIMIT 3
#define DB_SIZE_LIMIT (1 << 30)

#define NOTE(setup, ...) str_vec_add((setup)->notes, arena_printf(&(setup)->arena, __VA_ARGS__))

static const char *read_from_disk(struct setup *setup, const char *path, size_t *size)
{
	const char *top = setup->change->repo->top, *text = NULL;
	const char *full = path_join(&setup->arena, top ? top : "", path);
	struct buffer bytes = { 0 };
	struct stat status;

	errno = ENOENT;
	if (*full != '/' || stat(full, &status))
		return NULL;
	if (status.st_size > DB_SIZE_LIMIT)
		errno = EFBIG;
	else if (!buffer_read_file(&bytes, full))
		text = arena_strndup(&setup->arena, buffer_string(&bytes), *size = bytes.size);
	buffer_release(&bytes);
	return text;
}

static const char *read_for_build(const struct build_tree *tree, const char *path, size_t *size)
{
	struct setup *setup = tree->context;
	const char *text = change_read(setup->change, setup->side, path, size);

	return text || !str_vec_has(setup->untracked, path) ? text
							    : read_from_disk(setup, path, size);
}

/* Returns -1 if it cannot be read. One that lists no file of this version is left out. */
static int try_database(struct setup *setup, const char *path, struct error *err)
{
	size_t size;
	const char *text = change_read(setup->change, setup->side, path, &size);
	const struct compdb *db = &setup->db;

	if (!text && !(text = read_from_disk(setup, path, &size)))
		return error_set(err, "%s", strerror(errno));

	const int status = compdb_parse(&setup->db, text, size, path_dirname(&setup->arena, path),
					setup->change->repo->top, setup->tree.snapshot, err);

	if (db->other_target)
		NOTE(setup, "%s is for another machine (%s), but types have this machine's sizes",
		     path, db->other_target);
	if (db->nr_ambiguous)
		NOTE(setup, "%s compiles some files in several ways; the first of each is analysed",
		     path);
	if (db->flags.nr) {
		setup->db_path = path;
		return 0;
	}
	if (!status)
		NOTE(setup, "%s is not used: it lists no file of this repository; make it again",
		     path);
	compdb_release(&setup->db);
	return status;
}

static int open_named_database(struct setup *setup, const char *name, struct error *err)
{
	const char *path = path_join(&setup->arena, "", name);
	struct error cause;

	if (!try_database(setup, path, &cause) ||
	    !try_database(setup, path_join(&setup->arena, path, DB_NAME), err))
		return 0;
	return error_set(err, "cannot use '%s': %s; make it again, or unset compile_commands", name,
			 cause.message);
}

static void try_found_database(struct setup *setup, const char *path)
{
	struct error cause;

	if (!setup->db_path && try_database(setup, path, &cause))
		NOTE(setup, "%s is not used: %s; make it again", path, cause.message);
}

static void find_database(struct setup *setup)
{
	static const char *const usual[] = { DB_NAME, "build/" DB_NAME };

	for (size_t i = 0; i < ARRAY_SIZE(usual); i++)
		if (snapshot_find(setup->tree.snapshot, usual[i]) ||
		    str_vec_has(setup->untracked, usual[i]))
			try_found_database(setup, usual[i]);
	for (int depth = 1; depth <= DB_DEPTH_LIMIT; depth++)
		vec_each(path, setup->untracked)
			if (path_ends_with(*path, DB_NAME) && path_depth(*path) == depth)
				try_found_database(setup, *path);
}

static void filter_user_flags(struct setup *setup)
{
	const char *top = setup->change->repo->top;
	const struct flag_base base = { .root = top ? top : BUILD_ROOT, .folder = "" };
	const str_vec *given = &setup->config->cflags;

	flags_filter(&setup->user_flags, given, &base, &setup->arena);
	vec_each(flag, given)
		if (**flag == '-' && !strchr("DUIiWOg", (*flag)[1]) &&
		    !str_vec_has(&setup->user_flags, *flag))
			NOTE(setup, "cflags: '%s' is not among the flags that are passed on",
			     *flag);
}

int setup_open(struct setup *setup, struct error *err)
{
	setup->tree = (struct build_tree){
		.snapshot = &setup->change->side[setup->side],
		.read = read_for_build,
		.context = setup,
		.pkgconfig = setup->pkgconfig,
	};
	vec_each(path, setup->untracked)
		setup->tree.has_config_h |= path_ends_with(*path, "config.h");
	setup->build = scripts_open(&setup->tree);
	filter_user_flags(setup);
	if (setup->config->compile_commands)
		return open_named_database(setup, setup->config->compile_commands, err);
	find_database(setup);
	return 0;
}

void setup_close(struct setup *setup)
{
	scripts_close(setup->build);
	compdb_release(&setup->db);
	vec_release(&setup->user_flags);
	arena_release(&setup->arena);
}

/* A file that a database lacks is most likely built like its neighbours. */
static const char *nearest_listed(const struct compdb *db, const char *unit)
{
	const char *best = NULL;
	size_t most = 0;

	for (uint32_t number = 1; number <= db->paths.items.nr; number++) {
		const char *path = intern_bytes(&db->paths, number);
		const size_t shared = path_shared_length(path, unit);
		const size_t score = 2 * shared + !strchr(path + shared, '/');

		if (!best || score > most) {
			best = path;
			most = score;
		}
	}
	return best;
}

static void use_database(struct given_flags *out, struct setup *setup, const char *unit,
			 const char *alias)
{
	const str_vec *flags = compdb_flags(&setup->db, unit);

	if (!flags && alias)
		flags = compdb_flags(&setup->db, alias);
	out->is_exact = flags;
	out->is_built |= out->is_exact;
	out->origin = setup->db_path;
	if (!flags) {
		const char *model = nearest_listed(&setup->db, unit);

		flags = compdb_flags(&setup->db, model);
		out->origin = arena_printf(&setup->arena, "%s, as for %s", setup->db_path, model);
	}
	str_vec_append(&out->flags, flags);
}

struct given_flags setup_flags(struct setup *setup, const char *unit, const char *alias)
{
	struct given_flags given = { .is_built = scripts_names(setup->build, unit) };

	if (setup->db_path)
		use_database(&given, setup, unit, alias);
	else
		given.origin = scripts_flags(&given.flags, setup->build, unit, &setup->arena);
	str_vec_append(&given.flags, &setup->user_flags);
	return given;
}
