/* Which of the equivalence proofs also hold when the callers are tests. */
#ifndef SELECT_PROVED_H
#define SELECT_PROVED_H

#include "analysis/result.h"
#include "program/program.h"

/*
 * Whether each entity is proved equivalent. Allocated in the program's arena. "proofs" may be NULL.
 */
const bool *find_proved(struct program *program, const struct result *proofs);

/* For each entity, the condition on its arguments under which the versions differ, or NULL. */
const struct condition *const *find_conditions(struct program *program,
					       const struct result *proofs);

#endif
