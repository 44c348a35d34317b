/* Runs jobs in parallel. No other code starts a test command of the repository. */
#ifndef TESTS_RUNNER_H
#define TESTS_RUNNER_H

#include "tests/tests.h"

struct test_run {
	uint32_t job;
	int status; /* the exit status, 128 plus a signal, or 127 if it did not start */
	bool has_failed, is_skipped; /* the status, as the job's conventions interpret it */
	int64_t ms;
	struct buffer output;
};

struct runner {
	const struct selection *selection;
	unsigned parallel;
	const volatile sig_atomic_t *interrupted; /* once it is set, no further job starts */

	/*
	 * Called around each job. "start" may append environment settings. If either fails, no
	 * further job starts.
	 */
	int (*start)(void *data, uint32_t job, str_vec *env, struct error *err);
	int (*finish)(void *data, const struct test_run *test_run, struct error *err);
	void *data;
};

/* Each job must have a command. They start in the order given. */
int runner_run(const struct runner *runner, const id_vec *jobs, struct error *err);

#endif
