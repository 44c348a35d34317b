/*
 * Three-way merges of trees, for a baseline that no commit holds. Only this code writes git objects
 * to the repository. They are unreferenced, like those of "git merge-tree --write-tree".
 */
#ifndef REPO_MERGE_H
#define REPO_MERGE_H

#include "repo/repo.h"

enum merge_status {
	MERGE_FAILED, /* as in a repository that libgit2 cannot read */
	MERGE_CLEAN,
	MERGE_CONFLICTS, /* resolved in favour of "ours" */
};

/*
 * Adds to "ours" what "theirs" has changed since "base". Each is a commit or a tree, and "ours"
 * becomes a tree unless the merge fails.
 */
enum merge_status repo_merge(struct version *ours, const struct repo *repo, const char *base,
			     const char *theirs);

#endif
