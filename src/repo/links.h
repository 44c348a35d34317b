/* Symbolic links, followed within one version and never out of it. */
#ifndef REPO_LINKS_H
#define REPO_LINKS_H

#include "repo/change.h"
#include "util/buffer.h"

/*
 * Sets "out" to "path" with all links resolved, whether or not that file exists. Returns false if
 * it leaves the version or the links form a cycle.
 */
bool snapshot_resolve(struct buffer *out, const struct snapshot *snapshot, const char *path);

/* The file that "path" leads to, or NULL. */
const struct snapshot_file *snapshot_follow(const struct snapshot *snapshot, const char *path);

#endif
