/* When the versions of a function differ. Wherever it does not hold, they are proved the same. */
#ifndef PROGRAM_CONDITION_H
#define PROGRAM_CONDITION_H

#include "util/side.h"

#include <stdint.h>

enum condition_kind {
	CONDITION_PLAIN,
	CONDITION_OLD_DEREFERENCES_NULL, /* wherever it holds */
	CONDITION_OLD_DIVIDES_BY_ZERO,
	CONDITION_TURNED_AWAY, /* there the new version returns at once */
};

struct condition {
	const char *text; /* in C; NULL if there is none */
	enum condition_kind kind;

	/* If the line is not 0, it is a test that is made there, and else a condition at entry. */
	const char *file;
	uint32_t line;
	enum side side;
};

#endif
