/*
 * The programs that a repository's units make up. No build file is asked: starting from the unit
 * with "main", a program takes in every unit that could define a name that it lacks.
 */
#ifndef SELECT_BINARIES_H
#define SELECT_BINARIES_H

#include "select/frameworks.h"
#include "util/intern.h"

struct binary {
	uint32_t root;	     /* the source with "main", or with tests that need none */
	const char *path;    /* of that source */
	id_vec sources;	     /* sorted */
	struct intern files; /* that they read */
	registration_vec registrations[NR_SIDES];
	unsigned kinds; /* a bit for each framework that it uses */

	bool is_test;
	bool is_gone;		    /* only the old version has it */
	bool is_unparsed;	    /* its root does not compile */
	bool misses_tests;	    /* it registers some that were not made out */
	bool opens_files, launches; /* it names a function that does, or that starts other code */
	bool runs_apart;	    /* each of its tests has a command of its own */
	bool has_wrappers;	    /* for the linker's --wrap, of which the proofs know nothing */
	bool has_generated_code;    /* it reads or needs C that is not in the repository */
	bool reads_generated_header;
};

struct binaries {
	const struct sources *sources;
	const struct change *change;
	struct models *models;
	VEC(struct binary *) list;

	struct intern names;
	VEC(id_vec) definers; /* by name: twice the source, plus one if it is weak */
	struct source_facts *facts;
	struct arena arena;
};

void binaries_find(struct binaries *out, const struct sources *sources, const struct change *change,
		   const struct config *config);

/* The program that starts at a source, which is made if none does yet. */
struct binary *binaries_at(struct binaries *binaries, uint32_t source);

/* Another program that starts there, and is entered only where its caller says. */
struct binary *binaries_add(struct binaries *binaries, uint32_t source);

bool binaries_is_root(const struct binaries *binaries, uint32_t source);

/* Whether some unit of the program mentions a symbol. */
bool binary_names(const struct binaries *binaries, const struct binary *binary, const char *name);

void binaries_release(struct binaries *binaries);

/* The newest of a source's units. */
static inline const struct ir_unit *source_unit(const struct source *source)
{
	return source->unit[source->unit[NEW] ? NEW : OLD];
}

/* Whether a file is named or placed as the project's own tests, and their data, are. */
bool path_is_of_tests(const char *path);

/* Whether it lies in a copy of a framework, and is not part of its library. */
bool path_is_framework_sample(const struct change *change, const char *path);

/* Whether the C library itself calls a function of this name, if a program defines one. */
bool is_interposed(const char *name);

/* Whether a function starts another program, or loads a library. */
bool is_launcher(const char *name);

/* Whether it lies among the helpers or data of tests, or in a project that was copied in. */
bool path_holds_no_test(const struct change *change, const char *path);

#endif
