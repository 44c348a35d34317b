/*
 * The format of one cache file: a unit, and the file-system facts that it depends on (see
 * question.h).
 */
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

/* Takes any bytes that are aligned to 8, and points into them. It checks only the header. */
bool entry_read(struct cache_entry *entry, const void *bytes, size_t size);

/* Verifies the checksum of bytes that entry_read() accepted. */
bool entry_is_intact(const void *bytes, size_t size);

/* Reads the fact at "*at" and advances. Returns its question, or NULL if no whole fact is left. */
const char *entry_next_fact(const struct cache_entry *entry, size_t *at, struct digest *answer);

#endif
