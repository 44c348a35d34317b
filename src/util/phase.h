/*
 * Where the wall time of a run goes. Each moment counts for the innermost phase that is open, so
 * the phases add up to the whole. Only the main thread may call these.
 */
#ifndef UTIL_PHASE_H
#define UTIL_PHASE_H

#include "util/buffer.h"

/* "name" is one word, and a literal. A phase may be entered any number of times. */
void phase_begin(const char *name);
void phase_end(void);

/*
 * Appends "phase <name> <milliseconds> ms <megabytes> MB" for each, in order of first entry. The
 * last figure is how far the phase raised this process's peak memory.
 */
void phase_describe(struct buffer *out);

#endif
