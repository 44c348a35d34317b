/*
 * The loader: finds the translation units of each version and their flags, and parses as many as
 * the analysis asks for.
 */
#ifndef LOAD_LOAD_H
#define LOAD_LOAD_H

#include "config/config.h"
#include "frontend/frontend.h"
#include "load/lead.h"
#include "load/sources.h"
#include "load/warning.h"
#include "util/intern.h"

enum load_scope {
	LOAD_SKETCHES, /* like LOAD_NEAREST, but as sketches where that is quicker */
	LOAD_NEAREST,  /* in a large tree, the edited units and some users of changed headers */
	LOAD_CHANGED,  /* every unit that may read a changed file, or whose flags changed */
	LOAD_ALL,      /* then the rest, nearest to the change first */
};

struct loader *loader_open(const struct change *change, const struct config *config,
			   const struct frontend_options *options, struct error *err);

/*
 * Parses what "scope" adds, and returns all that is loaded so far, or NULL with "err" set. Sets
 * "finished" to whether the budget sufficed; a unit that is parsed on one side only is left out.
 * The answer lasts until the next call, and its units until the loader is closed.
 */
const struct sources *loader_load(struct loader *loader, enum load_scope scope,
				  const struct budget *budget, bool *finished, struct error *err);

/*
 * Like loader_load() for LOAD_ALL. Each source is followed by its copies: the same file under each
 * other compile command or configuration that yields different IR.
 */
const struct sources *loader_load_copies(struct loader *loader, const struct budget *budget,
					 bool *finished, struct error *err);

/* Whether the rest of a scope would be parsed in about so many milliseconds, with no cache. */
bool loader_fits(struct loader *loader, enum load_scope scope, uint32_t ms);

/* Whether parsing all of the tree takes more than a moment. Ask once something is loaded. */
bool loader_is_large(const struct loader *loader);

/* How far the leads were followed. */
struct following {
	uint32_t nr_added;    /* units, by this call */
	uint32_t nr_unloaded; /* units that a lead points to, and that are still not loaded */
	bool is_finished;     /* the budget sufficed */
};

/*
 * Like loader_load(), for the units that match the leads best. The more that earlier calls have
 * parsed, the cheaper a lead must be. Most such units are parsed in the new version only, which
 * then stands for both.
 */
const struct sources *loader_follow(struct loader *loader, const lead_vec *leads,
				    const struct budget *budget, struct following *out,
				    struct error *err);

/*
 * Whether a name occurs, directly or through a macro, in a unit that is not loaded or in code that
 * is not C.
 */
bool loader_has_unseen_user(struct loader *loader, const char *name);

/*
 * Adds the files of the product: of the loaded units that are not tests, examples or the like, and
 * of those that they link with.
 */
void loader_list_product(struct intern *files, const struct loader *loader);

/* Whether a header is one that a library built here offers to its users. */
bool loader_is_public_header(const struct loader *loader, const char *path);

/* How a unit is parsed, for --doctor. */
struct unit_flags {
	const char *const *flags;
	uint32_t nr_flags;
	const char
		*origin; /* such as "build/compile_commands.json" or "Makefile, #include lines" */
};

/* Of a unit that is loaded, by ir_path(unit, 0). The answer lasts until the loader is closed. */
struct unit_flags loader_unit_flags(const struct loader *loader, enum side side, const char *path);

/*
 * The build that the loaded units have, for a report. The strings last until the loader is
 * closed.
 */
struct build_summary {
	const char *target; /* "" if no unit was parsed */
	const char *origin;
};

struct build_summary loader_summary(const struct loader *loader);

/* The absolute folder of the build that the user has configured, or NULL. */
const char *loader_build_folder(const struct loader *loader);

/* Appends what every report must say of the build, such as that it is stale. */
void loader_add_notices(str_vec *out, struct loader *loader);

/* Appends the warnings that "out" lacks. */
void loader_add_warnings(warning_vec *out, const struct loader *loader);

/* The text of a generated file that was parsed, or NULL. */
const char *loader_read_generated(const struct loader *loader, const char *path, size_t *size);

/* Remarks for --doctor, such as a compile database that was passed over, and why. */
const str_vec *loader_notes(const struct loader *loader);

void loader_close(struct loader *loader);

#endif
