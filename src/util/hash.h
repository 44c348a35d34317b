/* Fast hashes for tables. They are no proof of equality. */
#ifndef UTIL_HASH_H
#define UTIL_HASH_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* "hash" must already be a hash, or a small number: two raw words can cancel each other. */
static inline uint64_t hash_mix(uint64_t hash, uint64_t value)
{
	hash = ((hash << 23 | hash >> 41) + 0x632be59bd9b4e019u) ^ value;
	hash *= 0x9e3779b97f4a7c15u;
	return hash ^ hash >> 32;
}

static inline uint64_t hash_pair(uint64_t first, uint64_t second)
{
	return hash_mix(hash_mix(0, first), second);
}

static inline uint64_t hash_bytes(const void *bytes, size_t size)
{
	const char *at = bytes;
	uint64_t hash = size, word;

	for (; size >= sizeof(word); at += sizeof(word), size -= sizeof(word)) {
		memcpy(&word, at, sizeof(word));
		hash = hash_mix(hash, word);
	}
	word = 0;
	if (size)
		memcpy(&word, at, size);
	return hash_mix(hash, word);
}

static inline uint64_t hash_string(const char *text)
{
	return hash_bytes(text, strlen(text));
}

#endif
