/* A shortest chain from the change to each marked statement. */
#ifndef ANALYSIS_EXPLAIN_H
#define ANALYSIS_EXPLAIN_H

#include "analysis/findings.h"

struct explanation *explanation_open(const struct memory *memory, const uint8_t *marks,
				     const struct budget *budget);

/*
 * Finds the chains. It writes only to the explanation, so other work may go on beside it. Once the
 * budget has ended, the remaining statements are linked straight to the change.
 */
void explanation_search(struct explanation *explanation);
void explanation_release(struct explanation *explanation);

/* The chain and all its strings are made in "arena", which must be the same in every call. */
const struct step *explanation_step(struct explanation *explanation, struct statement statement,
				    struct arena *arena);

/* The number of calls and returns along the statement's chain. */
uint32_t explanation_distance(const struct explanation *explanation, struct statement statement);

#endif
