#include "util/budget.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum {
	MS_PER_LOOK = 10, /* between two checks of the memory in use */
	MAPPED_MB = 768,  /* of address space, that libraries, stacks and files may take */
	LEAST_MB = 64,
};

int64_t now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* A table that grows holds its old room and twice that for a moment, so only half is used. */
struct memory_limit memory_limit_of(int64_t bytes)
{
	struct rlimit limit;

	if (!getrlimit(RLIMIT_AS, &limit) && limit.rlim_cur < INT64_MAX)
		bytes = MIN(bytes, MAX(((int64_t)limit.rlim_cur - ((int64_t)MAPPED_MB << 20)) / 2,
				       (int64_t)LEAST_MB << 20));
	if (!getrlimit(RLIMIT_DATA, &limit) && limit.rlim_cur < INT64_MAX)
		bytes = MIN(bytes, (int64_t)limit.rlim_cur / 2);
	return (struct memory_limit){ .bytes = bytes };
}

/* Zero if the system does not tell. */
static int64_t own_memory(void)
{
	FILE *file = fopen("/proc/self/statm", "re");
	char line[128], *at = line;
	int64_t pages[3] = { 0 }; /* mapped, resident, and resident of files */

	for (size_t i = file && fgets(line, sizeof(line), file) ? 0 : ARRAY_SIZE(pages);
	     i < ARRAY_SIZE(pages); i++)
		pages[i] = strtoll(at, &at, 10);
	if (file)
		fclose(file);
	return (pages[1] - pages[2]) * sysconf(_SC_PAGESIZE);
}

static bool is_out_of_memory(struct memory_limit *limit, int64_t now)
{
	if (!limit->is_reached && now >= limit->next_look_ms && limit->bytes != BUDGET_NONE) {
		limit->next_look_ms = now + MS_PER_LOOK;
		limit->is_reached = own_memory() > limit->bytes;
	}
	return limit->is_reached;
}

int64_t budget_left_ms(const struct budget *budget)
{
	const int64_t now = now_ms();

	if ((budget->interrupted && *budget->interrupted) ||
	    (budget->memory && is_out_of_memory(budget->memory, now)))
		return 0;
	return budget->deadline_ms == BUDGET_NONE ? BUDGET_NONE : MAX(budget->deadline_ms - now, 0);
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
