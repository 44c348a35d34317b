/* The two versions as the interpreter wants them. A global's number is its entity's, in both. */
#ifndef WITNESS_VERSIONS_H
#define WITNESS_VERSIONS_H

#include "interp/interp.h"
#include "program/program.h"

struct versions {
	const struct program *program;
	struct interp_image image[NR_SIDES];
};

/*
 * A global is an input if it is defined outside the program, or if it may be written and has the
 * same size and type in both versions.
 */
struct versions versions_make(struct arena *arena, const struct program *program);

#endif
