/* A hash table from 64-bit keys to non-zero 32-bit values. A zeroed map is empty. */
#ifndef UTIL_MAP_H
#define UTIL_MAP_H

#include <stdint.h>

struct map {
	struct map_entry *entries;
	uint32_t nr, room;
};

static inline uint64_t map_key(uint32_t high, uint32_t low)
{
	return (uint64_t)high << 32 | low;
}

/* Returns zero for an absent key. */
uint32_t map_get(const struct map *map, uint64_t key);
void map_put(struct map *map, uint64_t key, uint32_t value);
void map_release(struct map *map);

#endif
