/* Whether a commit's message calls it a refactoring. */
#ifndef CMD_CLAIM_H
#define CMD_CLAIM_H

#include "util/error.h"
#include "util/vec.h"

/* Without "patterns", the usual ways to say so count. Returns 1, 0, or -1 with "err" set. */
int message_claims_refactoring(const char *path, const str_vec *patterns, struct error *err);

#endif
