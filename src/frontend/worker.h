/*
 * A child process that parses one file after another, so that a crash in clang does not end the
 * run.
 */
#ifndef FRONTEND_WORKER_H
#define FRONTEND_WORKER_H

#include "frontend/request.h"
#include "frontend/watchdog.h"
#include "util/buffer.h"
#include "util/error.h"

#include <sys/types.h>

struct worker {
	struct worker_limits limits;
	pid_t pid; /* zero if it is not running */
	int socket;
	struct buffer answer;
};

enum worker_state {
	WORKER_BUSY,
	WORKER_ANSWERED,
	WORKER_DEAD,
};

/* Starts the process if need be. If it dies meanwhile, worker_read() reports that. */
int worker_ask(struct worker *worker, const struct request *request, struct error *err);

/* Reads what has arrived. */
enum worker_state worker_read(struct worker *worker);

/* After WORKER_ANSWERED. Returns the memory that the reply lies in, to be freed. */
void *worker_take(struct worker *worker, struct reply *reply);

/* Ends the process. Returns why it died, for the case that it was already dead. */
const char *worker_stop(struct worker *worker);

/* Does not wait, so that several can end at once. worker_stop() must follow. */
void worker_kill(const struct worker *worker);

#endif
