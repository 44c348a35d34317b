/* What a worker is asked to parse, and what it says in return. */
#ifndef FRONTEND_REQUEST_H
#define FRONTEND_REQUEST_H

#include <stddef.h>
#include <stdint.h>

struct request {
	const char *root, *path;
	const char *const *flags;
	uint32_t nr_flags;
};

struct reply {
	const void *unit; /* serialised */
	size_t unit_size;
	const char *questions; /* see question.h; none if the unit should not be kept */
	size_t questions_size;
};

#endif
