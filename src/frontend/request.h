/* What a worker is asked to parse. */
#ifndef FRONTEND_REQUEST_H
#define FRONTEND_REQUEST_H

#include <stddef.h>
#include <stdint.h>

struct request {
	const char *root, *path;
	const char *const *flags;
	uint32_t nr_flags;
};

#endif
