/*
 * What the build files of one version say about a plain build on this machine, with no variable or
 * option set. They are read and never run: what only a command could tell is unknown, and a
 * condition that is unknown has neither branch taken.
 */
#ifndef CONFIG_BUILD_H
#define CONFIG_BUILD_H

#include "config/pkgconfig.h"
#include "repo/change.h"

/* Where build files are told that the repository lies, so that no flag depends on where it does. */
#define BUILD_ROOT "/.cia-root"

struct build_tree {
	const struct snapshot *snapshot;
	/* A file's text with a NUL after it, or NULL. */
	const char *(*read)(const struct build_tree *tree, const char *path, size_t *size);
	void *context;
	struct pkgconfig *pkgconfig; /* NULL to ask nothing */
	bool has_config_h;	     /* a configure script has left one in the work tree */
};

struct build_facts {
	bool builds_library;
	struct intern installed; /* the headers that install rules name */
};

/* The tree must outlast the build. Files are read when they are first needed. */
struct build *build_open(const struct build_tree *tree);
void build_close(struct build *build);

/* Appends a unit's filtered flags. Returns the build file that gave them, or NULL. */
const char *build_flags(str_vec *out, struct build *build, const char *unit, struct arena *arena);

/* Reads the build files in the folders above a unit, and returns whether one is seen to build it.
 */
bool build_names(struct build *build, const char *unit);

/* Of the build files that have been read. */
const struct build_facts *build_facts(const struct build *build);

#endif
