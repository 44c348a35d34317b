/*
 * Numbers byte strings densely from 1, in order of first sight: equal ids mean equal bytes.
 * A zeroed table is empty. Stored bytes never move, are aligned, and are followed by a NUL.
 */
#ifndef UTIL_INTERN_H
#define UTIL_INTERN_H

#include "util/arena.h"
#include "util/vec.h"

struct interned {
	const void *bytes;
	uint32_t size, hash;
};

struct intern {
	VEC(struct interned) items; /* items.at[id - 1] */
	uint32_t *slots, nr_slots;
	struct arena arena;
};

uint32_t intern_add(struct intern *table, const void *bytes, size_t size);
uint32_t intern_add_string(struct intern *table, const char *text);

/* These return zero for what was never added. */
uint32_t intern_find(const struct intern *table, const void *bytes, size_t size);
uint32_t intern_find_string(const struct intern *table, const char *text);

static inline const void *intern_bytes(const struct intern *table, uint32_t id)
{
	return table->items.at[id - 1].bytes;
}

/* A table with the same ids, which grows by itself. It shares the bytes, so "table" must outlast
 * it. */
struct intern intern_fork(const struct intern *table);

void intern_release(struct intern *table);

#endif
