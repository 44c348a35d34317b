/* Growable arrays. A zeroed vector is empty. Growing moves the elements. */
#ifndef UTIL_VEC_H
#define UTIL_VEC_H

#include "util/alloc.h"

#include <stdint.h>
#include <stdlib.h>

#define VEC(type) \
	struct { \
		type *at; \
		uint32_t nr, room; \
	}

typedef VEC(uint32_t) id_vec;
typedef VEC(const char *) str_vec;

/* Returns "at" with room for "nr" elements; the new room is zeroed. */
void *vec_grow(void *at, uint32_t *room, size_t nr, size_t size) __attribute__((returns_nonnull));

#define vec_reserve(vec, n) \
	((size_t)(n) > (vec)->room \
		 ? (void)((vec)->at = vec_grow((vec)->at, &(vec)->room, n, sizeof(*(vec)->at))) \
		 : (void)0)

/* The value is computed first, so it may itself use or grow the vector. */
#define vec_push(vec, ...) \
	do { \
		const __typeof__(*(vec)->at) pushed_ = __VA_ARGS__; \
		vec_reserve(vec, (size_t)(vec)->nr + 1); \
		(vec)->at[(vec)->nr++] = pushed_; \
	} while (0)

#define vec_pop(vec) ((vec)->at[--(vec)->nr])
#define vec_last(vec) ((vec)->at[(vec)->nr - 1])
#define vec_release(vec) (free((vec)->at), (vec)->at = NULL, (vec)->nr = (vec)->room = 0)
#define vec_sort(vec, compare) \
	((vec)->nr > 1 ? qsort((vec)->at, (vec)->nr, sizeof(*(vec)->at), compare) : (void)0)

/* Points "item" at each element. The vector must not grow meanwhile. */
#define vec_each(item, vec) \
	for (__typeof__(*(vec)->at) *item = (vec)->at; item && item < (vec)->at + (vec)->nr; item++)

/* Appends "id" unless it is there, by linear search. Returns whether it was added. */
_Bool id_vec_add(id_vec *vec, uint32_t id);
_Bool id_vec_has(const id_vec *vec, uint32_t id);

/* Sorts, and drops repeats. */
void id_vec_sort(id_vec *vec);
_Bool id_vec_has_sorted(const id_vec *vec, uint32_t id);

#endif
