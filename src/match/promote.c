/*
 * A variable whose address only one version takes is a register in the other, so that no statement
 * that uses it would lower alike. The register is moved into memory too.
 */
#include "match/internal.h"

#include <string.h>

/* The only local of that name that is no parameter, or IR_NONE. */
static uint32_t local_named(const struct body *body, const char *name)
{
	uint32_t found = IR_NONE;

	for (uint32_t i = 0; i < body->fn->nr_locals; i++) {
		if (strcmp(ir_string(body->unit, body->fn->locals[i].name), name) != 0)
			continue;
		if (found != IR_NONE || i < body->fn->nr_params)
			return IR_NONE;
		found = i;
	}
	return found;
}

static bool is_in_memory_there(const struct body *here, const struct body *there, uint32_t local)
{
	const struct ir_local *ours = &here->fn->locals[local];
	const char *name = ir_string(here->unit, ours->name);

	if (ours->flags & IR_IN_MEMORY || !*name || local_named(here, name) != local)
		return false;

	const uint32_t other = local_named(there, name);

	return other != IR_NONE && there->fn->locals[other].flags & IR_IN_MEMORY &&
	       there->fn->locals[other].type == ours->type;
}

static bool is_promoted(const struct ir_instr *instr, const struct ir_local *locals)
{
	return (instr->op == IR_GET || instr->op == IR_SET) &&
	       locals[instr->ref].flags & IR_IN_MEMORY;
}

/* Each access gains an instruction before it, for the address. */
static void rewrite_instrs(struct ir_func *fn, struct arena *arena)
{
	const struct ir_instr *from = fn->instrs;
	uint32_t *moved = xcalloc(fn->nr_instrs + 1, sizeof(*moved));
	struct ir_block *blocks = arena_copy(arena, fn->blocks, fn->nr_blocks, sizeof(*blocks));
	uint32_t *args = arena_array(arena, fn->nr_args + 1, sizeof(*args));
	struct ir_instr *to;

	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		moved[i + 1] = moved[i] + 1 + is_promoted(&from[i], fn->locals);
	ARENA_NEW(arena, to, moved[fn->nr_instrs]);
	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		struct ir_instr *instr = &to[moved[i + 1] - 1];

		*instr = from[i];
		instr->a = instr->a == IR_NONE ? IR_NONE : moved[instr->a + 1] - 1;
		instr->b = instr->b == IR_NONE ? IR_NONE : moved[instr->b + 1] - 1;
		if (!is_promoted(&from[i], fn->locals))
			continue;
		instr[-1] = (struct ir_instr){ IR_LOCAL, IR_PTR,	   0, instr->stmt, IR_NONE,
					       IR_NONE,	 .ref = instr->ref };
		*instr = (struct ir_instr){ instr->op == IR_GET ? IR_LOAD : IR_STORE,
					    instr->type,
					    0,
					    instr->stmt,
					    moved[i],
					    .b = instr->a };
	}
	for (uint32_t n = 0; n < fn->nr_args; n++)
		args[n] = moved[fn->args[n] + 1] - 1;
	for (struct ir_block *block = blocks; block < blocks + fn->nr_blocks; block++) {
		block->nr = moved[block->first + block->nr] - moved[block->first];
		block->first = moved[block->first];
	}
	fn->nr_instrs = moved[fn->nr_instrs];
	fn->instrs = to;
	fn->blocks = blocks;
	fn->args = args;
	free(moved);
}

void promote_registers(struct program *program, struct entity *entity)
{
	side_each(side) {
		struct body *body = &entity->body[side];
		struct ir_local *locals = NULL;

		for (uint32_t i = 0; i < body->fn->nr_locals; i++) {
			if (!is_in_memory_there(body, &entity->body[other_side(side)], i))
				continue;
			if (!locals)
				locals = arena_copy(&program->arena, body->fn->locals,
						    body->fn->nr_locals, sizeof(*locals));
			locals[i].flags |= IR_IN_MEMORY;
		}
		if (!locals)
			continue;

		struct ir_func *fn = arena_copy(&program->arena, body->fn, 1, sizeof(*fn));

		fn->locals = locals;
		rewrite_instrs(fn, &program->arena);
		body->fn = fn;
		body->cfg = NULL;
	}
}
