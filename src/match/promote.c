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

static bool is_kept_otherwise(const struct body *here, const struct body *there, uint32_t local,
			      const struct intern *in_memory)
{
	const struct ir_local *ours = &here->fn->locals[local];
	const char *name = ir_string(here->unit, ours->name);

	if (!*name || ours->type == IR_VOID || !intern_find_string(in_memory, name) ||
	    local_named(here, name) != local)
		return false;

	const uint32_t other = local_named(there, name);

	return other != IR_NONE && (there->fn->locals[other].flags ^ ours->flags) & IR_IN_MEMORY &&
	       there->fn->locals[other].type == ours->type;
}

/* The chosen local that the instruction reads or writes, or IR_NONE. */
static uint32_t accessed(const struct ir_func *fn, const struct ir_instr *instr,
			 const bool *is_chosen)
{
	if (instr->op == IR_LOAD || instr->op == IR_STORE)
		instr = fn->instrs[instr->a].op == IR_LOCAL ? &fn->instrs[instr->a] : NULL;
	else if (instr->op != IR_GET && instr->op != IR_SET)
		instr = NULL;
	return instr && is_chosen[instr->ref] ? instr->ref : IR_NONE;
}

/* Where each instruction will start. An address that only served accesses is dropped. */
static uint32_t *plan_moves(const struct ir_func *fn, const bool *is_chosen)
{
	uint32_t *moved = xcalloc(fn->nr_instrs + 1, sizeof(*moved));
	bool *is_used = xcalloc(fn->nr_instrs, sizeof(*is_used));

	for (const struct ir_instr *instr = fn->instrs; instr < fn->instrs + fn->nr_instrs; instr++)
		for (uint32_t n = instr->op != IR_SET && accessed(fn, instr, is_chosen) != IR_NONE;
		     n < ir_nr_operands(instr); n++)
			if (ir_operand(fn, instr, n) != IR_NONE)
				is_used[ir_operand(fn, instr, n)] = true;
	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		const struct ir_instr *instr = &fn->instrs[i];

		moved[i + 1] = moved[i] +
			       (instr->op != IR_LOCAL || !is_chosen[instr->ref] || is_used[i]) +
			       (accessed(fn, instr, is_chosen) != IR_NONE);
	}
	free(is_used);
	return moved;
}

/* Each access gets an address of its own, just before it. */
static void rewrite_instrs(struct ir_func *fn, const bool *is_chosen, struct arena *arena)
{
	uint32_t *moved = plan_moves(fn, is_chosen);
	struct ir_block *blocks = arena_copy(arena, fn->blocks, fn->nr_blocks, sizeof(*blocks));
	struct ir_unordered *pairs =
		arena_copy(arena, fn->unordered, fn->nr_unordered, sizeof(*pairs));
	uint32_t *args = arena_array(arena, fn->nr_args + 1, sizeof(*args));
	struct ir_instr *to = arena_array(arena, moved[fn->nr_instrs], sizeof(*to));

	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		const uint32_t local = accessed(fn, &fn->instrs[i], is_chosen);
		struct ir_instr instr = fn->instrs[i];

		instr.a = instr.a == IR_NONE ? IR_NONE : moved[instr.a + 1] - 1;
		instr.b = instr.b == IR_NONE ? IR_NONE : moved[instr.b + 1] - 1;
		if (local != IR_NONE) {
			to[moved[i]] =
				(struct ir_instr){ IR_LOCAL, IR_PTR,  0,	   instr.stmt,
						   IR_NONE,  IR_NONE, .ref = local };
			instr.b = instr.op == IR_SET ? instr.a : instr.b;
			instr.op = instr.op == IR_GET || instr.op == IR_LOAD ? IR_LOAD : IR_STORE;
			instr.a = moved[i];
			instr.ref = 0;
		}
		if (moved[i + 1] > moved[i])
			to[moved[i + 1] - 1] = instr;
	}
	for (uint32_t n = 0; n < fn->nr_args; n++)
		args[n] = moved[fn->args[n] + 1] - 1;
	for (struct ir_block *block = blocks; block < blocks + fn->nr_blocks; block++) {
		block->nr = moved[block->first + block->nr] - moved[block->first];
		block->first = moved[block->first];
	}
	for (struct ir_unordered *pair = pairs; pair < pairs + fn->nr_unordered; pair++)
		*pair = (struct ir_unordered){ moved[pair->first], moved[pair->middle],
					       moved[pair->end] };
	fn->unordered = pairs;
	fn->nr_instrs = moved[fn->nr_instrs];
	fn->instrs = to;
	fn->blocks = blocks;
	fn->args = args;
	free(moved);
}

void promote_registers(struct program *program, struct entity *entity)
{
	const struct body before[] = { entity->body[OLD], entity->body[NEW] };
	struct intern in_memory = { 0 }; /* the names of such locals, in either version */

	side_each(side)
		for (uint32_t i = 0; i < before[side].fn->nr_locals; i++)
			if (before[side].fn->locals[i].flags & IR_IN_MEMORY)
				intern_add_string(&in_memory,
						  ir_string(before[side].unit,
							    before[side].fn->locals[i].name));
	side_each(side) {
		struct ir_func fn = *before[side].fn;
		struct ir_local *locals = NULL;
		bool *is_chosen = xcalloc(fn.nr_locals + 1, sizeof(*is_chosen));

		for (uint32_t i = 0; i < fn.nr_locals; i++) {
			is_chosen[i] = is_kept_otherwise(&before[side], &before[other_side(side)],
							 i, &in_memory);
			if (is_chosen[i] && !locals)
				locals = arena_copy(&program->arena, fn.locals, fn.nr_locals,
						    sizeof(*locals));
			if (is_chosen[i])
				locals[i].flags |= IR_IN_MEMORY;
		}
		if (locals) {
			fn.locals = locals;
			rewrite_instrs(&fn, is_chosen, &program->arena);
			entity->body[side].fn = arena_copy(&program->arena, &fn, 1, sizeof(fn));
			entity->body[side].cfg = NULL;
		}
		free(is_chosen);
	}
	intern_release(&in_memory);
}
