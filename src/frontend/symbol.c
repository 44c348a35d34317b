#include "frontend/symbol.h"

#include "frontend/source.h"

#include <string.h>

struct declaration {
	CXCursor cursor;
	struct declaration *earlier;
};

/* What a group of declarations declares. */
struct entity {
	struct declaration *latest;
	uint32_t symbol;
};

struct attributes {
	struct tu *tu;
	CXCursor decl;
	uint32_t flags;
	const char *label, *alias, *cleanup;
	bool has_any, has_pragma;
	struct buffer others;
};

static struct entity *entity_of(struct tu *tu, CXCursor decl)
{
	const void *key = cx.getCanonicalCursor(decl).data[0];
	struct entity *entity = side_get(&tu->entities, key);

	if (!entity) {
		ARENA_NEW(&tu->arena, entity, 1);
		entity->symbol = IR_NONE;
		side_put(&tu->entities, key, entity);
	}
	return entity;
}

static void add_declaration(struct tu *tu, struct entity *entity, CXCursor cursor)
{
	const struct declaration declaration = { cursor, entity->latest };

	entity->latest = arena_copy(&tu->arena, &declaration, 1, sizeof(declaration));
}

static bool declares_symbol(CXCursor decl)
{
	return decl.kind == CXCursor_FunctionDecl || decl.kind == CXCursor_VarDecl;
}

void symbol_survey(struct tu *tu)
{
	vec_each(decl, &tu->decls)
		if (declares_symbol(*decl))
			add_declaration(tu, entity_of(tu, *decl), *decl);
}

static void add_other(struct attributes *found, const char *text)
{
	if (!found->others.size || !strstr(found->others.bytes, text))
		buffer_printf(&found->others, "%s%s", found->others.size ? " " : "", text);
}

/* "text" is one attribute as clang prints it: a name, and perhaps its arguments. */
static void add_attribute(struct attributes *found, const char *text)
{
	static const char harmless[] =
		"unused maybe_unused deprecated format format_arg warn_unused_result nodiscard "
		"noinline always_inline cold hot sentinel nothrow leaf nodebug warning error "
		"visibility noreturn _Noreturn";
	static const struct {
		const char *names;
		uint32_t flag;
	} flags[] = {
		{ "weak weakref selectany common", IR_WEAK },
		{ "constructor", IR_CONSTRUCTOR },
		{ "destructor", IR_DESTRUCTOR },
		{ "used retain section interrupt ifunc", IR_KEPT },
	};
	struct arena *arena = &found->tu->scratch;
	const size_t length = text_word(text, text + strlen(text));
	const char *name = arena_strndup(arena, text, length), *argument = text + length;

	argument += strspn(argument, "(\"");
	argument = arena_strndup(arena, argument, strcspn(argument, "\")"));
	for (size_t i = 0; i < ARRAY_SIZE(flags); i++)
		if (has_word(flags[i].names, name))
			found->flags |= flags[i].flag;
	if (!strcmp(name, "cleanup"))
		found->cleanup = argument;
	else if (has_word("alias weakref", name) && *argument)
		found->alias = argument;
	else if (!has_word(harmless, name) && !has_word("weak used", text) &&
		 !ends_with(text, "structor(65535)"))
		add_other(found, text);
	if (!strcmp(name, "ifunc"))
		intern_add_string(&found->tu->draft.names, argument);
}

static void add_printed_attributes(struct attributes *found)
{
	static const char *const openings[] = { "__attribute__", "[[", "_Alignas", "alignas" };
	const char *code = tu_print(found->tu, found->decl, false), *end = code + strlen(code);

	for (size_t i = 0; i < ARRAY_SIZE(openings); i++) {
		for (const char *at = code; (at = text_find(code, at, openings[i]));) {
			const char *start = i < 2 ? at + strlen(openings[i]) : at;

			start += strspn(start, "(");
			if (starts_with(start + text_word(start, end), "::"))
				start += text_word(start, end) + 2;
			at = start + text_word(start, end);
			if (*at == '(')
				at = text_after_group(at);
			add_attribute(found, arena_strndup(&found->tu->scratch, start,
							   (size_t)(at - start)));
		}
	}
}

/* A pragma's attribute is not printed. It lies on the pragma's line, which says it all. */
static void add_pragma(struct attributes *found, CXSourceLocation location)
{
	size_t offset, size;
	const char *text = source_text(found->tu, location, &offset, &size);

	if (!text)
		return;

	const char *start = memrchr(text, '\n', offset);
	const char *end = memchr(text + offset, '\n', size - offset);

	start = start ? start + 1 : text;

	const char *line = arena_strndup(&found->tu->scratch, start,
					 (size_t)((end ? end : text + size) - start));

	if (!text_find(line, line, "pragma") && !text_find(line, line, "_Pragma"))
		return;
	if (text_find(line, line, "weak"))
		found->flags |= IR_WEAK;
	if (text_find(line, line, "weak") ? !!strchr(line, '=') : !strstr(line, "visibility")) {
		found->has_pragma = true;
		add_other(found, line);
		text_identifiers(line, strlen(line), &found->tu->draft.names);
	}
}

static enum CXChildVisitResult visit_attribute(CXCursor cursor, CXCursor parent, void *data)
{
	struct attributes *found = data;

	(void)parent;
	if (!cx.isAttribute(cursor.kind))
		return CXChildVisit_Break;
	if (cursor.kind == CXCursor_AsmLabelAttr) {
		found->label = tu_spelling(found->tu, cursor);
		return CXChildVisit_Continue;
	}

	const CXSourceLocation location = cx.getCursorLocation(cursor);

	if (has_word("_Noreturn noreturn __noreturn__", source_token(found->tu, location)))
		found->flags |= IR_NORETURN;
	if (source_file_of(found->tu, found->decl) != IR_NONE) {
		found->has_any = true;
		add_pragma(found, location);
	}
	return CXChildVisit_Continue;
}

static void read_attributes(struct attributes *found, CXCursor decl)
{
	if (!cx.Cursor_hasAttrs(decl))
		return;
	found->decl = decl;
	found->has_any = false;
	cx.visitChildren(decl, visit_attribute, found);
	if (found->has_any)
		add_printed_attributes(found);
}

const char *symbol_cleanup_name(struct tu *tu, CXCursor variable)
{
	struct attributes found = { .tu = tu };

	read_attributes(&found, variable);
	buffer_release(&found.others);
	return found.cleanup;
}

static bool has_initialiser(CXCursor variable)
{
	return !cx.Cursor_isNull(cx.Cursor_getVarDeclInitializer(variable));
}

/* The declaration with the initialiser, or else the last tentative one (C11 6.9.2). */
static const struct declaration *defining_declaration(const struct entity *entity)
{
	const struct declaration *tentative = NULL;

	for (const struct declaration *at = entity->latest; at; at = at->earlier) {
		if (has_initialiser(at->cursor))
			return at;
		if (!tentative && cx.Cursor_getStorageClass(at->cursor) != CX_SC_Extern)
			tentative = at;
	}
	return tentative;
}

static enum CXChildVisitResult find_body(CXCursor cursor, CXCursor parent, void *data)
{
	(void)parent;
	(void)data;
	return cursor.kind == CXCursor_CompoundStmt ? CXChildVisit_Break : CXChildVisit_Continue;
}

bool symbol_has_body(CXCursor function)
{
	return cx.visitChildren(function, find_body, NULL);
}

static bool is_defined_later(const struct entity *entity, CXCursor function)
{
	for (const struct declaration *at = entity->latest;
	     at && at->cursor.data[0] != function.data[0]; at = at->earlier)
		if (cx.isCursorDefinition(at->cursor))
			return true;
	return false;
}

bool symbol_is_defined_by(struct tu *tu, CXCursor decl)
{
	struct attributes found = { .tu = tu };

	if (!declares_symbol(decl) || source_file_of(tu, decl) == IR_NONE)
		return false;
	/* GNU C lets a definition replace one that is "extern inline". */
	if (decl.kind == CXCursor_FunctionDecl && cx.isCursorDefinition(decl))
		return !is_defined_later(entity_of(tu, decl), decl);
	if (decl.kind == CXCursor_VarDecl) {
		const struct declaration *definition = defining_declaration(entity_of(tu, decl));

		if (definition)
			return definition->cursor.data[0] == decl.data[0];
	}
	read_attributes(&found, decl);
	buffer_release(&found.others);
	return found.alias || found.has_pragma || found.flags & IR_KEPT;
}

static void describe_object(struct ir_symbol *symbol, const struct type *type)
{
	symbol->size = MAX(symbol->size, type->size);
	symbol->type = type->ir;
	if (type->kind == TYPE_ARRAY)
		symbol->flags |= IR_SYMBOL_ARRAY;
	if (type->is_const && !type->access)
		symbol->flags |= IR_READ_ONLY;
}

static bool has_noreturn_type(struct tu *tu, const struct type *function)
{
	return function->element->kind != TYPE_POINTER &&
	       ends_with(libclang_string(&tu->scratch, cx.getTypeSpelling(function->clang)),
			 "__attribute__((noreturn))");
}

static void describe(struct tu *tu, struct ir_symbol *symbol, CXCursor decl)
{
	const struct type *type = type_of(tu, cx.getCursorType(decl));
	const uint32_t file = source_file_of(tu, decl);
	const bool is_external = cx.getCursorLinkage(decl) == CXLinkage_External;

	if (file != IR_NONE || source_is_in_file(decl))
		symbol->flags |= file == IR_NONE ? IR_SYSTEM : file ? IR_IN_HEADER : 0;
	if (is_external)
		symbol->flags |= IR_EXTERNAL;
	if (is_external && cx.getCursorVisibility(decl) == CXVisibility_Hidden)
		symbol->flags |= IR_NOT_VISIBLE;
	if (decl.kind == CXCursor_VarDecl) {
		describe_object(symbol, type);
		if (cx.getCursorTLSKind(decl) != CXTLS_None)
			symbol->flags |= IR_THREAD_LOCAL;
		return;
	}
	symbol->flags |= IR_FUNCTION | (has_noreturn_type(tu, type) ? IR_NORETURN : 0);
	if (is_external && file != IR_NONE && cx.Cursor_isFunctionInlined(decl))
		symbol->flags |= IR_WEAK;
}

/* Two declarations that give one name to the linker are one symbol. */
static uint32_t add_symbol(struct tu *tu, const char *name, struct ir_symbol symbol)
{
	const uint32_t id = intern_add_string(&tu->symbol_names, name);

	if (id > tu->draft.symbols.nr) {
		symbol.name = draft_string(&tu->draft, name);
		symbol.func = symbol.alias = IR_NONE;
		vec_push(&tu->draft.symbols, symbol);
	}
	return id - 1;
}

static const char *inner_name(struct tu *tu, const char *outer, const char *inner)
{
	const char *name = arena_printf(&tu->scratch, "%s.%s", outer, inner);
	const uint32_t first = intern_find_string(&tu->symbol_names, name);

	if (!first)
		return name;

	const uint32_t nr_repeats = map_get(&tu->name_counts, first) + 1;

	map_put(&tu->name_counts, first, nr_repeats);
	return arena_printf(&tu->scratch, "%s.%u", name, nr_repeats + 1);
}

static uint32_t alias_target(struct tu *tu, const char *name, uint32_t flags)
{
	const uint32_t symbol = symbol_named(tu, name);

	if (symbol != IR_NONE)
		return symbol;
	return add_symbol(tu, name,
			  (struct ir_symbol){ .flags = IR_EXTERNAL | (flags & IR_FUNCTION) });
}

static bool is_tentative(const struct entity *entity)
{
	const struct declaration *definition = defining_declaration(entity);

	return definition && !has_initialiser(definition->cursor);
}

/* No library holds what a system header defines as static, so it is lowered with its user. */
static void want_system_definition(struct tu *tu, uint32_t symbol, CXCursor decl)
{
	const CXCursor definition = cx.getCursorDefinition(decl);

	if (!cx.Cursor_isNull(definition) && source_file_of(tu, definition) == IR_NONE)
		vec_push(&tu->pending, (struct definition){ symbol, definition });
}

uint32_t symbol_of(struct tu *tu, CXCursor decl)
{
	struct entity *entity = entity_of(tu, decl);

	if (entity->symbol != IR_NONE)
		return entity->symbol;

	const bool is_local = cx.getCursorLinkage(decl) == CXLinkage_NoLinkage;
	const char *name = tu_spelling(tu, decl);
	struct attributes found = { .tu = tu };
	struct ir_symbol symbol = { 0 };

	if (!entity->latest)
		add_declaration(tu, entity, decl);
	if (is_local)
		type_suggest_name(tu, type_of(tu, cx.getCursorType(decl)), name);
	for (const struct declaration *at = entity->latest; at; at = at->earlier) {
		describe(tu, &symbol, at->cursor);
		read_attributes(&found, at->cursor);
	}
	symbol.flags |= found.flags;
	symbol.attributes = draft_string(&tu->draft, text_finish(&found.others, &tu->scratch));
	if (starts_with(name, "__builtin_"))
		symbol.flags = (symbol.flags & ~IR_IN_HEADER) | IR_SYSTEM;
	if (decl.kind == CXCursor_VarDecl && symbol.flags & IR_EXTERNAL && is_tentative(entity))
		symbol.flags |= IR_WEAK;
	if (is_local)
		name = inner_name(tu, tu_spelling(tu, cx.getCursorSemanticParent(decl)), name);
	entity->symbol = add_symbol(tu, found.label ? found.label : name, symbol);
	if (found.alias) {
		const uint32_t target = alias_target(tu, found.alias, symbol.flags);

		tu->draft.symbols.at[entity->symbol].alias = target;
	}
	if (is_local)
		vec_push(&tu->pending, (struct definition){ entity->symbol, decl });
	else if (!(symbol.flags & IR_EXTERNAL))
		want_system_definition(tu, entity->symbol, decl);
	return entity->symbol;
}

uint32_t symbol_of_library(struct tu *tu, const char *name, uint32_t flags)
{
	const uint32_t symbol = symbol_named(tu, name);

	if (symbol != IR_NONE)
		return symbol;
	flags |= IR_FUNCTION | IR_EXTERNAL | IR_SYSTEM;
	return add_symbol(tu, name, (struct ir_symbol){ .flags = flags });
}

uint32_t symbol_named(struct tu *tu, const char *name)
{
	const uint32_t id = intern_find_string(&tu->symbol_names, name);

	if (id)
		return id - 1;
	vec_each(decl, &tu->decls)
		if (declares_symbol(*decl) && !strcmp(tu_spelling(tu, *decl), name))
			return symbol_of(tu, *decl);
	return IR_NONE;
}

uint32_t symbol_of_literal(struct tu *tu, uint32_t owner, CXCursor literal)
{
	const char *outer = intern_bytes(&tu->symbol_names, owner + 1);
	struct ir_symbol symbol = { 0 };

	describe_object(&symbol, type_of(tu, cx.getCursorType(literal)));

	const uint32_t index = add_symbol(tu, inner_name(tu, outer, "<literal>"), symbol);

	vec_push(&tu->pending, (struct definition){ index, literal });
	return index;
}
