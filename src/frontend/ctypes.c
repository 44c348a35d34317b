#include "frontend/ctypes.h"

#include "frontend/source.h"
#include "ir/dump.h"

typedef VEC(struct ir_member) member_vec;

static uint16_t named_ctype(struct tu *tu, const struct type *type);

/* Types and views have 16-bit indexes. A unit with more is over the limit, and is dropped. */
static uint16_t checked(struct tu *tu, uint32_t number)
{
	if (number <= UINT16_MAX)
		return (uint16_t)number;
	tu->over_limit = "it has too many types";
	return 0;
}

static void set_members(struct tu *tu, uint16_t ctype, member_vec *members)
{
	tu->draft.ctypes.at[ctype].first_member = tu->draft.members.nr;
	tu->draft.ctypes.at[ctype].nr_members = members->nr;
	vec_each(member, members)
		vec_push(&tu->draft.members, *member);
	vec_release(members);
}

static const char *name_of(const struct tu *tu, uint16_t ctype)
{
	return tu->draft.strings.bytes + tu->draft.ctypes.at[ctype].name;
}

static uint16_t add_ctype(struct tu *tu, uint64_t key, enum ir_ctype_kind kind,
			  const struct type *type, const char *name)
{
	const uint16_t ctype = checked(tu, tu->draft.ctypes.nr);

	if (!ctype)
		return 0;
	vec_push(&tu->draft.ctypes,
		 (struct ir_ctype){ type->size, draft_string(&tu->draft, name), .kind = kind });
	map_put(&tu->ctypes, key, ctype);
	return ctype;
}

static uint16_t pointer_ctype(struct tu *tu, const struct type *type)
{
	const uint16_t target = named_ctype(tu, type->element);
	const uint64_t key = map_key(IR_CTYPE_POINTER, target);
	uint16_t ctype = (uint16_t)map_get(&tu->ctypes, key);
	member_vec members = { 0 };

	if (ctype)
		return ctype;
	ctype = add_ctype(tu, key, IR_CTYPE_POINTER, type,
			  arena_printf(&tu->scratch, "%s*", name_of(tu, target)));
	vec_push(&members, (struct ir_member){ .ctype = target });
	set_members(tu, ctype, &members);
	return ctype;
}

static uint16_t function_ctype(struct tu *tu, const struct type *type, uint64_t key)
{
	const int nr =
		type->clang.kind == CXType_FunctionProto ? cx.getNumArgTypes(type->clang) : 0;
	struct buffer name = { 0 };
	member_vec members = { 0 };

	vec_push(&members, (struct ir_member){ .ctype = named_ctype(tu, type->element) });
	for (int i = 0; i < nr; i++) {
		const struct type *param = type_of(tu, cx.getArgType(type->clang, (unsigned)i));

		vec_push(&members,
			 (struct ir_member){ .ctype = named_ctype(tu, type_decay(tu, param)) });
	}
	buffer_printf(&name, "%s(", name_of(tu, members.at[0].ctype));
	for (uint32_t i = 1; i < members.nr; i++)
		buffer_printf(&name, "%s%s", i > 1 ? ", " : "", name_of(tu, members.at[i].ctype));
	buffer_add_char(&name, ')');

	const uint16_t ctype =
		add_ctype(tu, key, IR_CTYPE_FUNCTION, type, text_finish(&name, &tu->scratch));

	set_members(tu, ctype, &members);
	return ctype;
}

static bool is_own(struct tu *tu, const struct record *record)
{
	const CXCursor definition = cx.getCursorDefinition(record->decl);

	return !cx.Cursor_isNull(definition) && !source_file_of(tu, definition);
}

/* Strips array types, and goes from an anonymous member's record to the record that holds it. */
static const struct type *named_element(struct tu *tu, const struct type *type)
{
	while (type->kind == TYPE_ARRAY)
		type = type->element;
	while (type->kind == TYPE_RECORD && !type->record->is_listed &&
	       cx.Cursor_isAnonymousRecordDecl(type->record->decl))
		type = type_of(tu,
			       cx.getCursorType(cx.getCursorSemanticParent(type->record->decl)));
	return type;
}

static uint16_t named_ctype(struct tu *tu, const struct type *type)
{
	type = named_element(tu, type);
	if (type->kind == TYPE_VOID || type->kind == TYPE_EXOTIC)
		return 0;
	if (type->kind == TYPE_POINTER)
		return pointer_ctype(tu, type);

	const uint64_t key = type->kind == TYPE_RECORD	   ? (uintptr_t)type->record
			     : type->kind == TYPE_FUNCTION ? (uintptr_t)type
							   : map_key(IR_CTYPE_NUMBER, type->ir);
	const uint16_t known = (uint16_t)map_get(&tu->ctypes, key);

	if (known)
		return known;
	if (type->kind == TYPE_FUNCTION)
		return function_ctype(tu, type, key);
	if (type->kind == TYPE_RECORD)
		return add_ctype(tu, key, IR_CTYPE_RECORD, type, record_name(tu, type->record));
	return add_ctype(tu, key, IR_CTYPE_NUMBER, type, ir_type_name(type->ir));
}

static void list_members(struct tu *tu, const struct type *type, uint16_t flags, member_vec *out)
{
	const struct record *record = record_of(tu, type);

	flags |= record->is_union ? IR_MEMBER_IN_UNION : 0;
	for (uint32_t i = 0; i < record->nr_members; i++) {
		const struct member *member = &record->members[i];
		const uint16_t own = flags | (member->width ? IR_MEMBER_BITS : 0) |
				     (member->type->kind == TYPE_ARRAY ? IR_MEMBER_ARRAY : 0);

		if (!*member->name && member->type->kind == TYPE_RECORD)
			list_members(tu, member->type, flags, out);
		else
			vec_push(out, (struct ir_member){ draft_string(&tu->draft, member->name),
							  ctype_of(tu, member->type), own });
	}
}

uint16_t ctype_of(struct tu *tu, const struct type *type)
{
	member_vec members = { 0 };

	type = named_element(tu, type);

	const uint16_t ctype = named_ctype(tu, type);

	if (!ctype || type->kind != TYPE_RECORD || type->record->is_listed)
		return ctype;
	type->record->is_listed = true;
	list_members(tu, type, 0, &members);
	set_members(tu, ctype, &members);
	tu->draft.ctypes.at[ctype].is_own = is_own(tu, type->record);
	tu->draft.ctypes.at[ctype].is_opaque =
		is_own(tu, type->record) &&
		source_file_of(tu, cx.getCanonicalCursor(type->record->decl));
	tu->draft.ctypes.at[ctype].is_system = source_file_of(tu, type->record->decl) == IR_NONE;
	return ctype;
}

static uint16_t view_number(struct tu *tu, struct ir_view view)
{
	const uint64_t key = map_key((uint32_t)view.own << 16 | view.as, view.earlier);
	uint16_t number = (uint16_t)map_get(&tu->views, key);

	if (number)
		return number;
	number = checked(tu, tu->draft.views.nr);
	if (number) {
		vec_push(&tu->draft.views, view);
		map_put(&tu->views, key, number);
	}
	return number;
}

void view_set(struct tu *tu, struct emitter *out, uint32_t value, const struct type *pointee)
{
	if (emit_type(out, value) != IR_PTR || out->instrs.at[value].view)
		return;

	const uint16_t ctype = ctype_of(tu, pointee);

	out->instrs.at[value].view = view_number(tu, (struct ir_view){ .own = ctype, .as = ctype });
}

static bool is_used(const struct emitter *out, uint32_t value)
{
	const struct ir_func fn = { .args = out->args.at };

	for (uint32_t i = value + 1; i < out->instrs.nr; i++)
		for (uint32_t n = 0; n < ir_nr_operands(&out->instrs.at[i]); n++)
			if (ir_operand(&fn, &out->instrs.at[i], n) == value)
				return true;
	return false;
}

void view_convert(struct tu *tu, struct emitter *out, uint32_t value, const struct type *pointee)
{
	const uint16_t ctype = ctype_of(tu, pointee), before = out->instrs.at[value].view;
	struct ir_view view = tu->draft.views.at[before];

	if (view.as == ctype)
		return;
	view.as = ctype;
	if (is_used(out, value))
		view.earlier = before;
	out->instrs.at[value].view = view_number(tu, view);
}
