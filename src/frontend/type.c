#include "frontend/type.h"

#include "frontend/source.h"

#include <string.h>

enum {
	MAX_SMALL_LEAVES = 16
};

#define INTEGER(type, bytes, sign) \
	{ \
		.kind = TYPE_INTEGER, .ir = (type), .size = (bytes), .is_signed = (sign) \
	}

const struct type type_void = { .kind = TYPE_VOID };
const struct type type_pointer = {
	.kind = TYPE_POINTER, .ir = IR_PTR, .size = 8, .element = &type_void
};
const struct type type_int = INTEGER(IR_I32, 4, true);
const struct type type_long = INTEGER(IR_I64, 8, true);
const struct type type_size_t = INTEGER(IR_I64, 8, false);

const struct type *type_unsigned(uint64_t size)
{
	static const struct type types[] = {
		INTEGER(IR_I8, 1, false),  INTEGER(IR_I16, 2, false),	INTEGER(IR_I32, 4, false),
		INTEGER(IR_I64, 8, false), INTEGER(IR_I128, 16, false),
	};

	return &types[__builtin_ctzll(size | 16)];
}

static void fill_record(struct tu *tu, struct type *type)
{
	const CXCursor decl = cx.getTypeDeclaration(type->clang);

	type->kind = TYPE_RECORD;
	type->record = side_table_get(&tu->records, decl.data[0]);
	if (type->record)
		return;
	ARENA_NEW(&tu->arena, type->record, 1);
	type->record->decl = decl;
	type->record->is_union = decl.kind == CXCursor_UnionDecl;
	side_table_put(&tu->records, decl.data[0], type->record);
}

/*
 * For an enum or an atomic type: copies all but the qualifiers and the size from the underlying
 * type.
 */
static void fill_like(struct tu *tu, struct type *type, CXType other)
{
	const struct type own = *type;

	*type = *type_of(tu, other);
	type->is_const = own.is_const;
	type->access = own.access;
	type->size = own.size;
}

/* The IR has no arithmetic for a long double of IEEE's 128 bits, or for a pair of doubles. */
static void fill_float(const struct tu *tu, struct type *type)
{
	if (type->size > 8 && !tu->has_x87_long_double) {
		type->kind = TYPE_EXOTIC;
		return;
	}
	type->kind = TYPE_FLOAT;
	type->ir = type->size == 4 ? IR_F32 : type->size == 8 ? IR_F64 : IR_F80;
}

static void fill_array(struct tu *tu, struct type *type)
{
	const long long count = cx.getArraySize(type->clang);

	type->kind = TYPE_ARRAY;
	type->element = type_of(tu, cx.getArrayElementType(type->clang));
	type->count = count > 0 ? (uint64_t)count : 0;
	type->is_variable = type->clang.kind == CXType_VariableArray;
	type->access |= type->element->access;
}

static void fill(struct tu *tu, struct type *type)
{
	const enum CXTypeKind kind = type->clang.kind;

	if (kind == CXType_Void) {
		type->kind = TYPE_VOID;
	} else if (kind >= CXType_Bool && kind <= CXType_Int128) {
		type->kind = kind == CXType_Bool ? TYPE_BOOL : TYPE_INTEGER;
		type->ir = type_unsigned(type->size)->ir;
		type->is_signed = kind >= CXType_Char_S;
	} else if (kind >= CXType_Float && kind <= CXType_LongDouble) {
		fill_float(tu, type);
	} else if (kind == CXType_Pointer || kind == CXType_NullPtr) {
		type->kind = TYPE_POINTER;
		type->ir = IR_PTR;
		type->element = type_of(tu, cx.getPointeeType(type->clang));
	} else if (kind == CXType_FunctionProto || kind == CXType_FunctionNoProto) {
		type->kind = TYPE_FUNCTION;
		type->element = type_of(tu, cx.getResultType(type->clang));
	} else if (kind == CXType_ConstantArray || kind == CXType_IncompleteArray ||
		   kind == CXType_VariableArray) {
		fill_array(tu, type);
	} else if (kind == CXType_Record) {
		fill_record(tu, type);
	} else if (kind == CXType_Enum) {
		fill_like(tu, type, cx.getEnumDeclIntegerType(cx.getTypeDeclaration(type->clang)));
	} else if (kind == CXType_Atomic) {
		type->access = IR_VOLATILE | IR_ATOMIC;
		fill_like(tu, type, cx.Type_getValueType(type->clang));
	} else {
		type->kind = TYPE_EXOTIC;
	}
}

static uint64_t size_of(CXType clang)
{
	const long long size = cx.Type_getSizeOf(clang);

	return size > 0 ? (uint64_t)size : 0;
}

/* A builtin's name has a placeholder type, and asking for its size crashes libclang. */
static bool is_placeholder(struct tu *tu, CXType clang)
{
	return clang.kind == CXType_Unexposed &&
	       *libclang_string(&tu->scratch, cx.getTypeSpelling(clang)) == '<';
}

const struct type *type_of(struct tu *tu, CXType clang)
{
	if (clang.kind == CXType_Invalid)
		return &type_void;

	struct type *type = side_table_get(&tu->types, clang.data[0]);

	if (type)
		return type;

	const CXType canonical = cx.getCanonicalType(clang);

	type = side_table_get(&tu->types, canonical.data[0]);
	if (!type && is_placeholder(tu, canonical)) {
		ARENA_NEW(&tu->arena, type, 1);
		*type = (struct type){ .kind = TYPE_FUNCTION, .element = &type_void };
	} else if (!type) {
		ARENA_NEW(&tu->arena, type, 1);
		type->clang = canonical;
		type->size = size_of(canonical);
		type->is_const = cx.isConstQualifiedType(canonical);
		type->access = cx.isVolatileQualifiedType(canonical) ? IR_VOLATILE : 0;
		fill(tu, type);
		side_table_put(&tu->types, canonical.data[0], type);
	}
	side_table_put(&tu->types, clang.data[0], type);
	return type;
}

const struct type *type_pointer_to(struct tu *tu, const struct type *element)
{
	struct type *type = arena_copy(&tu->scratch, &type_pointer, 1, sizeof(*type));

	type->element = element;
	type->size = tu->draft.target.pointer_size;
	return type;
}

const struct type *type_decay(struct tu *tu, const struct type *type)
{
	if (type->kind == TYPE_ARRAY)
		return type_pointer_to(tu, type->element);
	return type->kind == TYPE_FUNCTION ? type_pointer_to(tu, type) : type;
}

static struct record *innermost_record(const struct type *type)
{
	while (type->element)
		type = type->element;
	return type->record;
}

void type_suggest_name(struct tu *tu, const struct type *type, const char *name)
{
	const struct record *record = innermost_record(type);

	if (record && !record->name && !side_table_get(&tu->anonymous_names, record))
		side_table_put(&tu->anonymous_names, record, arena_strdup(&tu->arena, name));
}

/*
 * Names each anonymous top-level record after the declaration that follows it, as in "struct { ...
 * } x;".
 */
static void suggest_top_level_names(struct tu *tu)
{
	for (uint32_t i = 0; i + 1 < tu->decls.nr; i++) {
		const CXCursor decl = tu->decls.at[i], next = tu->decls.at[i + 1];

		if ((decl.kind == CXCursor_StructDecl || decl.kind == CXCursor_UnionDecl) &&
		    cx.Cursor_isAnonymous(decl))
			type_suggest_name(tu, type_of(tu, cx.getCursorType(next)),
					  tu_spelling(tu, next));
	}
	side_table_put(&tu->anonymous_names, tu, tu);
}

static const char *anonymous_name(struct tu *tu, const struct record *record)
{
	const CXCursor parent = cx.getCursorSemanticParent(record->decl);

	if (parent.kind == CXCursor_StructDecl || parent.kind == CXCursor_UnionDecl) {
		const struct record *outer = record_of(tu, type_of(tu, cx.getCursorType(parent)));

		for (uint32_t i = 0; i < outer->nr_members; i++) {
			const struct member *member = &outer->members[i];

			if (innermost_record(member->type) == record)
				return arena_printf(&tu->arena, "%s%s%s", outer->name,
						    *member->name ? "." : "", member->name);
		}
	}
	if (!side_table_get(&tu->anonymous_names, tu))
		suggest_top_level_names(tu);

	const char *name = side_table_get(&tu->anonymous_names, record);

	return name ? name : "<anonymous>";
}

const char *record_name(struct tu *tu, struct record *record)
{
	if (record->name)
		return record->name;
	if (cx.Cursor_isAnonymous(record->decl))
		record->name = anonymous_name(tu, record);
	else
		record->name = libclang_string(&tu->arena, cx.getCursorSpelling(record->decl));
	return record->name;
}

struct member_list {
	struct tu *tu;
	VEC(struct member) members;
};

static enum CXVisitorResult visit_field(CXCursor cursor, void *data)
{
	struct member_list *list = data;
	const int width = cx.getFieldDeclBitWidth(cursor);
	struct member member = {
		.type = type_of(list->tu, cx.getCursorType(cursor)),
		.cursor = cursor,
		.name = libclang_string(&list->tu->arena, cx.getCursorSpelling(cursor)),
		.width = width > 0 ? (unsigned)width : 0,
		.offset = -1,
	};

	/* libclang spells an anonymous member as a sentence with its position. */
	if (strchr(member.name, '('))
		member.name = "";
	if (width < 0 || *member.name)
		vec_push(&list->members, member);
	return CXVisit_Continue;
}

const struct record *record_of(struct tu *tu, const struct type *type)
{
	struct record *record = type->record;
	struct member_list list = { .tu = tu };

	if (record->is_filled)
		return record;
	cx.Type_visitFields(type->clang, visit_field, &list);
	record->members =
		arena_copy(&tu->arena, list.members.at, list.members.nr, sizeof(*record->members));
	record->nr_members = list.members.nr;
	record->is_filled = true;

	const long long alignment = cx.Type_getAlignOf(type->clang);

	vec_each(member, &list.members)
		record->is_packed |= alignment > 0 && !member->width &&
				     cx.Type_getAlignOf(member->type->clang) > alignment;
	record_name(tu, record);
	vec_release(&list.members);
	return record;
}

const struct member *record_find(struct tu *tu, const struct type *type, const void *field)
{
	if (type->kind != TYPE_RECORD)
		return NULL;

	const struct record *record = record_of(tu, type);

	for (uint32_t i = 0; i < record->nr_members; i++) {
		const struct member *member = &record->members[i];

		if (member->cursor.data[0] == field ||
		    (!*member->name && record_find(tu, member->type, field)))
			return member;
	}
	return NULL;
}

/* Memoised, since libclang walks over the whole record for each offset. */
uint64_t member_offset(const struct member *member)
{
	if (member->offset < 0)
		((struct member *)member)->offset = cx.Cursor_getOffsetOfField(member->cursor);
	return (uint64_t)member->offset;
}

static enum CXChildVisitResult find_transparency(CXCursor cursor, CXCursor parent, void *tu)
{
	(void)parent;
	return cx.isAttribute(cursor.kind) && strstr(source_token(tu, cx.getCursorLocation(cursor)),
						     "transparent_union")
		       ? CXChildVisit_Break
		       : CXChildVisit_Continue;
}

const struct member *record_passed_as(struct tu *tu, const struct type *type)
{
	if (!type->record || !type->record->is_union || !cx.Cursor_hasAttrs(type->record->decl) ||
	    !cx.visitChildren(type->record->decl, find_transparency, tu))
		return NULL;

	const struct record *record = record_of(tu, type);

	return record->nr_members && type_is_scalar(record->members->type) ? record->members : NULL;
}

static bool count_leaves(struct tu *tu, const struct type *type, unsigned *nr)
{
	if (type_is_scalar(type))
		return ++*nr <= MAX_SMALL_LEAVES;
	if (type->kind != TYPE_RECORD || type->record->is_union || type->access & IR_ATOMIC)
		return false;

	const struct record *record = record_of(tu, type);

	for (uint32_t i = 0; i < record->nr_members; i++)
		if (record->members[i].width || !count_leaves(tu, record->members[i].type, nr))
			return false;
	return record->nr_members;
}

bool record_is_small(struct tu *tu, const struct type *type)
{
	unsigned nr = 0;

	return type->kind == TYPE_RECORD && count_leaves(tu, type, &nr);
}

static void add_signature(struct tu *tu, struct buffer *text, const struct type *type);

static void add_parameters(struct tu *tu, struct buffer *text, CXType function)
{
	const int nr = cx.getNumArgTypes(function);

	buffer_printf(text, "(");
	for (int i = 0; i < nr; i++) {
		buffer_add_string(text, i ? ", " : "");
		add_signature(tu, text, type_of(tu, cx.getArgType(function, (unsigned)i)));
	}
	if (function.kind == CXType_FunctionProto && cx.isFunctionTypeVariadic(function))
		buffer_printf(text, ", ...");
	buffer_printf(text, ")");
	if (cx.getFunctionTypeCallingConv(function) != CXCallingConv_C)
		buffer_printf(text, " convention %d", cx.getFunctionTypeCallingConv(function));
}

static void add_dimensions(struct tu *tu, struct buffer *text, const struct type *array)
{
	const struct type *element = array;

	while (element->kind == TYPE_ARRAY && element->element)
		element = element->element;
	add_signature(tu, text, element);
	for (; array != element; array = array->element)
		buffer_printf(text, "[%llu]", (unsigned long long)array->count);
}

static void add_signature(struct tu *tu, struct buffer *text, const struct type *type)
{
	if (type->element && type->kind != TYPE_ARRAY)
		add_signature(tu, text, type->element);
	if (type->kind == TYPE_POINTER) {
		buffer_printf(text, "*");
	} else if (type->kind == TYPE_ARRAY) {
		add_dimensions(tu, text, type);
	} else if (type->kind == TYPE_FUNCTION) {
		add_parameters(tu, text, type->clang);
	} else if (type->kind == TYPE_RECORD) {
		buffer_printf(text, "%s %s", type->record->is_union ? "union" : "struct",
			      record_name(tu, type->record));
	} else if (type->clang.kind == CXType_Invalid) {
		buffer_printf(text, type->size ? "int%u" : "void", 8 * (unsigned)type->size);
	} else {
		const CXString name = cx.getTypeSpelling(cx.getUnqualifiedType(type->clang));

		buffer_printf(text, "%s", cx.getCString(name));
		cx.disposeString(name);
	}
}

const char *type_signature(struct tu *tu, const struct type *type)
{
	struct buffer text = { 0 };

	add_signature(tu, &text, type);
	return text_finish(&text, &tu->scratch);
}

bool type_is_same(struct tu *tu, const struct type *a, const struct type *b)
{
	return a == b || equals(type_signature(tu, a), type_signature(tu, b));
}
