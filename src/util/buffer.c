#include "util/buffer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define READ_SIZE 16384

/* Returns where "more" bytes and a NUL may go. */
static char *reserve(struct buffer *buffer, size_t more)
{
	if (buffer->room - buffer->size <= more) {
		buffer->room = MAX(buffer->size + more + 1, buffer->room * 2);
		buffer->bytes = xrealloc(buffer->bytes, buffer->room, 1);
	}
	return buffer->bytes + buffer->size;
}

void buffer_add(struct buffer *buffer, const void *bytes, size_t size)
{
	char *end = reserve(buffer, size);

	if (size)
		memcpy(end, bytes, size);
	end[size] = '\0';
	buffer->size += size;
}

void buffer_add_char(struct buffer *buffer, char c)
{
	buffer_add(buffer, &c, 1);
}

void buffer_add_string(struct buffer *buffer, const char *text)
{
	buffer_add(buffer, text, strlen(text));
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	const int size = vsnprintf(NULL, 0, format, args);
	va_end(args);
	if (size < 0)
		return;
	va_start(args, format);
	vsnprintf(reserve(buffer, (size_t)size), (size_t)size + 1, format, args);
	va_end(args);
	buffer->size += (size_t)size;
}

long buffer_read(struct buffer *buffer, int fd)
{
	char *end = reserve(buffer, READ_SIZE);
	ssize_t size;

	do
		size = read(fd, end, buffer->room - buffer->size - 1);
	while (size < 0 && errno == EINTR);
	buffer->size += (size_t)MAX(size, 0);
	buffer->bytes[buffer->size] = '\0';
	return size;
}

static int read_regular(struct buffer *buffer, int fd)
{
	struct stat status;
	long size;

	if (fstat(fd, &status))
		return -1;
	if (!S_ISREG(status.st_mode)) {
		errno = S_ISDIR(status.st_mode) ? EISDIR : EINVAL;
		return -1;
	}
	reserve(buffer, (size_t)status.st_size + READ_SIZE);
	do
		size = buffer_read(buffer, fd);
	while (size > 0);
	return (int)size;
}

int buffer_read_file(struct buffer *buffer, const char *path)
{
	const int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);

	if (fd < 0)
		return -1;

	const int status = read_regular(buffer, fd), cause = errno;

	close(fd);
	errno = cause;
	return status;
}

void buffer_truncate(struct buffer *buffer, size_t size)
{
	if (size < buffer->size) {
		buffer->size = size;
		buffer->bytes[size] = '\0';
	}
}

void buffer_release(struct buffer *buffer)
{
	free(buffer->bytes);
	*buffer = (struct buffer){ 0 };
}
