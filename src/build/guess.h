/* The include folders and libraries that a unit needs and its flags do not give. */
#ifndef BUILD_GUESS_H
#define BUILD_GUESS_H

#include "build/build.h"
#include "scan/graph.h"

/* The files and names that a walk along #include lines has dealt with. */
struct visited {
	uint64_t *nodes;
	struct intern names[2]; /* those in angle brackets, and those in quotes */
};

/* What is known to need no more flags, for the units that are like the last one. */
struct settled {
	struct buffer likeness; /* their folder and their search path */
	struct visited visited;
};

struct guesser {
	struct include_graph *graph;
	struct pkgconfig *pkgconfig;
	const char *machine_folder;
	struct intern probed; /* absolute paths */
	VEC(bool) exists;     /* by the number of the path, less one */
	struct settled settled[NR_SIDES];
	struct arena arena;
};

struct guess {
	str_vec folders;   /* pairs of words: an option and a folder */
	str_vec libraries; /* each the output of pkg-config */
	id_vec rivalled;   /* headers that were chosen over another as likely, by node */
};

/*
 * Follows the #include lines of a unit, in true and false branches alike. A folder that is added
 * hides a system header only where the repository evidently means it to. Where the build lists the
 * unit, nothing is added that could hide any header.
 */
void guess_flags(struct guess *out, struct guesser *guesser, enum side side, uint32_t unit,
		 const struct given_flags *given, const struct compiler *compiler);

/* Appends what "flags" lacks of a guess. Returns whether that was anything. */
bool guess_apply(str_vec *flags, const struct guess *guess, struct arena *arena);

void guess_release(struct guess *guess);
void guesser_release(struct guesser *guesser);

#endif
