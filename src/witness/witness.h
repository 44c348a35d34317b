/*
 * Looks for inputs on which the two versions of a function differ, by running both in the
 * interpreter. The search is bounded in steps, so its answer does not depend on the machine.
 */
#ifndef WITNESS_WITNESS_H
#define WITNESS_WITNESS_H

#include "program/counterexample.h"
#include "program/roots.h"
#include "util/budget.h"
#include "witness/example.h"

/*
 * The effort is divided among the "nr_functions" that will be asked about, and "is_low_effort"
 * reduces it. Witnesses go into the arena.
 */
struct witness_finder *witness_open(const struct program *program, const struct roots *roots,
				    uint32_t nr_functions, bool is_low_effort,
				    const struct budget *budget, struct arena *arena);

/* A confirmed witness for a function that both versions have, or NULL. */
const struct witness *witness_find(struct witness_finder *finder, uint32_t entity,
				   const counterexample_vec *counterexamples);

void witness_close(struct witness_finder *finder);

#endif
