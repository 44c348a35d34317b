/* The format of one file in the cache: a unit, and the answers that it was made under. */
#ifndef FRONTEND_ENTRY_H
#define FRONTEND_ENTRY_H

#include "util/buffer.h"
#include "util/digest.h"

#include <stdbool.h>

struct cache_entry {
	struct digest key;
	const char *facts; /* each is a question, its NUL, and the digest of its answer */
	size_t facts_size;
	const void *unit; /* serialised */
	size_t unit_size;
};

void entry_write(struct buffer *out, const struct cache_entry *entry);

/* Takes any bytes that are aligned to 8, and points into them. It looks only at their frame. */
bool entry_read(struct cache_entry *entry, const void *bytes, size_t size);

/* For bytes that entry_read() took. This is the step that reads them all. */
bool entry_is_intact(const void *bytes, size_t size);

/* Takes the fact at "*at", and returns its question; or NULL if there is no whole one. */
const char *entry_next_fact(const struct cache_entry *entry, size_t *at, struct digest *answer);

#endif
