/* The stamp file, <git folder>/cia/configured, records the last run of --configure. */
#ifndef BUILD_STAMP_H
#define BUILD_STAMP_H

#include "repo/repo.h"

struct stamp {
	const char *copy;	 /* the copy of the work tree; absolute */
	const char *folder;	 /* the build folder, relative to that copy */
	const char *const *args; /* the user's arguments */
	uint32_t nr_args;
	const char *const *scripts; /* each the digest of a build script, a space and its path */
	uint32_t nr_scripts;
	int64_t time;
};

/* Returns false if there is none, or its copy is gone. Strings go into the arena. */
bool stamp_read(struct stamp *out, const struct repo *repo, struct arena *arena);
int stamp_write(const struct stamp *stamp, const struct repo *repo, struct error *err);

/* An item of "scripts", for a file of the work tree as it is now. */
const char *stamp_describe_script(const struct repo *repo, const char *path, struct arena *arena);

/* A build script in the work tree that has changed since the stamp was written, or NULL. */
const char *stamp_find_stale(const struct stamp *stamp, const struct change *change,
			     struct arena *arena);

#endif
