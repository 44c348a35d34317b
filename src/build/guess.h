/* Guesses the include folders and libraries that a unit needs and its flags do not give. */
#ifndef BUILD_GUESS_H
#define BUILD_GUESS_H

#include "build/build.h"
#include "scan/graph.h"

/* The files and header names that a walk of the include graph has handled. */
struct visited {
	uint64_t *nodes;
	struct intern names[2]; /* those in angle brackets, and those in quotes */
};

/* The headers that needed no further flags, for reuse by the next unit with the same key. */
struct walk_cache {
	struct buffer key; /* see describe_cache_key() */
	struct visited visited;
};

struct guesser {
	struct include_graph *graph;
	struct pkgconfig *pkgconfig;
	const char *machine_folder;
	struct intern probed; /* absolute paths */
	VEC(bool) exists;     /* by path id - 1 */
	struct walk_cache cache[NR_SIDES];
	struct arena arena;
};

struct guess {
	str_vec folders;   /* pairs of words: an option and a folder */
	str_vec libraries; /* each the output of pkg-config */
	id_vec ambiguous;  /* nodes of headers that were chosen over an equally likely one */
};

/*
 * Follows the #include lines of a unit, ignoring conditionals. An added folder shadows a system
 * header only where the repository evidently intends that. If the build lists the unit, no folder
 * is added that could shadow any header.
 */
void guess_flags(struct guess *out, struct guesser *guesser, enum side side, uint32_t unit,
		 const struct given_flags *given, const struct compiler *compiler);

/* Appends the guessed flags that "flags" lacks. Returns whether there were any. */
bool guess_apply(str_vec *flags, const struct guess *guess, struct arena *arena);

void guess_release(struct guess *guess);
void guesser_release(struct guesser *guesser);

#endif
