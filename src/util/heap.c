#include "util/heap.h"

#include <stdbool.h>

static bool precedes(struct heap_entry a, struct heap_entry b)
{
	return a.cost != b.cost ? a.cost < b.cost : a.id < b.id;
}

void heap_push(heap *queue, uint64_t cost, uint32_t id)
{
	const struct heap_entry entry = { cost, id };
	uint32_t at = queue->nr;

	vec_push(queue, entry);
	for (; at && precedes(entry, queue->at[(at - 1) / 2]); at = (at - 1) / 2)
		queue->at[at] = queue->at[(at - 1) / 2];
	queue->at[at] = entry;
}

struct heap_entry heap_pop(heap *queue)
{
	struct heap_entry *entries = queue->at;
	const struct heap_entry first = entries[0], last = vec_pop(queue);
	uint32_t at = 0;

	for (uint32_t child = 1; child < queue->nr; at = child, child = 2 * at + 1) {
		child += child + 1 < queue->nr && precedes(entries[child + 1], entries[child]);
		if (!precedes(entries[child], last))
			break;
		entries[at] = entries[child];
	}
	entries[at] = last;
	return first;
}
