/* Which of the analysis's proofs hold for tests too. */
#ifndef SELECT_PROVED_H
#define SELECT_PROVED_H

#include "analysis/result.h"
#include "program/program.h"

/* By entity, in the program's arena. "proofs" may be NULL. */
const bool *find_proved(struct program *program, const struct result *proofs);

/* Likewise by entity: when it differs, or NULL. */
const struct condition *const *find_conditions(struct program *program,
					       const struct result *proofs);

#endif
