#include "direct/procedure.h"

#include "repo/filetype.h"
#include "util/str.h"

enum {
	MAX_COPIES_OF_POINTER = 3,
	MAX_BLOCKS_WALKED = 2000, /* by procedure_reads() without "entered" */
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

struct graph controlled_blocks(struct arena *arena, const struct ir_func *fn, const struct cfg *cfg)
{
	arc_vec arcs = { 0 };

	for (uint32_t b = 0; b < fn->nr_blocks; b++)
		graph_each(edge, &cfg->controllers, b)
			vec_push(&arcs, (struct arc){ cfg->edge_source[*edge], b });

	const struct graph controlled = graph_make(arena, fn->nr_blocks, &arcs);

	vec_release(&arcs);
	return controlled;
}

struct procedure *procedure_make(struct arena *arena, struct program *program, uint32_t entity,
				 enum side side)
{
	struct body *body = &program->entities.at[entity].body[side];
	const struct ir_func *fn = body->fn;
	struct procedure *procedure = arena_array(arena, 1, sizeof(*procedure));
	arc_vec arcs = { 0 };

	*procedure = (struct procedure){ entity,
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
	procedure->mentions = graph_make(arena, fn->nr_locals, &arcs);
	procedure->controlled = controlled_blocks(arena, fn, procedure->cfg);
	ARENA_NEW(arena, procedure->reached, fn->nr_blocks);
	vec_release(&arcs);
	return procedure;
}

bool procedure_follows(const struct procedure *procedure, uint32_t earlier, uint32_t later)
{
	const struct cfg *cfg = procedure->cfg;
	const uint32_t from = cfg->block_of[earlier], to = cfg->block_of[later];

	if (from == to && earlier < later)
		return true;
	if (!procedure->reached[from]) {
		ARENA_NEW(procedure->arena, procedure->reached[from],
			  bits_words(procedure->fn->nr_blocks));
		graph_each(next, &cfg->successors, from)
			bits_add(procedure->reached[from], *next);
		graph_spread(&cfg->successors, procedure->reached[from]);
	}
	return bits_has(procedure->reached[from], to);
}

/* Collects the reads in the rest of a block. Returns false if the register is assigned there. */
static bool read_block(const struct procedure *procedure, uint32_t local, struct use *at,
		       use_vec *out)
{
	const uint32_t last = ir_terminator(procedure->fn, procedure->cfg->block_of[at->instr]);
	uint32_t stmt = IR_NONE;

	for (; at->instr < last; at->instr++) {
		const struct ir_instr *instr = procedure_at(procedure, at->instr);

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

/* Stops counting at two. */
static uint32_t count_reads(const struct procedure *procedure, uint32_t local)
{
	uint32_t nr = 0;

	graph_each(i, &procedure->mentions, local)
		if ((nr += procedure_at(procedure, *i)->op == IR_GET) > 1)
			break;
	return nr;
}

use_vec procedure_reads(const struct procedure *procedure, uint32_t local, uint32_t from,
			struct map *entered)
{
	const struct ir_func *fn = procedure->fn;
	const uint32_t nr_reads = count_reads(procedure, local);
	const uint32_t limit = entered ? UINT32_MAX : MAX_BLOCKS_WALKED;
	struct map own = { 0 }, *seen = entered ? entered : &own;
	use_vec reads = { 0 }, queue = { 0 };

	vec_push(&queue, (struct use){ from, 0 });
	for (uint32_t i = 0; i < MIN(queue.nr, limit) && (reads.nr < nr_reads || nr_reads > 1);
	     i++) {
		struct use at = queue.at[i];

		if (!read_block(procedure, local, &at, &reads))
			continue;
		graph_each(next, &procedure->cfg->successors, procedure->cfg->block_of[at.instr]) {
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

uint32_t procedure_base(const struct procedure *procedure, uint32_t address)
{
	while (procedure_at(procedure, address)->op == IR_FIELD ||
	       procedure_at(procedure, address)->op == IR_INDEX)
		address = procedure_at(procedure, address)->a;
	return address;
}

uint32_t procedure_variable(const struct procedure *procedure, uint32_t address)
{
	const uint32_t base = procedure_base(procedure, address);
	const enum ir_op op = procedure_at(procedure, base)->op;

	return op == IR_LOCAL || op == IR_GLOBAL ? base : IR_NONE;
}

static uint32_t own_memory(const struct procedure *procedure, uint32_t address, unsigned depth)
{
	const struct ir_instr *base = procedure_at(procedure, procedure_base(procedure, address));
	uint32_t found = IR_NONE;

	if (base->op == IR_LOCAL)
		return base->ref;
	if (base->op != IR_GET || base->ref < procedure->fn->nr_params || !depth)
		return IR_NONE;
	graph_each(i, &procedure->mentions, base->ref) {
		const struct ir_instr *set = procedure_at(procedure, *i);

		if (set->op != IR_SET)
			continue;

		const struct ir_instr *from =
			procedure_at(procedure, procedure_base(procedure, set->a));

		if (from->op == IR_CONST || (from->op == IR_GET && from->ref == base->ref))
			continue;

		const uint32_t local = own_memory(procedure, set->a, depth - 1);

		if (local == IR_NONE || (found != IR_NONE && found != local))
			return IR_NONE;
		found = local;
	}
	return found;
}

uint32_t procedure_own_memory(const struct procedure *procedure, uint32_t address)
{
	return own_memory(procedure, address, MAX_COPIES_OF_POINTER);
}

const struct step *procedure_step(const struct procedure *procedure, uint32_t instr,
				  const struct step *cause, enum step_link link,
				  const char *subject)
{
	const uint32_t index = procedure_at(procedure, instr)->stmt;
	const struct ir_stmt *stmt = index == IR_NONE ? NULL : &procedure->fn->stmts[index];
	const struct step step = {
		cause,
		link,
		subject,
		ir_path(procedure->body->unit, stmt ? stmt->file : procedure->fn->file),
		body_name(procedure->body),
		stmt ? stmt->line : procedure->fn->end_line,
		procedure->side,
	};

	if (cause && (!stmt || stmt->flags & IR_HIDDEN ||
		      (cause->line >= step.line && cause->line <= stmt->end_line &&
		       cause->side == step.side && equals(cause->file, step.file))))
		return cause;
	return arena_copy(procedure->arena, &step, 1, sizeof(step));
}
