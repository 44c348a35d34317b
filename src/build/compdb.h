/* A compile_commands.json, matched with the files of one version. */
#ifndef BUILD_COMPDB_H
#define BUILD_COMPDB_H

#include "build/flags.h"
#include "util/error.h"
#include "util/intern.h"

struct compdb {
	struct intern paths;	  /* of the version's files that have a command */
	VEC(str_vec) flags;	  /* of the first command for each */
	uint32_t nr_entries;	  /* in all */
	uint32_t nr_ambiguous;	  /* later commands with other flags */
	const char *other_target; /* a flag that asks for another machine, if any */
	struct arena arena;
};

/*
 * "folder" holds the database, and counts from the root; "top" is the work tree, or NULL. The
 * database may have been made in a copy of the repository that lay elsewhere. Release "db", which
 * starts zeroed, even after an error.
 */
int compdb_parse(struct compdb *db, const char *text, size_t size, const char *folder,
		 const char *top, const struct snapshot *snapshot, struct error *err);

/* Filtered flags, or NULL for a file that is not listed. */
const str_vec *compdb_flags(const struct compdb *db, const char *path);

void compdb_release(struct compdb *db);

#endif
