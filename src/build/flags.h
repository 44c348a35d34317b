/*
 * Compile flags come from files that may be untrusted, and some make a compiler write files or load
 * plugins. So flags pass an allowlist of those that only affect how the source is compiled.
 */
#ifndef BUILD_FLAGS_H
#define BUILD_FLAGS_H

#include "repo/change.h"
#include "util/arena.h"
#include "util/vec.h"

/* The repository's path as build scripts see it, so that no flag depends on its real location. */
#define BUILD_ROOT "/.cia-root"

/* The path under which both versions see a build folder from outside the work tree. */
#define BUILD_MOUNT ".cia-build"

/* Where a command line was meant to run. */
struct flag_base {
	const char *root;    /* the repository's absolute path, as the command spells it */
	const char *folder;  /* the working folder: absolute, or relative to "root" */
	const char *top;     /* where the work tree is now; may be NULL */
	const char *mounted; /* the absolute folder that BUILD_MOUNT stands for; may be NULL */
	const struct snapshot *snapshot; /* may be NULL */
};

/* The path from the repository's root, "" for the root itself, or NULL if it lies elsewhere. */
const char *flag_base_locate(const struct flag_base *base, const char *absolute,
			     struct arena *arena);

/*
 * Appends the allowed flags among "words". A path becomes relative to the repository's root, or
 * absolute if it lies outside. -I, -D, -U and --target are joined to their value; other options are
 * followed by their path as a separate word.
 */
void flags_filter(str_vec *out, const str_vec *words, const struct flag_base *base,
		  struct arena *arena);

/* Whether two commands differ only in the names of their files, and so give the same flags. */
bool flags_filter_alike(const str_vec *a, const str_vec *b);

enum flag_class {
	FLAG_PARSED,	 /* passed to libclang; also the path after such a flag */
	FLAG_PROBED,	 /* it only alters the compiler's predefined macros */
	FLAG_WARNING,	 /* -Werror, and the warnings that it turns into errors */
	FLAG_UNMODELLED, /* it alters semantics in a way that is not modelled */
	FLAG_UNKNOWN,	 /* it holds UNKNOWN: only running the build would tell what it is */
};

/* "flag" must have passed flags_filter(). */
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
