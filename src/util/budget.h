/* The time, the memory and the processors that a run may take, and its progress messages. */
#ifndef UTIL_BUDGET_H
#define UTIL_BUDGET_H

#include "util/alloc.h"

#include <signal.h>
#include <stdbool.h>
#include <stdint.h>

#define BUDGET_NONE INT64_MAX

/* A limit on this process's own memory: mapped files and the parser processes do not count. */
struct memory_limit {
	int64_t bytes; /* or BUDGET_NONE */
	int64_t next_look_ms;
	bool is_reached; /* and then the budget has ended */
};

struct budget {
	int64_t deadline_ms;			  /* on the clock of now_ms(), or BUDGET_NONE */
	const volatile sig_atomic_t *interrupted; /* optional: non-zero ends the budget at once */
	struct memory_limit *memory;		  /* optional */
	void (*progress)(const char *line);	  /* optional */
	unsigned jobs;				  /* threads that may work at once; 0 counts as 1 */
};

/* A monotonic clock. */
int64_t now_ms(void);

/* Lowers "bytes" to what is safe under "ulimit -v" and "ulimit -d". */
struct memory_limit memory_limit_of(int64_t bytes);

/* Never negative; BUDGET_NONE without a deadline. */
int64_t budget_left_ms(const struct budget *budget);
bool budget_spent(const struct budget *budget);
void budget_progress(const struct budget *budget, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
