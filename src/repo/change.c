#include "repo/change.h"

#include "repo/diff.h"
#include "repo/filetype.h"
#include "repo/links.h"
#include "repo/listing.h"
#include "repo/objects.h"
#include "util/intern.h"
#include "util/limits.h"
#include "util/phase.h"
#include "util/str.h"

/* As in git, a NUL this near the start makes a file binary. */
#define BINARY_PROBE 8000

/* The texts that change_read() has handed out. */
struct text_cache {
	struct intern ids;
	VEC(struct buffer) texts; /* by interned id - 1 */
};

struct open_change {
	struct change change; /* first, so that the pointers convert */
	struct lister lister;
	file_vec listed[NR_SIDES];
	file_change_vec files;
	size_t total_size; /* of the changed files */
	struct text_cache *cache;
};

static int load_text(struct file_change *out, struct open_change *open, enum side side,
		     const struct snapshot_file *file, struct error *err)
{
	struct buffer text = { 0 };
	int status = file_read(&text, file, err);

	if ((open->total_size += text.size) > MEGABYTES(MAX_VERSION_MB))
		status = error_set(
			err,
			"the changed files are over the limit of %zu GB; compare a smaller change",
			(size_t)MAX_VERSION_MB / 1024);
	out->path[side] = file->path;
	if (status > 0 && (file_is_c(file->path) ||
			   !memchr(buffer_string(&text), 0, MIN(text.size, BINARY_PROBE)))) {
		out->text[side] =
			arena_strndup(&open->lister.arena, buffer_string(&text), text.size);
		out->size[side] = text.size;
	}
	buffer_release(&text);
	return status < 0 ? -1 : 0;
}

/* As in git's diff, a submodule is one line, whatever changed inside it. */
static int compare_file(struct open_change *open, const struct snapshot_file *file[NR_SIDES],
			struct error *err)
{
	struct file_change change = { 0 };

	if (file[OLD] && file[NEW] && file[OLD]->mode == file[NEW]->mode &&
	    equals(file[OLD]->id, file[NEW]->id))
		return 0;
	for (enum side side = OLD; side < NR_SIDES; side++)
		if (file[side] && !file[side]->in_submodule &&
		    load_text(&change, open, side, file[side], err))
			return -1;
	if (change.path[OLD] || change.path[NEW])
		vec_push(&open->files, change);
	return 0;
}

static int compare_listings(struct open_change *open, struct error *err)
{
	const file_vec *old = &open->listed[OLD], *new = &open->listed[NEW];

	for (uint32_t i = 0, j = 0; i < old->nr || j < new->nr;) {
		const int order = i == old->nr	 ? 1
				  : j == new->nr ? -1
						 : strcmp(old->at[i].path, new->at[j].path);
		const struct snapshot_file *file[NR_SIDES] = { 0 };

		if (order <= 0)
			file[OLD] = &old->at[i++];
		if (order >= 0)
			file[NEW] = &new->at[j++];
		if (compare_file(open, file, err))
			return -1;
	}
	diff_find_renames(&open->files);
	vec_each(file, &open->files)
		if (diff_find_hunks(file, &open->lister.arena, err))
			return -1;
	open->change.files = open->files.at;
	open->change.nr_files = open->files.nr;
	return 0;
}

static int list_side(struct open_change *open, enum side side, const struct version *version,
		     struct error *err)
{
	if (list_version(&open->listed[side], &open->lister, version, err))
		return -1;
	open->change.side[side] = (struct snapshot){
		.label = version->kind == VERSION_INDEX ? "index"
			 : version->kind == VERSION_WORKTREE
				 ? "worktree"
				 : arena_strdup(&open->lister.arena, version->id),
		.files = open->listed[side].at,
		.nr_files = open->listed[side].nr,
	};
	return 0;
}

struct change *change_open(struct repo *repo, const struct version versions[NR_SIDES],
			   struct error *err)
{
	struct open_change *open = xcalloc(1, sizeof(*open));

	phase_begin("snapshot");
	open->change.repo = open->lister.repo = repo;
	ARENA_NEW(&open->lister.arena, open->cache, 1);
	if (list_side(open, OLD, &versions[OLD], err) ||
	    list_side(open, NEW, &versions[NEW], err) || compare_listings(open, err)) {
		change_release(&open->change);
		open = NULL;
	}
	phase_end();
	return open ? &open->change : NULL;
}

static void unlist(struct open_change *open, enum side side, const char *path)
{
	file_vec *listed = &open->listed[side];
	const struct snapshot_file *file =
		path ? snapshot_find(&open->change.side[side], path) : NULL;

	if (!file)
		return;

	const uint32_t index = (uint32_t)(file - listed->at);

	memmove(listed->at + index, file + 1, (--listed->nr - index) * sizeof(*file));
	open->change.side[side].nr_files = listed->nr;
}

void change_leave_out(struct change *change, bool (*is_left_out)(void *data, const char *path),
		      void *data)
{
	struct open_change *open = (struct open_change *)change;
	uint32_t kept = 0;

	vec_each(file, &open->files) {
		if ((file->path[OLD] && !is_left_out(data, file->path[OLD])) ||
		    (file->path[NEW] && !is_left_out(data, file->path[NEW])))
			open->files.at[kept++] = *file;
		else
			side_each(side)
				unlist(open, side, file->path[side]);
	}
	change->nr_files = open->files.nr = kept;
}

void change_release(struct change *change)
{
	struct open_change *open = (struct open_change *)change;

	if (!open)
		return;
	vec_each(text, &open->cache->texts)
		buffer_release(text);
	vec_release(&open->cache->texts);
	intern_release(&open->cache->ids);
	vec_release(&open->listed[OLD]);
	vec_release(&open->listed[NEW]);
	vec_release(&open->files);
	lister_release(&open->lister);
	free(open);
}

const char *change_read(const struct change *change, enum side side, const char *path, size_t *size)
{
	struct text_cache *cache = ((const struct open_change *)change)->cache;
	const struct snapshot_file *file = snapshot_follow(&change->side[side], path);
	struct error ignored;

	if (!file)
		return NULL;

	const uint32_t number = intern_add_string(&cache->ids, file->id);

	if (number > cache->texts.nr) {
		vec_push(&cache->texts, (struct buffer){ 0 });
		file_read(&vec_last(&cache->texts), file, &ignored);
	}
	if (size)
		*size = cache->texts.at[number - 1].size;
	return cache->texts.at[number - 1].bytes;
}
