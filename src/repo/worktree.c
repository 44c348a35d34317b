/*
 * The index and the work tree, as git sees them: it knows sparse and split indexes, line endings,
 * encodings and filters. Edited files become blobs in a temporary store.
 */
#include "repo/filetype.h"
#include "repo/git.h"
#include "repo/listing.h"
#include "repo/objects.h"
#include "util/str.h"
#include "util/tempdir.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

#define PATHS_PER_COMMAND 200
#define EMPTY_BLOBS \
	"e69de29bb2d1d6434b8b29ae775ad8c2e48c5391 " \
	"473a0f4c3be8a93681a267e3b1e9a7dcda1185436fe141f7749120a303721813"

/* A regular file or link whose content is to be read from the disk. */
struct edit {
	struct snapshot_file staged; /* its id is NULL if the file is untracked */
	const char *source;	     /* what git hashes: from the top, or absolute */
	enum file_mode mode;
	bool is_raw;
	const char *id;
};

typedef VEC(struct edit) edit_vec;

/* Reads "<mode> <id> <stage>\t<path>". Returns the stage, or -1. */
static int parse_entry(struct snapshot_file *out, struct lister *lister, const char *record,
		       struct error *err)
{
	char id[OBJECT_ID_SIZE], *after_mode;
	const unsigned long mode = strtoul(record, &after_mode, 8);
	const char *rest = *after_mode ? object_id_parse(id, after_mode + 1) : NULL;

	if (!rest || strlen(rest) < 3 || !is_safe_path(rest + 3))
		return error_set(err, "cannot use the index entry '%s'", record);
	*out = (struct snapshot_file){
		.path = arena_strdup(&lister->arena, rest + 3),
		.id = arena_strdup(&lister->arena, id),
		.mode = file_mode_of(mode),
		.store = lister->repo->objects,
	};
	return rest[1] - '0';
}

static bool has_record(const struct buffer *records, const char *text)
{
	each_record(record, records)
		if (equals(record, text))
			return true;
	return false;
}

/* "git add -N" leaves an entry that looks like an empty file and would not be committed. */
static int drop_intents_to_add(file_vec *files, const struct repo *repo, struct error *err)
{
	struct buffer intents = { 0 };
	uint32_t kept = 0;
	const int status = git_run_at_top(
		&intents, repo, GIT_ARGS("diff-files", "-z", "--name-only", "--diff-filter=A"),
		NULL, err);

	vec_each(file, files)
		if (!has_record(&intents, file->path))
			files->at[kept++] = *file;
	files->nr = kept;
	buffer_release(&intents);
	return status ? -1 : 0;
}

int list_index(file_vec *out, struct lister *lister, struct error *err)
{
	struct buffer records = { 0 };
	bool has_empty = false;
	int status = git_run_at_top(&records, lister->repo, GIT_ARGS("ls-files", "-z", "--stage"),
				    NULL, err);

	each_record(record, &records) {
		struct snapshot_file file = { 0 };

		if (status || (status = parse_entry(&file, lister, record, err)) < 0)
			break;
		if (status)
			error_set(err,
				  "'%s' is unmerged; resolve it and 'git add' it, or leave "
				  "out --cached",
				  file.path);
		has_empty |= has_word(EMPTY_BLOBS, file.id);
		vec_push(out, file);
	}
	buffer_release(&records);
	if (status)
		return -1;
	return has_empty ? drop_intents_to_add(out, lister->repo, err) : 0;
}

/* The commit that a submodule has checked out, with "-dirty" if its files were edited. */
static void update_submodule(struct snapshot_file *link, struct lister *lister)
{
	const char *dir = arena_printf(&lister->arena, "%s/%s", lister->repo->top, link->path);
	struct buffer status = { 0 };
	struct error ignored;
	char id[OBJECT_ID_SIZE];
	bool is_dirty;

	if (access(arena_printf(&lister->arena, "%s/.git", dir), F_OK))
		return;
	is_dirty = git_run_with(&status,
				GIT_ARGS("-C", dir, "--no-optional-locks", "status", "-z",
					 "--porcelain=v2", "--branch", "--untracked-files=no"),
				GIT_ARGS(LOCAL_GIT_VARIABLES), &ignored);
	each_record(record, &status) {
		const char *head = skip_prefix(record, "# branch.oid ");

		if (head && object_id_parse(id, head))
			link->id = arena_strdup(&lister->arena, id);
		is_dirty |= *record != '#';
	}
	if (is_dirty)
		link->id = arena_printf(&lister->arena, "%s-dirty", link->id);
	buffer_release(&status);
}

static int need_temp_objects(struct lister *lister, struct error *err)
{
	if (!lister->temp_objects)
		lister->temp_objects = tempdir_create(err);
	return lister->temp_objects ? 0 : -1;
}

/* Git would follow a symbolic link, so the link's text is first written to a regular file. */
static int copy_link(struct edit *edit, struct lister *lister, const char *full, struct error *err)
{
	char target[PATH_MAX];
	const ssize_t size = readlink(full, target, sizeof(target));

	if (need_temp_objects(lister, err))
		return -1;

	char *copy = arena_printf(&lister->arena, "%s/link-XXXXXX", lister->temp_objects);
	const int fd = mkostemp(copy, O_CLOEXEC);
	int status = 0;

	if (fd < 0 || size < 0 || write(fd, target, (size_t)size) != size)
		status = error_set(err, "cannot copy the link '%s': %s", full, strerror(errno));
	if (fd >= 0)
		close(fd);
	edit->source = copy;
	edit->mode = MODE_LINK;
	edit->is_raw = true;
	return status;
}

/* What is no longer a file or a link counts as deleted. */
static int add_edit(edit_vec *edits, struct lister *lister, const struct snapshot_file *staged,
		    struct error *err)
{
	const char *full = arena_printf(&lister->arena, "%s/%s", lister->repo->top, staged->path);
	struct edit edit = { .staged = *staged, .source = staged->path };
	struct stat status;

	if (lstat(full, &status))
		return errno == ENOENT || errno == ENOTDIR
			       ? 0
			       : error_set(err, "cannot read '%s': %s", full, strerror(errno));
	if (S_ISLNK(status.st_mode) && copy_link(&edit, lister, full, err))
		return -1;
	if (S_ISLNK(status.st_mode) || S_ISREG(status.st_mode))
		vec_push(edits, edit);
	return 0;
}

static int hash_batch(struct edit **batch, size_t nr, struct lister *lister, const char *setting,
		      struct error *err)
{
	const char *args[PATHS_PER_COMMAND + 9] = {
		"-c",
		"core.safecrlf=false",
		"-c",
		"core.looseCompression=0",
		"hash-object",
		"-w",
		batch[0]->is_raw ? "--no-filters" : "--filters",
		"--",
	};
	struct buffer ids = { 0 };
	char id[OBJECT_ID_SIZE];

	for (size_t i = 0; i < nr; i++)
		args[8 + i] = batch[i]->source;

	int status = git_run_at_top(&ids, lister->repo, args, setting, err) ? -1 : 0;
	const char *at = buffer_string(&ids);

	for (size_t i = 0; !status && i < nr; i++) {
		at = object_id_parse(id, at);
		if (at && *at++)
			batch[i]->id = arena_strdup(&lister->arena, id);
		else
			status = error_set(err, "cannot understand 'git hash-object'");
	}
	buffer_release(&ids);
	return status;
}

static int hash_edits(edit_vec *edits, bool raw, struct lister *lister, const char *setting,
		      struct error *err)
{
	struct edit *batch[PATHS_PER_COMMAND];
	size_t nr = 0;

	vec_each(edit, edits) {
		if (edit->is_raw == raw)
			batch[nr++] = edit;
		if (nr < PATHS_PER_COMMAND)
			continue;
		if (hash_batch(batch, nr, lister, setting, err))
			return -1;
		nr = 0;
	}
	return nr ? hash_batch(batch, nr, lister, setting, err) : 0;
}

static bool has_crlf(struct object_store *store, const char *id)
{
	struct buffer text = { 0 };
	struct error ignored;
	const bool found = store_read(&text, store, id, &ignored) == OBJECT_BLOB &&
			   strstr(buffer_string(&text), "\r\n");

	buffer_release(&text);
	return found;
}

static int store_edits(file_vec *out, edit_vec *edits, struct lister *lister, struct error *err)
{
	if (need_temp_objects(lister, err))
		return -1;

	const char *setting =
		arena_printf(&lister->arena, "GIT_OBJECT_DIRECTORY=%s", lister->temp_objects);
	struct object_store *store = store_open(lister->temp_objects, GIT_ARGS(setting));

	vec_push(&lister->stores, store);
	if (hash_edits(edits, false, lister, setting, err))
		return -1;
	/* Git keeps CRLF in a file that was committed so, but "hash-object" does not know that. */
	vec_each(edit, edits)
		if (!edit->is_raw && edit->staged.id &&
		    has_crlf(edit->staged.store, edit->staged.id))
			edit->is_raw = !has_crlf(store, edit->id);
	if (hash_edits(edits, true, lister, setting, err))
		return -1;
	vec_each(edit, edits) {
		const bool is_staged = edit->staged.id && equals(edit->staged.id, edit->id);

		vec_push(out,
			 (struct snapshot_file){ edit->staged.path, edit->id, edit->mode, false,
						 is_staged ? edit->staged.store : store });
	}
	return 0;
}

/*
 * A record of "ls-files -t" is "? <path>" for an untracked file, and else a tag and an entry. A
 * modified or deleted file comes twice, the second time tagged C; an unmerged one for each stage.
 */
static int read_record(file_vec *out, edit_vec *edits, struct lister *lister, const char *record,
		       struct error *err)
{
	struct snapshot_file file = { .path = "" };

	if (*record == '?') {
		file.path = arena_strdup(&lister->arena, record + 2);
		return file_is_c(file.path) ? add_edit(edits, lister, &file, err) : 0;
	}

	const int stage = parse_entry(&file, lister, record + 2, err);

	if (stage < 0)
		return -1;
	if (edits->nr && equals(vec_last(edits).staged.path, file.path))
		return 0;
	if (out->nr && equals(vec_last(out).path, file.path))
		out->nr--;
	if (file.mode != MODE_SUBMODULE && (stage || *record == 'C'))
		return add_edit(edits, lister, &file, err);
	vec_push(out, file);
	return 0;
}

int list_worktree(file_vec *out, struct lister *lister, struct error *err)
{
	struct buffer records = { 0 };
	edit_vec edits = { 0 };
	int status = git_run_at_top(&records, lister->repo,
				    GIT_ARGS("ls-files", "-z", "-t", "--stage", "--cached",
					     "--modified", "--others", "--exclude-standard"),
				    NULL, err);

	each_record(record, &records)
		if (!status)
			status = read_record(out, &edits, lister, record, err);
	vec_each(file, out)
		if (file->mode == MODE_SUBMODULE)
			update_submodule(file, lister);
	if (!status && edits.nr)
		status = store_edits(out, &edits, lister, err);
	vec_release(&edits);
	buffer_release(&records);
	return status ? -1 : 0;
}
