/*
 * Asks a compiler of this machine for its target, its predefined macros and where it seeks
 * headers.
 */
#ifndef BUILD_PROBE_H
#define BUILD_PROBE_H

#include "build/compiler.h"

/* Where a program of that name is, or NULL if there is none that is outside the repository. */
const char *probe_locate(const struct repo *repo, const char *name, struct arena *arena);

/* What "cc -v -dM -E" prints on both streams, in the arena; or NULL. "flags" must be filtered. */
char *probe_run(const char *path, const str_vec *flags, const char *cache_dir, struct arena *arena);

#endif
