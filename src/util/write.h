/* Writing files that other runs may be reading. */
#ifndef UTIL_WRITE_H
#define UTIL_WRITE_H

#include <stddef.h>

/* Returns 0, or -1 with errno set. */
int write_fully(int fd, const void *bytes, size_t size);

/*
 * Gives "path" new content in one step, and makes the folders on the way to it. Neither a failure
 * nor a signal leaves a part behind. Returns 0, or -1.
 */
int replace_file(const char *path, const void *bytes, size_t size);

#endif
