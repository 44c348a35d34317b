/* Comparing the texts of changed files. */
#ifndef REPO_DIFF_H
#define REPO_DIFF_H

#include "repo/repo.h"

typedef VEC(struct file_change) file_change_vec;

/* Joins each removed file with the most similar added file, if they are at least half alike. */
void diff_find_renames(file_change_vec *files);

/* Sets the hunks, which are those of "git diff -U0". A file whose text was not loaded has none. */
int diff_find_hunks(struct file_change *file, struct arena *arena, struct error *err);

#endif
