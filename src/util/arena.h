/* Zeroed memory with one lifetime, released all at once. A zeroed arena is empty and ready. */
#ifndef UTIL_ARENA_H
#define UTIL_ARENA_H

#include "util/vec.h"

struct arena {
	struct arena_chunk *chunks;
	char *next;
	size_t left;
};

void *arena_array(struct arena *arena, size_t nr, size_t size) __attribute__((returns_nonnull));
void *arena_copy(struct arena *arena, const void *from, size_t nr, size_t size);
char *arena_strdup(struct arena *arena, const char *text);
char *arena_strndup(struct arena *arena, const char *text, size_t length);
char *arena_printf(struct arena *arena, const char *format, ...) PRINTF_LIKE(2, 3);
void arena_release(struct arena *arena);

/* Points "pointer" at "nr" new elements. */
#define ARENA_NEW(arena, pointer, nr) ((pointer) = arena_array(arena, nr, sizeof(*(pointer))))

/* Returns a copy of a full array with twice the room. */
void *arena_grow(struct arena *arena, const void *at, uint32_t *room, size_t size);

/* As vec_push(), for a vector that lives in the arena and is never released by itself. */
#define arena_push(arena, vec, ...) \
	do { \
		const __typeof__(*(vec)->at) pushed_ = __VA_ARGS__; \
		if ((vec)->nr == (vec)->room) \
			(vec)->at = arena_grow(arena, (vec)->at, &(vec)->room, sizeof(pushed_)); \
		(vec)->at[(vec)->nr++] = pushed_; \
	} while (0)

#endif
