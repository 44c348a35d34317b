/*
 * How each unit is compiled: as the configured build says, or else as the version's build scripts
 * seem to; and then with the user's own flags.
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

	/* The sides have one and the same, where the change cannot affect flags. */
	struct scripts *scripts[NR_SIDES];
	struct build_tree trees[NR_SIDES];

	str_vec user_flags;
	str_vec notes; /* for --doctor */
	struct arena arena;
};

/* Whether the configured build has a unit. */
enum membership {
	MEMBER_UNKNOWN,	 /* there is none, or it may be older than the file */
	MEMBER_NAMED,	 /* only the scripts are seen to build it */
	MEMBER_LISTED,	 /* it has */
	MEMBER_UNLISTED, /* it has not, so the file is for another system if it does not compile */
	MEMBER_LEFT_OUT, /* it surely has not */
};

struct given_flags {
	struct command command;
	const char *origin; /* NULL if no file gave any */
	enum membership membership;
	uint32_t nr_commands;
	bool is_guessed; /* no configured build gave them */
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
 * "alias" is the unit's path in the other version, or NULL. A unit with no command of number
 * "which", from 0, gets its first. Release the flags.
 */
struct given_flags build_flags(struct build *build, enum side side, const char *unit,
			       const char *alias, uint32_t which);

/* Whether the build tells of every source file, in any language, whether it is compiled. */
bool build_is_exhaustive(const struct build *build);

/* Whether such a build has passed over a source file. */
bool build_passes_over(struct build *build, const char *path);

const struct compiler *build_compiler(struct build *build, const struct given_flags *given);

/* Appends the flags that are passed on, of some from the user's settings. */
void build_filter_settings(str_vec *out, struct build *build, const str_vec *cflags);

/* The command that would give the missing flags and headers, as a clause; or NULL. */
const char *build_cure(const struct build *build);

/* Appends a sentence for each thing about the build that every report must say. */
void build_add_notices(str_vec *out, struct build *build);

#endif
