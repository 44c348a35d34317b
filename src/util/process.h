/* Other programs, found on PATH and run without a shell. */
#ifndef UTIL_PROCESS_H
#define UTIL_PROCESS_H

#include "util/buffer.h"

#include <sys/types.h>

/*
 * Both lists end with NULL. In "env", which may be NULL, "A=b" sets a variable and "A"
 * unsets it.
 */
struct process_spec {
	const char *const *args;
	const char *const *env;
	const char *folder; /* to run in; NULL for the current one */
};

/*
 * Runs a program with no input and appends what it prints; either buffer may be NULL. Returns its
 * exit status (128 plus the signal that ended it), or -1 with errno set if it did not start.
 */
int process_run(const struct process_spec *spec, struct buffer *out, struct buffer *errors);

/*
 * Starts a program with no input, and both outputs on "fd". Returns its id, or -1 with errno
 * set.
 */
pid_t process_start(const struct process_spec *spec, int fd);

/* A running program that answers requests: "socket" is its input and its output. */
struct coprocess {
	pid_t pid; /* zero if it is not running */
	int socket;
};

/* Returns 0, or -1 with errno set. */
int coprocess_start(struct coprocess *process, const struct process_spec *spec);
void coprocess_stop(struct coprocess *process);

#endif
