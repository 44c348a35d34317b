#include "util/intern.h"

#include "util/hash.h"

static uint32_t *find_slot(const struct intern *table, const struct interned *key)
{
	for (uint32_t i = key->hash;; i++) {
		uint32_t *slot = &table->slots[i & (table->nr_slots - 1)];

		if (!*slot)
			return slot;

		const struct interned *item = &table->items.at[*slot - 1];

		if (item->hash == key->hash && item->size == key->size &&
		    (!key->size || !memcmp(item->bytes, key->bytes, key->size)))
			return slot;
	}
}

static struct interned make_key(const void *bytes, size_t size)
{
	return (struct interned){ bytes, (uint32_t)size, (uint32_t)hash_bytes(bytes, size) };
}

static void grow(struct intern *table)
{
	free(table->slots);
	table->nr_slots = table->nr_slots ? table->nr_slots * 2 : 32;
	table->slots = xcalloc(table->nr_slots, sizeof(*table->slots));
	for (uint32_t i = 0; i < table->items.nr; i++)
		*find_slot(table, &table->items.at[i]) = i + 1;
}

uint32_t intern_add(struct intern *table, const void *bytes, size_t size)
{
	struct interned key = make_key(bytes, size);

	if (table->items.nr >= table->nr_slots / 2)
		grow(table);

	uint32_t *slot = find_slot(table, &key);

	if (!*slot) {
		key.bytes = arena_strndup(&table->arena, bytes, size);
		vec_push(&table->items, key);
		*slot = table->items.nr;
	}
	return *slot;
}

uint32_t intern_add_string(struct intern *table, const char *text)
{
	return intern_add(table, text, strlen(text));
}

uint32_t intern_find(const struct intern *table, const void *bytes, size_t size)
{
	const struct interned key = make_key(bytes, size);

	return table->nr_slots ? *find_slot(table, &key) : 0;
}

uint32_t intern_find_string(const struct intern *table, const char *text)
{
	return intern_find(table, text, strlen(text));
}

struct intern intern_fork(const struct intern *table)
{
	struct intern fork = { .nr_slots = table->nr_slots,
			       .slots = xcalloc(table->nr_slots, sizeof(*table->slots)) };

	vec_reserve(&fork.items, table->items.nr);
	vec_each(item, &table->items)
		vec_push(&fork.items, *item);
	if (table->nr_slots)
		memcpy(fork.slots, table->slots, table->nr_slots * sizeof(*table->slots));
	return fork;
}

void intern_release(struct intern *table)
{
	vec_release(&table->items);
	free(table->slots);
	arena_release(&table->arena);
	*table = (struct intern){ 0 };
}
