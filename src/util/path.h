/* Paths as text: nothing here looks at the disk. The root of a repository is "". */
#ifndef UTIL_PATH_H
#define UTIL_PATH_H

#include "util/arena.h"
#include "util/buffer.h"

#include <stdbool.h>

const char *path_basename(const char *path);

/* With its dot, or "" (the end of "path"). */
const char *path_extension(const char *path);

const char *path_dirname(struct arena *arena, const char *path);

/*
 * Sets "out" to "path" as seen from "folder", without ".", repeated slashes, or any ".." that can
 * be cancelled.
 */
void path_resolve(struct buffer *out, const char *folder, const char *path);
const char *path_join(struct arena *arena, const char *folder, const char *path);

/* Whether a resolved path is absolute or climbs out of the folder that it counts from. */
bool path_escapes(const char *path);

/* What follows "folder" in "path": "" if they are equal, and NULL if "path" lies elsewhere. */
const char *path_within(const char *path, const char *folder);

/* The number of folders on the way to a file. */
int path_depth(const char *path);

/* The length of the folders, each with its slash, with which both paths start. */
size_t path_shared_length(const char *a, const char *b);

/* Whether the last components of "path" are "tail". */
bool path_ends_with(const char *path, const char *tail);

/* Whether some folder on the way to the file is in "names", a list for has_word(), in any case. */
bool path_has_folder(const char *path, const char *names);

/*
 * Matches as .gitignore does: "*" stops at a slash and "**" does not, a pattern with no inner slash
 * matches at any depth, and a folder stands for all that it holds.
 */
bool path_matches(const char *pattern, const char *path);

#endif
