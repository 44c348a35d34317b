/*
 * What the build files of one version say about a plain build on this machine, with no variable or
 * option set. They are read and never run: what only a command could tell is unknown, and a
 * condition that is unknown has neither branch taken.
 */
#ifndef BUILD_SCRIPTS_H
#define BUILD_SCRIPTS_H

#include "build/pkgconfig.h"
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
struct scripts *scripts_open(const struct build_tree *tree);
void scripts_close(struct scripts *scripts);

/* Appends a unit's filtered flags. Returns the build file that gave them, or NULL. */
const char *scripts_flags(str_vec *out, struct scripts *scripts, const char *unit,
			  struct arena *arena);

/* Reads the build files in the folders above a unit, and returns whether one is seen to build it.
 */
bool scripts_names(struct scripts *scripts, const char *unit);

/* Of the build files that have been read. */
const struct build_facts *scripts_facts(const struct scripts *scripts);

#endif
