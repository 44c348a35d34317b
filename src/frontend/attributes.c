#include "frontend/attributes.h"

#include "frontend/source.h"
#include "util/words.h"

#include <stdio.h>

/* These only bear on warnings, debugging or speed. */
static const char inert[] =
	"access artificial cold deprecated designated_init enum_extensibility "
	"fallthrough fd_arg fd_arg_read fd_arg_write flag_enum flatten format format_arg hot "
	"likely "
	"maybe_unused no_icf noclone nodebug nodiscard noinline noipa nonstring noplt nothrow "
	"null_terminated_string_arg sentinel unlikely unused warn_unused_result warning";

/* These show in types, in layouts or in a symbol's flags. */
static const char modelled[] = "_Noreturn always_inline gnu_inline mode ms_struct noreturn packed "
			       "transparent_union vector_size visibility";

/* These say where a definition lies, how it is linked or when it runs. */
static const char placement_attributes[] =
	"_Alignas alignas aligned common constructor destructor ifunc "
	"interrupt nocommon retain section selectany tls_model weakref";

struct reader {
	struct attributes *found;
	struct tu *tu;
	CXCursor decl;
	bool has_any;
};

bool attribute_is_inert(const char *name)
{
	char plain[32];

	snprintf(plain, sizeof(plain), "%s", starts_with(name, "__") ? name + 2 : name);
	if (ends_with(plain, "__"))
		plain[strlen(plain) - 2] = '\0';
	return has_word(inert, plain);
}

const char *attributes_join(struct tu *tu, const char *list, const char *item)
{
	if (!list || !*list || !item)
		return item ? item : list;
	for (const char *at = list; *item && (at = strstr(at, item)); at++)
		if ((at == list || at[-1] == ' ') && strchr(" ", at[strlen(item)]))
			return list;
	return *item ? arena_printf(&tu->scratch, "%s %s", list, item) : list;
}

static uint32_t flags_of(const char *name, const char *argument)
{
	static const struct {
		const char *names;
		uint32_t flag;
	} flags[] = {
		{ "weak weakref selectany common", IR_WEAK },
		{ "constructor", IR_CONSTRUCTOR },
		{ "destructor", IR_DESTRUCTOR },
		{ "used retain section interrupt ifunc", IR_KEPT },
	};

	for (size_t i = 0; i < ARRAY_SIZE(flags); i++)
		if (has_word(flags[i].names, name))
			return flags[i].flag;
	return equals(name, "visibility") && equals(argument, "default") ? IR_EXPORTED : 0;
}

/* "text" is one attribute as clang prints it: a name, and perhaps its arguments. */
static void add_attribute(struct attributes *found, struct tu *tu, const char *text)
{
	const size_t length = text_word(text, text + strlen(text));
	const char *name = arena_strndup(&tu->scratch, text, length), *argument = text + length;

	argument += strspn(argument, "(\"");
	argument = arena_strndup(&tu->scratch, argument, strcspn(argument, "\")"));
	found->flags |= flags_of(name, argument);
	found->is_always_inline |= equals(name, "always_inline");
	found->is_gnu_inline |= equals(name, "gnu_inline");
	if (equals(name, "ifunc"))
		intern_add_string(&tu->draft.names, argument);
	if (equals(name, "cleanup"))
		found->cleanup = argument;
	else if (has_word("alias weakref", name) && *argument)
		found->alias = argument;
	else if (has_word("weak used", name) || ends_with(text, "structor(65535)"))
		return;
	else if (has_word(placement_attributes, name))
		found->placement = attributes_join(tu, found->placement, text);
	else if (!has_word(inert, name) && !has_word(modelled, name))
		found->unmodelled = attributes_join(tu, found->unmodelled, text);
}

static void add_printed(struct attributes *found, struct tu *tu, CXCursor decl)
{
	static const char *const openings[] = { "__attribute__", "[[", "_Alignas", "alignas" };
	const char *code = tu_print(tu, decl, false), *end = code + strlen(code);

	for (size_t i = 0; i < ARRAY_SIZE(openings); i++) {
		for (const char *at = code; (at = text_find(code, at, openings[i]));) {
			const char *start = i < 2 ? at + strlen(openings[i]) : at;

			start += strspn(start, "(");
			if (starts_with(start + text_word(start, end), "::"))
				start += text_word(start, end) + 2;
			at = start + text_word(start, end);
			if (*at == '(')
				at = text_after_group(at);
			add_attribute(found, tu,
				      arena_strndup(&tu->scratch, start, (size_t)(at - start)));
		}
	}
}

/* clang does not print an attribute that a pragma implies, so this reads the pragma's line. */
static void add_pragma(struct attributes *found, struct tu *tu, CXSourceLocation location)
{
	size_t offset, size;
	const char *text = source_text(tu, location, &offset, &size);

	if (!text)
		return;

	const char *start = memrchr(text, '\n', offset);
	const char *end = memchr(text + offset, '\n', size - offset);

	start = start ? start + 1 : text;

	const char *line =
		arena_strndup(&tu->scratch, start, (size_t)((end ? end : text + size) - start));

	if (!text_find(line, line, "pragma") && !text_find(line, line, "_Pragma"))
		return;
	if (text_find(line, line, "weak"))
		found->flags |= IR_WEAK;
	if (text_find(line, line, "visibility") && text_find(line, line, "default"))
		found->flags |= IR_EXPORTED;
	if (text_find(line, line, "weak") ? !!strchr(line, '=') : !strstr(line, "visibility")) {
		found->has_pragma = true;
		found->placement = attributes_join(tu, found->placement, line);
		text_identifiers(line, strlen(line), &tu->draft.names);
	}
}

static enum CXChildVisitResult visit_attribute(CXCursor cursor, CXCursor parent, void *data)
{
	struct reader *reader = data;
	struct tu *tu = reader->tu;

	(void)parent;
	if (!cx.isAttribute(cursor.kind))
		return CXChildVisit_Break;
	if (cursor.kind == CXCursor_AsmLabelAttr) {
		reader->found->label = tu_spelling(tu, cursor);
		return CXChildVisit_Continue;
	}

	const CXSourceLocation location = cx.getCursorLocation(cursor);

	if (has_word("_Noreturn noreturn __noreturn__", source_token(tu, location)))
		reader->found->flags |= IR_NORETURN;
	if (source_file_of(tu, reader->decl) == IR_NONE)
		return CXChildVisit_Continue;
	reader->has_any = true;
	if (reader->decl.kind == CXCursor_FunctionDecl || reader->decl.kind == CXCursor_VarDecl)
		add_pragma(reader->found, tu, location);
	return CXChildVisit_Continue;
}

void attributes_read(struct attributes *found, struct tu *tu, CXCursor decl)
{
	struct reader reader = { found, tu, decl, false };

	if (cx.Cursor_hasAttrs(decl))
		cx.visitChildren(decl, visit_attribute, &reader);
	if (reader.has_any)
		add_printed(found, tu, decl);
}

/*
 * The brackets of an array parameter, if they hold a qualifier, "static" or a side effect; else
 * NULL.
 */
static const char *find_in_brackets(struct tu *tu, CXCursor parameter)
{
	static const char *const signs[] = { "static", "restrict", "volatile", "_Atomic",
					     "(",      "++",	   "--",       "=" };
	size_t start, end, size;
	const char *text = source_text(tu, source_start(parameter), &start, &size);
	const char *brackets =
		text && source_text(tu, source_end(parameter), &end, &size) == text && end > start
			? strchr(arena_strndup(&tu->scratch, text + start, end - start), '[')
			: NULL;

	for (size_t i = 0; brackets && i < ARRAY_SIZE(signs); i++)
		if (strcasestr(brackets, signs[i]))
			return brackets;
	return NULL;
}

const char *attributes_unmodelled(struct tu *tu, CXCursor decl)
{
	const CXType type = cx.getCursorType(decl);
	struct attributes found = { 0 };

	attributes_read(&found, tu, decl);

	const char *all = attributes_join(tu, found.unmodelled, found.placement);

	if (found.label)
		all = attributes_join(tu, all, arena_printf(&tu->scratch, "asm(%s)", found.label));
	if (type.kind != CXType_Invalid && cx.isRestrictQualifiedType(cx.getCanonicalType(type)))
		all = attributes_join(tu, all, "restrict");
	if (decl.kind == CXCursor_ParmDecl && type.kind >= CXType_ConstantArray &&
	    type.kind <= CXType_VariableArray)
		all = attributes_join(tu, all, find_in_brackets(tu, decl));
	return all;
}
