/* The executables of a repository: the sources of each, and the tests that it registers. */
#ifndef TESTS_BINARIES_H
#define TESTS_BINARIES_H

#include "program/linkage.h"
#include "repo/filetype.h"
#include "tests/frameworks.h"

struct binary {
	uint32_t root;	     /* the source with "main", or with tests that need none */
	const char *path;    /* of that source */
	id_vec sources;	     /* sorted */
	struct intern files; /* every file that those sources read */
	registration_vec registrations[NR_SIDES];
	unsigned kinds; /* a bit for each framework that it uses */

	const char *unlinked; /* a symbol that is now undefined or defined twice, or NULL */

	bool is_test;
	bool needs_runner; /* the build generates its "main" from the root source */
	bool is_gone;	   /* only the old version has it */
	bool is_unparsed;  /* its root does not compile */
	bool misses_tests; /* it registers tests that were not recognised */
	/* it names a function that may read files; or one like exec() */
	bool opens_files, runs_other_code;
	bool runs_apart;	 /* each of its tests has a command of its own */
	bool uses_linker_wrap;	 /* the linker's --wrap, which the proofs do not model */
	bool has_generated_code; /* it reads or needs C that is not in the repository */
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

/* The program whose root is "source". It is created on first use. */
struct binary *binaries_at(struct binaries *binaries, uint32_t source);

/* A further program with that root, for the caller to give other entry points. */
struct binary *binaries_add(struct binaries *binaries, uint32_t source);

bool binaries_is_root(const struct binaries *binaries, uint32_t source);

/* Whether some unit of the program mentions a symbol. */
bool binary_names(const struct binaries *binaries, const struct binary *binary, const char *name);

void binaries_release(struct binaries *binaries);

/* Whether a library function starts another program, or loads code. */
bool is_exec_or_dlopen(const char *name);

#endif
