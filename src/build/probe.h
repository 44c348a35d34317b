/* Asks an installed compiler for its target, its predefined macros and its include path. */
#ifndef BUILD_PROBE_H
#define BUILD_PROBE_H

#include "build/compiler.h"

/*
 * Finds a program as the shell would, but never inside the repository. Returns NULL if there is
 * none.
 */
const char *probe_locate(const struct repo *repo, const char *name, struct arena *arena);

/* What "cc -v -dM -E" prints on both streams, in the arena; or NULL. "flags" must be filtered. */
char *probe_run(const char *path, const str_vec *flags, const char *cache_dir, struct arena *arena);

#endif
