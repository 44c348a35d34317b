/* From a target to a small input on which its versions differ. */
#ifndef WITNESS_SEARCH_H
#define WITNESS_SEARCH_H

#include "program/counterexample.h"
#include "util/budget.h"
#include "witness/compare.h"

/* Spends about "steps" on the trial's target. Returns the kind of difference that "found" shows. */
enum mismatch_kind search_input(cell_vec *found, struct trial *trial,
				const counterexample_vec *counterexamples, uint64_t steps,
				const struct budget *budget);

/*
 * Shrinks the input's values, for as long as the difference is of this kind or a more informative
 * one.
 */
void shrink_input(cell_vec *input, struct trial *trial, enum mismatch_kind kind, uint64_t steps);

/*
 * Runs an input. A difference counts only if the input can exist, and it recurs at other addresses.
 */
enum mismatch_kind try_input(struct trial *trial, const cell_vec *input, uint64_t max_steps);

#endif
