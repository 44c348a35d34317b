/*
 * How each unit is compiled. Flags come from the configured build, or else are inferred from the
 * version's build scripts. The user's own flags are appended.
 */
#ifndef BUILD_BUILD_H
#define BUILD_BUILD_H

#include "build/compiler.h"
#include "build/configured.h"
#include "build/scripts.h"

struct build {
	const struct change *change;
	struct configured configured;
	struct pkgconfig pkgconfig;
	struct compilers compilers;

	/* Both sides share one object if the change cannot affect flags. */
	struct scripts *scripts[NR_SIDES];
	struct build_tree trees[NR_SIDES];

	str_vec user_flags;
	str_vec notes; /* for --doctor */
	struct arena arena;
};

/* Whether the configured build compiles a unit. */
enum membership {
	MEMBER_UNKNOWN,	 /* there is no such build, or it may be older than the file */
	MEMBER_NAMED,	 /* only the build scripts name the unit */
	MEMBER_LISTED,	 /* the build has a command for it */
	MEMBER_UNLISTED, /* no command; if it does not compile, it is for another system */
	MEMBER_LEFT_OUT, /* no command, and the build is known to be complete */
};

struct given_flags {
	struct command command;
	const char *origin; /* the file that the flags came from, or NULL */
	enum membership membership;
	uint32_t nr_commands;
	bool is_guessed; /* they do not come from a configured build */
};

static inline bool is_built(const struct given_flags *given)
{
	return given->membership == MEMBER_NAMED || given->membership == MEMBER_LISTED;
}

/* Fails only if a build that the user named cannot be read. "cache_dir" may be NULL. */
struct build *build_open(const struct change *change, const struct config *config,
			 const char *cache_dir, struct error *err);
void build_close(struct build *build);

/*
 * The flags of the unit's compile command number "which", from 0, or of its first if it has no such
 * command. "alias" is the unit's path in the other version, or NULL. Release the flags.
 */
struct given_flags build_flags(struct build *build, enum side side, const char *unit,
			       const char *alias, uint32_t which);

/* Whether the build lists every object that it made, from any language. Only Kbuild does. */
bool build_is_exhaustive(const struct build *build);

/* Whether an exhaustive build left a source file uncompiled. */
bool build_skips(struct build *build, const char *path);

const struct compiler *build_compiler(struct build *build, const struct given_flags *given);

/* Filters flags from the user's settings into "out", and notes those that are dropped. */
void build_filter_settings(str_vec *out, struct build *build, const str_vec *cflags);

/* Advice on how to get missing flags and generated headers, or NULL. */
const char *build_cure(const struct build *build);

/* Appends the warnings about the build that every report must show. */
void build_add_notices(str_vec *out, struct build *build);

#endif
