#include "util/budget.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

int64_t now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

int64_t budget_left_ms(const struct budget *budget)
{
	if (budget->interrupted && *budget->interrupted)
		return 0;
	if (budget->deadline_ms == BUDGET_NONE)
		return BUDGET_NONE;

	const int64_t left = budget->deadline_ms - now_ms();

	return MAX(left, 0);
}

bool budget_spent(const struct budget *budget)
{
	return !budget_left_ms(budget);
}

void budget_progress(const struct budget *budget, const char *format, ...)
{
	char line[256];
	va_list args;

	if (!budget->progress)
		return;
	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	budget->progress(line);
}
