/*
 * A function's control-flow graph, with post-dominators and control dependence.
 *
 * Node nr_blocks is the exit. A call that never returns keeps its edge to what follows it; the
 * dataflow tracks that the program has stopped as a value instead. An endless loop is given an edge
 * to the exit.
 */
#ifndef PROGRAM_CFG_H
#define PROGRAM_CFG_H

#include "ir/ir.h"
#include "util/graph.h"

struct cfg {
	struct graph successors, predecessors; /* between blocks only */
	struct graph_order order;
	uint32_t *block_of;	    /* for each instruction */
	uint32_t *edge_source;	    /* for each edge */
	uint32_t *post_dominator;   /* immediate, for each reachable block */
	const uint64_t *may_return; /* the blocks from which a return can be reached */
	struct graph controllers; /* from each block to the edges that it is control dependent on */
};

const struct cfg *cfg_make(struct arena *arena, const struct ir_func *fn);

/* Whether the block has a back edge: one to a block that is no later in "order". */
bool cfg_closes_loop(const struct cfg *cfg, uint32_t block);
bool cfg_has_loop(const struct cfg *cfg);
bool cfg_has_endless_loop(const struct cfg *cfg);

static inline bool cfg_reaches(const struct cfg *cfg, uint32_t instr)
{
	return cfg->order.rank[cfg->block_of[instr]] != GRAPH_NONE;
}

#endif
