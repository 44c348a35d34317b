/* Allocation that cannot fail: without memory there is no sound answer, so the process aborts. */
#ifndef UTIL_ALLOC_H
#define UTIL_ALLOC_H

#include <stddef.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define PRINTF_LIKE(format_at, args_at) __attribute__((format(printf, format_at, args_at)))

void *xcalloc(size_t nr, size_t size) __attribute__((returns_nonnull));
void *xrealloc(void *old, size_t nr, size_t size) __attribute__((returns_nonnull));
char *xstrdup(const char *text) __attribute__((returns_nonnull));

#endif
