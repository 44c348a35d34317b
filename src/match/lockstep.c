/*
 * Checks the partners, which were chosen by text and shape, against control flow.
 *
 * First an instruction is marked misaligned if its control dependences differ from its partner's.
 * That pins down what a moved brace or an added jump affects. The second check makes the alignment
 * sound. A sync point is an aligned instruction other than a jump or a constant. From each sync
 * point, along each edge, both versions must reach the same sync point next. Any that break this
 * are marked misaligned too, until it holds.
 */
#include "match/internal.h"

#include "util/hash.h"

#include <string.h>

/* After this many repairs, every instruction is marked misaligned. */
enum {
	MAX_REPAIRS = 300
};

struct body_state {
	const struct ir_func *fn;
	const struct cfg *cfg;
	struct pairing_side *pairs;
	bool *is_control_dependent; /* by block: on a branch that is not aligned */
};

static bool is_aligned(const struct body_state *v, uint32_t instr)
{
	return v->pairs->partner[instr] != IR_NONE && !v->pairs->is_misaligned[instr];
}

/* A constant is the same whenever it is computed. */
static bool is_sync_point(const struct body_state *v, uint32_t instr)
{
	return is_aligned(v, instr) && v->fn->instrs[instr].op != IR_JUMP &&
	       !is_constant(&v->fn->instrs[instr]);
}

static void set_misaligned(struct body_state *v, enum side side, uint32_t instr)
{
	v[side].pairs->is_misaligned[instr] = true;
	v[other_side(side)].pairs->is_misaligned[v[side].pairs->partner[instr]] = true;
}

/* A hash of a block's control dependences. Old branches go by their partners' numbers. */
static uint64_t conditions_of(const struct body_state *v, enum side side, uint32_t block)
{
	uint64_t sum = v->cfg->order.rank[block] == GRAPH_NONE;

	graph_each(edge, &v->cfg->controllers, block) {
		const uint32_t source = v->cfg->edge_source[*edge];
		const uint32_t branch = ir_terminator(v->fn, source);

		if (v->fn->blocks[source].nr_edges > 1)
			sum += hash_mix(side == OLD ? v->pairs->partner[branch] : branch,
					*edge - v->fn->blocks[source].first_edge);
	}
	return sum;
}

static void compare_conditions(struct body_state *v)
{
	uint64_t *conditions[NR_SIDES];

	side_each(side) {
		conditions[side] = xcalloc(v[side].fn->nr_blocks, sizeof(uint64_t));
		for (uint32_t b = 0; b < v[side].fn->nr_blocks; b++)
			conditions[side][b] = conditions_of(&v[side], side, b);
	}
	for (uint32_t i = 0; i < v[NEW].fn->nr_instrs; i++) {
		const uint32_t old = v[NEW].pairs->partner[i];

		if (old != IR_NONE && conditions[OLD][v[OLD].cfg->block_of[old]] !=
					      conditions[NEW][v[NEW].cfg->block_of[i]])
			set_misaligned(v, NEW, i);
	}
	side_each(side)
		free(conditions[side]);
}

static bool becomes_control_dependent(const struct body_state *v, uint32_t block)
{
	graph_each(edge, &v->cfg->controllers, block) {
		const uint32_t source = v->cfg->edge_source[*edge];

		if (v->is_control_dependent[source] ||
		    (v->fn->blocks[source].nr_edges > 1 &&
		     !is_aligned(v, ir_terminator(v->fn, source))))
			return true;
	}
	return false;
}

static bool spread_control_dependence(struct body_state *v, enum side side)
{
	bool changed = false;

	for (uint32_t n = 0; n < v[side].cfg->order.nr; n++) {
		const uint32_t b = v[side].cfg->order.nodes[n];
		const struct ir_block *block = &v[side].fn->blocks[b];

		if (v[side].is_control_dependent[b] || !becomes_control_dependent(&v[side], b))
			continue;
		changed = v[side].is_control_dependent[b] = true;
		for (uint32_t i = block->first; i < block->first + block->nr; i++)
			if (is_aligned(&v[side], i))
				set_misaligned(v, side, i);
	}
	return changed;
}

/* The first sync point that runs from "instr" on, or IR_NONE. */
static uint32_t next_sync_point(const struct body_state *v, uint32_t instr)
{
	for (uint32_t hops = 0; hops <= v->fn->nr_blocks; hops++) {
		const uint32_t b = v->cfg->block_of[instr];

		for (; instr <= ir_terminator(v->fn, b); instr++)
			if (is_sync_point(v, instr))
				return instr;

		const uint32_t next = v->fn->blocks[b].nr_edges == 1 ? ir_successor(v->fn, b, 0)
								     : v->cfg->post_dominator[b];

		if (next >= v->fn->nr_blocks)
			break;
		instr = v->fn->blocks[next].first;
	}
	return IR_NONE;
}

static void set_statement_misaligned(struct body_state *v, enum side side, uint32_t instr)
{
	const struct ir_func *fn = v[side].fn;

	for (uint32_t i = instr; i < fn->nr_instrs && fn->instrs[i].stmt == fn->instrs[instr].stmt;
	     i++)
		if (is_aligned(&v[side], i))
			set_misaligned(v, side, i);
}

/* Misaligns the next sync points unless they are partners. Returns whether it did. */
static bool repair_step(struct body_state *v, uint32_t from_old, uint32_t from_new)
{
	const uint32_t old = next_sync_point(&v[OLD], from_old),
		       new = next_sync_point(&v[NEW], from_new);

	if ((old == IR_NONE ? old : v[OLD].pairs->partner[old]) == new)
		return false;
	if (old != IR_NONE)
		set_statement_misaligned(v, OLD, old);
	if (new != IR_NONE)
		set_statement_misaligned(v, NEW, new);
	return true;
}

static bool repair_after(struct body_state *v, uint32_t old, uint32_t new)
{
	const struct ir_func *f = v[OLD].fn, *g = v[NEW].fn;
	const uint32_t a = v[OLD].cfg->block_of[old], b = v[NEW].cfg->block_of[new];

	if (new != ir_terminator(g, b))
		return repair_step(v, old + 1, new + 1);
	for (uint32_t e = 0; e < g->blocks[b].nr_edges; e++)
		if (repair_step(v, f->blocks[ir_successor(f, a, e)].first,
				g->blocks[ir_successor(g, b, e)].first))
			return true;
	return false;
}

static bool repair_one(struct body_state *v)
{
	while (spread_control_dependence(v, OLD) || spread_control_dependence(v, NEW))
		;
	if (repair_step(v, 0, 0))
		return true;
	for (uint32_t i = 0; i < v[NEW].fn->nr_instrs; i++)
		if (is_sync_point(&v[NEW], i) && cfg_reaches(v[NEW].cfg, i) &&
		    repair_after(v, v[NEW].pairs->partner[i], i))
			return true;
	return false;
}

void enforce_lockstep(struct program *program, struct entity *entity)
{
	struct body_state v[NR_SIDES];
	unsigned repairs = 0;

	side_each(side) {
		const struct ir_func *fn = entity->body[side].fn;

		v[side] = (struct body_state){ fn, body_cfg(program, &entity->body[side]),
					       &entity->pairing->side[side],
					       xcalloc(fn->nr_blocks, sizeof(bool)) };
	}
	compare_conditions(v);
	while (repairs < MAX_REPAIRS && repair_one(v))
		repairs++;
	for (uint32_t i = 0; repairs == MAX_REPAIRS && i < v[NEW].fn->nr_instrs; i++)
		if (is_aligned(&v[NEW], i))
			set_misaligned(v, NEW, i);
	side_each(side)
		free(v[side].is_control_dependent);
}
