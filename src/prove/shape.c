#include "prove/shape.h"

#include "impact/context.h"
#include "util/hash.h"

#include <string.h>

struct shaper {
	struct arena *arena;
	struct shape *shape;
	const struct body *body;
	const struct ir_func *fn;
	const struct cfg *cfg;
	const uint32_t *dominators;
};

static bool dominates(const struct shaper *shaper, uint32_t a, uint32_t b)
{
	while (shaper->cfg->order.rank[b] > shaper->cfg->order.rank[a])
		b = shaper->dominators[b];
	return a == b;
}

static uint32_t outermost(const struct shape *shape, uint32_t loop)
{
	while (shape->loops[loop].parent)
		loop = shape->loops[loop].parent;
	return loop;
}

/*
 * Finds the natural loop of a header, if any. Inner loops must have been found, and become its
 * children.
 */
static void find_loop(struct shaper *shaper, uint32_t header)
{
	struct shape *shape = shaper->shape;
	const uint32_t *rank = shaper->cfg->order.rank, loop = shape->nr_loops;
	id_vec pending = { 0 };

	graph_each(latch, &shaper->cfg->predecessors, header) {
		if (rank[*latch] == GRAPH_NONE || rank[*latch] < rank[header])
			continue;
		shape->is_reducible &= dominates(shaper, header, *latch);
		vec_push(&pending, *latch);
	}
	if (pending.nr) {
		shape->loops[shape->nr_loops++].header = header;
		shape->loop_of[header] = loop;
	}
	while (pending.nr && shape->is_reducible) {
		uint32_t block = vec_pop(&pending);
		const uint32_t inner = outermost(shape, shape->loop_of[block]);

		if (inner == loop || rank[block] == GRAPH_NONE)
			continue;
		if (inner) {
			shape->loops[inner].parent = loop;
			block = shape->loops[inner].header;
		} else {
			shape->loop_of[block] = loop;
		}
		graph_each(before, &shaper->cfg->predecessors, block)
			vec_push(&pending, *before);
	}
	vec_release(&pending);
}

static void list_members(struct shaper *shaper)
{
	struct shape *shape = shaper->shape;
	arc_vec arcs = { 0 };

	for (uint32_t n = 0; n < shaper->cfg->order.nr; n++) {
		const uint32_t block = shaper->cfg->order.nodes[n], loop = shape->loop_of[block];

		vec_push(&arcs, (struct arc){ loop, block });
		if (loop && shape->loops[loop].header == block)
			vec_push(&arcs, (struct arc){ shape->loops[loop].parent, block });
	}
	shape->members = graph_make(shaper->arena, shape->nr_loops, &arcs);
	vec_release(&arcs);
}

/*
 * Counts the blocks of a test at the top of a loop: the leading members that belong to the header's
 * statement, if they only leave the loop or lead to the next member.
 */
static uint32_t count_tests(const struct shaper *shaper, uint32_t loop)
{
	const struct shape *shape = shaper->shape;
	const struct ir_func *fn = shaper->fn;
	const uint32_t *members = shape->members.to + shape->members.first[loop];
	const uint32_t nr = shape->members.first[loop + 1] - shape->members.first[loop];
	const uint32_t *rank = shaper->cfg->order.rank;
	const uint32_t stmt = fn->instrs[ir_terminator(fn, members[0])].stmt;
	uint32_t tests = 0;
	bool leaves = false;

	while (tests < nr && shape->loop_of[members[tests]] == loop &&
	       fn->instrs[ir_terminator(fn, members[tests])].stmt == stmt)
		tests++;
	if (tests == nr || shape->loop_of[members[tests]] != loop)
		return 0;
	for (uint32_t i = 0; i < tests; i++) {
		graph_each(next, &shaper->cfg->successors, members[i]) {
			if (!shape_contains(shape, loop, *next))
				leaves = true;
			else if (*next == members[0] || rank[*next] > rank[members[tests]])
				return 0;
		}
	}
	for (uint32_t i = fn->blocks[members[tests]].first; i <= ir_terminator(fn, members[tests]);
	     i++)
		leaves &= fn->instrs[i].stmt != stmt;
	return leaves ? tests : 0;
}

static int64_t step_of(const struct ir_func *fn, const struct ir_instr *set)
{
	const struct ir_instr *sum = &fn->instrs[set->a];

	if ((sum->op != IR_ADD && sum->op != IR_SUB && sum->op != IR_INDEX) ||
	    fn->instrs[sum->a].op != IR_GET || fn->instrs[sum->a].ref != set->ref ||
	    fn->instrs[sum->b].op != IR_CONST ||
	    fn->instrs[sum->b].imm != (int16_t)fn->instrs[sum->b].imm)
		return 0;
	return fn->instrs[sum->b].imm * (sum->op == IR_INDEX ? (int32_t)sum->imm
					 : sum->op == IR_SUB ? -1
							     : 1);
}

static void note_in_loop(const struct shaper *shaper, struct shape_loop *loop,
			 const struct ir_instr *instr)
{
	const uint64_t detail = instr->op == IR_CALL	? body_global(shaper->body, instr->a)
				: instr->op == IR_CONST ? (uint64_t)instr->imm
							: instr->type;

	loop->signature |= (uint64_t)1 << hash_mix(instr->op, detail) % 64;
	if (instr->op != IR_SET)
		return;

	const int64_t step = step_of(shaper->fn, instr);

	loop->steps[instr->ref] =
		!bits_has(loop->modified, instr->ref) || loop->steps[instr->ref] == step ? step : 0;
	bits_add(loop->modified, instr->ref);
}

static void describe_loops(struct shaper *shaper, struct memory *memory,
			   const struct access *accesses)
{
	struct shape *shape = shaper->shape;

	for (uint32_t l = 1; l < shape->nr_loops; l++) {
		ARENA_NEW(shaper->arena, shape->loops[l].modified, shape->words);
		ARENA_NEW(shaper->arena, shape->loops[l].steps, shaper->fn->nr_locals);
		shape->loops[l].nr_tests = count_tests(shaper, l);
	}
	for (uint32_t i = 0; i < shaper->fn->nr_instrs; i++) {
		for (uint32_t l = shape->loop_of[shaper->cfg->block_of[i]]; l;
		     l = shape->loops[l].parent) {
			note_in_loop(shaper, &shape->loops[l], &shaper->fn->instrs[i]);
			shape->loops[l].writes = set_union(&memory->sets, shape->loops[l].writes,
							   call_writes(memory, &accesses[i]));
			shape->loops[l].writes = set_union(
				&memory->sets, shape->loops[l].writes,
				memory_guarded(memory, &shaper->fn->instrs[i], &accesses[i]));
		}
	}
}

static void find_uses(struct shaper *shaper)
{
	struct shape *shape = shaper->shape;
	const struct ir_func *fn = shaper->fn;
	const uint32_t *block_of = shaper->cfg->block_of;

	ARENA_NEW(shaper->arena, shape->is_used, fn->nr_instrs);
	ARENA_NEW(shaper->arena, shape->first_instrs, fn->nr_stmts);
	for (uint32_t i = fn->nr_instrs; i--;) {
		if (fn->instrs[i].stmt != IR_NONE && fn->instrs[i].op != IR_END)
			shape->first_instrs[fn->instrs[i].stmt] = i;
		for (uint32_t n = 0; n < ir_nr_operands(&fn->instrs[i]); n++) {
			const uint32_t value = ir_operand(fn, &fn->instrs[i], n);

			if (value == IR_NONE)
				continue;
			shape->is_used[value] = true;
			shape->is_self_contained &=
				shape_contains(shape, shape->loop_of[block_of[value]], block_of[i]);
		}
	}
}

static void find_live(struct shaper *shaper)
{
	struct shape *shape = shaper->shape;
	const struct ir_func *fn = shaper->fn;
	uint64_t *live = xcalloc(shape->words, sizeof(*live));

	ARENA_NEW(shaper->arena, shape->live, (size_t)fn->nr_blocks * shape->words);
	for (bool grew = true; grew;) {
		grew = false;
		for (uint32_t n = shaper->cfg->order.nr; n--;) {
			const uint32_t b = shaper->cfg->order.nodes[n];

			memset(live, 0, shape->words * sizeof(*live));
			graph_each(next, &shaper->cfg->successors, b)
				bits_merge(live, shape_live(shape, *next), shape->words);
			for (uint32_t i = ir_terminator(fn, b); i-- > fn->blocks[b].first;) {
				if (fn->instrs[i].op == IR_SET)
					bits_remove(live, fn->instrs[i].ref);
				else if (fn->instrs[i].op == IR_GET)
					bits_add(live, fn->instrs[i].ref);
			}
			grew |= bits_merge(shape->live + (size_t)b * shape->words, live,
					   shape->words);
		}
	}
	free(live);
}

static bool passes_order_on(enum ir_op op)
{
	return (op >= IR_ADD && op <= IR_SDIV) || op == IR_SREM || op == IR_SHL || op == IR_ASHR ||
	       op == IR_SEXT;
}

/*
 * Whether the operands are compared. The arguments and result of a function that only one version
 * has count too, since they may be compared beyond the call.
 */
static bool tests(const struct program *program, const struct entity *entity, enum side side,
		  const struct ir_instr *instr)
{
	const struct entity *callee =
		&program->entities
			 .at[instr->op == IR_CALL ? body_global(&entity->body[side], instr->a) : 0];

	return (instr->op >= IR_EQ && instr->op <= IR_ULE) || instr->op == IR_SWITCH ||
	       (instr->op == IR_RET && !entity_is_in_both(entity)) ||
	       (entity_is_defined(callee) && !entity_is_in_both(callee));
}

static bool *find_deciding(struct arena *arena, const struct program *program, uint32_t id,
			   enum side side)
{
	const struct entity *entity = &program->entities.at[id];
	const struct ir_func *fn = entity->body[side].fn;
	bool *decides = arena_array(arena, fn->nr_instrs, sizeof(*decides));
	bool *registers = arena_array(arena, fn->nr_locals + 1, sizeof(*registers));

	for (bool grew = true; grew;) {
		grew = false;
		for (uint32_t i = fn->nr_instrs; i--;) {
			const struct ir_instr *instr = &fn->instrs[i];

			if (instr->op == IR_GET && decides[i] && !registers[instr->ref])
				grew = registers[instr->ref] = true;
			if (instr->op == IR_SET ? !registers[instr->ref]
						: !(decides[i] && passes_order_on(instr->op)) &&
							  !tests(program, entity, side, instr))
				continue;
			for (uint32_t n = 0; n < ir_nr_operands(instr); n++)
				if (ir_operand(fn, instr, n) != IR_NONE)
					decides[ir_operand(fn, instr, n)] = true;
		}
	}
	return decides;
}

const struct shape *shape_make(struct arena *arena, struct memory *memory, uint32_t entity,
			       enum side side)
{
	struct body *body = &memory->program->entities.at[entity].body[side];
	const struct cfg *cfg = body_cfg(memory->program, body);
	struct shape *shape = arena_array(arena, 1, sizeof(*shape));
	struct shaper shaper = { arena, shape,
				 body,	body->fn,
				 cfg,	graph_dominators(arena, &cfg->predecessors, &cfg->order) };

	*shape = (struct shape){ true, true, bits_words(body->fn->nr_locals), .nr_loops = 1 };
	ARENA_NEW(arena, shape->loops, body->fn->nr_blocks + 1);
	ARENA_NEW(arena, shape->loop_of, body->fn->nr_blocks);
	for (uint32_t n = cfg->order.nr; n-- && shape->is_reducible;)
		find_loop(&shaper, cfg->order.nodes[n]);
	if (!shape->is_reducible)
		return shape;
	list_members(&shaper);
	describe_loops(&shaper, memory, memory_accesses(memory, entity, side));
	find_uses(&shaper);
	find_live(&shaper);
	shape->decides = find_deciding(arena, memory->program, entity, side);
	return shape;
}
