/*
 * Variants: the configurations that are analysed beside the default one. They come from those that
 * the user names, a file's further compile commands, the #if branches that the change bears on, and
 * flags that were guessed.
 */
#ifndef LOAD_VARIANTS_H
#define LOAD_VARIANTS_H

#include "load/load.h"

/* Why a variant is needed, most important first. */
enum variant_cause {
	CAUSE_SETTING, /* the user lists it under 'configurations' */
	CAUSE_COMMAND, /* a file has several compile commands */
	CAUSE_EDIT,    /* an edit lies in a branch that is skipped */
	CAUSE_BRANCH,  /* such a branch lies in an edited function, or uses what changed */
	CAUSE_GUESS,   /* the build scripts may give a flag that they were not seen to give */
};

/* A line that a variant is meant to compile, or to skip. */
struct variant_aim {
	const char *path;
	enum side side;
	uint32_t line;
	bool is_skipped;
};

struct variant {
	const char *name; /* such as "-DWITH_TLS" */
	enum variant_cause cause;
	const char *file;	      /* the file that calls for it; may be "" */
	str_vec flags;		      /* filtered; they come after each unit's own */
	uint32_t command;	      /* which compile command of each unit to use, from 0 */
	const char *compile_commands; /* NULL for the default build */
	VEC(struct variant_aim) aims;
};

/* A zeroed list is empty. */
struct variants {
	VEC(struct variant) list;
	gap_vec gaps; /* what no variant can cover; they replace the gaps with is_of_branch */
	struct arena arena;
};

/* What the analysis of the default configuration has found. */
struct variant_clues {
	bool is_proof; /* the verdict is "equivalent", unless another configuration disagrees */
	bool is_in_context; /* some function is proved only for its callers */
	str_vec functions;  /* those that are removed, or are not proved for every caller */
};

/* Goes by the units that are loaded. The list is in the order of its causes. */
void variants_find(struct variants *out, struct loader *loader, const struct variant_clues *clues);
void variants_release(struct variants *variants);

/* The parent and the variant must outlast the new loader. */
struct loader *loader_open_variant(const struct loader *parent, const struct variant *variant,
				   struct error *err);

/* The scope that a variant's loader needs to cover as much as the default's does. */
enum load_scope variant_scope(const struct loader *loader);

/*
 * For a variant's loader: why the variant could not be analysed, as a clause for a message; or
 * NULL.
 */
const char *variant_fault(struct loader *loader);

/* Whether the units that the change affects lower to just what they do by default. */
bool variant_is_same_code(const struct loader *loader);

#endif
