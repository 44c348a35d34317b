/*
 * What the build files of one version say about a plain build on this machine, with no variable or
 * option set. They are read and never run: what only a command could tell is unknown, and a
 * condition that is unknown has neither branch taken. This is the way where no build is configured.
 */
#ifndef BUILD_SCRIPTS_H
#define BUILD_SCRIPTS_H

#include "build/commands.h"
#include "build/pkgconfig.h"

struct build_tree {
	const struct snapshot *snapshot;
	/* A file's text with a NUL after it, or NULL. */
	const char *(*read)(const struct build_tree *tree, const char *path, size_t *size);
	void *context;
	const char *top; /* the folder that configured files know the repository by; may be NULL */
	struct pkgconfig *pkgconfig; /* NULL to ask nothing */
	bool has_config_h;	     /* a configure script has left one in the work tree */
};

struct build_facts {
	bool builds_library;
	struct intern installed; /* the headers that install rules name */
	str_vec inputs; /* patterns of the last names of files that are turned into C or objects */
	struct intern
		possible; /* flags that the files spell, and that may or may not reach a unit */
};

/* The tree must outlast the build. Files are read when they are first needed. */
struct scripts *scripts_open(const struct build_tree *tree);
void scripts_close(struct scripts *scripts);

/* Fills a zeroed command. Returns the build file that gave it, or NULL. */
const char *scripts_command(struct command *out, struct scripts *scripts, const char *unit,
			    bool for_tests, struct arena *arena);

/* Whether "make check" or "make test" sets variables that a plain "make" does not. */
bool scripts_vary_for_tests(struct scripts *scripts, const char *unit);

/*
 * Reads the build files in the folders above a unit, and returns whether one is seen to
 * build it.
 */
bool scripts_names(struct scripts *scripts, const char *unit);

/* Of the build files that have been read. */
const struct build_facts *scripts_facts(const struct scripts *scripts);

#endif
