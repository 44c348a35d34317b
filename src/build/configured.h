/* Finds and reads the configured build: in the work tree, beside it, or made by --configure. */
#ifndef BUILD_CONFIGURED_H
#define BUILD_CONFIGURED_H

#include "build/commands.h"
#include "config/config.h"
#include "scan/generated.h"

struct configured {
	const char *origin; /* such as "build/compile_commands.json"; NULL if there is none */
	const char *folder; /* absolute */
	struct commands commands;
	const char *scope; /* the project's source folder, relative to the root */
	bool is_trusted;   /* no commit can have written the commands */
	bool is_complete;  /* it lists all that is built, which a bare compile database may not */
	struct intern objects; /* Kbuild's objects, without ".o", if the build finished */
	bool is_own;	       /* --configure made it */
	int64_t time;	       /* when it was made, as by file_time() */
	const char *stale;     /* a build script that has changed since, or NULL */

	const char *top;	 /* the repository's path in generated files; may be NULL */
	generated_vec generated; /* untracked files that both versions may read */

	str_vec unreadable;  /* a message for each build that could not be read */
	str_vec passed_over; /* and for each that lists no file of this repository */
	struct arena arena;
};

/* Fails only if a build that the user named cannot be read. Release "out" even then. */
int configured_find(struct configured *out, const struct change *change,
		    const struct config *config, struct error *err);
void configured_release(struct configured *configured);

#endif
