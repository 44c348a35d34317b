/* Two versions of a repository, and what differs between them. Paths are relative to its root. */
#ifndef REPO_CHANGE_H
#define REPO_CHANGE_H

#include "util/side.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum file_mode {
	MODE_REGULAR,
	MODE_LINK,	/* its content is its target */
	MODE_SUBMODULE, /* its id is a commit's; its files are listed too, if available */
};

struct snapshot_file {
	const char *path;
	const char *id; /* of the content, in hex: equal ids mean equal bytes */
	enum file_mode mode;
	bool in_submodule;
	struct object_store *store; /* the store that holds the content */
};

/* One version. In a checkout, the files that a compiler may need are written out under "root". */
struct snapshot {
	const char *label; /* a commit id, "index" or "worktree" */
	const char *root;  /* absolute, without a final slash; NULL outside a checkout */
	const struct snapshot_file *files; /* every file of the version, sorted by strcmp() */
	uint32_t nr_files;
};

/* Lines count from 1. Where nr is zero, "first" is the line that follows the hunk. */
struct hunk {
	uint32_t first[NR_SIDES], nr[NR_SIDES];
};

struct file_change {
	const char *path[NR_SIDES]; /* NULL on the side where the file is absent */
	const char *text[NR_SIDES]; /* NULL if absent, too large, or binary and not C */
	size_t size[NR_SIDES];
	const struct hunk *hunks; /* without context, in order */
	uint32_t nr_hunks;
};

struct change {
	struct snapshot side[NR_SIDES];
	const struct file_change *files;
	uint32_t nr_files;
	const struct repo *repo;
};

/* snapshot_find() returns NULL for an absent path, and change_find() for an unchanged one. */
const struct snapshot_file *snapshot_find(const struct snapshot *snapshot, const char *path);
const struct file_change *change_find(const struct change *change, enum side side,
				      const char *path);

/* Where "line" of "side" is on the other side, or 0 if it changed. "file" may be NULL. */
uint32_t change_map_line(const struct file_change *file, enum side side, uint32_t line);

#endif
