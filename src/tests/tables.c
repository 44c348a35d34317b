#include "tests/tables.h"

#include "util/str.h"

const char *callee_name(const struct ir_unit *unit, const struct ir_func *fn,
			const struct ir_instr *instr)
{
	if (instr->op != IR_CALL || fn->instrs[instr->a].op != IR_GLOBAL)
		return "";
	return ir_symbol_name(unit, fn->instrs[instr->a].ref);
}

uint32_t address_base(const struct ir_unit *unit, const struct ir_func *fn, uint32_t address,
		      int64_t *offset)
{
	uint64_t sum = 0;

	for (;; address = fn->instrs[address].a) {
		const struct ir_instr *step = &fn->instrs[address];

		if (step->op == IR_FIELD)
			sum += unit->fields[step->ref].offset;
		else if (step->op == IR_INDEX && fn->instrs[step->b].op == IR_CONST)
			sum += (uint64_t)fn->instrs[step->b].imm * (uint64_t)step->imm;
		else
			break;
	}
	*offset = (int64_t)sum;
	return address;
}

uint32_t find_symbol(const struct ir_unit *unit, const char *name)
{
	for (uint32_t s = 0; s < unit->nr_symbols; s++)
		if (equals(ir_symbol_name(unit, s), name))
			return s;
	return IR_NONE;
}

static int compare_cells(const void *left, const void *right)
{
	const struct table_cell *a = left, *b = right;

	if (a->row != b->row)
		return a->row < b->row ? -1 : 1;
	return (a->offset > b->offset) - (a->offset < b->offset);
}

static struct table read_table(struct table table, uint16_t ctype, enum ir_op op, uint32_t ref)
{
	const struct ir_func *fn = table.fn;
	const struct ir_ctype *type = ctype ? &table.unit->ctypes[ctype] : NULL;

	table.row_type = type ? ir_string(table.unit, type->name) : "";
	table.row_size = type && type->size ? type->size : table.unit->target.pointer_size;
	for (const struct ir_instr *at = fn->instrs; at < fn->instrs + fn->nr_instrs; at++) {
		int64_t offset = -1;
		const struct ir_instr *base =
			at->op == IR_STORE
				? &fn->instrs[address_base(table.unit, fn, at->a, &offset)]
				: at;

		if (offset >= 0 && base->op == op && base->ref == ref)
			vec_push(&table.cells,
				 (struct table_cell){ (uint64_t)offset / table.row_size,
						      (uint64_t)offset % table.row_size, at->b });
	}
	vec_sort(&table.cells, compare_cells);
	return table;
}

struct table table_of_object(const struct ir_unit *unit, uint32_t symbol)
{
	const struct ir_symbol *object = &unit->symbols[symbol];

	return read_table((struct table){ unit, &unit->funcs[object->func],
					  ir_symbol_name(unit, symbol), .size = object->size },
			  object->ctype, IR_GLOBAL, symbol);
}

struct table table_of_local(const struct ir_unit *unit, const struct ir_func *fn, uint32_t local)
{
	const struct ir_local *variable = &fn->locals[local];

	return read_table(
		(struct table){ unit, fn, ir_string(unit, variable->name), .size = variable->size },
		variable->ctype, IR_LOCAL, local);
}

uint32_t table_row_end(const struct table *table, uint32_t first)
{
	uint32_t end = first;

	while (end < table->cells.nr && table->cells.at[end].row == table->cells.at[first].row)
		end++;
	return end;
}
