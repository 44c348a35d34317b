/* The flags that a version's own files, and then the user's settings, give to each unit. */
#ifndef BUILD_SETUP_H
#define BUILD_SETUP_H

#include "build/compdb.h"
#include "build/scripts.h"
#include "config/config.h"

struct setup {
	/* The caller sets these and zeroes the rest. */
	const struct change *change;
	enum side side;
	const struct config *config;
	const str_vec *untracked;
	struct pkgconfig *pkgconfig;
	str_vec *notes;

	struct build_tree tree;
	struct scripts *build;
	struct compdb db;
	const char *db_path; /* NULL if none is of use */
	str_vec user_flags;
	struct arena arena;
};

struct given_flags {
	str_vec flags;
	const char *origin; /* NULL if no file gave any */
	bool is_exact;	    /* a compile database lists this very unit */
	bool is_built;	    /* it or a build file does */
};

/* Fails only if a compile database that the user named cannot be read. */
int setup_open(struct setup *setup, struct error *err);
void setup_close(struct setup *setup);

/* "alias" is the unit's path in the other version, or NULL. Release the flags. */
struct given_flags setup_flags(struct setup *setup, const char *unit, const char *alias);

#endif
