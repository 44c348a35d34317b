/* Makes a recording from the runs of a --coverage build. The runner calls the two in the middle. */
#ifndef TESTS_RECORD_H
#define TESTS_RECORD_H

#include "tests/runner.h"

/* "change" goes from HEAD to the work tree. Returns NULL with "err" set. */
struct recorder *recorder_open(const struct selection *selection, const struct change *change,
			       const struct config *config, struct error *err);

int recorder_start(struct recorder *recorder, uint32_t job, str_vec *env, struct error *err);

/* Sets "flaw" to a clause on why the job will always be selected, or to NULL. */
int recorder_finish(struct recorder *recorder, const struct test_run *test_run, const char **flaw,
		    struct error *err);

/* With "keeps_others", what is stored of the jobs that did not run stays. Returns the path. */
const char *recorder_save(struct recorder *recorder, bool keeps_others, struct error *err);

/* Accepts NULL. */
void recorder_close(struct recorder *recorder);

#endif
