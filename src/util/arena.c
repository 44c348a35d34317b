#include "util/arena.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Under AddressSanitizer each object gets its own chunk, so that overruns are seen. */
#ifdef __SANITIZE_ADDRESS__
enum {
	CHUNK_SIZE = 0
};
#else
enum {
	CHUNK_SIZE = 32 * 1024
};
#endif

struct arena_chunk {
	struct arena_chunk *next;
	max_align_t data[];
};

static void *add_chunk(struct arena *arena, size_t size)
{
	struct arena_chunk *chunk = xcalloc(1, sizeof(*chunk) + size);

	chunk->next = arena->chunks;
	arena->chunks = chunk;
	return chunk->data;
}

void *arena_array(struct arena *arena, size_t nr, size_t size)
{
	const size_t align = _Alignof(max_align_t);
	size_t bytes;

	if (__builtin_mul_overflow(nr, size, &bytes) || bytes > SIZE_MAX / 2)
		bytes = SIZE_MAX / 2;
	if (bytes >= CHUNK_SIZE / 4 + !CHUNK_SIZE || !CHUNK_SIZE)
		return add_chunk(arena, bytes);
	bytes = (MAX(bytes, 1) + align - 1) / align * align;
	if (bytes > arena->left) {
		arena->next = add_chunk(arena, CHUNK_SIZE);
		arena->left = CHUNK_SIZE;
	}
	arena->next += bytes;
	arena->left -= bytes;
	return arena->next - bytes;
}

void *arena_copy(struct arena *arena, const void *from, size_t nr, size_t size)
{
	void *copy = arena_array(arena, nr, size);

	return nr ? memcpy(copy, from, nr * size) : copy;
}

char *arena_strndup(struct arena *arena, const char *text, size_t length)
{
	char *copy = arena_array(arena, length + 1, 1);

	return length ? memcpy(copy, text, length) : copy;
}

char *arena_strdup(struct arena *arena, const char *text)
{
	return arena_strndup(arena, text, strlen(text));
}

char *arena_printf(struct arena *arena, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	const size_t size = (size_t)vsnprintf(NULL, 0, format, args) + 1;
	va_end(args);

	char *text = arena_array(arena, size, 1);

	va_start(args, format);
	vsnprintf(text, size, format, args);
	va_end(args);
	return text;
}

void arena_release(struct arena *arena)
{
	while (arena->chunks) {
		struct arena_chunk *chunk = arena->chunks;

		arena->chunks = chunk->next;
		free(chunk);
	}
	*arena = (struct arena){ 0 };
}
