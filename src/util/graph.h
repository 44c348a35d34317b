/* Directed graphs over dense node numbers, and the classic walks of them. */
#ifndef UTIL_GRAPH_H
#define UTIL_GRAPH_H

#include "util/arena.h"
#include "util/vec.h"

#define GRAPH_NONE UINT32_MAX

struct arc {
	uint32_t from, to;
};

typedef VEC(struct arc) arc_vec;

/* The arcs of node n lead to to[first[n]] up to to[first[n + 1]], in the order given. */
struct graph {
	uint32_t nr;
	const uint32_t *first, *to;
};

#define graph_each(next, graph, node) \
	for (const uint32_t *next = (graph)->to + (graph)->first[node]; \
	     next < (graph)->to + (graph)->first[(node) + 1]; next++)

struct graph graph_make(struct arena *arena, uint32_t nr, const arc_vec *arcs);
struct graph graph_reverse(struct arena *arena, const struct graph *graph);

/* The arcs of two graphs over the same nodes, each once. */
struct graph graph_union(struct arena *arena, const struct graph *a, const struct graph *b);

/* The nodes that a root reaches, in reverse postorder. */
struct graph_order {
	uint32_t nr;
	uint32_t *nodes;
	uint32_t *rank; /* of each node in "nodes", or GRAPH_NONE */
};

struct graph_order graph_order(struct arena *arena, const struct graph *graph, uint32_t root);

/*
 * Each node's immediate dominator, after Cooper, Harvey and Kennedy. The root is its own, and a
 * node that is not reached has GRAPH_NONE.
 */
uint32_t *graph_dominators(struct arena *arena, const struct graph *predecessors,
			   const struct graph_order *order);

/* Adds to the bit set "seen" all that its members reach. */
void graph_spread(const struct graph *graph, uint64_t *seen);

/*
 * Adds "node" and all that it reaches to "seen", which must already be closed under reachability.
 */
void graph_spread_from(const struct graph *graph, uint64_t *seen, uint32_t node);

/* Numbers the strongly connected components so that no arc leads to a higher number. */
uint32_t *graph_components(struct arena *arena, const struct graph *graph);

#endif
