/* Reading and writing objects: members, bit-fields, elements and whole records. */
#include "frontend/lower.h"

struct place place_at(uint32_t address, const struct type *type)
{
	return (struct place){
		.type = type, .local = IR_NONE, .address = address, .access = type->access
	};
}

static uint32_t record_string(struct lowering *lw, const struct type *type)
{
	while (type->kind == TYPE_ARRAY)
		type = type->element;
	return type->record ? draft_string(&lw->tu->draft, record_of(lw->tu, type)->name) : 0;
}

static uint32_t emit_field(struct lowering *lw, const struct place *place, const char *name,
			   uint64_t offset, uint64_t size)
{
	struct ir_field field = {
		.offset = offset,
		.size = size,
		.record_size = place->owner->size,
		.record = record_string(lw, place->owner),
		.name = draft_string(&lw->tu->draft, name),
	};

	ctype_of(lw->tu, place->owner);
	if (place->type->kind == TYPE_ARRAY) {
		const struct record *record = record_of(lw->tu, place->owner);
		const bool is_last = place->member == &record->members[record->nr_members - 1];

		field.flags = IR_FIELD_ARRAY;
		if (is_last || !size || offset + size == field.record_size)
			field.flags |= IR_FIELD_OPEN;
	}
	return emit_ref(lw->out, IR_FIELD, IR_PTR, place->address,
			draft_field(&lw->tu->draft, &field));
}

uint32_t place_address(struct lowering *lw, struct place place)
{
	if (place.local != IR_NONE) {
		map_put(lw->in_memory, (uintptr_t)lw->declarations.at[place.local], 1);
		return emit_ref(lw->out, IR_LOCAL, IR_PTR, IR_NONE, place.local);
	}
	if (!place.owner)
		return place.address;
	return emit_field(lw, &place, place.member->name, place.offset / 8, place.type->size);
}

struct place place_member(struct lowering *lw, struct place record, const struct member *member)
{
	struct place place = place_at(record.address, member->type);

	place.access |= record.access;
	place.cast = record.cast;
	place.looseness =
		record_of(lw->tu, record.type)->is_packed ? IR_UNALIGNED : record.looseness;
	place.owner = record.owner ? record.owner : record.type;
	place.member = member;
	place.offset = record.offset + member_offset(member);
	if (member->width || !*member->name)
		return place;

	struct place named = place_at(place_address(lw, place), member->type);

	named.access = place.access;
	named.looseness = place.looseness;
	named.cast = place.cast;
	return named;
}

static bool is_bit_field(const struct place *place)
{
	return place->owner && place->member->width;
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

/* A bit-field is reached in pieces that cover its own bytes, and no other member's. */
struct piece {
	uint32_t address;
	enum ir_type type;
	unsigned shift, width; /* of the field's bits within the piece */
	unsigned position;     /* of those bits within the field's value */
	ir_bits mask;
};

static struct piece find_piece(struct lowering *lw, const struct place *place, unsigned done)
{
	const uint64_t first = place->offset + done, end = place->offset + place->member->width;
	const uint64_t nr_bytes = (end + 7) / 8 - first / 8;
	const unsigned size = nr_bytes >= 8 ? 8 : nr_bytes >= 4 ? 4 : nr_bytes >= 2 ? 2 : 1;
	const char *name = place->member->name;
	struct piece piece = { .type = type_unsigned(size)->ir, .shift = first % 8 };

	if (done)
		name = arena_printf(&lw->tu->scratch, "%s+%u", name, done);
	piece.address = emit_field(lw, place, name, first / 8, size);
	piece.width = MIN(8 * size - piece.shift, end - first);
	piece.position = done;

	/* There, bit-fields are laid out from the most significant bit. */
	if (lw->tu->draft.target.is_big_endian) {
		piece.shift = 8 * size - piece.shift - piece.width;
		piece.position = place->member->width - done - piece.width;
	}
	piece.mask = (((ir_bits)1 << piece.width) - 1) << piece.shift;
	return piece;
}

uint32_t place_narrow(struct lowering *lw, struct place place, uint32_t value)
{
	if (!is_bit_field(&place))
		return value;

	const unsigned spare = 8 * place.type->size - place.member->width;

	value = emit_with(lw->out, IR_SHL, value, spare);
	return emit_with(lw->out, place.type->is_signed ? IR_ASHR : IR_LSHR, value, spare);
}

static uint32_t load_bits(struct lowering *lw, const struct place *place)
{
	struct emitter *out = lw->out;
	uint32_t value = IR_NONE;

	for (unsigned done = 0; done < place->member->width;) {
		const struct piece piece = find_piece(lw, place, done);
		uint32_t bits = load(lw, piece.address, piece.type, place->access);

		bits = emit_with(out, IR_LSHR, bits, piece.shift);
		bits = emit_with(out, IR_SHL, emit_resize(out, bits, place->type->ir, false),
				 piece.position);
		value = done ? emit_scalar(out, IR_OR, place->type->ir, value, bits) : bits;
		done += piece.width;
	}
	return place_narrow(lw, *place, value);
}

static void store_bits(struct lowering *lw, const struct place *place, uint32_t value)
{
	struct emitter *out = lw->out;

	for (unsigned done = 0; done < place->member->width;) {
		const struct piece piece = find_piece(lw, place, done);
		uint32_t bits = emit_with(out, IR_LSHR, value, piece.position);

		bits = emit_with(out, IR_SHL, emit_resize(out, bits, piece.type, false),
				 piece.shift);
		if (piece.width != 8 * ir_type_size(piece.type)) {
			uint32_t rest = load(lw, piece.address, piece.type, place->access);

			rest = emit_with(out, IR_AND, rest, ~piece.mask);
			bits = emit_with(out, IR_AND, bits, piece.mask);
			bits = emit_scalar(out, IR_OR, piece.type, rest, bits);
		}
		store(lw, piece.address, bits, place->access);
		done += piece.width;
	}
}

uint32_t place_load(struct lowering *lw, struct place place)
{
	if (place.local != IR_NONE)
		return emit_get(lw->out, place.local);
	if (place.type->kind == TYPE_VOID)
		return IR_NONE;
	if (is_bit_field(&place) && !type_is_scalar(place.type))
		return lower_fail(lw, place.type, "a bit-field of this type");
	if (is_bit_field(&place))
		return load_bits(lw, &place);
	if (type_is_scalar(place.type)) {
		load(lw, place.address, place.type->ir,
		     place.access | place.looseness |
			     (place.type->kind == TYPE_BOOL ? IR_BOOLEAN : 0));
		emit_last(lw->out)->ref = place.cast;
		return lw->out->instrs.nr - 1;
	}

	const uint32_t address = place_address(lw, place);

	if (!place.access || !type_is_aggregate(place.type))
		return address;

	/* Whoever takes the value sees only an address, so the volatile read is made here. */
	const uint32_t copy = local_temporary(lw, place.type).address;

	memory_copy(lw, copy, address, place.type, place.type->size);
	emit_last(lw->out)->ref = record_string(lw, place.type);
	emit_last(lw->out)->flags = place.access;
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

static void copy_members(struct lowering *lw, struct place to, struct place from)
{
	if (type_is_scalar(to.type)) {
		place_store(lw, to, place_load(lw, from));
		return;
	}

	const struct record *record = record_of(lw->tu, to.type);

	for (uint32_t i = 0; i < record->nr_members; i++) {
		const struct place source = place_member(lw, from, &record->members[i]);

		copy_members(lw, place_member(lw, to, &record->members[i]), source);
	}
}

void place_store(struct lowering *lw, struct place place, uint32_t value)
{
	if (place.local != IR_NONE) {
		emit_set(lw->out, place.local, value);
	} else if (is_bit_field(&place) && !type_is_scalar(place.type)) {
		lower_fail(lw, &type_void, "a bit-field of this type");
	} else if (is_bit_field(&place)) {
		store_bits(lw, &place, value);
	} else if (type_is_scalar(place.type)) {
		store(lw, place.address, value, place.access | place.looseness);
		emit_last(lw->out)->ref = place.cast;
	} else if (record_is_small(lw->tu, place.type)) {
		struct place source = place_at(value, place.type);

		source.access = 0;
		copy_members(lw, place, source);
	} else {
		memory_copy(lw, place_address(lw, place), value, place.type, place.type->size);
		emit_last(lw->out)->ref = record_string(lw, place.type);
		emit_last(lw->out)->flags = place.access;
	}
}

void place_zero(struct lowering *lw, struct place place)
{
	if (type_is_scalar(place.type)) {
		place_store(lw, place, emit_constant(lw->out, place.type->ir, 0));
		return;
	}

	const uint32_t address = place_address(lw, place);

	view_set(lw->tu, lw->out, address, place.type);
	emit_ref(lw->out, IR_ZERO, IR_VOID, address, record_string(lw, place.type));
	emit_last(lw->out)->imm = (int64_t)place.type->size;
	emit_last(lw->out)->flags = place.access;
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
