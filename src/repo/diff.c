#include "repo/diff.h"

#include "repo/filetype.h"
#include "util/hash.h"
#include "util/path.h"
#include "util/str.h"

#include <git2.h>

#define SCORE_FULL 1000
#define SCORE_NEEDED 500
/* With more pairs than this, only files that keep their name or their size are compared. */
#define PAIRS_LIMIT 250000

struct line {
	uint64_t hash;
	size_t size;
};

/* A file that only one side has. */
struct orphan {
	struct file_change *file;
	const char *path;
	size_t size;
	VEC(struct line) lines; /* sorted */
};

struct rename_candidate {
	struct file_change *removed, *added;
	size_t score;
};

typedef VEC(struct orphan) orphan_vec;
typedef VEC(struct rename_candidate) rename_candidate_vec;
typedef VEC(struct hunk) hunk_vec;

static int compare_lines(const void *a, const void *b)
{
	const uint64_t x = ((const struct line *)a)->hash, y = ((const struct line *)b)->hash;

	return (x > y) - (x < y);
}

static void read_lines(struct orphan *orphan, const char *text)
{
	for (size_t at = 0; at < orphan->size;) {
		const char *end = memchr(text + at, '\n', orphan->size - at);
		const size_t size = end ? (size_t)(end - text) + 1 - at : orphan->size - at;

		vec_push(&orphan->lines, (struct line){ hash_bytes(text + at, size), size });
		at += size;
	}
	vec_sort(&orphan->lines, compare_lines);
}

static size_t shared_bytes(const struct orphan *a, const struct orphan *b)
{
	size_t shared = 0;

	for (uint32_t i = 0, j = 0; i < a->lines.nr && j < b->lines.nr;) {
		const int order = compare_lines(&a->lines.at[i], &b->lines.at[j]);

		shared += order ? 0 : a->lines.at[i].size;
		i += order <= 0;
		j += order >= 0;
	}
	return shared;
}

/* Zero if the files are too different for a rename. An equal base name breaks ties. */
static size_t similarity(const struct orphan *a, const struct orphan *b, bool has_many_pairs)
{
	const bool same_name = equals(path_basename(a->path), path_basename(b->path));
	const size_t larger = MAX(a->size, b->size);

	if ((has_many_pairs && !same_name && a->size != b->size) ||
	    MIN(a->size, b->size) < larger / 2 || file_type_of(a->path) != file_type_of(b->path))
		return 0;

	const size_t score = shared_bytes(a, b) * SCORE_FULL / larger;

	return score >= SCORE_NEEDED ? score + same_name : 0;
}

static int compare_renames(const void *left, const void *right)
{
	const struct rename_candidate *a = left, *b = right;

	if (a->score != b->score)
		return a->score > b->score ? -1 : 1;
	if (a->removed != b->removed)
		return a->removed < b->removed ? -1 : 1;
	return (a->added > b->added) - (a->added < b->added);
}

static rename_candidate_vec rank_renames(orphan_vec orphans[NR_SIDES])
{
	const bool has_many_pairs = (uint64_t)orphans[OLD].nr * orphans[NEW].nr > PAIRS_LIMIT;
	rename_candidate_vec renames = { 0 };

	for (enum side side = OLD; side < NR_SIDES && orphans[!side].nr; side++)
		vec_each(orphan, &orphans[side])
			read_lines(orphan, orphan->file->text[side]);
	vec_each(removed, &orphans[OLD])
		vec_each(added, &orphans[NEW]) {
			const size_t score = similarity(removed, added, has_many_pairs);

			if (score && renames.nr < PAIRS_LIMIT)
				vec_push(&renames, (struct rename_candidate){ removed->file,
									      added->file, score });
		}
	vec_sort(&renames, compare_renames);
	return renames;
}

void diff_find_renames(file_change_vec *files)
{
	orphan_vec orphans[NR_SIDES] = { 0 };
	uint32_t kept = 0;

	vec_each(file, files)
		for (enum side side = OLD; side < NR_SIDES; side++)
			if (!file->path[!side] && file->text[side] && file->size[side])
				vec_push(&orphans[side],
					 (struct orphan){ .file = file,
							  .path = file->path[side],
							  .size = file->size[side] });

	rename_candidate_vec renames = rank_renames(orphans);

	vec_each(pair, &renames) {
		if (!pair->removed->path[OLD] || pair->added->path[OLD])
			continue;
		pair->added->path[OLD] = pair->removed->path[OLD];
		pair->added->text[OLD] = pair->removed->text[OLD];
		pair->added->size[OLD] = pair->removed->size[OLD];
		pair->removed->path[OLD] = NULL;
	}
	vec_each(file, files)
		if (file->path[OLD] || file->path[NEW])
			files->at[kept++] = *file;
	files->nr = kept;
	vec_release(&renames);
	for (enum side side = OLD; side < NR_SIDES; side++) {
		vec_each(orphan, &orphans[side])
			vec_release(&orphan->lines);
		vec_release(&orphans[side]);
	}
}

static int add_hunk(const git_diff_delta *delta, const git_diff_hunk *hunk, void *out)
{
	(void)delta;
	vec_push((hunk_vec *)out,
		 (struct hunk){
			 .first = { (uint32_t)hunk->old_start + !hunk->old_lines,
				    (uint32_t)hunk->new_start + !hunk->new_lines },
			 .nr = { (uint32_t)hunk->old_lines, (uint32_t)hunk->new_lines },
		 });
	return 0;
}

int diff_find_hunks(struct file_change *file, struct arena *arena, struct error *err)
{
	git_diff_options options;
	hunk_vec hunks = { 0 };

	for (enum side side = OLD; side < NR_SIDES; side++)
		if (file->path[side] && !file->text[side])
			return 0;
	git_diff_options_init(&options, GIT_DIFF_OPTIONS_VERSION);
	options.flags = GIT_DIFF_FORCE_TEXT | GIT_DIFF_INDENT_HEURISTIC;
	options.context_lines = 0;

	const int status = git_diff_buffers(file->text[OLD], file->size[OLD], NULL, file->text[NEW],
					    file->size[NEW], NULL, &options, NULL, NULL, add_hunk,
					    NULL, &hunks);

	file->hunks = arena_copy(arena, hunks.at, hunks.nr, sizeof(*hunks.at));
	file->nr_hunks = hunks.nr;
	vec_release(&hunks);
	if (status)
		return error_set(err, "cannot compare the versions of '%s'",
				 file->path[file->path[NEW] ? NEW : OLD]);
	return 0;
}
