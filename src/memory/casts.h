/* What the files that look for casts share. */
#ifndef MEMORY_CASTS_H
#define MEMORY_CASTS_H

#include "memory/calls.h"

static inline bool is_null(const struct ir_instr *instr)
{
	return instr->op == IR_CONST && llabs(instr->imm / FIRST_REAL_ADDRESS) == 0;
}

static inline bool is_pointer(const struct body *body, uint32_t value)
{
	return value != IR_NONE && body->fn->instrs[value].type == IR_PTR &&
	       !is_null(&body->fn->instrs[value]);
}

static inline bool only_compares(enum ir_op op)
{
	return (op >= IR_EQ && op <= IR_ULE) || op == IR_PDIFF;
}

static inline bool is_untyped(const struct body *body, uint32_t value)
{
	return is_pointer(body, value) && body->fn->instrs[value].view &&
	       (!view_of(body, value)->own || !view_of(body, value)->as);
}

static inline const struct model *model_at(const struct pointers *pointers, struct spot spot)
{
	return called_model(pointers->program, spot_body(pointers, spot),
			    spot_instr(pointers, spot));
}

/* forwarding.c */
bool call_forwards(struct pointers *pointers, struct spot spot);

#endif
