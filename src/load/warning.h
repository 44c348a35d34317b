/* A warning that only the new version gives, in a build that makes errors of warnings. */
#ifndef LOAD_WARNING_H
#define LOAD_WARNING_H

#include "util/vec.h"

struct warning {
	const char *file, *message;
	uint32_t line;
};

typedef VEC(struct warning) warning_vec;

#endif
