/*
 * A variable whose address only one version takes is in memory there and a register in the other,
 * so no statement that uses it would have the same IR. This moves the register into memory too.
 */
#include "match/internal.h"

#include "ir/rewrite.h"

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

static bool storage_differs(const struct body *here, const struct body *there, uint32_t local,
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

/* Each access gets an address of its own, just before it. */
static struct ir_func rewrite_instrs(const struct ir_func *fn, const bool *is_chosen,
				     struct arena *arena)
{
	struct ir_rewriter rewriter;

	ir_rewrite_begin(&rewriter, fn);
	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		const uint32_t local = accessed(fn, &fn->instrs[i], is_chosen);
		struct ir_instr instr = ir_rewrite_take(&rewriter, i);

		if (local != IR_NONE) {
			instr.b = instr.op == IR_SET ? instr.a : instr.b;
			instr.op = instr.op == IR_GET || instr.op == IR_LOAD ? IR_LOAD : IR_STORE;
			instr.a = ir_rewrite_emit(
				&rewriter, (struct ir_instr){ IR_LOCAL, IR_PTR, 0, instr.stmt,
							      IR_NONE, IR_NONE, .ref = local });
			instr.ref = 0;
		}
		ir_rewrite_emit(&rewriter, instr);
	}
	return ir_rewrite_end(&rewriter, arena);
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
			is_chosen[i] = storage_differs(&before[side], &before[other_side(side)], i,
						       &in_memory);
			if (is_chosen[i] && !locals)
				locals = arena_copy(&program->arena, fn.locals, fn.nr_locals,
						    sizeof(*locals));
			if (is_chosen[i])
				locals[i].flags |= IR_IN_MEMORY;
		}
		if (locals) {
			fn.locals = locals;
			fn = rewrite_instrs(&fn, is_chosen, &program->arena);
			entity->body[side].fn = arena_copy(&program->arena, &fn, 1, sizeof(fn));
			entity->body[side].cfg = NULL;
		}
		free(is_chosen);
	}
	intern_release(&in_memory);
}
