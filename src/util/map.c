#include "util/map.h"

#include "util/alloc.h"
#include "util/hash.h"

#include <stdlib.h>

struct map_entry {
	uint32_t high, low, value;
};

static struct map_entry *find(const struct map *map, uint64_t key)
{
	for (uint64_t i = hash_mix(0, key);; i++) {
		struct map_entry *entry = &map->entries[i & (map->room - 1)];

		if (!entry->value || map_key(entry->high, entry->low) == key)
			return entry;
	}
}

static void grow(struct map *map)
{
	const struct map old = *map;

	map->room = old.room ? old.room * 2 : 16;
	map->entries = xcalloc(map->room, sizeof(*map->entries));
	for (uint32_t i = 0; i < old.room; i++)
		if (old.entries[i].value)
			*find(map, map_key(old.entries[i].high, old.entries[i].low)) =
				old.entries[i];
	free(old.entries);
}

uint32_t map_get(const struct map *map, uint64_t key)
{
	return map->room ? find(map, key)->value : 0;
}

void map_put(struct map *map, uint64_t key, uint32_t value)
{
	if (map->nr >= map->room / 2)
		grow(map);

	struct map_entry *entry = find(map, key);

	map->nr += !entry->value;
	*entry = (struct map_entry){ (uint32_t)(key >> 32), (uint32_t)key, value };
}

void map_release(struct map *map)
{
	free(map->entries);
	*map = (struct map){ 0 };
}
