/*
 * Infers flags from the build scripts of one version, for when no build is configured. It assumes a
 * default build on this machine, with no variable or option set. Scripts are read and never run:
 * the output of a command is unknown, and neither branch of an unknown condition is taken.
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
	const char *top;	     /* the repository's path in configured files; may be NULL */
	struct pkgconfig *pkgconfig; /* NULL to never run pkg-config */
	bool has_config_h;	     /* a configure script has left one in the work tree */
};

struct build_facts {
	bool builds_library;
	struct intern installed; /* the headers that install rules name */
	str_vec inputs;		 /* base name patterns of files that are turned into C or objects */
	struct intern possible;	 /* flags in the scripts that may or may not reach a unit */
};

/* The tree must outlive the result. Files are read when they are first needed. */
struct scripts *scripts_open(const struct build_tree *tree);
void scripts_close(struct scripts *scripts);

/* Fills a zeroed command. Returns the build file that gave it, or NULL. */
const char *scripts_command(struct command *out, struct scripts *scripts, const char *unit,
			    bool for_tests, struct arena *arena);

/* Whether "make check" or "make test" sets variables that a plain "make" does not. */
bool scripts_vary_for_tests(struct scripts *scripts, const char *unit);

/*
 * Reads the build files in the folders above a unit, and returns whether one names it as a source.
 */
bool scripts_names(struct scripts *scripts, const char *unit);

/* Covers only the build files that have been read so far. */
const struct build_facts *scripts_facts(const struct scripts *scripts);

#endif
