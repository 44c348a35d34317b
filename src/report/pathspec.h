/* Paths as git's users write them: folders, globs, ":/from-the-top" and ":!excluded". */
#ifndef REPORT_PATHSPEC_H
#define REPORT_PATHSPEC_H

#include "repo/repo.h"

/* A zeroed pathspec matches everything. */
struct pathspec {
	str_vec included, excluded;
	struct arena arena;
};

/* Returns "path" as counted from the top, or NULL with "err" set if it lies outside. */
const char *path_from_top(struct arena *arena, const struct repo *repo, const char *path,
			  struct error *err);

int pathspec_add(struct pathspec *spec, const struct repo *repo, const char *word,
		 struct error *err);

/* A NULL "spec" matches every path, and no spec matches a NULL path. */
bool pathspec_matches(const struct pathspec *spec, const char *path);
void pathspec_release(struct pathspec *spec);

#endif
