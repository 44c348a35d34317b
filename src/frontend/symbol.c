#include "frontend/symbol.h"

#include "frontend/annotations.h"
#include "frontend/attributes.h"
#include "frontend/ctypes.h"
#include "frontend/source.h"

#include <string.h>

/*
 * No project defines its own function under one of these names, so a prototype for one declares the
 * C library's.
 */
static const char reserved_names[] =
	"abort atexit atof atoi atol calloc clock time exit fclose fflush fgetc fgets fopen "
	"fprintf fputc "
	"fputs "
	"fread free fscanf fwrite getchar longjmp malloc memchr memcmp memcpy memmove "
	"memset "
	"printf putchar puts qsort realloc scanf setjmp snprintf sprintf sscanf strcat strchr "
	"strcmp "
	"strcpy strdup strlen strncat strncmp strncpy strrchr strstr strtol";

struct declaration {
	CXCursor cursor;
	struct declaration *earlier;
};

/* What a group of declarations declares. */
struct entity {
	struct declaration *latest;
	uint32_t symbol;
};

static struct entity *entity_of(struct tu *tu, CXCursor decl)
{
	const void *key = cx.getCanonicalCursor(decl).data[0];
	struct entity *entity = side_table_get(&tu->entities, key);

	if (!entity) {
		ARENA_NEW(&tu->arena, entity, 1);
		entity->symbol = IR_NONE;
		side_table_put(&tu->entities, key, entity);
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
	struct attributes found = { 0 };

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
	attributes_read(&found, tu, decl);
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
	if (file != IR_NONE)
		symbol->file = file;
	if (!symbol->ctype)
		symbol->ctype = ctype_of(tu, type);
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
		symbol->flags |= IR_WEAK | IR_INLINE;
	if (file != IR_NONE && type->clang.kind == CXType_FunctionProto)
		symbol->flags |= IR_PROTOTYPED;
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

/* The symbol of this name, or of its top-level declaration; IR_NONE if there is neither. */
static uint32_t symbol_named(struct tu *tu, const char *name)
{
	const uint32_t id = intern_find_string(&tu->symbol_names, name);

	if (id)
		return id - 1;
	vec_each(decl, &tu->decls)
		if (declares_symbol(*decl) && !strcmp(tu_spelling(tu, *decl), name))
			return symbol_of(tu, *decl);
	return IR_NONE;
}

static uint32_t alias_target(struct tu *tu, const char *name, uint32_t flags)
{
	const uint32_t symbol = symbol_named(tu, name);

	if (symbol != IR_NONE)
		return symbol;
	return add_symbol(tu, name,
			  (struct ir_symbol){ .file = IR_NONE,
					      .flags = IR_EXTERNAL | (flags & IR_FUNCTION) });
}

static bool is_tentative(const struct entity *entity)
{
	const struct declaration *definition = defining_declaration(entity);

	return definition && !has_initialiser(definition->cursor);
}

/*
 * Whether this is an inline definition only (C11 6.7.4). GNU C89 reverses the meaning of "extern",
 * and looks only at the definition.
 */
static bool is_inline_only(struct tu *tu, const struct entity *entity, bool is_gnu)
{
	for (const struct declaration *at = entity->latest; at; at = at->earlier) {
		const bool is_extern = cx.Cursor_getStorageClass(at->cursor) == CX_SC_Extern;
		const char *printed = tu_print(tu, at->cursor, false);

		if ((is_gnu || tu->has_gnu_inline)
			    ? cx.isCursorDefinition(at->cursor) && !is_extern
			    : is_extern || !text_find(printed, printed, "inline"))
			return false;
	}
	return true;
}

static void add_parameters(struct attributes *found, struct tu *tu, CXCursor decl)
{
	if (decl.kind != CXCursor_FunctionDecl || source_file_of(tu, decl) == IR_NONE)
		return;
	if (cx.getFunctionTypeCallingConv(cx.getCursorType(decl)) != CXCallingConv_C)
		found->unmodelled = attributes_join(
			tu, found->unmodelled,
			arena_printf(&tu->scratch, "calling convention %d",
				     cx.getFunctionTypeCallingConv(cx.getCursorType(decl))));
	for (int i = 0; i < cx.Cursor_getNumArguments(decl); i++) {
		const char *text =
			attributes_unmodelled(tu, cx.Cursor_getArgument(decl, (unsigned)i));

		if (text)
			found->unmodelled = attributes_join(
				tu, found->unmodelled,
				arena_printf(&tu->scratch, "%s on parameter %d", text, i + 1));
	}
}

/*
 * Queues a static definition from a system header or a precompiled header, which is lowered only if
 * it is used.
 */
static void want_system_definition(struct tu *tu, uint32_t symbol, CXCursor decl)
{
	const CXCursor definition = cx.getCursorDefinition(decl);

	if (!cx.Cursor_isNull(definition) &&
	    (tu->sketches || source_file_of(tu, definition) == IR_NONE))
		vec_push(&tu->pending, (struct definition){ symbol, definition });
}

uint32_t symbol_of(struct tu *tu, CXCursor decl)
{
	struct entity *entity = entity_of(tu, decl);

	if (entity->symbol != IR_NONE)
		return entity->symbol;

	const bool is_local = cx.getCursorLinkage(decl) == CXLinkage_NoLinkage;
	const char *name = tu_spelling(tu, decl);
	struct attributes found = { 0 };
	struct ir_symbol symbol = { .file = IR_NONE };

	if (!entity->latest)
		add_declaration(tu, entity, decl);
	if (is_local)
		type_suggest_name(tu, type_of(tu, cx.getCursorType(decl)), name);
	for (const struct declaration *at = entity->latest; at; at = at->earlier) {
		describe(tu, &symbol, at->cursor);
		attributes_read(&found, tu, at->cursor);
		add_parameters(&found, tu, at->cursor);
	}
	symbol.flags |= found.flags;
	symbol.placement = draft_string(&tu->draft, found.placement ? found.placement : "");
	symbol.unmodelled = draft_string(&tu->draft, found.unmodelled ? found.unmodelled : "");
	if (symbol.flags & IR_INLINE && !found.is_always_inline &&
	    is_inline_only(tu, entity, found.is_gnu_inline))
		symbol.flags |= IR_INLINE_ONLY;
	if (has_word(reserved_names, name))
		symbol.flags &=
			~(IR_PROTOTYPED |
			  (cx.Cursor_isNull(cx.getCursorDefinition(decl)) ? IR_IN_HEADER : 0));
	if (starts_with(name, "__builtin_"))
		symbol.flags = (symbol.flags & ~IR_IN_HEADER) | IR_SYSTEM;
	if (decl.kind == CXCursor_VarDecl && symbol.flags & IR_EXTERNAL && is_tentative(entity))
		symbol.flags |= IR_WEAK | (found.flags & IR_WEAK ? 0 : IR_TENTATIVE);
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
	return add_symbol(tu, name, (struct ir_symbol){ .file = IR_NONE, .flags = flags });
}

uint32_t symbol_of_literal(struct tu *tu, uint32_t owner, CXCursor literal)
{
	const char *outer = intern_bytes(&tu->symbol_names, owner + 1);
	struct ir_symbol symbol = { .file = IR_NONE };

	describe_object(&symbol, type_of(tu, cx.getCursorType(literal)));
	symbol.ctype = ctype_of(tu, type_of(tu, cx.getCursorType(literal)));

	const uint32_t index = add_symbol(tu, inner_name(tu, outer, "<literal>"), symbol);

	vec_push(&tu->pending, (struct definition){ index, literal });
	return index;
}
