/*
 * A refactoring may change how a unit represents its private state: variables are gathered into a
 * struct, a field is dropped, a flag gets another type. These passes rewrite each version into an
 * equivalent one that represents its state as the other does. That amounts to guessing a coupling
 * relation between the old state and the new. No result rests on the guess: a wrong one leaves
 * values that the prover cannot show equal.
 */
#ifndef LOAD_SHAPES_H
#define LOAD_SHAPES_H

#include "ir/names.h"
#include "ir/private.h"
#include "ir/rewrite.h"
#include "util/side.h"

/* Each replaces the units that it changes, by copies in the arena. */

/* split.c: makes a variable of each field of a static struct that the other version lacks. */
void split_structs(const struct ir_unit *units[NR_SIDES], struct arena *arena);

/* widen.c: gives a static integer the wider of its two types. */
void widen_integers(const struct ir_unit *units[NR_SIDES], struct arena *arena);

/* renumber.c: gives flags whose bits were permuted their old values. "entries" are called from
 * outside. */
void renumber_flags(const struct ir_unit *units[NR_SIDES], const str_vec *entries,
		    struct arena *arena);

/*
 * relayout.c: gives the old layout to each heap record that only the unit defines, and appends its
 * name.
 */
void relayout_records(const struct ir_unit *units[NR_SIDES], str_vec *names, struct arena *arena);

#endif
