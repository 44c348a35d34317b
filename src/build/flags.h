/*
 * Compile flags come from files that may be untrusted, and some make a compiler write
 * files or load plugins. Only those are kept that are known to do no more than shape the program.
 */
#ifndef BUILD_FLAGS_H
#define BUILD_FLAGS_H

#include "repo/change.h"
#include "util/arena.h"
#include "util/vec.h"

/* Where build files are told that the repository lies, so that no flag depends on where it does. */
#define BUILD_ROOT "/.cia-root"

/* Under this name, a build folder from outside the work tree is lent to both versions. */
#define BUILD_MOUNT ".cia-build"

/* Where a command line was meant to run. */
struct flag_base {
	const char *root;    /* the absolute path by which it knows the repository */
	const char *folder;  /* absolute, or from that root */
	const char *top;     /* where the work tree is now; may be NULL */
	const char *mounted; /* the absolute folder that BUILD_MOUNT stands for; may be NULL */
	const struct snapshot *snapshot; /* may be NULL */
};

/* The path from the repository's root, "" for the root itself, or NULL if it lies elsewhere. */
const char *flag_base_locate(const struct flag_base *base, const char *absolute,
			     struct arena *arena);

/*
 * Appends the flags among "words" that bear on the program. A path becomes relative to the
 * repository's root, or absolute if it lies outside. -I, -D, -U and --target come out joined to
 * their value, and the other paths apart.
 */
void flags_filter(str_vec *out, const str_vec *words, const struct flag_base *base,
		  struct arena *arena);

/* Whether two commands differ only in the names of their files, and so give the same flags. */
bool flags_filter_alike(const str_vec *a, const str_vec *b);

enum flag_class {
	FLAG_PARSED,	 /* the parser takes it, or it is the path after such a flag */
	FLAG_PROBED,	 /* it only alters the compiler's predefined macros */
	FLAG_WARNING,	 /* -Werror, and the warnings that it makes errors of */
	FLAG_UNMODELLED, /* it alters what the code means, in a way that the analysis does not
			    follow */
	FLAG_UNKNOWN,	 /* it holds UNKNOWN: only running the build would tell what it is */
};

/* Of a filtered flag. */
enum flag_class flag_class_of(const char *flag);

/* The code whose meaning a flag of FLAG_UNMODELLED alters. */
enum flag_reach {
	REACH_FLOATS,
	REACH_PRAGMAS,
	REACH_ALL,
};

enum flag_reach flag_reach_of(const char *flag);

/* Whether a word is a flag that alters the sizes or the signs of types. */
bool flag_alters_types(const char *word);

enum search_kind {
	SEARCH_NONE,
	SEARCH_QUOTED, /* -iquote */
	SEARCH_FIRST,  /* -I, -isystem */
	SEARCH_LAST,   /* -idirafter */
	SEARCH_FORCED, /* -include, -imacros: a file, not a folder */
	SEARCH_ROOT,   /* --sysroot */
};

/* Reads one filtered flag at "at", and steps past it. Sets "path" unless it is SEARCH_NONE. */
enum search_kind flags_next(const str_vec *flags, uint32_t *at, const char **path);

/* The last -D or -U of a macro whose name has "length" bytes, or NULL. */
const char *flags_find_macro(const str_vec *flags, const char *name, size_t length);

bool flags_equal(const str_vec *a, const str_vec *b);

#endif
