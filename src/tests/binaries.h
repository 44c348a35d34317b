/* The programs of a repository, and what bears on the tests in each. */
#ifndef TESTS_BINARIES_H
#define TESTS_BINARIES_H

#include "program/linkage.h"
#include "repo/filetype.h"
#include "tests/frameworks.h"

struct binary {
	uint32_t root;	     /* the source with "main", or with tests that need none */
	const char *path;    /* of that source */
	id_vec sources;	     /* sorted */
	struct intern files; /* that they read */
	registration_vec registrations[NR_SIDES];
	unsigned kinds; /* a bit for each framework that it uses */

	const char *unlinked; /* as in struct members */

	bool is_test;
	bool needs_runner;	    /* the build generates its "main", from the text of its root */
	bool is_gone;		    /* only the old version has it */
	bool is_unparsed;	    /* its root does not compile */
	bool misses_tests;	    /* it registers some that were not made out */
	bool opens_files, launches; /* it names a function that does, or that starts other code */
	bool runs_apart;	    /* each of its tests has a command of its own */
	bool uses_linker_wrap;	    /* for the linker's --wrap, of which the proofs know nothing */
	bool has_generated_code;    /* it reads or needs C that is not in the repository */
	bool reads_generated_header;
};

struct binaries {
	const struct sources *sources;
	const struct change *change;
	const struct config *config;
	struct models *models;
	VEC(struct binary *) list;

	struct linkage linkage;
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

/* Whether it lies in a copy of a framework, and is not part of its library. */
bool path_is_framework_sample(const struct change *change, const char *path);

/* Whether a function starts another program, or loads a library. */
bool is_launcher(const char *name);

/* Whether it lies among the helpers or data of tests, or in a project that was copied in. */
bool path_holds_no_test(const struct change *change, const char *path);

#endif
