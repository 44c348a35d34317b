/* A witness as a report shows it. */
#ifndef WITNESS_EXAMPLE_H
#define WITNESS_EXAMPLE_H

#include "util/side.h"

#include <stdbool.h>
#include <stdint.h>

/* One part of an input, in C's terms: "n" and "-1", or "list->next" and "NULL". */
struct witness_input {
	const char *name, *value;
};

/* An input on which the interpreter saw the two versions behave differently. */
struct witness {
	const char *function; /* the one that was called */
	const struct witness_input *inputs;
	uint32_t nr_inputs;
	const char *subject; /* "result", "stdout", "stderr", "calls", "end", or an lvalue */
	const char *observed[NR_SIDES];
	const char *sentence; /* "with n = -1, half returned -1 and now returns 0" */

	/*
	 * Whether "function" is an entry point, with its globals as they start. If not, the input
	 * may never occur.
	 */
	bool is_entry;
	/*
	 * Without "is_entry": an entry point's input that runs the function and differs too, or
	 * NULL.
	 */
	const struct witness *from_entry;
};

#endif
