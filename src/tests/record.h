/*
 * Records the coverage of each test in a --coverage build. The runner calls recorder_start() and
 * recorder_finish() around each job.
 */
#ifndef TESTS_RECORD_H
#define TESTS_RECORD_H

#include "tests/runner.h"

/* "change" goes from HEAD to the work tree. Returns NULL with "err" set. */
struct recorder *recorder_open(const struct selection *selection, const struct change *change,
			       const struct config *config, struct error *err);

int recorder_start(struct recorder *recorder, uint32_t job, str_vec *env, struct error *err);

/*
 * Sets "flaw" to why the job's coverage is incomplete, so that it is always selected; or to NULL.
 */
int recorder_finish(struct recorder *recorder, const struct test_run *test_run, const char **flaw,
		    struct error *err);

/* With "keeps_others", the stored coverage of jobs that did not run is kept. Returns the path. */
const char *recorder_save(struct recorder *recorder, bool keeps_others, struct error *err);

/* Accepts NULL. */
void recorder_close(struct recorder *recorder);

#endif
