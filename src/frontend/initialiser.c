/*
 * Lowers initialisers. libclang shows a list as it was written, so the walk over the current object
 * (C11 6.7.9) is done here. It flattens the list into entries, which are then stored in order.
 */
#include "frontend/annotations.h"
#include "frontend/lower.h"
#include "frontend/source.h"
#include "util/hash.h"
#include "util/limits.h"

/* From this length on, a static table of numbers is copied from a string. */
enum {
	MIN_PACKED_LIST = 256
};

/* The object being initialised, or a subobject of it. */
struct part {
	struct part *parent;
	const struct type *type;
	const struct member *member; /* NULL for an element */
	uint64_t index;
	uint64_t offset; /* in bits, within the whole */
	struct lvalue lvalue;
	bool has_lvalue;
};

struct entry {
	struct part *part;
	const struct node *value; /* NULL to reset the part to zero */
	bool overrides;
	const struct node *row; /* the element of the outermost list that it comes from, or NULL */
};

struct flattener {
	struct lowering *lw;
	bool is_static;
	const struct node *braces, *row; /* the outermost list, and its current element */
	VEC(struct entry) entries;
	uint64_t reached; /* the highest end of any entry so far, in bits */
	/* By a union's offset and type: the last member initialised + 1. */
	struct map union_members;
};

/* The entries of one pair of braces. */
struct list {
	const struct node *next, *end;
};

static bool has_parts(const struct type *type)
{
	return type->kind == TYPE_ARRAY || type->kind == TYPE_RECORD;
}

static uint64_t count_parts(struct flattener *flattener, const struct type *type)
{
	if (type->kind == TYPE_RECORD)
		return record_of(flattener->lw->tu, type)->nr_members;
	return type->clang.kind == CXType_IncompleteArray ? UINT64_MAX : type->count;
}

static void add_entry(struct flattener *flattener, struct part *part, const struct node *value)
{
	const bool is_bit_field = part->member && part->member->width;
	const uint64_t size = is_bit_field		   ? part->member->width
			      : value && !part->type->size ? 8 * value->type->size
							   : 8 * part->type->size;
	const bool overrides = part->offset < flattener->reached;

	if (!value && !overrides)
		return;
	if (flattener->entries.nr >= MAX_INITIALISER_ENTRIES)
		flattener->lw->tu->over_limit = "an initialiser has too many entries";
	vec_push(&flattener->entries, (struct entry){ part, value, overrides, flattener->row });
	flattener->reached = MAX(flattener->reached, part->offset + size);
}

/* Initialising another member of a union discards the previous member's value. */
static void choose_member(struct flattener *flattener, struct part *whole, uint64_t index)
{
	const uint64_t key = hash_pair(whole->offset, (uintptr_t)whole->type->record);
	const uint32_t last = map_get(&flattener->union_members, key);

	if (last && last != index + 1)
		add_entry(flattener, whole, NULL);
	map_put(&flattener->union_members, key, (uint32_t)index + 1);
}

static struct part *part_of(struct flattener *flattener, struct part *whole, uint64_t index)
{
	struct part *part;

	ARENA_NEW(&flattener->lw->tu->scratch, part, 1);
	part->parent = whole;
	part->index = index;
	if (whole->type->kind == TYPE_ARRAY) {
		part->type = whole->type->element;
		part->offset = whole->offset + 8 * index * part->type->size;
		return part;
	}
	part->member = &record_of(flattener->lw->tu, whole->type)->members[index];
	part->type = part->member->type;
	part->offset = whole->offset + member_offset(part->member);
	if (whole->type->record->is_union)
		choose_member(flattener, whole, index);
	return part;
}

static bool fills_whole(struct flattener *flattener, const struct type *type,
			const struct node *value)
{
	if (type->kind == TYPE_RECORD)
		return value->type->record == type->record;
	return type->kind != TYPE_ARRAY ||
	       (ast_unwrap(flattener->lw->tu, value)->type->kind == TYPE_ARRAY &&
		(type->element->kind == TYPE_INTEGER ||
		 type_is_same(flattener->lw->tu, type, value->type)));
}

static bool is_number(struct tu *tu, const struct node *node)
{
	node = ast_unwrap(tu, node);
	switch (node->kind) {
	case CXCursor_IntegerLiteral:
	case CXCursor_CharacterLiteral:
	case CXCursor_FloatingLiteral:
		return type_is_scalar(node->type);
	case AST_IMPLICIT_CAST:
	case CXCursor_CStyleCastExpr:
	case CXCursor_UnaryOperator:
		return node->type->kind != TYPE_POINTER && type_is_scalar(node->type) &&
		       is_number(tu, ast_last(node));
	default:
		return false;
	}
}

static bool is_packable(struct flattener *flattener, const struct type *type,
			const struct node *list)
{
	if (!flattener->is_static || type->kind != TYPE_ARRAY || list->nr_kids < MIN_PACKED_LIST ||
	    list->nr_kids > type->count || !type_is_scalar(type->element) ||
	    type->element->kind == TYPE_POINTER)
		return false;
	for (uint32_t i = 0; i < list->nr_kids; i++)
		if (!is_number(flattener->lw->tu, &list->kids[i]))
			return false;
	return true;
}

static void flatten_value(struct flattener *flattener, struct part *part, const struct node *value,
			  struct list *rest);

static bool goes_on(const struct flattener *flattener, const struct list *list)
{
	return list->next < list->end && !flattener->lw->tu->over_limit;
}

static const struct node *take_entry(struct flattener *flattener, struct list *list)
{
	if (list->end == flattener->braces->kids + flattener->braces->nr_kids)
		flattener->row = list->next;
	return list->next++;
}

/* Fills the parts from "index" on, until a designator comes. */
static void flatten_parts(struct flattener *flattener, struct part *whole, uint64_t index,
			  struct list *list)
{
	uint64_t nr = count_parts(flattener, whole->type);

	if (whole->type->record && whole->type->record->is_union)
		nr = MIN(nr, 1);
	for (; index < nr && goes_on(flattener, list) && list->next->kind != AST_DESIGNATED;
	     index++) {
		const struct node *value = take_entry(flattener, list);

		flatten_value(flattener, part_of(flattener, whole, index), value, list);
	}
}

struct designation {
	const struct designator *at, *end;
	const struct node *value;
};

static void flatten_designated(struct flattener *flattener, struct part *whole,
			       struct designation path, struct list *rest)
{
	const struct designator *step = path.at;
	int64_t first = 0, last = 0;

	if (step == path.end) {
		flatten_value(flattener, whole, path.value, rest);
		return;
	}
	if (step->first->kind == CXCursor_MemberRef) {
		const void *field = cx.getCursorReferenced(step->first->cursor).data[0];
		const struct member *member = record_find(flattener->lw->tu, whole->type, field);

		first = last = member ? member - whole->type->record->members : -1;
		path.at += member && member->cursor.data[0] == field;
	} else if (whole->type->kind == TYPE_ARRAY && ast_integer(step->first->cursor, &first) &&
		   ast_integer(step->last->cursor, &last)) {
		path.at++;
	} else {
		first = -1;
	}
	if (first < 0) {
		lower_fail(flattener->lw, &type_void, "this designator");
		return;
	}

	const struct list start = *rest;

	for (int64_t index = first; index <= last && !flattener->lw->tu->over_limit; index++) {
		*rest = start;
		flatten_designated(flattener, part_of(flattener, whole, (uint64_t)index), path,
				   rest);
	}
	flatten_parts(flattener, whole, (uint64_t)last + 1, rest);
}

static void flatten_entries(struct flattener *flattener, struct part *whole, struct list list)
{
	flatten_parts(flattener, whole, 0, &list);
	while (goes_on(flattener, &list)) {
		const struct node *entry = take_entry(flattener, &list);
		designator_vec steps = { 0 };

		/* An excess element is dropped. */
		if (entry->kind != AST_DESIGNATED)
			continue;
		if (ast_designators(entry, &steps))
			flatten_designated(flattener, whole,
					   (struct designation){ steps.at, steps.at + steps.nr,
								 ast_last(entry) },
					   &list);
		else
			lower_fail(flattener->lw, &type_void, "this designator");
		vec_release(&steps);
	}
}

static void flatten_braces(struct flattener *flattener, struct part *part,
			   const struct node *braces)
{
	const struct type *type = part->type;
	const struct node *first = braces->kids;

	if (!braces->nr_kids) {
		add_entry(flattener, part, NULL);
	} else if (type->kind == TYPE_EXOTIC || is_packable(flattener, type, braces)) {
		add_entry(flattener, part, braces);
	} else if (!has_parts(type)) {
		flatten_value(flattener, part, first, &(struct list){ first + 1, first + 1 });
	} else if (type->kind == TYPE_ARRAY && first->kind != CXCursor_InitListExpr &&
		   fills_whole(flattener, type, first)) {
		add_entry(flattener, part, first);
	} else {
		add_entry(flattener, part, NULL);
		flatten_entries(flattener, part, (struct list){ first, first + braces->nr_kids });
	}
}

/*
 * Brace elision: a value that does not fill an aggregate initialises its first subobject, and
 * "rest" supplies the others.
 */
static void flatten_value(struct flattener *flattener, struct part *part, const struct node *value,
			  struct list *rest)
{
	if (value->kind == CXCursor_InitListExpr) {
		flatten_braces(flattener, part, value);
	} else if (part->type->kind == TYPE_EXOTIC && part->parent &&
		   part->type->clang.kind == CXType_Vector && value->type->kind != TYPE_EXOTIC) {
		lower_fail(flattener->lw, &type_void, "a vector without braces");
	} else if (fills_whole(flattener, part->type, value)) {
		add_entry(flattener, part, value);
	} else if (count_parts(flattener, part->type)) {
		flatten_value(flattener, part_of(flattener, part, 0), value, rest);
		flatten_parts(flattener, part, 1, rest);
	}
}

static struct lvalue lvalue_of(struct lowering *lw, struct part *part)
{
	if (part->has_lvalue)
		return part->lvalue;

	const struct lvalue whole = lvalue_of(lw, part->parent);

	if (part->member) {
		part->lvalue = lvalue_member(lw, whole, part->member);
	} else {
		const uint32_t index = emit_constant(lw->out, IR_I64, part->index);

		part->lvalue =
			lvalue_at(pointer_add(lw, whole.address, index, part->type), part->type);
	}
	if (!lw->body)
		part->lvalue.access = 0;
	part->has_lvalue = true;
	return part->lvalue;
}

static uint32_t pack_numbers(struct lowering *lw, const struct type *element,
			     const struct node *list)
{
	struct buffer bytes = { 0 };

	for (uint32_t i = 0; i < list->nr_kids; i++) {
		const uint32_t mark = lw->out->instrs.nr;
		ir_bits bits = 0;

		if (!emit_is_constant(lw->out, lower_as(lw, &list->kids[i], element), &bits) &&
		    emit_last(lw->out)->flags != IR_SOURCE_INFO)
			lower_fail(lw, &type_void, "this number");
		for (uint32_t at = 0, size = (uint32_t)element->size; at < size; at++)
			buffer_add_char(&bytes, (char)(bits >> 8 * ir_byte_at(lw->tu->draft.target,
									      size, at)));
		lw->out->instrs.nr = mark;
	}

	const uint32_t string = emit_string(lw->out, bytes.bytes, bytes.size);

	buffer_release(&bytes);
	return string;
}

static void store_array(struct lowering *lw, const struct entry *entry)
{
	const struct type *type = entry->part->type;
	const uint32_t source = entry->value->kind == CXCursor_InitListExpr
					? pack_numbers(lw, type->element, entry->value)
					: lower_value(lw, entry->value);
	const struct ir_instr instr = lw->out->instrs.at[source];
	uint64_t size = instr.op == IR_STRING ? (uint64_t)instr.imm : entry->value->type->size;
	const struct lvalue lvalue = lvalue_of(lw, entry->part);

	if (type->clang.kind != CXType_IncompleteArray)
		size = MIN(size, type->size);
	if (size < type->size && (entry->overrides || lw->body))
		lvalue_zero(lw, lvalue);
	memory_copy(lw, lvalue.address, source, type, size);
}

static uint32_t entry_value(struct lowering *lw, const struct entry *entry)
{
	const struct node *value = entry->value;

	if (value->kind != CXCursor_InitListExpr)
		return lower_as(lw, value, entry->part->type);
	if (value->nr_kids == 1 && value->kids->type->kind == TYPE_EXOTIC)
		return lower_as(lw, value->kids, entry->part->type);

	struct node typed = *value;

	typed.type = entry->part->type;
	return opaque_node(lw, "{}", IR_ARGS_ONLY, &typed, 0);
}

/* Each line of a table is a statement, so that an edit of one leaves the others alone. */
static void begin_row(struct lowering *lw, const struct node *row)
{
	struct ir_stmt *last = &lw->out->stmts.at[lw->out->stmt];
	const struct ir_stmt span =
		source_span(lw->tu, source_start(row->cursor), source_end(row->cursor));
	const bool is_first = !lw->out->stmt && last->end_line == lw->span.end_line;

	if (span.file != last->file || last->flags & IR_HIDDEN || span.line < last->line)
		return;
	if (is_first)
		last->end_line = span.line > last->line ? span.line - 1 : span.line;
	if (span.line <= last->end_line) {
		last->end_line = MAX(last->end_line, span.end_line);
		return;
	}
	vec_push(&lw->out->stmts, span);
	lw->out->stmt = lw->out->stmts.nr - 1;
}

static void store_entries(struct flattener *flattener)
{
	struct lowering *lw = flattener->lw;
	struct map values = { 0 }; /* the value of a range is evaluated once */
	struct emit_mark first = { 0 };
	bool has_effects = false, has_record = false;

	vec_each(entry, &flattener->entries) {
		ir_bits bits;

		if (!lw->body && entry->row &&
		    (entry == flattener->entries.at || entry->row != entry[-1].row))
			begin_row(lw, entry->row);

		/*
		 * After overriding part of a whole record, gcc zeroes the rest and clang keeps it.
		 */
		if (entry->overrides && has_record)
			annotations_add_to(lw->tu, lw->fn->symbol,
					   "an initialiser that overrides part of a record");
		has_record |= entry->value && entry->part->type->kind == TYPE_RECORD;
		if (!entry->value) {
			lvalue_zero(lw, lvalue_of(lw, entry->part));
			continue;
		}
		if (entry->part->type->kind == TYPE_ARRAY) {
			store_array(lw, entry);
			continue;
		}

		uint32_t value = map_get(&values, (uintptr_t)entry->value) - 1;

		if (value == IR_NONE) {
			const struct emit_mark middle = emit_mark(lw->out);

			value = entry_value(lw, entry);
			if (!flattener->is_static && ast_has_effects(entry->value)) {
				emit_unordered(lw->out, has_effects ? first : middle, middle);
				first = has_effects ? first : middle;
				has_effects = true;
			}
			map_put(&values, (uintptr_t)entry->value, value + 1);
		}
		if (!flattener->is_static || entry->overrides ||
		    !emit_is_constant(lw->out, value, &bits) || bits)
			lvalue_store(lw, lvalue_of(lw, entry->part), value);
	}
	map_release(&values);
}

/* The size of a type in bits, without padding. */
static uint64_t data_size(struct tu *tu, const struct type *type)
{
	uint64_t size = 0;

	if (type->kind == TYPE_ARRAY)
		return type->count * data_size(tu, type->element);
	if (type->kind != TYPE_RECORD || type->record->is_union)
		return 8 * type->size;

	const struct record *record = record_of(tu, type);

	for (uint32_t i = 0; i < record->nr_members; i++)
		size += data_size(tu, record->members[i].type);
	return size;
}

static bool is_complete(const struct flattener *flattener, const struct type *type)
{
	uint64_t size = 0;

	vec_each(entry, &flattener->entries) {
		if (entry->overrides || (entry->part->member && entry->part->member->width))
			return false;
		size += data_size(flattener->lw->tu, entry->part->type);
	}
	return size == data_size(flattener->lw->tu, type);
}

uint64_t lower_initialiser(struct lowering *lw, struct lvalue lvalue, const struct node *node,
			   bool is_static)
{
	struct part whole = { .type = lvalue.type, .lvalue = lvalue, .has_lvalue = true };
	struct flattener flattener = { .lw = lw, .is_static = is_static, .braces = node };

	flatten_value(&flattener, &whole, node, &(struct list){ node + 1, node + 1 });
	if (!is_static && !is_complete(&flattener, lvalue.type))
		lvalue_zero(lw, lvalue);
	if (!lw->tu->over_limit)
		store_entries(&flattener);
	vec_release(&flattener.entries);
	map_release(&flattener.union_members);
	return (flattener.reached + 7) / 8;
}
