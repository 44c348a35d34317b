#include "util/graph.h"

#include "util/bits.h"

#include <string.h>

struct graph graph_make(struct arena *arena, uint32_t nr, const arc_vec *arcs)
{
	uint32_t *first = arena_array(arena, (size_t)nr + 2, sizeof(*first));
	uint32_t *to = arena_array(arena, arcs->nr, sizeof(*to));

	vec_each(arc, arcs)
		first[arc->from + 2]++;
	for (uint32_t n = 0; n < nr; n++)
		first[n + 2] += first[n + 1];
	vec_each(arc, arcs)
		to[first[arc->from + 1]++] = arc->to;
	return (struct graph){ nr, first, to };
}

struct graph graph_reverse(struct arena *arena, const struct graph *graph)
{
	arc_vec arcs = { 0 };

	for (uint32_t n = 0; n < graph->nr; n++)
		graph_each(next, graph, n)
			vec_push(&arcs, (struct arc){ *next, n });

	const struct graph reversed = graph_make(arena, graph->nr, &arcs);

	vec_release(&arcs);
	return reversed;
}

struct graph graph_union(struct arena *arena, const struct graph *a, const struct graph *b)
{
	uint32_t *first = arena_array(arena, (size_t)a->nr + 1, sizeof(*first));
	uint32_t *to = arena_array(arena, (size_t)a->first[a->nr] + b->first[b->nr], sizeof(*to));
	uint32_t *last_from = xcalloc(a->nr, sizeof(*last_from)), nr_arcs = 0;
	const struct graph *const graphs[] = { a, b };

	for (uint32_t n = 0; n < a->nr; first[++n] = nr_arcs) {
		for (size_t i = 0; i < ARRAY_SIZE(graphs); i++) {
			graph_each(next, graphs[i], n) {
				if (last_from[*next] != n + 1)
					to[nr_arcs++] = *next;
				last_from[*next] = n + 1;
			}
		}
	}
	free(last_from);
	return (struct graph){ a->nr, first, to };
}

/* Visits the last arc first, so that reverse postorder keeps the first arc's target early. */
static void add_postorder(const struct graph *graph, uint32_t root, uint64_t *seen, id_vec *out)
{
	arc_vec stack = { 0 };

	if (bits_has(seen, root))
		return;
	bits_add(seen, root);
	vec_push(&stack, (struct arc){ root, graph->first[root + 1] });
	while (stack.nr) {
		struct arc *top = &vec_last(&stack);

		if (top->to == graph->first[top->from]) {
			vec_push(out, vec_pop(&stack).from);
			continue;
		}

		const uint32_t next = graph->to[--top->to];

		if (!bits_has(seen, next)) {
			bits_add(seen, next);
			vec_push(&stack, (struct arc){ next, graph->first[next + 1] });
		}
	}
	vec_release(&stack);
}

static uint32_t *table_of_none(struct arena *arena, uint32_t nr)
{
	return memset(arena_array(arena, nr, sizeof(uint32_t)), 0xff, nr * sizeof(uint32_t));
}

struct graph_order graph_order(struct arena *arena, const struct graph *graph, uint32_t root)
{
	uint64_t *seen = xcalloc(bits_words(graph->nr), sizeof(*seen));
	struct graph_order order = { .rank = table_of_none(arena, graph->nr) };
	id_vec post = { 0 };

	add_postorder(graph, root, seen, &post);
	ARENA_NEW(arena, order.nodes, post.nr);
	while (post.nr) {
		order.rank[vec_last(&post)] = order.nr;
		order.nodes[order.nr++] = vec_pop(&post);
	}
	vec_release(&post);
	free(seen);
	return order;
}

static uint32_t common_dominator(const uint32_t *idom, const uint32_t *rank, uint32_t a, uint32_t b)
{
	while (a != b) {
		if (rank[a] > rank[b])
			a = idom[a];
		else
			b = idom[b];
	}
	return a;
}

uint32_t *graph_dominators(struct arena *arena, const struct graph *predecessors,
			   const struct graph_order *order)
{
	uint32_t *idom = table_of_none(arena, predecessors->nr);

	idom[order->nodes[0]] = order->nodes[0];
	for (bool changed = true; changed;) {
		changed = false;
		for (uint32_t i = 1; i < order->nr; i++) {
			const uint32_t node = order->nodes[i];
			uint32_t best = GRAPH_NONE;

			graph_each(from, predecessors, node) {
				if (idom[*from] == GRAPH_NONE)
					continue;
				best = best == GRAPH_NONE
					       ? *from
					       : common_dominator(idom, order->rank, best, *from);
			}
			changed |= idom[node] != best;
			idom[node] = best;
		}
	}
	return idom;
}

static void spread(const struct graph *graph, uint64_t *seen, id_vec stack)
{
	while (stack.nr) {
		const uint32_t node = vec_pop(&stack);

		graph_each(next, graph, node) {
			if (!bits_has(seen, *next)) {
				bits_add(seen, *next);
				vec_push(&stack, *next);
			}
		}
	}
	vec_release(&stack);
}

void graph_spread(const struct graph *graph, uint64_t *seen)
{
	id_vec stack = { 0 };

	bits_each(node, seen, bits_words(graph->nr))
		vec_push(&stack, node);
	spread(graph, seen, stack);
}

void graph_spread_from(const struct graph *graph, uint64_t *seen, uint32_t node)
{
	id_vec stack = { 0 };

	if (!bits_has(seen, node))
		vec_push(&stack, node);
	bits_add(seen, node);
	spread(graph, seen, stack);
}

/* Kosaraju's two walks, the first against the arcs so that sinks come first. */
uint32_t *graph_components(struct arena *arena, const struct graph *graph)
{
	struct arena scratch = { 0 };
	const struct graph reversed = graph_reverse(&scratch, graph);
	uint64_t *seen = arena_array(&scratch, bits_words(graph->nr), sizeof(*seen));
	uint32_t *component = arena_array(arena, graph->nr, sizeof(*component));
	id_vec post = { 0 }, members = { 0 };

	for (uint32_t n = 0; n < graph->nr; n++)
		add_postorder(&reversed, n, seen, &post);
	ARENA_NEW(&scratch, seen, bits_words(graph->nr));
	for (uint32_t number = 0; post.nr; number++) {
		add_postorder(graph, vec_pop(&post), seen, &members);
		while (members.nr)
			component[vec_pop(&members)] = number;
	}
	vec_release(&post);
	vec_release(&members);
	arena_release(&scratch);
	return component;
}
