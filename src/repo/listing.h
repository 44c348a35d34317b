/* The files of a version. */
#ifndef REPO_LISTING_H
#define REPO_LISTING_H

#include "repo/repo.h"
#include "util/intern.h"

typedef VEC(struct snapshot_file) file_vec;

struct file_range {
	uint32_t first, nr;
};

/* Owns the memory of the listed files. To start, set "repo" and zero the rest. */
struct lister {
	struct repo *repo;
	VEC(struct object_store *) stores;
	const char *temp_objects;      /* a temporary object folder for the work tree's edits */
	struct intern trees;	       /* the trees walked so far, by id and path */
	VEC(struct file_range) ranges; /* by tree number - 1: its files in "walked" */
	file_vec walked;
	struct arena arena;
};

/* Appends the files, sorted by path. */
int list_version(file_vec *out, struct lister *lister, const struct version *version,
		 struct error *err);
void lister_release(struct lister *lister);

/* Steps of list_version(). They do not enter submodules, and do not sort. */
int list_index(file_vec *out, struct lister *lister, struct error *err);
int list_worktree(file_vec *out, struct lister *lister, struct error *err);

void files_sort(file_vec *files);
enum file_mode file_mode_of(unsigned long git_mode);

/* Whether a path from a tree or the index has no empty, "." or ".." component. */
bool is_safe_path(const char *path);

#endif
