/* The files of a version. */
#ifndef REPO_LISTING_H
#define REPO_LISTING_H

#include "repo/repo.h"
#include "util/intern.h"

typedef VEC(struct snapshot_file) file_vec;

struct file_range {
	uint32_t first, nr;
};

/* Owns what the listed files point at. Zero all but "repo" to start. */
struct lister {
	struct repo *repo;
	VEC(struct object_store *) stores;
	const char *temp_objects; /* the work tree's edits, as git would store them */
	struct intern trees;	  /* that were walked: the id and the path of each */
	VEC(struct file_range)
	ranges; /* by the number of the tree, less one: its files in "walked" */
	file_vec walked;
	struct arena arena;
};

/* Appends the files, sorted by path. */
int list_version(file_vec *out, struct lister *lister, const struct version *version,
		 struct error *err);
void lister_release(struct lister *lister);

/* The parts of list_version(): they leave submodules closed and the files unsorted. */
int list_index(file_vec *out, struct lister *lister, struct error *err);
int list_worktree(file_vec *out, struct lister *lister, struct error *err);

void files_sort(file_vec *files);
enum file_mode file_mode_of(unsigned long git_mode);

/* Whether a path from a tree or the index stays below the folder that it counts from. */
bool is_safe_path(const char *path);

#endif
