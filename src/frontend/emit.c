#include "frontend/emit.h"

#include <math.h>
#include <stdio.h>

static void open_block(struct emitter *out)
{
	vec_push(&out->blocks, (struct ir_block){ .first = out->instrs.nr });
	out->is_open = true;
}

void emit_start(struct emitter *out, struct draft *draft)
{
	out->draft = draft;
	out->instrs.nr = out->blocks.nr = out->edges.nr = out->args.nr = 0;
	out->locals.nr = out->unordered.nr = out->stmts.nr = out->labels.nr = out->quotes.nr = 0;
	out->stmt = IR_NONE;
	open_block(out);
}

void emit_release(struct emitter *out)
{
	vec_release(&out->instrs);
	vec_release(&out->blocks);
	vec_release(&out->edges);
	vec_release(&out->args);
	vec_release(&out->locals);
	vec_release(&out->stmts);
	vec_release(&out->unordered);
	vec_release(&out->quotes);
	vec_release(&out->labels);
}

uint32_t emit_local(struct emitter *out, struct ir_local local)
{
	vec_push(&out->locals, local);
	return out->locals.nr - 1;
}

uint32_t emit_register(struct emitter *out, enum ir_type type)
{
	return emit_local(out, (struct ir_local){ .size = ir_type_size(type), .type = type });
}

uint32_t emit(struct emitter *out, enum ir_op op, enum ir_type type, uint32_t a, uint32_t b)
{
	if (!out->is_open)
		open_block(out);
	out->counts.accesses += op >= IR_LOAD && op <= IR_OPAQUE;
	out->counts.writes += op > IR_LOAD && op <= IR_OPAQUE && op != IR_BEGIN && op != IR_END;
	vec_push(&out->instrs,
		 (struct ir_instr){ .op = op, .type = type, .stmt = out->stmt, .a = a, .b = b });
	return out->instrs.nr - 1;
}

uint32_t emit_ref(struct emitter *out, enum ir_op op, enum ir_type type, uint32_t a, uint32_t ref)
{
	const uint32_t value = emit(out, op, type, a, IR_NONE);

	emit_last(out)->ref = ref;
	return value;
}

uint32_t emit_get(struct emitter *out, uint32_t local)
{
	out->counts.uses += !!out->locals.at[local].name;
	return emit_ref(out, IR_GET, out->locals.at[local].type, IR_NONE, local);
}

void emit_set(struct emitter *out, uint32_t local, uint32_t value)
{
	out->counts.uses += !!out->locals.at[local].name;
	out->counts.sets += !!out->locals.at[local].name;
	emit_ref(out, IR_SET, IR_VOID, value, local);
}

struct emit_mark emit_mark(const struct emitter *out)
{
	struct emit_mark mark = out->counts;

	mark.instr = out->instrs.nr;
	return mark;
}

void emit_unordered(struct emitter *out, struct emit_mark first, struct emit_mark middle)
{
	const struct emit_mark end = emit_mark(out);

	if ((middle.writes > first.writes && end.accesses > middle.accesses) ||
	    (middle.accesses > first.accesses && end.writes > middle.writes) ||
	    (middle.sets > first.sets && end.uses > middle.uses) ||
	    (middle.uses > first.uses && end.sets > middle.sets))
		vec_push(&out->unordered,
			 (struct ir_unordered){ first.instr, middle.instr, end.instr });
}

static uint32_t emit_immediate(struct emitter *out, enum ir_type type, int64_t imm)
{
	const uint32_t value = emit(out, IR_CONST, type, IR_NONE, IR_NONE);

	emit_last(out)->imm = imm;
	return value;
}

static uint32_t emit_long_double(struct emitter *out, long double number)
{
	const uint32_t value = emit_immediate(out, IR_F80, (int64_t)ir_from_float(IR_F64, number));
	char spelling[64];

	if (!isnan(number) && (double)number != number) {
		snprintf(spelling, sizeof(spelling), "%La", number);
		emit_last(out)->ref = draft_string(out->draft, spelling);
	}
	return value;
}

uint32_t emit_constant(struct emitter *out, enum ir_type type, ir_bits bits)
{
	if (type == IR_F80)
		return emit_long_double(out, ir_to_float(type, bits));
	if (ir_is_float(type))
		return emit_immediate(out, type, (int64_t)bits);

	const __int128 number = ir_signed(type, bits);
	const int64_t low = (int64_t)number;

	if (number == low)
		return emit_immediate(out, type, low);

	const uint32_t high = emit_immediate(out, type, (int64_t)((bits - (ir_bits)low) >> 64));
	const uint32_t shifted = emit(out, IR_SHL, type, high, emit_immediate(out, type, 64));

	return emit(out, IR_ADD, type, shifted, emit_immediate(out, type, low));
}

uint32_t emit_string(struct emitter *out, const void *bytes, size_t size)
{
	const bool is_closed = size && !((const char *)bytes)[size - 1];
	const uint32_t string = draft_bytes(out->draft, bytes, size - is_closed);
	const uint32_t value = emit_ref(out, IR_STRING, IR_PTR, IR_NONE, string);

	emit_last(out)->imm = (int64_t)size;
	return value;
}

static ir_bits bits_of(const struct emitter *out, uint32_t constant)
{
	const struct ir_instr *instr = &out->instrs.at[constant];

	if (instr->type != IR_F80)
		return ir_truncate(instr->type, (ir_bits)instr->imm);
	return ir_constant(&(struct ir_unit){ .strings = out->draft->strings.bytes }, instr);
}

bool emit_is_constant(const struct emitter *out, uint32_t value, ir_bits *bits)
{
	if (value == IR_NONE || out->instrs.at[value].op != IR_CONST || out->instrs.at[value].flags)
		return false;
	*bits = bits_of(out, value);
	return true;
}

static bool is_step(const struct ir_instr *instr)
{
	return instr->op == IR_FIELD || instr->op == IR_INDEX;
}

uint32_t emit_address_value(struct emitter *out, uint32_t address)
{
	const struct ir_instr instr = out->instrs.at[address];
	uint32_t base = address;

	while (is_step(&out->instrs.at[base]))
		base = out->instrs.at[base].a;
	if (base == address || out->instrs.at[base].op != IR_CONST)
		return emit_scalar(out, IR_PTOI, IR_I64, address, IR_NONE);
	base = emit_address_value(out, instr.a);

	const uint32_t step =
		instr.op == IR_FIELD
			? emit_constant(out, IR_I64, out->draft->fields.at[instr.ref].offset)
			: emit_scalar(out, IR_MUL, IR_I64, instr.b,
				      emit_constant(out, IR_I64, (ir_bits)instr.imm));

	return emit_scalar(out, IR_ADD, IR_I64, base, step);
}

uint32_t emit_scalar(struct emitter *out, enum ir_op op, enum ir_type type, uint32_t a, uint32_t b)
{
	ir_bits x = 0, y = 0, result;

	if (a == IR_NONE)
		return emit(out, op, type, a, b);

	const struct ir_instr first = out->instrs.at[a];
	const bool is_source_info =
		first.op == IR_CONST && first.flags && op >= IR_TRUNC && op <= IR_SEXT;

	if (is_source_info)
		x = bits_of(out, a);
	else if (!emit_is_constant(out, a, &x) || (b != IR_NONE && !emit_is_constant(out, b, &y)))
		return emit(out, op, type, a, b);
	if (ir_eval(op, type, first.type, x, y, &result) != IR_EVAL_OK)
		return emit(out, op, type, a, b);

	/*
	 * The NaN that an x86 makes has its sign bit set; the one that a compiler folds to has not.
	 */
	if (op >= IR_FADD && op <= IR_FDIV && isnan(ir_to_float(type, result)))
		result = ir_from_float(type, NAN);

	const uint32_t value = emit_constant(out, type, result);

	emit_last(out)->flags = is_source_info ? IR_SOURCE_INFO : 0;
	return value;
}

uint32_t emit_with(struct emitter *out, enum ir_op op, uint32_t a, ir_bits b)
{
	const enum ir_type type = emit_type(out, a);

	if (op == IR_AND ? !ir_truncate(type, ~b) : !b)
		return a;
	return emit_scalar(out, op, type, a, emit_constant(out, type, b));
}

uint32_t emit_resize(struct emitter *out, uint32_t value, enum ir_type type, bool is_signed)
{
	const enum ir_type from = emit_type(out, value);

	if (from == type)
		return value;
	return emit_scalar(out,
			   type < from ? IR_TRUNC
			   : is_signed ? IR_SEXT
				       : IR_ZEXT,
			   type, value, IR_NONE);
}

void emit_args(struct emitter *out, const id_vec *args)
{
	emit_last(out)->first_arg = args->nr ? out->args.nr : 0;
	emit_last(out)->nr_args = (uint16_t)MIN(args->nr, UINT16_MAX);
	vec_each(arg, args)
		vec_push(&out->args, *arg);
}

uint32_t emit_label(struct emitter *out)
{
	vec_push(&out->labels, (struct label){ .block = IR_NONE });
	return out->labels.nr - 1;
}

void emit_bind_label(struct emitter *out, uint32_t label)
{
	if (!out->is_open || out->blocks.nr == 1 ||
	    vec_last(&out->blocks).first != out->instrs.nr) {
		emit_flow(out, label);
		open_block(out);
	}
	out->labels.at[label].block = out->blocks.nr - 1;
}

void emit_join(struct emitter *out, uint32_t label)
{
	if (out->labels.at[label].is_used)
		emit_bind_label(out, label);
}

uint32_t emit_terminator(struct emitter *out, enum ir_op op, uint32_t value)
{
	emit(out, op, IR_VOID, value, IR_NONE);
	vec_last(&out->blocks).nr = out->instrs.nr - vec_last(&out->blocks).first;
	out->is_open = false;
	return out->blocks.nr - 1;
}

void emit_edge(struct emitter *out, uint32_t block, struct ir_edge edge)
{
	if (!out->blocks.at[block].nr_edges++)
		out->blocks.at[block].first_edge = out->edges.nr;
	out->labels.at[edge.to].is_used = true;
	vec_push(&out->edges, edge);
}

void emit_jump(struct emitter *out, uint32_t label)
{
	emit_edge(out, emit_terminator(out, IR_JUMP, IR_NONE), (struct ir_edge){ .to = label });
}

void emit_branch(struct emitter *out, uint32_t value, uint32_t if_true, uint32_t if_false)
{
	const uint32_t block = emit_terminator(out, IR_BRANCH, value);

	emit_edge(out, block, (struct ir_edge){ .to = if_true });
	emit_edge(out, block, (struct ir_edge){ .to = if_false });
}

void emit_flow(struct emitter *out, uint32_t label)
{
	if (!out->is_open)
		return;
	emit_jump(out, label);
	emit_last(out)->stmt = IR_NONE;
}

static uint32_t *operand_at(struct emitter *out, struct ir_instr *instr, uint32_t i)
{
	return i == 0 ? &instr->a : i == 1 ? &instr->b : &out->args.at[instr->first_arg + i - 2];
}

/* An exclusive prefix sum: replaces each 0 or 1 by the number of 1s before it. */
static void count_marks(uint32_t *marks, uint32_t nr)
{
	for (uint32_t i = 0, total = 0; i <= nr; i++) {
		const uint32_t mark = marks[i];

		marks[i] = total;
		total += mark;
	}
}

static uint32_t *number_live_instrs(struct emitter *out)
{
	uint32_t *numbers = xcalloc(out->instrs.nr + 1, sizeof(*numbers));

	for (uint32_t i = out->instrs.nr; i--;) {
		struct ir_instr *instr = &out->instrs.at[i];

		numbers[i] |= !ir_op_is_removable(instr->op);
		for (uint32_t k = 0; numbers[i] && k < ir_nr_operands(instr); k++)
			if (*operand_at(out, instr, k) != IR_NONE)
				numbers[*operand_at(out, instr, k)] = 1;
	}
	count_marks(numbers, out->instrs.nr);
	return numbers;
}

static void renumber_unordered(struct emitter *out, const uint32_t *numbers)
{
	uint32_t kept = 0;

	vec_each(pair, &out->unordered) {
		const struct ir_unordered moved = { numbers[MIN(pair->first, out->instrs.nr)],
						    numbers[MIN(pair->middle, out->instrs.nr)],
						    numbers[MIN(pair->end, out->instrs.nr)] };

		if (moved.first < moved.middle && moved.middle < moved.end)
			out->unordered.at[kept++] = moved;
	}
	out->unordered.nr = kept;
}

static void renumber_quotes(struct emitter *out, const uint32_t *numbers)
{
	uint32_t kept = 0;

	vec_each(quote, &out->quotes) {
		if (quote->value >= out->instrs.nr ||
		    numbers[quote->value] == numbers[quote->value + 1])
			continue;
		quote->value = numbers[quote->value];
		out->quotes.at[kept++] = *quote;
	}
	out->quotes.nr = kept;
}

static void drop_unused_instrs(struct emitter *out)
{
	uint32_t *numbers = number_live_instrs(out);

	for (uint32_t i = 0; i < out->instrs.nr; i++) {
		struct ir_instr *instr = &out->instrs.at[i];

		if (numbers[i] == numbers[i + 1])
			continue;
		for (uint32_t k = 0; k < ir_nr_operands(instr); k++)
			if (*operand_at(out, instr, k) != IR_NONE)
				*operand_at(out, instr, k) = numbers[*operand_at(out, instr, k)];
		out->instrs.at[numbers[i]] = *instr;
	}
	vec_each(block, &out->blocks) {
		block->nr = numbers[block->first + block->nr] - numbers[block->first];
		block->first = numbers[block->first];
	}
	renumber_unordered(out, numbers);
	renumber_quotes(out, numbers);
	out->instrs.nr = numbers[out->instrs.nr];
	free(numbers);
}

static void drop_empty_stmts(struct emitter *out)
{
	uint32_t *numbers = xcalloc(out->stmts.nr + 1, sizeof(*numbers));

	vec_each(instr, &out->instrs)
		if (instr->stmt != IR_NONE)
			numbers[instr->stmt] = 1;
	count_marks(numbers, out->stmts.nr);
	vec_each(instr, &out->instrs)
		if (instr->stmt != IR_NONE)
			instr->stmt = numbers[instr->stmt];
	for (uint32_t i = 0; i < out->stmts.nr; i++)
		out->stmts.at[numbers[i]] = out->stmts.at[i];
	out->stmts.nr = numbers[out->stmts.nr];
	free(numbers);
}

bool emit_finish(struct emitter *out, struct ir_func *fn)
{
	vec_each(edge, &out->edges) {
		edge->to = out->labels.at[edge->to].block;
		if (edge->to == IR_NONE)
			return false;
	}
	drop_unused_instrs(out);
	drop_empty_stmts(out);

#define MOVE(table) \
	(fn->nr_##table = out->table.nr, \
	 fn->table = \
		 arena_copy(&out->draft->arena, out->table.at, out->table.nr, sizeof(*fn->table)))
	MOVE(instrs);
	MOVE(blocks);
	MOVE(edges);
	MOVE(args);
	MOVE(locals);
	MOVE(unordered);
	MOVE(stmts);
	MOVE(quotes);
	return true;
}
