/* Escape checks within one unit: for static objects, and for the addresses of fields. */
#ifndef IR_PRIVATE_H
#define IR_PRIVATE_H

#include "ir/ir.h"
#include "util/arena.h"

/* Whether nothing but the unit's own instructions can name the object. */
bool ir_object_is_private(const struct ir_unit *unit, uint32_t symbol);

/*
 * Whether the symbol is a private integer whose address is only used for plain loads and stores of
 * the whole object.
 */
bool ir_is_private_integer(const struct ir_unit *unit, uint32_t symbol);

/*
 * By symbol: whether it is a private integer, or a function that is only called, by name, from this
 * unit and with one argument for each parameter. Nothing in a header is, since others may include
 * it.
 */
bool *ir_find_private(const struct ir_unit *unit, struct arena *arena);

/* Whether the instruction is a load or a store, as "op" says, straight at the object's address. */
static inline bool ir_accesses(const struct ir_func *fn, const struct ir_instr *instr,
			       enum ir_op op, uint32_t symbol)
{
	return instr->op == op && fn->instrs[instr->a].op == IR_GLOBAL &&
	       fn->instrs[instr->a].ref == symbol;
}

/*
 * Whether this use of a field's address stays within the field, and makes no pointer from which the
 * record could be recovered. That holds for an access that fits, and for a call of a system
 * function that is passed no larger size.
 */
bool ir_stays_in_field(const struct ir_unit *unit, const struct ir_func *fn,
		       const struct ir_instr *user, uint32_t operand, const struct ir_field *field);

/*
 * Whether a size seems meant to cover more than the array member that it is used with: it is made
 * of a larger constant, or of the distance between fields. With "is_strict", a size from a caller
 * or from memory counts too.
 */
bool ir_size_passes_array(const struct ir_func *fn, uint32_t size, const struct ir_field *array,
			  bool is_strict);

#endif
