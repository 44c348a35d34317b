/* In a worker: ends the process when the thread that parses goes past a limit, or is stuck. */
#ifndef FRONTEND_WATCHDOG_H
#define FRONTEND_WATCHDOG_H

struct worker_limits {
	unsigned memory_mb, cpu_ms;
};

/* The thread that parses calls these around each file. */
void watchdog_begin(void);
void watchdog_end(void);

/* Runs on a thread other than the parser's. Descriptors from "first_fd" on are clang's. */
_Noreturn void watchdog_run(const struct worker_limits *limits, int first_fd);

/* What a worker's exit status means, or NULL if the watchdog did not cause the exit. */
const char *watchdog_reason(int status);

#endif
