/*
 * The files in which a configure step leaves its commands. Each reader appends what it finds, with
 * its strings in the arena, and runs nothing. Folders are absolute.
 */
#ifndef BUILD_FORMATS_H
#define BUILD_FORMATS_H

#include "build/commands.h"
#include "util/error.h"

/* A rule that makes a header or a source file, or a file that such a rule may need. */
struct generator {
	const char *folder;
	const char *makefile; /* from that folder; NULL for Ninja */
	const char *target;
};

/* One of Automake's TESTS. */
struct automake_test {
	const char *name;
	const char *folder, *source_folder; /* of its Makefile, and "srcdir" */
	str_vec sources;		    /* from the latter, if it is a program */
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

/* Reads whichever build a folder has generated. Returns the file that speaks for it, or NULL. */
const char *listing_read_folder(struct listing *out, const char *folder);

/* compdb.c: a compile_commands.json that lies in "folder". */
int read_database(struct listing *out, const char *text, size_t size, const char *folder,
		  struct error *err);

/* ninja.c: a build.ninja, as Meson, CMake and GN write it. */
void read_ninja(struct listing *out, const char *folder);

/* cmake-folder.c: the Makefiles of CMake; and where the source is, for any generator. */
void read_cmake_makefiles(struct listing *out, const char *folder);
void read_cmake_cache(struct listing *out, const char *folder);

/* automake.c: the Makefiles that the config.status of a folder wrote. */
void read_automake(struct listing *out, const char *folder);

/* One such Makefile, or the Makefile.am that it would be made from. */
void read_automake_file(struct listing *out, const char *folder, const char *name);

/* kbuild.c: one ".<name>.o.cmd". */
void read_kbuild(struct listing *out, const char *path);

#endif
