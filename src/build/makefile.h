/* A Makefile as it was read: shared by the make*.c files and automake.c. */
#ifndef BUILD_MAKEFILE_H
#define BUILD_MAKEFILE_H

#include "build/reader.h"
#include "util/buffer.h"

struct make_variable {
	struct buffer value;
	bool is_defined;
	bool is_expanded;   /* assigned with := */
	bool is_in_use;	    /* being expanded, so that another use is a cycle */
	bool is_bound;	    /* by make_bind() */
	const char *cached; /* its expansion, if that is the same in every plain command */
};

struct make_assignment {
	const char *name, *value;
	char kind; /* what precedes the "=": one of ":+?!", or else "=" itself */
};

/*
 * Targets and prerequisites are expanded, but their paths are not resolved. Recipes are not
 * expanded.
 */
struct make_rule {
	str_vec targets, prerequisites, recipe;
	struct make_assignment assignment; /* a target-specific variable, if its name is set */
};

/* How the rules treat one source file. The rules are numbered from 1. */
struct make_source {
	uint32_t object_rule; /* compiles it to its object file */
	uint32_t direct_rule; /* compiles it as part of something else */
	bool has_object;
	id_vec assignments;
	const char *program; /* in Automake, the prefix of the variable that lists it */
};

struct makefile {
	struct build_reader *reader;
	const char *folder;
	bool is_template; /* a Makefile.am or Makefile.in */
	struct intern names;
	VEC(struct make_variable *) variables; /* by name id - 1 */
	VEC(struct make_rule) rules;
	struct intern stems;		 /* paths from the root, without extension */
	VEC(struct make_source) sources; /* by stem id - 1 */
	id_vec pattern_rules, pattern_assignments, test_assignments;
	bool is_in_plain_command; /* only automatic variables are bound, so results can be cached */
	uint32_t nr_bound_uses;
	int64_t work_left;
	unsigned depth;
	struct arena scratch;
};

/* An empty makefile for the file at "path". Close it with make_close(). */
struct makefile *make_new(struct build_reader *reader, const char *path);

void make_read(struct makefile *make, const char *path);
void make_assign(struct makefile *make, const struct make_assignment *assignment);

/* Creates the variable on first use. The pointer stays valid. */
struct make_variable *make_variable(struct makefile *make, const char *name);

/* Gives a variable a literal value, and returns what make_restore() needs to undo that. */
struct make_variable make_bind(struct makefile *make, const char *name, const char *value);
void make_restore(struct makefile *make, const char *name, struct make_variable saved);

/* The result is allocated in the scratch arena. */
const char *make_expand(struct makefile *make, const char *text);

/* The first of the bytes "stops" that is outside every pair of brackets, or the end of "text". */
const char *make_find(const char *text, const char *stops);

/* Whether "word" fits a pattern with at most one "%". */
bool make_matches(const char *pattern, const char *word);

/* Applies a text function to expanded arguments. Returns false if the function is unknown. */
bool make_apply(struct buffer *out, struct makefile *make, const char *name, const str_vec *args);

#endif
