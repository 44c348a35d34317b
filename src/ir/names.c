#include "ir/names.h"

#include "util/str.h"

uint32_t ir_find_definition(const struct ir_unit *unit, const char *name)
{
	for (uint32_t f = 0; f < unit->nr_funcs; f++)
		if (equals(ir_symbol_name(unit, unit->funcs[f].symbol), name))
			return unit->funcs[f].symbol;
	return IR_NONE;
}

bool ir_calls_system(const struct ir_unit *unit, const struct ir_func *fn,
		     const struct ir_instr *instr, const char *names)
{
	const struct ir_instr *callee = instr->op == IR_CALL ? &fn->instrs[instr->a] : NULL;

	return callee && callee->op == IR_GLOBAL && unit->symbols[callee->ref].flags & IR_SYSTEM &&
	       has_word(names, ir_symbol_name(unit, callee->ref));
}
