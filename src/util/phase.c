#include "util/phase.h"

#include "util/str.h"

#include <assert.h>
#include <sys/resource.h>
#include <time.h>

/* These depend on the calls in our source, not on any input. */
#define PHASES_LIMIT 64
#define NESTING_LIMIT 16

struct usage {
	double ms;
	long peak_kb;
};

static struct phase {
	const char *name;
	struct usage spent;
} phases[PHASES_LIMIT], *open_phases[NESTING_LIMIT];

static unsigned nr_open;
static struct usage last;

static void charge_innermost(void)
{
	struct timespec clock;
	struct rusage resources;

	clock_gettime(CLOCK_MONOTONIC, &clock);
	getrusage(RUSAGE_SELF, &resources);

	const struct usage now = { (double)clock.tv_sec * 1e3 + (double)clock.tv_nsec / 1e6,
				   resources.ru_maxrss };

	if (nr_open) {
		open_phases[nr_open - 1]->spent.ms += now.ms - last.ms;
		open_phases[nr_open - 1]->spent.peak_kb += now.peak_kb - last.peak_kb;
	}
	last = now;
}

void phase_begin(const char *name)
{
	struct phase *phase = phases;

	while (phase->name && !equals(phase->name, name))
		phase++;
	assert(phase < phases + PHASES_LIMIT - 1 && nr_open < NESTING_LIMIT);
	charge_innermost();
	phase->name = name;
	open_phases[nr_open++] = phase;
}

void phase_end(void)
{
	assert(nr_open);
	charge_innermost();
	nr_open--;
}

void phase_describe(struct buffer *out)
{
	for (const struct phase *phase = phases; phase->name; phase++)
		buffer_printf(out, "phase %-10s %9.1f ms %7.1f MB\n", phase->name, phase->spent.ms,
			      (double)phase->spent.peak_kb / 1024);
}
