/* Growable bytes. A zeroed buffer is empty; once anything is added, a NUL follows them. */
#ifndef UTIL_BUFFER_H
#define UTIL_BUFFER_H

#include "util/alloc.h"

struct buffer {
	char *bytes;
	size_t size, room;
};

void buffer_add(struct buffer *buffer, const void *bytes, size_t size);
void buffer_add_char(struct buffer *buffer, char c);
void buffer_add_string(struct buffer *buffer, const char *text);
void buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2, 3);

/* Appends what one read() gives. Returns its size, 0 at the end, or -1 with errno set. */
long buffer_read(struct buffer *buffer, int fd);

/* Appends a regular file, and never waits on any other kind. Returns 0, or -1 with errno set. */
int buffer_read_file(struct buffer *buffer, const char *path);

void buffer_truncate(struct buffer *buffer, size_t size);
void buffer_release(struct buffer *buffer);

static inline const char *buffer_string(const struct buffer *buffer)
{
	return buffer->bytes ? buffer->bytes : "";
}

#endif
