/* A header, the unit, then the facts. Numbers are in the host's byte order, like the unit's. */
#include "frontend/entry.h"

#include "util/hash.h"

enum {
	FORMAT = 1,
	NR_LANES = 8,
};

#define MAGIC "cia-ir\n"

struct header {
	char magic[sizeof(MAGIC)];
	uint32_t format;
	struct digest key;
	uint64_t unit_size, checksum;
};

/*
 * Detects accidental damage only. The lanes are independent, so that it runs at the speed of
 * memory.
 */
static uint64_t checksum(const char *bytes, size_t size)
{
	uint64_t lanes[NR_LANES] = { 0 };

	for (; size >= sizeof(lanes); bytes += sizeof(lanes), size -= sizeof(lanes)) {
#pragma GCC unroll 8
		for (unsigned i = 0; i < NR_LANES; i++) {
			uint64_t word;

			memcpy(&word, bytes + i * sizeof(word), sizeof(word));
			lanes[i] = hash_mix(lanes[i], word);
		}
	}
	return hash_mix(hash_bytes(lanes, sizeof(lanes)), hash_bytes(bytes, size));
}

void entry_write(struct buffer *out, const struct cache_entry *entry)
{
	struct header header = { MAGIC, FORMAT, entry->key, entry->unit_size, 0 };

	buffer_truncate(out, 0);
	buffer_add(out, &header, sizeof(header));
	buffer_add(out, entry->unit, entry->unit_size);
	buffer_add(out, entry->facts, entry->facts_size);
	header.checksum = checksum(out->bytes + sizeof(header), out->size - sizeof(header));
	memcpy(out->bytes, &header, sizeof(header));
}

bool entry_read(struct cache_entry *entry, const void *bytes, size_t size)
{
	const struct header *header = bytes;

	if (size < sizeof(*header) || memcmp(header->magic, MAGIC, sizeof(MAGIC)) ||
	    header->format != FORMAT || header->unit_size > size - sizeof(*header))
		return false;
	*entry = (struct cache_entry){
		.key = header->key,
		.unit = header + 1,
		.unit_size = header->unit_size,
		.facts = (const char *)(header + 1) + header->unit_size,
		.facts_size = size - sizeof(*header) - header->unit_size,
	};
	return true;
}

bool entry_is_intact(const void *bytes, size_t size)
{
	const struct header *header = bytes;

	return header->checksum == checksum((const char *)(header + 1), size - sizeof(*header));
}

const char *entry_next_fact(const struct cache_entry *entry, size_t *at, struct digest *answer)
{
	const char *question = entry->facts + *at;
	const size_t left = entry->facts_size - *at, length = strnlen(question, left);

	if (!length || left - length <= sizeof(*answer))
		return NULL;
	memcpy(answer, question + length + 1, sizeof(*answer));
	*at += length + 1 + sizeof(*answer);
	return question;
}
