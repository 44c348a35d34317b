/* The compile commands of a configured build, matched with the files of one version. */
#ifndef BUILD_COMMANDS_H
#define BUILD_COMMANDS_H

#include "build/flags.h"
#include "util/intern.h"

/* One run of the compiler, as the build spells it. */
struct invocation {
	const char *folder, *file; /* absolute */
	str_vec words;
};

typedef VEC(struct invocation) invocation_vec;

/* Takes over "words". "file" counts from "folder". */
void invocations_add(invocation_vec *out, const char *folder, const char *file, str_vec words,
		     struct arena *arena);
void invocations_release(invocation_vec *invocations);

/*
 * The folder under which most of the files are the version's own: the build may have been made in a
 * copy of the repository that lay elsewhere. "top" wins a tie.
 */
const char *invocations_root(const invocation_vec *invocations, const char *top,
			     const struct snapshot *snapshot, struct arena *arena);

struct command {
	const char *compiler; /* as the build names it */
	str_vec flags;	      /* filtered */
	const char *targets; /* of CMake or Meson that it compiles for, as words; NULL if unknown */
};

typedef VEC(struct command) command_vec;

/* The program of a command line, past any wrapper such as ccache. */
const char *command_compiler(const str_vec *words);

/* Of a command that stands for two. */
const char *targets_join(struct arena *arena, const char *a, const char *b);

/* A zeroed table is empty. */
struct commands {
	struct intern paths;	/* from the repository's root */
	VEC(command_vec) lists; /* by the number of the path, less one: those that differ */
	uint32_t nr_own;	/* of the paths, those that the version has */
	struct arena arena;
};

/* Response files are read only if "is_users", since the commands may be untrusted. */
void commands_fill(struct commands *commands, const invocation_vec *invocations,
		   struct flag_base base, bool is_users);

/* NULL for a file that is not listed. */
const command_vec *commands_find(const struct commands *commands, const char *path);

/* The listed file that is likeliest to be built as "path" would be. */
const char *commands_neighbour(const struct commands *commands, const char *path);

void commands_release(struct commands *commands);

#endif
