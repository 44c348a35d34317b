/* The build that the user has configured, in the work tree, beside it, or by --configure. */
#ifndef BUILD_CONFIGURED_H
#define BUILD_CONFIGURED_H

#include "build/commands.h"
#include "config/config.h"
#include "scan/lent.h"

struct configured {
	const char *origin; /* such as "build/compile_commands.json"; NULL if there is none */
	const char *folder; /* absolute */
	struct commands commands;
	const char *scope; /* the folder of the project that it builds, from the root */
	bool is_users;	   /* git does not track it, so no commit can have written it */
	bool is_complete;  /* it lists all that is built, which a bare compile database may not */
	struct intern
		objects;   /* all that Kbuild has made, without ".o", if it has run to its end */
	bool is_own;	   /* --configure made it */
	int64_t time;	   /* when it was made, as by file_time() */
	const char *stale; /* a build script that has changed since, or NULL */

	const char *top; /* the folder by which generated files know the repository; may be NULL */
	lent_vec lent;	 /* the files that git does not track */

	str_vec unreadable;  /* a sentence for each build that was found and could not be read */
	str_vec passed_over; /* and for each that is for other files */
	struct arena arena;
};

/* Fails only if a build that the user named cannot be read. Release "out" even then. */
int configured_find(struct configured *out, const struct change *change,
		    const struct config *config, struct error *err);
void configured_release(struct configured *configured);

#endif
