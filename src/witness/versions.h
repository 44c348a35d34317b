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
 * An object is an input if it lies outside, or if it is alike in both versions and may be
 * written.
 */
struct versions versions_make(struct arena *arena, const struct program *program);

#endif
