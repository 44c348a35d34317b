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

/* Takes ownership of "words". "file" is relative to "folder". Only C files are kept. */
void invocations_add(invocation_vec *out, const char *folder, const char *file, str_vec words,
		     struct arena *arena);
void invocations_release(invocation_vec *invocations);

/*
 * The repository's root as the commands spell it: the folder under which most of their files are in
 * the snapshot. The build may have been made in a copy that lay elsewhere. "top" wins a tie.
 */
const char *invocations_root(const invocation_vec *invocations, const char *top,
			     const struct snapshot *snapshot, struct arena *arena);

struct command {
	const char *compiler; /* as the build names it */
	str_vec flags;	      /* after flags_filter() */
	const char *targets;  /* ids of its CMake or Meson targets, as words; NULL if unknown */
};

typedef VEC(struct command) command_vec;

/* The compiler in a command line, past any launcher such as ccache. */
const char *command_compiler(const str_vec *words);

/* The "targets" of two merged commands. NULL if either is unknown. */
const char *targets_join(struct arena *arena, const char *a, const char *b);

/* A zeroed table is empty. */
struct commands {
	struct intern paths;	/* relative to the repository's root */
	VEC(command_vec) lists; /* by path id - 1: its distinct commands */
	uint32_t nr_own;	/* how many of the paths are in the snapshot */
	struct arena arena;
};

/* Response files (@file) are read only if the commands are trusted. */
void commands_fill(struct commands *commands, const invocation_vec *invocations,
		   struct flag_base base, bool is_trusted);

/* NULL for a file that is not listed. */
const command_vec *commands_find(const struct commands *commands, const char *path);

/* The listed file that is likeliest to be built as "path" would be. */
const char *commands_neighbour(const struct commands *commands, const char *path);

void commands_release(struct commands *commands);

#endif
