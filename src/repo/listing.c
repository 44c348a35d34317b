#include "repo/listing.h"

#include "repo/git.h"
#include "repo/objects.h"
#include "util/limits.h"
#include "util/path.h"
#include "util/str.h"
#include "util/tempdir.h"

#include <sys/stat.h>
#include <unistd.h>

struct tree_walk {
	file_vec *out;
	struct lister *sharer; /* caches subtrees; NULL unless "out" is its "walked" */
	struct arena *arena;
	struct object_store *store;
	bool in_submodule;
	bool top_only;
	uint32_t nr_entries;
	struct error *err;
};

enum file_mode file_mode_of(unsigned long git_mode)
{
	return S_ISREG(git_mode) ? MODE_REGULAR : S_ISLNK(git_mode) ? MODE_LINK : MODE_SUBMODULE;
}

bool is_safe_path(const char *path)
{
	for (;;) {
		const size_t length = strcspn(path, "/");

		if (length <= 2 && strspn(path, ".") == length)
			return false;
		if (!path[length])
			return true;
		path += length + 1;
	}
}

static const char *to_hex(struct arena *arena, const char *bytes, size_t size)
{
	static const char digits[] = "0123456789abcdef";
	char *hex = arena_array(arena, 2 * size + 1, 1);

	for (size_t i = 0; i < size; i++) {
		hex[2 * i] = digits[(unsigned char)bytes[i] >> 4];
		hex[2 * i + 1] = digits[bytes[i] & 15];
	}
	return hex;
}

static int walk_tree(struct tree_walk *walk, const char *id, const char *prefix, unsigned depth);

static char *concatenate(struct arena *arena, const char *first, const char *second)
{
	char *both = arena_array(arena, strlen(first) + strlen(second) + 1, 1);

	stpcpy(stpcpy(both, first), second);
	return both;
}

static int over_limit(const struct tree_walk *walk)
{
	return error_set(walk->err, "the tree is over the limit of %d files or %d levels",
			 MAX_TREE_ENTRIES, MAX_FOLDER_DEPTH);
}

/* A folder that the other version has too is not read again. */
static int add_folder(struct tree_walk *walk, const char *id, const char *prefix, unsigned depth)
{
	struct lister *lister = walk->sharer;
	const char *key = concatenate(walk->arena, id, prefix);
	const uint32_t known = lister ? intern_find_string(&lister->trees, key) : 0;
	const uint32_t first = walk->out->nr;

	if (known) {
		const struct file_range range = lister->ranges.at[known - 1];

		if ((walk->nr_entries += range.nr) > MAX_TREE_ENTRIES)
			return over_limit(walk);
		for (uint32_t i = 0; i < range.nr; i++)
			vec_push(walk->out, walk->out->at[range.first + i]);
		return 0;
	}
	if (walk_tree(walk, id, prefix, depth))
		return -1;
	if (lister) {
		intern_add_string(&lister->trees, key);
		vec_push(&lister->ranges, (struct file_range){ first, walk->out->nr - first });
	}
	return 0;
}

static int add_entry(struct tree_walk *walk, unsigned long mode, const char *path, const char *id,
		     unsigned depth)
{
	if (++walk->nr_entries > MAX_TREE_ENTRIES || depth > MAX_FOLDER_DEPTH)
		return over_limit(walk);
	if (!S_ISDIR(mode))
		vec_push(walk->out, (struct snapshot_file){ path, id, file_mode_of(mode),
							    walk->in_submodule, walk->store });
	else if (!walk->top_only)
		return add_folder(walk, id, concatenate(walk->arena, path, "/"), depth + 1);
	return 0;
}

/* Each entry is "<mode> <name>\0<id in binary>". */
static int walk_entries(struct tree_walk *walk, const struct buffer *tree, const char *id,
			const char *prefix, unsigned depth)
{
	const size_t id_size = strlen(id) / 2;

	for (size_t at = 0; at < tree->size;) {
		const char *entry = tree->bytes + at;
		char *name;
		const unsigned long mode = strtoul(entry, &name, 8);

		at += strlen(entry) + 1 + id_size;
		if (at > tree->size || *name++ != ' ')
			return error_set(walk->err, "tree %s is damaged", id);
		if (strchr(name, '/') || !is_safe_path(name))
			return error_set(walk->err, "tree %s holds the unsafe path '%s%s'", id,
					 prefix, name);
		if (add_entry(walk, mode, concatenate(walk->arena, prefix, name),
			      to_hex(walk->arena, tree->bytes + at - id_size, id_size), depth))
			return -1;
	}
	return 0;
}

/* At depth 0, "id" may be a commit's. */
static int walk_tree(struct tree_walk *walk, const char *id, const char *prefix, unsigned depth)
{
	struct buffer object = { 0 };
	char tree[OBJECT_ID_SIZE];
	const int type = store_read(&object, walk->store, id, walk->err);
	const char *field = skip_prefix(buffer_string(&object), "tree ");
	int status = -1;

	if (type == OBJECT_TREE)
		status = walk_entries(walk, &object, id, prefix, depth);
	else if (type == OBJECT_COMMIT && !depth && field && object_id_parse(tree, field))
		status = walk_tree(walk, tree, prefix, 1);
	else if (type >= 0)
		error_set(walk->err, "object %s is not a tree", id);
	buffer_release(&object);
	return status;
}

static const char *find_submodule(struct lister *lister, const char *path)
{
	const struct repo *repo = lister->repo;
	const char *dir;

	if (repo->top) {
		dir = arena_printf(&lister->arena, "%s/%s/.git", repo->top, path);
		if (!access(dir, F_OK))
			return dir;
	}
	dir = arena_printf(&lister->arena, "%s/modules/%s", repo->common_dir, path);
	return access(dir, F_OK) ? NULL : dir;
}

/* A submodule that is not available has no files, so a unit that includes them fails to parse. */
static void open_submodule(file_vec *out, struct lister *lister, struct snapshot_file link)
{
	const char *git_dir = find_submodule(lister, link.path);
	const uint32_t before = out->nr;
	char commit[OBJECT_ID_SIZE];
	struct error ignored;

	if (!git_dir || !object_id_parse(commit, link.id))
		return;

	const char *setting = arena_printf(&lister->arena, "GIT_DIR=%s", git_dir);
	struct tree_walk walk = {
		.out = out,
		.arena = &lister->arena,
		.store = store_open(NULL, GIT_ARGS(LOCAL_GIT_VARIABLES, setting)),
		.in_submodule = true,
		.nr_entries = before,
		.err = &ignored,
	};

	vec_push(&lister->stores, walk.store);
	if (walk_tree(&walk, commit, arena_printf(&lister->arena, "%s/", link.path), 0))
		out->nr = before;
}

static int compare_files(const void *a, const void *b)
{
	return strcmp(((const struct snapshot_file *)a)->path,
		      ((const struct snapshot_file *)b)->path);
}

void files_sort(file_vec *files)
{
	uint32_t nr_sorted = 1;

	while (nr_sorted < files->nr &&
	       compare_files(&files->at[nr_sorted - 1], &files->at[nr_sorted]) <= 0)
		nr_sorted++;
	if (nr_sorted >= files->nr)
		return;

	/* Only a few at the end are usually out of order, and they are merged in from the back. */
	uint32_t nr_late = files->nr - nr_sorted;
	struct snapshot_file *late = xcalloc(nr_late, sizeof(*late));

	qsort(memcpy(late, files->at + nr_sorted, nr_late * sizeof(*late)), nr_late, sizeof(*late),
	      compare_files);
	for (uint32_t to = files->nr; nr_late;)
		files->at[--to] = nr_sorted && compare_files(&files->at[nr_sorted - 1],
							     &late[nr_late - 1]) > 0
					  ? files->at[--nr_sorted]
					  : late[--nr_late];
	free(late);
}

static int list_commit(file_vec *out, struct lister *lister, const char *id, bool top_only,
		       struct error *err)
{
	struct tree_walk walk = {
		.out = &lister->walked,
		.sharer = lister,
		.arena = &lister->arena,
		.store = lister->repo->objects,
		.top_only = top_only,
		.err = err,
	};
	const uint32_t first = lister->walked.nr;
	const int status = walk_tree(&walk, id, "", 0);

	for (uint32_t i = first; i < lister->walked.nr; i++)
		vec_push(out, lister->walked.at[i]);
	return status;
}

int list_version(file_vec *out, struct lister *lister, const struct version *version,
		 struct error *err)
{
	if (version->kind == VERSION_COMMIT  ? list_commit(out, lister, version->id, false, err)
	    : version->kind == VERSION_INDEX ? list_index(out, lister, err)
					     : list_worktree(out, lister, err))
		return -1;
	for (uint32_t i = 0; i < out->nr; i++)
		if (out->at[i].mode == MODE_SUBMODULE)
			open_submodule(out, lister, out->at[i]);
	files_sort(out);
	for (uint32_t i = 1; i < out->nr; i++)
		if (equals(out->at[i - 1].path, out->at[i].path))
			return error_set(err, "the tree holds '%s' twice", out->at[i].path);
	return 0;
}

void lister_release(struct lister *lister)
{
	vec_each(store, &lister->stores)
		store_close(*store);
	vec_release(&lister->stores);
	intern_release(&lister->trees);
	vec_release(&lister->ranges);
	vec_release(&lister->walked);
	tempdir_remove(lister->temp_objects);
	arena_release(&lister->arena);
}

int repo_read_file(struct buffer *out, struct repo *repo, const struct version *version,
		   const char *path, struct error *err)
{
	struct lister lister = { .repo = repo };
	file_vec files = { 0 };
	int status = version->kind == VERSION_COMMIT
			     ? list_commit(&files, &lister, version->id, !strchr(path, '/'), err)
			     : list_version(&files, &lister, version, err);

	vec_each(file, &files)
		if (!status && file->mode == MODE_REGULAR && equals(file->path, path))
			status = file_read(out, file, err);
	vec_release(&files);
	lister_release(&lister);
	return status;
}
