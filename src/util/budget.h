/* The time that a run may take, and how it tells the user what it is doing meanwhile. */
#ifndef UTIL_BUDGET_H
#define UTIL_BUDGET_H

#include "util/alloc.h"

#include <signal.h>
#include <stdbool.h>
#include <stdint.h>

#define BUDGET_NONE INT64_MAX

struct budget {
	int64_t deadline_ms;			  /* on the clock of now_ms(), or BUDGET_NONE */
	const volatile sig_atomic_t *interrupted; /* optional: non-zero ends the budget at once */
	void (*progress)(const char *line);	  /* optional */
};

/* A monotonic clock. */
int64_t now_ms(void);

/* Never negative; BUDGET_NONE without a deadline. */
int64_t budget_left_ms(const struct budget *budget);
bool budget_spent(const struct budget *budget);
void budget_progress(const struct budget *budget, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
