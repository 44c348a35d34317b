/*
 * Three-way merges of trees, for a baseline that no commit holds. This is the one place that writes
 * to the repository: objects that nothing refers to, as "git merge-tree --write-tree" leaves them.
 */
#ifndef REPO_MERGE_H
#define REPO_MERGE_H

#include "repo/repo.h"

enum merge_status {
	MERGE_FAILED, /* as in a repository that libgit2 cannot read */
	MERGE_CLEAN,
	MERGE_CONFLICTS, /* in which "ours" has won */
};

/*
 * Adds to "ours" what "theirs" has changed since "base". Each is a commit or a tree, and "ours"
 * becomes a tree unless the merge fails.
 */
enum merge_status repo_merge(struct version *ours, const struct repo *repo, const char *base,
			     const char *theirs);

#endif
