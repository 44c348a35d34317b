/* Reading and writing objects: members, bit-fields, elements and whole records. */
#include "frontend/lower.h"

struct lvalue lvalue_at(uint32_t address, const struct type *type)
{
	return (struct lvalue){
		.type = type, .local = IR_NONE, .address = address, .access = type->access
	};
}

static uint32_t record_string(struct lowering *lw, const struct type *type)
{
	while (type->kind == TYPE_ARRAY)
		type = type->element;
	return type->record ? draft_string(&lw->tu->draft, record_of(lw->tu, type)->name) : 0;
}

static uint32_t emit_field(struct lowering *lw, const struct lvalue *lvalue, const char *name,
			   uint64_t offset, uint64_t size)
{
	struct ir_field field = {
		.offset = offset,
		.size = size,
		.record_size = lvalue->owner->size,
		.record = record_string(lw, lvalue->owner),
		.name = draft_string(&lw->tu->draft, name),
	};

	ctype_of(lw->tu, lvalue->owner);
	if (lvalue->type->kind == TYPE_ARRAY) {
		const struct record *record = record_of(lw->tu, lvalue->owner);
		const bool is_last = lvalue->member == &record->members[record->nr_members - 1];

		field.flags = IR_FIELD_ARRAY;
		if (is_last || !size || offset + size == field.record_size)
			field.flags |= IR_FIELD_OPEN;
		if (!is_last && !size)
			field.flags |= IR_FIELD_MARKER;
	}
	return emit_ref(lw->out, IR_FIELD, IR_PTR, lvalue->address,
			draft_field(&lw->tu->draft, &field));
}

uint32_t lvalue_address(struct lowering *lw, struct lvalue lvalue)
{
	if (lvalue.local != IR_NONE) {
		map_put(lw->in_memory, (uintptr_t)lw->declarations.at[lvalue.local], 1);
		return emit_ref(lw->out, IR_LOCAL, IR_PTR, IR_NONE, lvalue.local);
	}
	if (!lvalue.owner)
		return lvalue.address;
	return emit_field(lw, &lvalue, lvalue.member->name, lvalue.offset / 8, lvalue.type->size);
}

struct lvalue lvalue_member(struct lowering *lw, struct lvalue record, const struct member *member)
{
	struct lvalue lvalue = lvalue_at(record.address, member->type);

	lvalue.access |= record.access;
	lvalue.cast = record.cast;
	lvalue.scalar_flags =
		record_of(lw->tu, record.type)->is_packed ? IR_PACKED : record.scalar_flags;
	lvalue.owner = record.owner ? record.owner : record.type;
	lvalue.member = member;
	lvalue.offset = record.offset + member_offset(member);
	if (member->width || !*member->name)
		return lvalue;

	struct lvalue named = lvalue_at(lvalue_address(lw, lvalue), member->type);

	named.access = lvalue.access;
	named.scalar_flags = lvalue.scalar_flags;
	named.cast = lvalue.cast;
	return named;
}

static bool is_bit_field(const struct lvalue *lvalue)
{
	return lvalue->owner && lvalue->member->width;
}

static uint32_t load(struct lowering *lw, uint32_t address, enum ir_type type, uint16_t access)
{
	const uint32_t value = emit(lw->out, IR_LOAD, type, address, IR_NONE);

	emit_last(lw->out)->flags = access;
	return value;
}

static void store(struct lowering *lw, uint32_t address, uint32_t value, uint16_t access)
{
	emit(lw->out, IR_STORE, IR_VOID, address, value);
	emit_last(lw->out)->flags = access;
}

/* A bit-field is accessed in pieces that cover only the bytes in which it has bits. */
struct piece {
	uint32_t address;
	enum ir_type type;
	unsigned shift, width; /* of the field's bits within the piece */
	unsigned position;     /* of those bits within the field's value */
	ir_bits mask;
};

static struct piece find_piece(struct lowering *lw, const struct lvalue *lvalue, unsigned done)
{
	const uint64_t first = lvalue->offset + done, end = lvalue->offset + lvalue->member->width;
	const uint64_t nr_bytes = (end + 7) / 8 - first / 8;
	const unsigned size = nr_bytes >= 8 ? 8 : nr_bytes >= 4 ? 4 : nr_bytes >= 2 ? 2 : 1;
	const char *name = lvalue->member->name;
	struct piece piece = { .type = type_unsigned(size)->ir, .shift = first % 8 };

	if (done)
		name = arena_printf(&lw->tu->scratch, "%s+%u", name, done);
	piece.address = emit_field(lw, lvalue, name, first / 8, size);
	piece.width = MIN(8 * size - piece.shift, end - first);
	piece.position = done;

	/* A big-endian target lays out bit-fields from the most significant bit. */
	if (lw->tu->draft.target.is_big_endian) {
		piece.shift = 8 * size - piece.shift - piece.width;
		piece.position = lvalue->member->width - done - piece.width;
	}
	piece.mask = (((ir_bits)1 << piece.width) - 1) << piece.shift;
	return piece;
}

uint32_t lvalue_narrow(struct lowering *lw, struct lvalue lvalue, uint32_t value)
{
	if (!is_bit_field(&lvalue))
		return value;

	const unsigned spare = 8 * lvalue.type->size - lvalue.member->width;

	value = emit_with(lw->out, IR_SHL, value, spare);
	return emit_with(lw->out, lvalue.type->is_signed ? IR_ASHR : IR_LSHR, value, spare);
}

static uint32_t load_bits(struct lowering *lw, const struct lvalue *lvalue)
{
	struct emitter *out = lw->out;
	uint32_t value = IR_NONE;

	for (unsigned done = 0; done < lvalue->member->width;) {
		const struct piece piece = find_piece(lw, lvalue, done);
		uint32_t bits = load(lw, piece.address, piece.type, lvalue->access);

		bits = emit_with(out, IR_LSHR, bits, piece.shift);
		bits = emit_with(out, IR_SHL, emit_resize(out, bits, lvalue->type->ir, false),
				 piece.position);
		value = done ? emit_scalar(out, IR_OR, lvalue->type->ir, value, bits) : bits;
		done += piece.width;
	}
	return lvalue_narrow(lw, *lvalue, value);
}

static void store_bits(struct lowering *lw, const struct lvalue *lvalue, uint32_t value)
{
	struct emitter *out = lw->out;

	for (unsigned done = 0; done < lvalue->member->width;) {
		const struct piece piece = find_piece(lw, lvalue, done);
		uint32_t bits = emit_with(out, IR_LSHR, value, piece.position);

		bits = emit_with(out, IR_SHL, emit_resize(out, bits, piece.type, false),
				 piece.shift);
		if (piece.width != 8 * ir_type_size(piece.type)) {
			uint32_t rest = load(lw, piece.address, piece.type, lvalue->access);

			rest = emit_with(out, IR_AND, rest, ~piece.mask);
			bits = emit_with(out, IR_AND, bits, piece.mask);
			bits = emit_scalar(out, IR_OR, piece.type, rest, bits);
		}
		store(lw, piece.address, bits, lvalue->access);
		done += piece.width;
	}
}

uint32_t lvalue_load(struct lowering *lw, struct lvalue lvalue)
{
	if (lvalue.local != IR_NONE)
		return emit_get(lw->out, lvalue.local);
	if (lvalue.type->kind == TYPE_VOID)
		return IR_NONE;
	if (is_bit_field(&lvalue) && !type_is_scalar(lvalue.type))
		return lower_fail(lw, lvalue.type, "a bit-field of this type");
	if (is_bit_field(&lvalue))
		return load_bits(lw, &lvalue);
	if (type_is_scalar(lvalue.type)) {
		load(lw, lvalue.address, lvalue.type->ir,
		     lvalue.access | lvalue.scalar_flags |
			     (lvalue.type->kind == TYPE_BOOL ? IR_BOOLEAN : 0));
		emit_last(lw->out)->ref = lvalue.cast;
		return lw->out->instrs.nr - 1;
	}

	const uint32_t address = lvalue_address(lw, lvalue);

	if (!lvalue.access || !type_is_aggregate(lvalue.type))
		return address;

	/*
	 * An aggregate's value is only its address, so the volatile read is made here, as a copy.
	 */
	const uint32_t copy = local_temporary(lw, lvalue.type).address;

	memory_copy(lw, copy, address, lvalue.type, lvalue.type->size);
	emit_last(lw->out)->ref = record_string(lw, lvalue.type);
	emit_last(lw->out)->flags = lvalue.access;
	return copy;
}

void memory_copy(struct lowering *lw, uint32_t to, uint32_t from, const struct type *type,
		 uint64_t size)
{
	view_set(lw->tu, lw->out, to, type);
	view_set(lw->tu, lw->out, from, type);
	emit(lw->out, IR_COPY, IR_VOID, to, from);
	emit_last(lw->out)->imm = (int64_t)size;
}

static void copy_members(struct lowering *lw, struct lvalue to, struct lvalue from)
{
	if (type_is_scalar(to.type)) {
		lvalue_store(lw, to, lvalue_load(lw, from));
		return;
	}

	const struct record *record = record_of(lw->tu, to.type);

	for (uint32_t i = 0; i < record->nr_members; i++) {
		const struct lvalue source = lvalue_member(lw, from, &record->members[i]);

		copy_members(lw, lvalue_member(lw, to, &record->members[i]), source);
	}
}

void lvalue_store(struct lowering *lw, struct lvalue lvalue, uint32_t value)
{
	if (lvalue.local != IR_NONE) {
		emit_set(lw->out, lvalue.local, value);
	} else if (is_bit_field(&lvalue) && !type_is_scalar(lvalue.type)) {
		lower_fail(lw, &type_void, "a bit-field of this type");
	} else if (is_bit_field(&lvalue)) {
		store_bits(lw, &lvalue, value);
	} else if (type_is_scalar(lvalue.type)) {
		store(lw, lvalue.address, value, lvalue.access | lvalue.scalar_flags);
		emit_last(lw->out)->ref = lvalue.cast;
	} else if (record_is_small(lw->tu, lvalue.type)) {
		struct lvalue source = lvalue_at(value, lvalue.type);

		source.access = 0;
		copy_members(lw, lvalue, source);
	} else {
		memory_copy(lw, lvalue_address(lw, lvalue), value, lvalue.type, lvalue.type->size);
		emit_last(lw->out)->ref = record_string(lw, lvalue.type);
		emit_last(lw->out)->flags = lvalue.access;
	}
}

void lvalue_zero(struct lowering *lw, struct lvalue lvalue)
{
	if (type_is_scalar(lvalue.type)) {
		lvalue_store(lw, lvalue, emit_constant(lw->out, lvalue.type->ir, 0));
		return;
	}

	const uint32_t address = lvalue_address(lw, lvalue);

	view_set(lw->tu, lw->out, address, lvalue.type);
	emit_ref(lw->out, IR_ZERO, IR_VOID, address, record_string(lw, lvalue.type));
	emit_last(lw->out)->imm = (int64_t)lvalue.type->size;
	emit_last(lw->out)->flags = lvalue.access;
}

/* GNU C steps over void and functions by one byte. */
static uint32_t emit_stride(struct lowering *lw, enum ir_op op, uint32_t a, uint32_t b,
			    const struct type *element)
{
	const bool is_byte = element->kind == TYPE_VOID || element->kind == TYPE_FUNCTION ||
			     (op == IR_PDIFF && !element->size);
	const uint32_t value = emit(lw->out, op, op == IR_INDEX ? IR_PTR : IR_I64, a, b);

	emit_last(lw->out)->imm = is_byte ? 1 : (int64_t)element->size;
	emit_last(lw->out)->ref = element->record ? record_string(lw, element) : 0;
	view_set(lw->tu, lw->out, value, element);
	return value;
}

uint32_t pointer_add(struct lowering *lw, uint32_t base, uint32_t index, const struct type *element)
{
	index = array_scale(lw, index, &element);
	return emit_stride(lw, IR_INDEX, base, index, element);
}

uint32_t pointer_diff(struct lowering *lw, uint32_t a, uint32_t b, const struct type *element)
{
	if (!element->is_variable)
		return emit_stride(lw, IR_PDIFF, a, b, element);

	const uint32_t count = array_scale(lw, emit_constant(lw->out, IR_I64, 1), &element);

	return emit_scalar(lw->out, IR_SDIV, IR_I64, emit_stride(lw, IR_PDIFF, a, b, element),
			   count);
}
