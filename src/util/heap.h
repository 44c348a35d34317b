/* A priority queue of ids, cheapest first. A zeroed heap is empty; vec_release() frees it. */
#ifndef UTIL_HEAP_H
#define UTIL_HEAP_H

#include "util/vec.h"

struct heap_entry {
	uint64_t cost;
	uint32_t id;
};

typedef VEC(struct heap_entry) heap;

void heap_push(heap *queue, uint64_t cost, uint32_t id);

/* The queue must not be empty. Of equal costs, the lowest id comes first. */
struct heap_entry heap_pop(heap *queue);

#endif
