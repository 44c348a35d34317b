#include "direct/control.h"

#include "direct/costs.h"

enum {
	MAX_JUMPS = 8
};

struct control_region control_open(const struct procedure *procedure)
{
	return (struct control_region){
		procedure, xcalloc(bits_words(procedure->fn->nr_blocks), sizeof(uint64_t)),
		.cost = COST_LOCAL_CONTROL
	};
}

void control_close(struct control_region *region)
{
	free(region->members);
	vec_release(&region->blocks);
}

static void add_block(struct control_region *region, uint32_t block)
{
	if (!bits_has(region->members, block))
		vec_push(&region->blocks, block);
	bits_add(region->members, block);
}

void control_add_branch(struct control_region *region, uint32_t branch)
{
	graph_each(b, &region->procedure->controlled, region->procedure->cfg->block_of[branch])
		add_block(region, *b);
}

void control_spread(struct control_region *region)
{
	const struct ir_func *fn = region->procedure->fn;

	for (uint32_t i = 0; i < region->blocks.nr; i++)
		control_add_branch(region, ir_terminator(fn, region->blocks.at[i]));
}

/* The other version's SWITCH in the twin of this one's statement, or IR_NONE. */
static uint32_t twin_switch(const struct slice *slice, enum side side, uint32_t branch)
{
	const struct slice_side *own = &slice->side[side];
	const struct twin twin = own->pairing->twins[procedure_at(own->procedure, branch)->stmt];
	const struct procedure *other = slice->side[other_side(side)].procedure;

	for (uint32_t b = 0; twin.entity == other->entity && b < other->fn->nr_blocks; b++) {
		const struct ir_instr *last = procedure_at(other, ir_terminator(other->fn, b));

		if (last->op == IR_SWITCH && last->stmt == twin.stmt)
			return ir_terminator(other->fn, b);
	}
	return IR_NONE;
}

/* The first instruction that an edge leads to, past mere jumps. */
static uint32_t destination(const struct ir_func *fn, const struct ir_edge *edge)
{
	uint32_t block = edge->to;

	for (int i = 0; i < MAX_JUMPS && fn->instrs[fn->blocks[block].first].op == IR_JUMP; i++)
		block = ir_successor(fn, block, 0);
	return fn->blocks[block].first;
}

/* The edge that a SWITCH takes for the values of "like", or its default. */
static const struct ir_edge *edge_for(const struct procedure *procedure, uint32_t branch,
				      const struct ir_edge *like)
{
	const struct ir_block *block = &procedure->fn->blocks[procedure->cfg->block_of[branch]];
	const struct ir_edge *edge = &procedure->fn->edges[block->first_edge];

	for (uint32_t n = 1;
	     n < block->nr_edges && !(like && edge->low == like->low && edge->high == like->high);
	     n++)
		edge++;
	return edge;
}

/* For each case that version "listed" has, adds the edge of "side" if the targets differ. */
static void compare_cases(const struct slice *slice, const uint32_t branches[NR_SIDES],
			  enum side listed, enum side side, id_vec *edges)
{
	const struct procedure *procedure = slice->side[listed].procedure;
	const struct ir_block *block =
		&procedure->fn->blocks[procedure->cfg->block_of[branches[listed]]];

	for (uint32_t n = 0; n < block->nr_edges; n++) {
		const struct ir_edge *like = n + 1 < block->nr_edges
						     ? &procedure->fn->edges[block->first_edge + n]
						     : NULL;
		const struct ir_edge *taken[NR_SIDES];
		uint32_t to[NR_SIDES];

		side_each(s) {
			taken[s] = edge_for(slice->side[s].procedure, branches[s], like);
			to[s] = destination(slice->side[s].procedure->fn, taken[s]);
		}
		if (slice->side[OLD].pairing->partner[to[OLD]] != to[NEW])
			id_vec_add(edges, (uint32_t)(taken[side] -
						     slice->side[side].procedure->fn->edges));
	}
}

bool control_add_cases(struct control_region *region, const struct slice *slice, uint32_t branch)
{
	const struct procedure *procedure = region->procedure;
	const struct ir_instr *instr = procedure_at(procedure, branch);
	const enum side side = procedure->side;
	uint32_t branches[NR_SIDES];
	id_vec edges = { 0 };

	if (instr->op != IR_SWITCH || slice->side[side].differs[instr->a].step)
		return false;
	branches[side] = branch;
	branches[other_side(side)] = twin_switch(slice, side, branch);
	if (branches[other_side(side)] == IR_NONE ||
	    !slice_same_value(slice, procedure_at(slice->side[OLD].procedure, branches[OLD])->a,
			      procedure_at(slice->side[NEW].procedure, branches[NEW])->a))
		return false;
	side_each(listed)
		compare_cases(slice, branches, listed, side, &edges);
	graph_each(b, &procedure->controlled, procedure->cfg->block_of[branch])
		graph_each(edge, &procedure->cfg->controllers, *b)
			if (id_vec_has(&edges, *edge))
				add_block(region, *b);
	vec_release(&edges);
	return true;
}
