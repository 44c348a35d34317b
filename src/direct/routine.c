#include "direct/routine.h"

#include "repo/filetype.h"
#include "util/str.h"

enum {
	MAX_COPIES_OF_POINTER = 3,
	MAX_BLOCKS_WALKED = 2000, /* by a walk that shares nothing with others */
};

static struct graph index_users(struct arena *arena, const struct ir_func *fn)
{
	arc_vec arcs = { 0 };

	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		for (uint32_t n = 0; n < ir_nr_operands(&fn->instrs[i]); n++)
			if (ir_operand(fn, &fn->instrs[i], n) != IR_NONE)
				vec_push(&arcs,
					 (struct arc){ ir_operand(fn, &fn->instrs[i], n), i });

	const struct graph users = graph_make(arena, fn->nr_instrs, &arcs);

	vec_release(&arcs);
	return users;
}

struct routine *routine_make(struct arena *arena, struct program *program, uint32_t entity,
			     enum side side)
{
	struct body *body = &program->entities.at[entity].body[side];
	const struct ir_func *fn = body->fn;
	struct routine *routine = arena_array(arena, 1, sizeof(*routine));
	arc_vec arcs = { 0 };

	*routine = (struct routine){ entity,
				     side,
				     body,
				     fn,
				     body_cfg(program, body),
				     file_is_auxiliary(body_path(body)),
				     index_users(arena, fn),
				     .arena = arena };
	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if (fn->instrs[i].op == IR_GET || fn->instrs[i].op == IR_SET ||
		    fn->instrs[i].op == IR_LOCAL)
			vec_push(&arcs, (struct arc){ fn->instrs[i].ref, i });
	routine->mentions = graph_make(arena, fn->nr_locals, &arcs);
	arcs.nr = 0;
	for (uint32_t b = 0; b < fn->nr_blocks; b++)
		graph_each(edge, &routine->cfg->controllers, b)
			vec_push(&arcs, (struct arc){ routine->cfg->edge_source[*edge], b });
	routine->controlled = graph_make(arena, fn->nr_blocks, &arcs);
	ARENA_NEW(arena, routine->reached, fn->nr_blocks);
	vec_release(&arcs);
	return routine;
}

bool routine_follows(const struct routine *routine, uint32_t earlier, uint32_t later)
{
	const struct cfg *cfg = routine->cfg;
	const uint32_t from = cfg->block_of[earlier], to = cfg->block_of[later];

	if (from == to && earlier < later)
		return true;
	if (!routine->reached[from]) {
		ARENA_NEW(routine->arena, routine->reached[from],
			  bits_words(routine->fn->nr_blocks));
		graph_each(next, &cfg->successors, from)
			bits_add(routine->reached[from], *next);
		graph_spread(&cfg->successors, routine->reached[from]);
	}
	return bits_has(routine->reached[from], to);
}

/* Returns whether the value lasts to the end of the block. */
static bool read_block(const struct routine *routine, uint32_t local, struct use *at, use_vec *out)
{
	const uint32_t last = ir_terminator(routine->fn, routine->cfg->block_of[at->instr]);
	uint32_t stmt = IR_NONE;

	for (; at->instr < last; at->instr++) {
		const struct ir_instr *instr = routine_at(routine, at->instr);

		if (instr->op == IR_SET && instr->ref == local)
			return false;
		if (instr->op != IR_GET || instr->ref != local)
			continue;
		at->nr_before += instr->stmt != stmt;
		stmt = instr->stmt;
		vec_push(out, (struct use){ at->instr, at->nr_before - 1 });
	}
	return true;
}

/* Zero, one, or two for any more. */
static uint32_t count_reads(const struct routine *routine, uint32_t local)
{
	uint32_t nr = 0;

	graph_each(i, &routine->mentions, local)
		if ((nr += routine_at(routine, *i)->op == IR_GET) > 1)
			break;
	return nr;
}

use_vec routine_reads(const struct routine *routine, uint32_t local, uint32_t from,
		      struct map *entered)
{
	const struct ir_func *fn = routine->fn;
	const uint32_t nr_reads = count_reads(routine, local);
	const uint32_t limit = entered ? UINT32_MAX : MAX_BLOCKS_WALKED;
	struct map own = { 0 }, *seen = entered ? entered : &own;
	use_vec reads = { 0 }, queue = { 0 };

	vec_push(&queue, (struct use){ from, 0 });
	for (uint32_t i = 0; i < MIN(queue.nr, limit) && (reads.nr < nr_reads || nr_reads > 1);
	     i++) {
		struct use at = queue.at[i];

		if (!read_block(routine, local, &at, &reads))
			continue;
		graph_each(next, &routine->cfg->successors, routine->cfg->block_of[at.instr]) {
			if (!map_get(seen, map_key(local, *next)))
				vec_push(&queue,
					 (struct use){ fn->blocks[*next].first, at.nr_before });
			map_put(seen, map_key(local, *next), 1);
		}
	}
	vec_release(&queue);
	map_release(&own);
	return reads;
}

uint32_t routine_base(const struct routine *routine, uint32_t address)
{
	while (routine_at(routine, address)->op == IR_FIELD ||
	       routine_at(routine, address)->op == IR_INDEX)
		address = routine_at(routine, address)->a;
	return address;
}

uint32_t routine_variable(const struct routine *routine, uint32_t address)
{
	const uint32_t base = routine_base(routine, address);
	const enum ir_op op = routine_at(routine, base)->op;

	return op == IR_LOCAL || op == IR_GLOBAL ? base : IR_NONE;
}

static uint32_t own_memory(const struct routine *routine, uint32_t address, unsigned depth)
{
	const struct ir_instr *base = routine_at(routine, routine_base(routine, address));
	uint32_t found = IR_NONE;

	if (base->op == IR_LOCAL)
		return base->ref;
	if (base->op != IR_GET || base->ref < routine->fn->nr_params || !depth)
		return IR_NONE;
	graph_each(i, &routine->mentions, base->ref) {
		const struct ir_instr *set = routine_at(routine, *i);

		if (set->op != IR_SET)
			continue;

		const struct ir_instr *from = routine_at(routine, routine_base(routine, set->a));

		if (from->op == IR_CONST || (from->op == IR_GET && from->ref == base->ref))
			continue;

		const uint32_t local = own_memory(routine, set->a, depth - 1);

		if (local == IR_NONE || (found != IR_NONE && found != local))
			return IR_NONE;
		found = local;
	}
	return found;
}

uint32_t routine_own_memory(const struct routine *routine, uint32_t address)
{
	return own_memory(routine, address, MAX_COPIES_OF_POINTER);
}

const struct step *routine_step(const struct routine *routine, uint32_t instr,
				const struct step *cause, enum step_link link, const char *subject)
{
	const uint32_t index = routine_at(routine, instr)->stmt;
	const struct ir_stmt *stmt = index == IR_NONE ? NULL : &routine->fn->stmts[index];
	const struct step step = {
		cause,
		link,
		subject,
		ir_path(routine->body->unit, stmt ? stmt->file : routine->fn->file),
		body_name(routine->body),
		stmt ? stmt->line : routine->fn->end_line,
		routine->side,
	};

	if (cause && (!stmt || stmt->flags & IR_HIDDEN ||
		      (cause->line >= step.line && cause->line <= stmt->end_line &&
		       cause->side == step.side && equals(cause->file, step.file))))
		return cause;
	return arena_copy(routine->arena, &step, 1, sizeof(step));
}
