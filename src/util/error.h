/* Code under src/ returns -1 and leaves one line here; only cmd/ prints it. */
#ifndef UTIL_ERROR_H
#define UTIL_ERROR_H

#include "util/alloc.h"

struct error {
	char message[1024];
};

/* Returns -1. */
int error_set(struct error *err, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
