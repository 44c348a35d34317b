/*
 * Where runs start, and how much of the program they can involve. Entry points from which no change
 * can be reached behave the same by construction, and are left out.
 */
#ifndef PROGRAM_ROOTS_H
#define PROGRAM_ROOTS_H

#include "program/program.h"

struct loader;

/* A unit that failed to parse. "named" are the definitions that it may use. */
struct unparsed_unit {
	const struct ir_unit *unit;
	const struct source *source;
	id_vec named;
	id_vec provided; /* undefined functions and objects that it may define */
};

struct roots {
	id_vec programs; /* each runs once, from the initial globals */
	id_vec library;	 /* called in any order, on any shared objects */
	id_vec constructors, destructors;
	id_vec exposed;	  /* objects that outside code can name, and functions that it may call */
	id_vec unreached; /* exposed functions of a program that no "main" reaches */
	id_vec handlers;  /* unreached functions that may interrupt it anywhere */
	bool offers_library;
	bool has_parties; /* the system's libraries are told from other outside code */
	id_vec all_programs, all_library; /* including those that cannot reach the change */
	VEC(struct unparsed_unit) unparsed_units;

	struct graph references;	      /* from each entity to those that it names */
	struct graph references_of[NR_SIDES]; /* the same, in one version */
	uint64_t *live;			      /* the entities that the roots reach by references */
	uint64_t *near_change; /* the entities that reach a changed one by references */

	const char *difference; /* how the entry points differ between the versions, or NULL */
	const char *addition;	/* a clause on an entry point that is new, or NULL */
};

int roots_find(struct roots *roots, struct program *program, const struct loader *loader,
	       struct error *err);
void roots_release(struct roots *roots);

#endif
