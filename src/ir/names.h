/* Looks things up in a unit by their names. */
#ifndef IR_NAMES_H
#define IR_NAMES_H

#include "ir/ir.h"

/* The object or function that a unit defines under a name, or IR_NONE. */
uint32_t ir_find_definition(const struct ir_unit *unit, const char *name);

/* Whether the instruction calls a system function with one of these space-separated names. */
bool ir_calls_system(const struct ir_unit *unit, const struct ir_func *fn,
		     const struct ir_instr *instr, const char *names);

#endif
