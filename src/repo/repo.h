/* A git repository, its versions, and the change between two of them. Nothing here writes to it. */
#ifndef REPO_REPO_H
#define REPO_REPO_H

#include "repo/change.h"
#include "util/arena.h"
#include "util/buffer.h"
#include "util/error.h"
#include "util/vec.h"

/* Room for a SHA-256 id in hex. */
#define OBJECT_ID_SIZE 65

/* Folders are absolute and have no final slash. */
struct repo {
	const char *top; /* of the work tree; NULL without one */
	const char *git_dir, *common_dir, *hooks_dir, *object_dir;
	const char *index_file;
	const char *prefix;	/* from the top to the current folder: "" or "sub/dir/" */
	const char *empty_tree; /* its id, which stands for the parent of a root commit */
	bool is_shallow;
	bool has_replaced_blobs; /* "git replace" is in use, so an id may not identify its bytes */
	struct object_store *objects;
	struct arena arena;
};

enum version_kind {
	VERSION_COMMIT,
	VERSION_INDEX,
	VERSION_WORKTREE,
};

struct version {
	enum version_kind kind;
	char id[OBJECT_ID_SIZE]; /* VERSION_COMMIT: a commit, or a tree such as the empty one */
};

struct range_commit {
	struct version side[NR_SIDES]; /* its first parent, and itself */
	const char *subject;
};

typedef VEC(struct range_commit) commit_vec;

/* As the options of "git log". */
struct range_filter {
	bool no_merges, first_parent;
};

/* Finds the repository as git does. Returns NULL with "err" set. */
struct repo *repo_open(struct error *err);
void repo_close(struct repo *repo);

/* Resolves none, one or two revision arguments. With "cached", the index is the new version. */
int repo_resolve(struct version out[NR_SIDES], struct repo *repo, const char *const *args,
		 uint32_t nr_args, bool cached, struct error *err);

/*
 * Appends the commits that the new version has and the old one lacks, parents first. The index and
 * the work tree count as HEAD. The subjects last as long as the repository; release the vector.
 */
int repo_list_commits(commit_vec *out, struct repo *repo, const struct version range[NR_SIDES],
		      struct range_filter filter, struct error *err);

/* Returns NULL with "err" set. Release the change before closing the repository. */
struct change *change_open(struct repo *repo, const struct version versions[NR_SIDES],
			   struct error *err);

/* Takes out of both versions the changed files that "is_left_out" picks. */
void change_leave_out(struct change *change, bool (*is_left_out)(void *data, const char *path),
		      void *data);

/* Also removes its temporary files. Accepts NULL. */
void change_release(struct change *change);

/*
 * The text of any file of a version, changed or not, followed by a NUL. It lasts as long as the
 * change. Returns NULL if the file is absent or unreadable. A link's target is never read from
 * outside the version.
 */
const char *change_read(const struct change *change, enum side side, const char *path,
			size_t *size);

/* Appends one file of a version, without a change. Returns 1, 0 if it is absent, or -1. */
int repo_read_file(struct buffer *out, struct repo *repo, const struct version *version,
		   const char *path, struct error *err);

/* Appends the untracked files of the work tree that are C or build files. */
int repo_list_untracked(str_vec *out, const struct repo *repo, struct arena *arena,
			struct error *err);

/*
 * Runs git in the current folder, with "args" up to a NULL, and appends its output to "out", which
 * may be NULL. Returns its exit status, or -1 if it did not run; unless that is zero, "err" holds
 * git's complaint.
 */
int git_run(struct buffer *out, const char *const *args, struct error *err);

#define GIT_ARGS(...) ((const char *const[]){ __VA_ARGS__, NULL })

/* Removes every temporary file of this process. Safe in a signal handler; a no-op after fork(). */
void repo_remove_temporary_files(void);

#endif
