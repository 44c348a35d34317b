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

/* Many arenas serve one small function, and clearing a whole chunk would be most of their cost. */
enum {
	FIRST_CHUNK_SIZE = 1024
};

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
		arena->left = arena->chunks ? CHUNK_SIZE : MAX(bytes, FIRST_CHUNK_SIZE);
		arena->next = add_chunk(arena, arena->left);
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

void *arena_grow(struct arena *arena, const void *at, uint32_t *room, size_t size)
{
	const uint32_t old = *room;

	*room = old ? 2 * old : MAX(1, _Alignof(max_align_t) / size);

	void *grown = arena_array(arena, *room, size);

	return old ? memcpy(grown, at, old * size) : grown;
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
	char line[256];
	va_list args;

	va_start(args, format);
	const size_t size = (size_t)vsnprintf(line, sizeof(line), format, args) + 1;
	va_end(args);
	if (size <= sizeof(line))
		return arena_copy(arena, line, size, 1);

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
