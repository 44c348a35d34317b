#include "ir/dump.h"

#include "ir/eval.h"

#include <inttypes.h>
#include <string.h>

struct dump {
	FILE *out;
	const struct ir_unit *unit;
	const struct ir_func *fn;
	bool has_positions;
};

const char *ir_op_name(enum ir_op op)
{
	static const char *const names[] = {
#define OP(name, text, operands) text,
#include "ir/ops.h"
#undef OP
	};

	return names[op];
}

const char *ir_type_name(enum ir_type type)
{
	static const char *const names[IR_NR_TYPES] = { "void", "i8",  "i16", "i32", "i64",
							"i128", "f32", "f64", "f80", "ptr" };

	return names[type];
}

/* "names" has a word for each bit, from the lowest. */
static void put_flags(const struct dump *d, uint32_t flags, const char *names)
{
	for (; *names; flags >>= 1) {
		const size_t length = strcspn(names, " ");

		if (flags & 1)
			fprintf(d->out, " %.*s", (int)length, names);
		names += length + !!names[length];
	}
}

static void put_bytes(const struct dump *d, const char *bytes, size_t size)
{
	fputs(" \"", d->out);
	for (size_t i = 0; i < size; i++) {
		const unsigned char c = (unsigned char)bytes[i];

		if (c == '\n')
			fputs("\\n", d->out);
		else if (c < ' ' || c > '~' || c == '"' || c == '\\')
			fprintf(d->out, "\\%02x", c);
		else
			fputc(c, d->out);
	}
	fputc('"', d->out);
}

static void put_string(const struct dump *d, uint32_t string)
{
	put_bytes(d, ir_string(d->unit, string), strlen(ir_string(d->unit, string)));
}

static void put_local(const struct dump *d, uint32_t local)
{
	fprintf(d->out, " $%s.%u", ir_string(d->unit, d->fn->locals[local].name), local);
}

static void put_constant(const struct dump *d, const struct ir_instr *instr)
{
	if (ir_is_float(instr->type))
		fprintf(d->out, " %.21Lg", ir_to_float(instr->type, ir_constant(d->unit, instr)));
	else
		fprintf(d->out, " %" PRId64, instr->imm);
}

static void put_field(const struct dump *d, const struct ir_field *field)
{
	fprintf(d->out, " %s.%s [%" PRIu64 "+%" PRIu64 " of %" PRIu64 "]",
		ir_string(d->unit, field->record), ir_string(d->unit, field->name), field->offset,
		field->size, field->record_size);
	put_flags(d, field->flags, "array open");
}

static void put_detail(const struct dump *d, const struct ir_instr *instr)
{
	switch (instr->op) {
	case IR_CONST:
		put_constant(d, instr);
		break;
	case IR_GLOBAL:
		fprintf(d->out, " @%s", ir_symbol_name(d->unit, instr->ref));
		break;
	case IR_STRING:
		put_bytes(d, ir_string(d->unit, instr->ref), (size_t)instr->imm);
		break;
	case IR_LOCAL:
	case IR_GET:
	case IR_SET:
	case IR_BEGIN:
	case IR_END:
		put_local(d, instr->ref);
		break;
	case IR_FIELD:
		put_field(d, &d->unit->fields[instr->ref]);
		break;
	case IR_INDEX:
	case IR_PDIFF:
	case IR_COPY:
	case IR_ZERO:
		fprintf(d->out, " [%" PRId64 "%s%s]", instr->imm, instr->ref ? " " : "",
			ir_string(d->unit, instr->ref));
		break;
	case IR_OPAQUE:
		put_string(d, instr->ref);
		break;
	default:
		break;
	}
}

static void put_instr(const struct dump *d, uint32_t index)
{
	const struct ir_instr *instr = &d->fn->instrs[index];

	if (instr->type != IR_VOID)
		fprintf(d->out, "%%%u = %s ", index, ir_type_name(instr->type));
	fputs(ir_op_name(instr->op), d->out);
	put_flags(d, instr->flags,
		  "volatile place sret pure args-only atomic no-wrap unaligned punned boolean");
	if (d->has_positions || !(instr->flags & IR_SOURCE_INFO))
		put_detail(d, instr);
	for (uint32_t i = 0; i < ir_nr_operands(instr); i++)
		if (ir_operand(d->fn, instr, i) != IR_NONE)
			fprintf(d->out, " %%%u", ir_operand(d->fn, instr, i));
}

static void put_edges(const struct dump *d, const struct ir_block *block)
{
	const bool is_switch = d->fn->instrs[block->first + block->nr - 1].op == IR_SWITCH;

	for (uint32_t i = 0; i < block->nr_edges; i++) {
		const struct ir_edge *edge = &d->fn->edges[block->first_edge + i];

		fputc(' ', d->out);
		if (is_switch && i + 1 < block->nr_edges) {
			fprintf(d->out, "%" PRId64, edge->low);
			if (edge->high != edge->low)
				fprintf(d->out, "..%" PRId64, edge->high);
			fputc(':', d->out);
		}
		fprintf(d->out, "b%u", edge->to);
	}
}

static void put_stmt(const struct dump *d, uint32_t index)
{
	const struct ir_stmt *stmt = &d->fn->stmts[index];

	fprintf(d->out, "\t; s%u", index);
	put_flags(d, stmt->flags, "hidden");
	if (!d->has_positions || stmt->flags & IR_HIDDEN)
		return;
	if (stmt->file != d->fn->file)
		fprintf(d->out, " %s", ir_path(d->unit, stmt->file));
	fprintf(d->out, " line %u", stmt->line);
	if (stmt->end_line != stmt->line)
		fprintf(d->out, "-%u", stmt->end_line);
}

static void put_block(const struct dump *d, uint32_t index)
{
	const struct ir_block *block = &d->fn->blocks[index];

	fprintf(d->out, "b%u:\n", index);
	for (uint32_t i = block->first; i < block->first + block->nr; i++) {
		const uint32_t stmt = d->fn->instrs[i].stmt;

		fputc('\t', d->out);
		put_instr(d, i);
		if (i == ir_terminator(d->fn, index))
			put_edges(d, block);
		if (stmt != IR_NONE && (i == block->first || stmt != d->fn->instrs[i - 1].stmt))
			put_stmt(d, stmt);
		fputc('\n', d->out);
	}
}

static void put_func(const struct dump *d)
{
	const struct ir_func *fn = d->fn;

	fprintf(d->out, "func @%s %s", ir_symbol_name(d->unit, fn->symbol), ir_type_name(fn->type));
	put_string(d, fn->signature);
	put_flags(d, fn->flags, "variadic initialiser returns-record");
	if (d->has_positions)
		fprintf(d->out, "\t; %s line %u-%u", ir_path(d->unit, fn->file), fn->line,
			fn->end_line);
	fputc('\n', d->out);
	for (uint32_t i = 0; i < fn->nr_locals; i++) {
		const struct ir_local *local = &fn->locals[i];

		fputs(i < fn->nr_params ? "\tparam" : "\tvar", d->out);
		put_local(d, i);
		fprintf(d->out, " %s", ir_type_name(local->type));
		if (local->flags & IR_IN_MEMORY)
			fprintf(d->out, " [%" PRIu64 "]", local->size);
		put_flags(d, local->flags, "memory array constant");
		fputc('\n', d->out);
	}
	for (uint32_t i = 0; i < fn->nr_unordered; i++)
		fprintf(d->out, "\tunordered %%%u %%%u %%%u\n", fn->unordered[i].first,
			fn->unordered[i].middle, fn->unordered[i].end);
	for (uint32_t i = 0; i < fn->nr_blocks; i++)
		put_block(d, i);
}

static void put_symbol(const struct dump *d, const struct ir_symbol *symbol)
{
	fprintf(d->out, "symbol @%s", ir_string(d->unit, symbol->name));
	if (!(symbol->flags & IR_FUNCTION))
		fprintf(d->out, " %s [%" PRIu64 "]", ir_type_name(symbol->type), symbol->size);
	put_flags(d, symbol->flags,
		  "function external weak read-only thread-local noreturn constructor destructor "
		  "kept system not-visible in-header array inline inline-only tentative exported "
		  "prototyped");
	if (symbol->alias != IR_NONE)
		fprintf(d->out, " = @%s", ir_symbol_name(d->unit, symbol->alias));
	if (symbol->placement)
		put_string(d, symbol->placement);
	if (symbol->unmodelled) {
		fputs(" unmodelled", d->out);
		put_string(d, symbol->unmodelled);
	}
	fputc('\n', d->out);
}

static void put_file(const struct dump *d, const struct ir_file *file)
{
	fputs("file", d->out);
	put_string(d, file->path);
	for (uint32_t i = 0; i < file->nr_skipped; i++) {
		const struct ir_lines *lines = &d->unit->skipped[file->first_skipped + i];

		fprintf(d->out, "%s %u-%u", i ? "" : " skips", lines->first, lines->last);
	}
	fputc('\n', d->out);
}

static void put_line(const struct dump *d, const char *word, uint32_t string)
{
	fputs(word, d->out);
	put_string(d, string);
	fputc('\n', d->out);
}

void ir_dump_unit(FILE *out, const struct ir_unit *unit, unsigned flags)
{
	struct dump d = { out, unit, NULL, !(flags & IR_DUMP_NO_POSITIONS) };

	if (unit->failure != IR_PARSED)
		put_line(&d, unit->failure == IR_OVER_LIMIT ? "limit" : "error", unit->message);
	for (uint32_t i = 0; d.has_positions && i < unit->nr_files; i++)
		put_file(&d, &unit->files[i]);
	if (unit->assembly)
		put_line(&d, "assembly", unit->assembly);
	for (uint32_t i = 0; i < unit->nr_names; i++)
		put_line(&d, "name", unit->names[i]);
	for (uint32_t i = 0; i < unit->nr_annotations; i++)
		put_line(&d, "unmodelled", unit->annotations[i].message);
	for (uint32_t i = 0; i < unit->nr_symbols; i++)
		put_symbol(&d, &unit->symbols[i]);
	for (uint32_t i = 0; i < unit->nr_funcs; i++) {
		d.fn = &unit->funcs[i];
		fputc('\n', out);
		put_func(&d);
	}
}
