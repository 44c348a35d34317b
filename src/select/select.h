/*
 * Which tests a change may affect. A test is left out only when it is shown that it runs no changed
 * statement, or that it behaves the same. Nothing here runs a command from the repository.
 */
#ifndef SELECT_SELECT_H
#define SELECT_SELECT_H

#include "analysis/result.h"
#include "tests/tests.h"

/*
 * These fill "out", which owns its strings, and return 0, or -1 with "err" set. Release it either
 * way. The first only finds the tests and their commands.
 */
int select_find(struct selection *out, const struct select_request *request, struct error *err);
int select_tests(struct selection *out, const struct select_request *request, struct error *err);

/* Adds to what is untested in a result, by the recording if there is one that fits. */
void select_find_unrun(struct result *result, const struct change *change,
		       const struct config *config);

/* Returns 0 if a quick try shows that proofs are not worth their time, else 1; or -1. */
int select_wants_proofs(const struct select_request *request, const struct selection *without,
			bool is_hasty, struct error *err);

#endif
