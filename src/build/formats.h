/*
 * Readers for the files in which a configure step leaves its compile commands. Each appends what it
 * finds to a listing, with strings in its arena, and runs nothing. Folders are absolute.
 */
#ifndef BUILD_FORMATS_H
#define BUILD_FORMATS_H

#include "build/commands.h"
#include "util/error.h"

/* A rule that makes a header or a source file, or a file that such a rule may need. */
struct generator {
	const char *folder;
	const char *makefile; /* relative to "folder"; NULL for Ninja */
	const char *target;
};

/* One of Automake's TESTS. */
struct automake_test {
	const char *name;
	const char *folder, *source_folder; /* of its Makefile, and "srcdir" */
	str_vec sources;		    /* relative to "source_folder", if it is a program */
	bool must_fail;
};

/* A zeroed listing is empty. */
struct listing {
	invocation_vec invocations;
	VEC(struct generator) generators;
	VEC(struct automake_test) tests;
	const char *source; /* the folder of the project that was configured, or NULL */
	struct arena arena;
};

void listing_release(struct listing *listing);

/* The text of a file with a NUL after it, in the listing's arena; or NULL. */
char *listing_read(struct listing *listing, const char *folder, const char *name);

/* Tries each generated format. Returns the name of the file that gave commands, or NULL. */
const char *listing_read_folder(struct listing *out, const char *folder);

/* compdb.c: a compile_commands.json that lies in "folder". */
int read_database(struct listing *out, const char *text, size_t size, const char *folder,
		  struct error *err);

/* ninja.c: a build.ninja, as Meson, CMake and GN write it. */
void read_ninja(struct listing *out, const char *folder);

/* cmake-folder.c: CMake's Makefiles; and the source folder, from CMakeCache.txt. */
void read_cmake_makefiles(struct listing *out, const char *folder);
void read_cmake_cache(struct listing *out, const char *folder);

/* automake.c: the Makefiles that the config.status of a folder wrote. */
void read_automake(struct listing *out, const char *folder);

/* One such Makefile, or the Makefile.am that it would be made from. */
void read_automake_file(struct listing *out, const char *folder, const char *name);

/* kbuild.c: one ".<name>.o.cmd". */
void read_kbuild(struct listing *out, const char *path);

#endif
