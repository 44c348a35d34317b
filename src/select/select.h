/*
 * Regression test selection. A test is left out only when it is shown that it runs no changed
 * statement, or that it behaves the same. Nothing here runs a command from the repository.
 */
#ifndef SELECT_SELECT_H
#define SELECT_SELECT_H

#include "analysis/result.h"
#include "tests/tests.h"

/*
 * These fill "out", which owns its strings, and return 0, or -1 with "err" set. Release "out" in
 * both cases. select_find() only finds the tests and their commands, and selects none.
 */
int select_find(struct selection *out, const struct select_request *request, struct error *err);
int select_tests(struct selection *out, const struct select_request *request, struct error *err);

/*
 * Adds to "result->untested" the edited lines that no recorded test ran, if there is a recording.
 */
void select_find_unrun(struct result *result, const struct change *change,
		       const struct config *config);

/*
 * The precheck. Returns 1 if proofs on the whole program are worth trying, 0 if not, or -1.
 * "without" is the selection that was made without proofs.
 */
int select_wants_proofs(const struct select_request *request, const struct selection *without,
			bool is_low_effort, struct error *err);

#endif
