#include "tests/runner.h"

#include "repo/git.h"
#include "util/process.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
	STATUS_SKIPPED = 77, /* these two are Automake's */
	STATUS_HARD_ERROR = 99,
	STATUS_NOT_STARTED = 127,
	LONGEST_PAUSE_MS = 8,
	LONGEST_OUTPUT = 1 << 20, /* bytes kept, from the end of the output */
};

/* Git sets these for hooks and aliases. They would point a test's own git at this repository. */
static const char *const git_variables[] = {
	LOCAL_GIT_VARIABLES,	 "GIT_PREFIX",	      "GIT_CONFIG",
	"GIT_CONFIG_PARAMETERS", "GIT_CONFIG_COUNT",  "GIT_IMPLICIT_WORK_TREE",
	"GIT_GRAFT_FILE",	 "GIT_SHALLOW_FILE",  "GIT_NO_REPLACE_OBJECTS",
	"GIT_REPLACE_REF_BASE",	 "GIT_NAMESPACE",     "GIT_INTERNAL_SUPER_PREFIX",
	"GIT_QUARANTINE_PATH",	 "GIT_REFLOG_ACTION", "GIT_PAGER_IN_USE",
	"GIT_EXEC_PATH",	 "GIT_EDITOR",	      "GIT_AUTHOR_NAME",
	"GIT_AUTHOR_EMAIL",	 "GIT_AUTHOR_DATE",
};

struct child {
	pid_t pid;
	int output;
	uint32_t job;
	int64_t started_ms;
};

struct pool {
	const struct runner *runner;
	VEC(struct child) children;
	int status;
	struct error *err;
};

static void report(struct pool *pool, struct test_run *test_run)
{
	const struct runner *runner = pool->runner;
	const struct job *job = &runner->selection->jobs.at[test_run->job];
	const int status = test_run->status;
	struct error ignored;

	test_run->is_skipped = job->may_skip && status == STATUS_SKIPPED;
	test_run->has_failed =
		!test_run->is_skipped && (job->must_fail ? !status || status == STATUS_HARD_ERROR ||
								   status == STATUS_NOT_STARTED
							 : status);
	if (runner->finish(runner->data, test_run, pool->status ? &ignored : pool->err))
		pool->status = -1;
	buffer_release(&test_run->output);
}

static void spawn_job(struct pool *pool, uint32_t index, const str_vec *env)
{
	const struct job *job = &pool->runner->selection->jobs.at[index];
	const struct process_spec spec = { job->args, env->at, job->folder };
	struct child child = { -1, memfd_create("output", MFD_CLOEXEC), index, now_ms() };

	if (child.output >= 0)
		child.pid = process_start(&spec, child.output);
	if (child.pid >= 0) {
		vec_push(&pool->children, child);
		return;
	}

	struct test_run test_run = { index, .status = STATUS_NOT_STARTED };

	buffer_printf(&test_run.output, "cannot run '%s': %s\n", job->args[0], strerror(errno));
	if (child.output >= 0)
		close(child.output);
	report(pool, &test_run);
}

static void start_job(struct pool *pool, uint32_t index)
{
	const struct runner *runner = pool->runner;
	str_vec env = { 0 };

	for (size_t i = 0; i < ARRAY_SIZE(git_variables); i++)
		vec_push(&env, git_variables[i]);
	if (runner->start(runner->data, index, &env, pool->err))
		pool->status = -1;
	vec_push(&env, NULL);
	if (!pool->status)
		spawn_job(pool, index, &env);
	vec_release(&env);
}

static void finish_child(struct pool *pool, struct child child, int status)
{
	struct test_run test_run = { child.job,
				     WIFEXITED(status) ? WEXITSTATUS(status)
						       : 128 + WTERMSIG(status),
				     .ms = now_ms() - child.started_ms };

	lseek(child.output, MAX(lseek(child.output, 0, SEEK_END) - LONGEST_OUTPUT, 0), SEEK_SET);
	while (test_run.output.size < LONGEST_OUTPUT &&
	       buffer_read(&test_run.output, child.output) > 0)
		continue;
	close(child.output);
	report(pool, &test_run);
}

/* Waits for the pool's children only: others, such as the pager, must not be reaped. */
static void wait_for_one(struct pool *pool)
{
	for (long pause_ms = 1;; pause_ms = MIN(2 * pause_ms, LONGEST_PAUSE_MS)) {
		vec_each(running, &pool->children) {
			const struct child child = *running;
			int status = 0;
			const pid_t pid =
				waitpid(child.pid, &status, pool->children.nr > 1 ? WNOHANG : 0);

			if (!pid || (pid < 0 && errno == EINTR))
				continue;
			*running = vec_last(&pool->children);
			pool->children.nr--;
			if (pid > 0) {
				finish_child(pool, child, status);
				return;
			}
			pool->status =
				error_set(pool->err, "cannot wait for a test: %s", strerror(errno));
			close(child.output);
			return;
		}
		poll(NULL, 0, (int)pause_ms);
	}
}

int runner_run(const struct runner *runner, const id_vec *jobs, struct error *err)
{
	struct pool pool = { runner, .err = err };

	vec_each(job, jobs) {
		while (pool.children.nr >= runner->parallel)
			wait_for_one(&pool);
		if (!pool.status && !*runner->interrupted)
			start_job(&pool, *job);
	}
	while (pool.children.nr)
		wait_for_one(&pool);
	vec_release(&pool.children);
	return pool.status;
}
