#include "program/cfg.h"

#include "util/bits.h"

static void find_edges(struct cfg *cfg, struct arena *arena, const struct ir_func *fn)
{
	arc_vec arcs = { 0 };

	ARENA_NEW(arena, cfg->block_of, fn->nr_instrs);
	ARENA_NEW(arena, cfg->edge_source, fn->nr_edges);
	for (uint32_t b = 0; b < fn->nr_blocks; b++) {
		const struct ir_block *block = &fn->blocks[b];

		for (uint32_t i = 0; i < block->nr; i++)
			cfg->block_of[block->first + i] = b;
		for (uint32_t i = 0; i < block->nr_edges; i++) {
			cfg->edge_source[block->first_edge + i] = b;
			vec_push(&arcs, (struct arc){ b, ir_successor(fn, b, i) });
		}
	}
	cfg->successors = graph_make(arena, fn->nr_blocks, &arcs);
	cfg->predecessors = graph_reverse(arena, &cfg->successors);
	cfg->order = graph_order(arena, &cfg->successors, 0);
	vec_release(&arcs);
}

/* The blocks that return, and the last block of each endless loop, lead to the exit. */
static void add_exit_arcs(struct cfg *cfg, struct arena *arena, const struct ir_func *fn,
			  arc_vec *arcs)
{
	uint64_t *leaves = xcalloc(bits_words(fn->nr_blocks), sizeof(*leaves));

	for (uint32_t b = 0; b < fn->nr_blocks; b++) {
		if (!fn->blocks[b].nr_edges) {
			bits_add(leaves, b);
			vec_push(arcs, (struct arc){ b, fn->nr_blocks });
		}
	}
	graph_spread(&cfg->predecessors, leaves);
	cfg->may_return = arena_copy(arena, leaves, bits_words(fn->nr_blocks), sizeof(*leaves));
	for (uint32_t i = cfg->order.nr; i--;) {
		const uint32_t b = cfg->order.nodes[i];

		if (!bits_has(leaves, b)) {
			bits_add(leaves, b);
			vec_push(arcs, (struct arc){ b, fn->nr_blocks });
			graph_spread(&cfg->predecessors, leaves);
		}
	}
	free(leaves);
}

static void find_post_dominators(struct cfg *cfg, struct arena *arena, const struct ir_func *fn)
{
	struct arena scratch = { 0 };
	arc_vec arcs = { 0 };

	for (uint32_t b = 0; b < fn->nr_blocks; b++)
		graph_each(next, &cfg->successors, b)
			vec_push(&arcs, (struct arc){ b, *next });
	add_exit_arcs(cfg, arena, fn, &arcs);

	const struct graph forward = graph_make(&scratch, fn->nr_blocks + 1, &arcs);
	const struct graph backward = graph_reverse(&scratch, &forward);
	const struct graph_order order = graph_order(&scratch, &backward, fn->nr_blocks);

	cfg->post_dominator = graph_dominators(arena, &forward, &order);
	vec_release(&arcs);
	arena_release(&scratch);
}

/* After Ferrante, Ottenstein and Warren. */
static void find_controllers(struct cfg *cfg, struct arena *arena, const struct ir_func *fn)
{
	arc_vec arcs = { 0 };

	for (uint32_t i = 0; i < cfg->order.nr; i++) {
		const uint32_t source = cfg->order.nodes[i];
		const struct ir_block *block = &fn->blocks[source];

		for (uint32_t e = block->first_edge; e < block->first_edge + block->nr_edges; e++)
			for (uint32_t b = fn->edges[e].to; b != cfg->post_dominator[source];
			     b = cfg->post_dominator[b])
				vec_push(&arcs, (struct arc){ b, e });
	}
	cfg->controllers = graph_make(arena, fn->nr_blocks, &arcs);
	vec_release(&arcs);
}

const struct cfg *cfg_make(struct arena *arena, const struct ir_func *fn)
{
	struct cfg *cfg = arena_array(arena, 1, sizeof(*cfg));

	find_edges(cfg, arena, fn);
	find_post_dominators(cfg, arena, fn);
	find_controllers(cfg, arena, fn);
	return cfg;
}

bool cfg_closes_loop(const struct cfg *cfg, uint32_t block)
{
	graph_each(next, &cfg->successors, block)
		if (cfg->order.rank[*next] <= cfg->order.rank[block])
			return true;
	return false;
}

bool cfg_has_loop(const struct cfg *cfg)
{
	for (uint32_t i = 0; i < cfg->order.nr; i++)
		if (cfg_closes_loop(cfg, cfg->order.nodes[i]))
			return true;
	return false;
}

bool cfg_has_endless_loop(const struct cfg *cfg)
{
	for (uint32_t i = 0; i < cfg->order.nr; i++)
		if (!bits_has(cfg->may_return, cfg->order.nodes[i]))
			return true;
	return false;
}
