/* Queries on the IR of one unlinked unit: its symbols, and the contents of its tables. */
#ifndef TESTS_TABLES_H
#define TESTS_TABLES_H

#include "ir/ir.h"
#include "util/vec.h"

struct table_cell {
	uint64_t row, offset; /* the offset is within the row */
	uint32_t value;	      /* the instruction whose result is stored */
};

/* An array, or a single record, with the values that are stored at constant offsets. */
struct table {
	const struct ir_unit *unit;
	const struct ir_func *fn; /* the function or initialiser that fills it */
	const char *name, *row_type;
	uint64_t size, row_size;
	VEC(struct table_cell) cells; /* sorted; the caller releases them */
};

/* The object must have an initialiser. */
struct table table_of_object(const struct ir_unit *unit, uint32_t symbol);
struct table table_of_local(const struct ir_unit *unit, const struct ir_func *fn, uint32_t local);

/* The index of the first cell of the next row. */
uint32_t table_row_end(const struct table *table, uint32_t first);

/* The name of the function that a CALL names, or "". */
const char *callee_name(const struct ir_unit *unit, const struct ir_func *fn,
			const struct ir_instr *instr);

/* Splits an address into a base value, which is returned, and a constant offset. */
uint32_t address_base(const struct ir_unit *unit, const struct ir_func *fn, uint32_t address,
		      int64_t *offset);

/* The symbol of that name, or IR_NONE. */
uint32_t find_symbol(const struct ir_unit *unit, const char *name);

/* The symbol of the function whose address a value is, or IR_NONE. */
static inline uint32_t function_in(const struct ir_unit *unit, const struct ir_instr *value)
{
	return value->op == IR_GLOBAL && unit->symbols[value->ref].flags & IR_FUNCTION ? value->ref
										       : IR_NONE;
}

/* Never NULL: for a missing argument it returns the call itself, which matches no pattern. */
static inline const struct ir_instr *argument_of(const struct ir_func *fn,
						 const struct ir_instr *call, uint32_t n)
{
	return n < call->nr_args ? &fn->instrs[ir_arg(fn, call, n)] : call;
}

#endif
