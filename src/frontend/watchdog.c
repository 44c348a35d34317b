#include "frontend/watchdog.h"

#include "util/buffer.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum {
	TICK_MS = 50,
	MAX_ASLEEP_MS = 2000,
	NR_WATCHED_FDS = 16,
	ASSUMED_INPUT_MB = 64, /* where the system does not count what is read */
};

enum violation {
	WITHIN_LIMITS,
	TOO_LARGE = 80,
	TOO_SLOW,
	NOT_A_FILE,
};

/* Files begun, plus files ended: odd while one is parsed. */
static atomic_uint phase;
static atomic_long parser_thread;

void watchdog_begin(void)
{
	parser_thread = syscall(SYS_gettid);
	phase++;
}

void watchdog_end(void)
{
	phase++;
}

/* What follows "label" in a file of /proc/self, or NULL. */
static const char *look_up(struct buffer *text, const char *file, const char *label)
{
	char path[64];

	snprintf(path, sizeof(path), "/proc/self/%s", file);
	buffer_truncate(text, 0);

	const char *found = buffer_read_file(text, path) ? NULL : strstr(text->bytes, label);

	return found ? found + strlen(label) : NULL;
}

struct usage {
	int64_t resident_kb;
	int64_t read_kb; /* negative if unknown */
	int64_t cpu_ms;
	bool is_asleep;
};

static struct usage measure(struct buffer *text)
{
	struct usage usage = { 0 };
	struct timespec cpu;
	char file[48];

	clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &cpu);
	usage.cpu_ms = cpu.tv_sec * 1000 + cpu.tv_nsec / 1000000;

	const char *value = look_up(text, "status", "\nVmRSS:");

	usage.resident_kb = value ? strtoll(value, NULL, 10) : 0;
	snprintf(file, sizeof(file), "task/%ld/status", (long)parser_thread);
	usage.is_asleep = look_up(text, file, "\nState:\tS");
	snprintf(file, sizeof(file), "task/%ld/io", (long)parser_thread);
	value = look_up(text, file, "rchar:");
	usage.read_kb = value ? strtoll(value, NULL, 10) / 1024 : -1;
	return usage;
}

static bool reads_stream(int first_fd)
{
	for (int fd = first_fd; fd < first_fd + NR_WATCHED_FDS; fd++) {
		struct stat status;

		if (!fstat(fd, &status) && (S_ISCHR(status.st_mode) || S_ISBLK(status.st_mode) ||
					    S_ISFIFO(status.st_mode)))
			return true;
	}
	return false;
}

struct watch {
	const struct worker_limits *limits;
	int64_t inherited_kb;
	struct usage before; /* at the last tick before this file */
	int64_t asleep_ms;
};

static enum violation check_limits(struct watch *watch, const struct usage *now)
{
	const int64_t input_kb =
		now->read_kb < 0 ? ASSUMED_INPUT_MB * 1024 : now->read_kb - watch->before.read_kb;
	const int64_t allowed_ms = watch->limits->cpu_ms + watch->limits->cpu_ms * input_kb / 2048;

	/* Opening a FIFO that has no writer blocks for ever. */
	watch->asleep_ms = now->is_asleep ? watch->asleep_ms + TICK_MS : 0;
	if (watch->asleep_ms >= MAX_ASLEEP_MS)
		return NOT_A_FILE;
	if (now->resident_kb - watch->inherited_kb > (int64_t)watch->limits->memory_mb * 1024)
		return TOO_LARGE;
	return now->cpu_ms - watch->before.cpu_ms > allowed_ms ? TOO_SLOW : WITHIN_LIMITS;
}

_Noreturn void watchdog_run(const struct worker_limits *limits, int first_fd)
{
	struct buffer text = { 0 };
	struct usage last = measure(&text);
	struct watch watch = { .limits = limits, .inherited_kb = last.resident_kb };

	last.read_kb = 0;
	for (unsigned watched = 0;;) {
		nanosleep(&(struct timespec){ .tv_nsec = TICK_MS * 1000000L }, NULL);

		const unsigned current = phase;

		if (current == watched && current % 2 == 0)
			continue;

		const struct usage now = measure(&text);

		if (current != watched) {
			watch.before = last;
			watch.asleep_ms = 0;
		}
		watched = current;
		last = now;

		const enum violation violation =
			reads_stream(first_fd) ? NOT_A_FILE : check_limits(&watch, &now);

		if (violation && current % 2 && phase == current)
			_exit(violation);
	}
}

const char *watchdog_reason(int status)
{
	switch (status) {
	case TOO_LARGE:
		return "parsing it takes more memory than the limit";
	case TOO_SLOW:
		return "parsing it takes far longer than its size explains";
	case NOT_A_FILE:
		return "it includes a pipe or a device";
	default:
		return NULL;
	}
}
