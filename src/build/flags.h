/*
 * Compile flags come from files that a stranger may have written, and some make a compiler write
 * files or load plugins. Only those pass that are known to do no more than shape the program.
 */
#ifndef BUILD_FLAGS_H
#define BUILD_FLAGS_H

#include "repo/change.h"
#include "util/arena.h"
#include "util/vec.h"

/* Where a command line was meant to run. */
struct flag_base {
	const char *root;		 /* the absolute path by which it knows the repository */
	const char *folder;		 /* absolute, or from that root */
	const char *top;		 /* where the work tree is now; may be NULL */
	const struct snapshot *snapshot; /* may be NULL */
};

/*
 * Appends the allowed flags among "words". A path becomes relative to the repository's root, or
 * absolute if it lies outside. -I, -D and -U come out joined to their value, the rest apart.
 */
void flags_filter(str_vec *out, const str_vec *words, const struct flag_base *base,
		  struct arena *arena);

enum search_kind {
	SEARCH_NONE,
	SEARCH_QUOTED, /* -iquote */
	SEARCH_FIRST,  /* -I, -isystem */
	SEARCH_LAST,   /* -idirafter */
	SEARCH_FORCED, /* -include, -imacros: a file, not a folder */
};

/* Reads one filtered flag at "at", and steps past it. Sets "path" unless it is SEARCH_NONE. */
enum search_kind flags_next(const str_vec *flags, uint32_t *at, const char **path);

/* Whether a flag names a machine whose types may differ from this one's. */
bool flag_selects_target(const char *flag);

bool flags_equal(const str_vec *a, const str_vec *b);

#endif
