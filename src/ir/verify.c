#include "ir/verify.h"

#include "ir/eval.h"
#include "util/vec.h"

static bool fits(uint64_t first, uint64_t nr, uint64_t size)
{
	return first <= size && nr <= size - first;
}

static enum ir_type type_of(const struct ir_func *fn, uint32_t value)
{
	return value == IR_NONE ? IR_VOID : fn->instrs[value].type;
}

static bool is_local(const struct ir_func *fn, uint32_t local, bool in_memory)
{
	return local < fn->nr_locals && !!(fn->locals[local].flags & IR_IN_MEMORY) == in_memory;
}

static bool scalar_types_fit(enum ir_op op, enum ir_type type, enum ir_type a, enum ir_type b)
{
	if (op <= IR_ASHR)
		return ir_is_integer(type) && a == type && b == type;
	if (op <= IR_ULE)
		return type == IR_I32 && a == b && !ir_is_float(a);
	if (op <= IR_FNEG)
		return ir_is_float(type) && a == type && (op == IR_FNEG || b == type);
	if (op <= IR_FLE)
		return type == IR_I32 && a == b && ir_is_float(a);
	if (op <= IR_SEXT)
		return ir_is_integer(type) && ir_is_integer(a) &&
		       (op == IR_TRUNC ? type < a : type > a);
	if (op <= IR_UITOF)
		return ir_is_float(type) && ir_is_integer(a);
	if (op <= IR_FTOUI)
		return ir_is_integer(type) && ir_is_float(a);
	if (op == IR_FCONV)
		return ir_is_float(type) && ir_is_float(a) && type != a;
	return op == IR_PTOI ? type == IR_I64 && a == IR_PTR : type == IR_PTR && a == IR_I64;
}

static bool types_fit(const struct ir_unit *unit, const struct ir_func *fn,
		      const struct ir_instr *instr)
{
	const enum ir_type type = instr->type, a = type_of(fn, instr->a), b = type_of(fn, instr->b);
	const bool has_string = instr->ref < unit->strings_size;

	switch (instr->op) {
	case IR_CONST:
		return type != IR_VOID && has_string;
	case IR_GLOBAL:
		return type == IR_PTR && instr->ref < unit->nr_symbols;
	case IR_STRING:
		return type == IR_PTR && has_string &&
		       fits(instr->ref, (uint64_t)instr->imm, unit->strings_size);
	case IR_LOCAL:
		return type == IR_PTR && is_local(fn, instr->ref, true);
	case IR_GET:
		return is_local(fn, instr->ref, false) && type == fn->locals[instr->ref].type;
	case IR_SET:
		return !type && is_local(fn, instr->ref, false) && a == fn->locals[instr->ref].type;
	case IR_FIELD:
		return type == IR_PTR && a == IR_PTR && instr->ref < unit->nr_fields;
	case IR_INDEX:
		return type == IR_PTR && a == IR_PTR && b == IR_I64 && has_string &&
		       instr->imm >= 0;
	case IR_PDIFF:
		return type == IR_I64 && a == IR_PTR && b == IR_PTR && has_string && instr->imm > 0;
	case IR_LOAD:
	case IR_VA_ARG:
		return type != IR_VOID && a == IR_PTR && instr->ref < unit->strings_size;
	case IR_STORE:
	case IR_VA_START:
		return !type && a == IR_PTR && instr->ref < unit->strings_size;
	case IR_COPY:
		return !type && a == IR_PTR && b == IR_PTR && has_string && instr->imm >= 0;
	case IR_ZERO:
		return !type && a == IR_PTR && has_string && instr->imm >= 0;
	case IR_ALLOCA:
		return type == IR_PTR && a == IR_I64;
	case IR_BEGIN:
	case IR_END:
		return !type && is_local(fn, instr->ref, true);
	case IR_CALL:
		return a == IR_PTR && (instr->nr_args || !(instr->flags & IR_SRET));
	case IR_OPAQUE:
		return has_string;
	case IR_JUMP:
		return !type;
	case IR_BRANCH:
	case IR_SWITCH:
		return !type && ir_is_integer(a);
	case IR_RET:
		return !type && (!a || a == fn->type);
	default:
		return scalar_types_fit(instr->op, type, a, b);
	}
}

static const char *check_instr(const struct ir_unit *unit, const struct ir_func *fn, uint32_t index)
{
	static const uint8_t nr_operands[] = {
#define OP(name, text, operands) operands,
#include "ir/ops.h"
#undef OP
	};
	const struct ir_instr *instr = &fn->instrs[index];

	if (instr->op >= IR_NR_OPS || instr->type >= IR_NR_TYPES)
		return "an unknown opcode or type";
	if (instr->view && instr->view >= unit->nr_views)
		return "a view out of range";

	const bool is_bare_return = instr->op == IR_RET && instr->a == IR_NONE;
	const bool has_args = instr->op == IR_CALL || instr->op == IR_OPAQUE;

	if (has_args ? !fits(instr->first_arg, instr->nr_args, fn->nr_args) : instr->nr_args)
		return "arguments out of range";
	if (instr->stmt == IR_NONE ? instr->op != IR_JUMP && instr->op != IR_END && !is_bare_return
				   : instr->stmt >= fn->nr_stmts)
		return "an instruction without a statement";
	for (uint32_t i = 0; i < ir_nr_operands(instr); i++) {
		const uint32_t value = ir_operand(fn, instr, i);

		if (i < 2 && (i >= nr_operands[instr->op] || is_bare_return)) {
			if (value != IR_NONE)
				return "an operand too many";
		} else if (value >= index || fn->instrs[value].type == IR_VOID) {
			return "an operand that is no earlier value";
		}
	}
	return types_fit(unit, fn, instr) ? NULL : "a wrong type or reference";
}

static const char *check_block(const struct ir_unit *unit, const struct ir_func *fn,
			       const struct ir_block *block)
{
	const uint32_t last = block->first + block->nr - 1;

	for (uint32_t i = block->first; i <= last; i++) {
		const char *fault = check_instr(unit, fn, i);

		if (fault)
			return fault;
		if ((fn->instrs[i].op >= IR_JUMP) != (i == last))
			return "a misplaced terminator";
	}

	const enum ir_op op = fn->instrs[last].op;
	const uint32_t nr_edges = op == IR_JUMP ? 1 : op == IR_BRANCH ? 2 : 0;

	if (!fits(block->first_edge, block->nr_edges, fn->nr_edges) ||
	    (op == IR_SWITCH ? !block->nr_edges : block->nr_edges != nr_edges))
		return "a wrong number of edges";
	return NULL;
}

static const char *check_blocks(const struct ir_unit *unit, const struct ir_func *fn)
{
	uint32_t next = 0;

	for (uint32_t i = 0; i < fn->nr_edges; i++)
		if (!fn->edges[i].to || fn->edges[i].to >= fn->nr_blocks)
			return "an edge to no block, or to the entry";
	for (uint32_t i = 0; i < fn->nr_blocks; i++) {
		const struct ir_block *block = &fn->blocks[i];

		if (block->first != next || !block->nr || !fits(next, block->nr, fn->nr_instrs))
			return "blocks out of order";

		const char *fault = check_block(unit, fn, block);

		if (fault)
			return fault;
		next += block->nr;
	}
	return next && next == fn->nr_instrs ? NULL : "instructions outside the blocks";
}

/* For each block, its lowest and its highest reachable predecessor. */
struct entries {
	uint32_t low, high;
};

static struct entries *find_entries(const struct ir_func *fn)
{
	struct entries *entries = xcalloc(fn->nr_blocks, sizeof(*entries));
	id_vec work = { 0 };

	for (uint32_t i = 0; i < fn->nr_blocks; i++)
		entries[i].low = IR_NONE;
	vec_push(&work, 0);
	while (work.nr) {
		const uint32_t block = vec_pop(&work);

		for (uint32_t i = 0; i < fn->blocks[block].nr_edges; i++) {
			const uint32_t to = ir_successor(fn, block, i);

			if (entries[to].low == IR_NONE)
				vec_push(&work, to);
			entries[to].low = MIN(entries[to].low, block);
			entries[to].high = MAX(entries[to].high, block);
		}
	}
	vec_release(&work);
	return entries;
}

/*
 * Whether the block that defines "value" dominates block "use". It tests a sufficient condition
 * that all lowered expressions meet: "use" lies in a contiguous range of blocks that follows the
 * defining block and can be entered only from there.
 */
static bool is_dominated(const struct ir_func *fn, const struct entries *entries, uint32_t value,
			 uint32_t use)
{
	uint32_t definition = use, end = use;

	if (entries[use].low == IR_NONE)
		return true;
	while (fn->blocks[definition].first > value)
		definition--;
	for (uint32_t block = definition + 1; block <= end; block++) {
		if (entries[block].low < definition)
			return false;
		end = MAX(end, entries[block].high);
	}
	return true;
}

static bool uses_are_dominated(const struct ir_func *fn)
{
	struct entries *entries = NULL;
	bool holds = true;

	for (uint32_t b = 1; holds && b < fn->nr_blocks; b++) {
		for (uint32_t i = fn->blocks[b].first; holds && i <= ir_terminator(fn, b); i++) {
			for (uint32_t k = 0; holds && k < ir_nr_operands(&fn->instrs[i]); k++) {
				const uint32_t value = ir_operand(fn, &fn->instrs[i], k);

				if (value >= fn->blocks[b].first)
					continue;
				if (!entries)
					entries = find_entries(fn);
				holds = is_dominated(fn, entries, value, b);
			}
		}
	}
	free(entries);
	return holds;
}

static const char *check_stmts(const struct ir_unit *unit, const struct ir_func *fn)
{
	bool *is_used = xcalloc(fn->nr_stmts + 1, sizeof(*is_used));
	const char *fault = NULL;

	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		is_used[MIN(fn->instrs[i].stmt, fn->nr_stmts)] = true;
	for (uint32_t i = 0; i < fn->nr_stmts; i++) {
		const struct ir_stmt *stmt = &fn->stmts[i];

		if (!is_used[i])
			fault = "a statement without an instruction";
		if (stmt->file >= unit->nr_files || !stmt->line || stmt->end_line < stmt->line)
			fault = "a statement without a place";
	}
	free(is_used);
	return fault;
}

const char *ir_verify_func(const struct ir_unit *unit, const struct ir_func *fn)
{
	const char *fault;

	if (fn->symbol >= unit->nr_symbols || fn->file >= unit->nr_files ||
	    fn->type >= IR_NR_TYPES || fn->signature >= unit->strings_size ||
	    fn->nr_params > fn->nr_locals)
		return "a bad heading";
	for (uint32_t i = 0; i < fn->nr_locals; i++) {
		const struct ir_local *local = &fn->locals[i];

		if (local->name >= unit->strings_size || local->type >= IR_NR_TYPES ||
		    (local->ctype && local->ctype >= unit->nr_ctypes) ||
		    (local->flags & IR_IN_MEMORY ? i < fn->nr_params : local->type == IR_VOID))
			return "a bad local";
	}
	for (uint32_t i = 0; i < fn->nr_unordered; i++) {
		const struct ir_unordered *pair = &fn->unordered[i];

		if (pair->first >= pair->middle || pair->middle >= pair->end ||
		    pair->end > fn->nr_instrs)
			return "bad unordered operands";
	}
	for (uint32_t i = 0; i < fn->nr_quotes; i++)
		if (fn->quotes[i].value >= fn->nr_instrs ||
		    fn->quotes[i].text >= unit->strings_size ||
		    fn->instrs[fn->quotes[i].value].type == IR_VOID)
			return "a bad quote";
	fault = check_blocks(unit, fn);
	if (!fault)
		fault = check_stmts(unit, fn);
	if (!fault && !uses_are_dominated(fn))
		fault = "a use that its value does not dominate";
	return fault;
}

static bool symbol_is_valid(const struct ir_unit *unit, uint32_t index)
{
	const struct ir_symbol *symbol = &unit->symbols[index];

	return symbol->name < unit->strings_size && symbol->placement < unit->strings_size &&
	       symbol->unmodelled < unit->strings_size && symbol->type < IR_NR_TYPES &&
	       (!symbol->ctype || symbol->ctype < unit->nr_ctypes) &&
	       (symbol->file == IR_NONE || symbol->file < unit->nr_files) &&
	       (symbol->alias == IR_NONE || symbol->alias < unit->nr_symbols) &&
	       (symbol->func == IR_NONE ||
		(symbol->func < unit->nr_funcs && unit->funcs[symbol->func].symbol == index));
}

static bool remarks_are_valid(const struct ir_unit *unit, const struct ir_remark *remarks,
			      uint32_t nr)
{
	for (uint32_t i = 0; i < nr; i++)
		if (remarks[i].file >= unit->nr_files || remarks[i].message >= unit->strings_size)
			return false;
	return true;
}

static bool declaration_is_valid(const struct ir_unit *unit, const struct ir_declaration *it)
{
	return it->kind <= IR_DECLARES_HIDDEN && it->file < unit->nr_files &&
	       MAX(MAX(it->key, it->subject), MAX(it->form, it->meaning)) < unit->strings_size;
}

static bool ctypes_are_valid(const struct ir_unit *unit)
{
	for (uint32_t i = 0; i < unit->nr_ctypes; i++) {
		const struct ir_ctype *it = &unit->ctypes[i];

		if (it->name >= unit->strings_size || it->kind > IR_CTYPE_RECORD ||
		    !fits(it->first_member, it->nr_members, unit->nr_members) ||
		    (it->kind == IR_CTYPE_POINTER && it->nr_members != 1))
			return false;
	}
	for (uint32_t i = 0; i < unit->nr_members; i++)
		if (unit->members[i].name >= unit->strings_size ||
		    unit->members[i].ctype >= unit->nr_ctypes)
			return false;
	for (uint32_t i = 1; i < unit->nr_views; i++)
		if (MAX(unit->views[i].own, unit->views[i].as) >= unit->nr_ctypes ||
		    unit->views[i].earlier >= i)
			return false;
	return true;
}

static const char *check_tables(const struct ir_unit *unit)
{
	const uint32_t size = unit->strings_size;

	if (!size || unit->strings[0] || unit->strings[size - 1])
		return "string pool";
	if (unit->failure > IR_OVER_LIMIT || unit->message >= size || unit->assembly >= size ||
	    unit->triple >= size || unit->target.is_big_endian > 1 ||
	    unit->target.pointer_size != ir_type_size(ir_address_type(unit->target)) ||
	    !unit->nr_files)
		return "heading";
	for (uint32_t i = 0; i < unit->nr_files; i++)
		if (unit->files[i].path >= size ||
		    !fits(unit->files[i].first_skipped, unit->files[i].nr_skipped,
			  unit->nr_skipped))
			return "file";
	for (uint32_t i = 0; i < unit->nr_symbols; i++)
		if (!symbol_is_valid(unit, i))
			return "symbol";
	for (uint32_t i = 0; i < unit->nr_fields; i++)
		if (unit->fields[i].record >= size || unit->fields[i].name >= size)
			return "field";
	for (uint32_t i = 0; i < unit->nr_names; i++)
		if (unit->names[i] >= size)
			return "name";
	if (!remarks_are_valid(unit, unit->warnings, unit->nr_warnings) ||
	    !remarks_are_valid(unit, unit->annotations, unit->nr_annotations))
		return "remark";
	for (uint32_t i = 0; i < unit->nr_embeddings; i++)
		if (unit->embeddings[i].record >= size)
			return "embedding";
	if (!ctypes_are_valid(unit))
		return "type";
	for (uint32_t i = 0; i < unit->nr_declarations; i++)
		if (!declaration_is_valid(unit, &unit->declarations[i]))
			return "declaration";
	for (uint32_t i = 0; i < unit->nr_funcs; i++)
		if (unit->funcs[i].symbol >= unit->nr_symbols ||
		    unit->symbols[unit->funcs[i].symbol].func != i)
			return "function";
	return NULL;
}

int ir_verify(const struct ir_unit *unit, struct error *err)
{
	const char *fault = check_tables(unit);

	if (fault)
		return error_set(err, "the IR has a bad %s", fault);
	for (uint32_t i = 0; i < unit->nr_funcs; i++) {
		fault = ir_verify_func(unit, &unit->funcs[i]);
		if (fault)
			return error_set(err, "the IR of '%s' has %s",
					 ir_symbol_name(unit, unit->funcs[i].symbol), fault);
	}
	return 0;
}
