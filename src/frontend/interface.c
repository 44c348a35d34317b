#include "frontend/interface.h"

#include "frontend/attributes.h"
#include "frontend/source.h"
#include "frontend/type.h"
#include "util/words.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>

#define PRINT(tu, ...) arena_printf(&(tu)->scratch, __VA_ARGS__)

/* The strings are those of struct ir_declaration. */
struct description {
	enum ir_declaration_kind kind;
	const char *key, *subject, *form, *meaning;
	uint32_t const_params;
};

static void add_at(struct tu *tu, struct ir_stmt span, struct description about)
{
	struct draft *draft = &tu->draft;

	if (span.file != IR_NONE)
		vec_push(&draft->declarations,
			 (struct ir_declaration){
				 about.kind, span.file, span.line, span.end_line,
				 draft_string(draft, about.key), draft_string(draft, about.subject),
				 draft_string(draft, about.form),
				 draft_string(draft, about.meaning), about.const_params });
}

static void add(struct tu *tu, CXCursor cursor, struct description about)
{
	add_at(tu, source_span(tu, source_start(cursor), source_end(cursor)), about);
}

/*
 * Appends the qualifiers of each level of the type, and of the pointees of a function's parameters.
 */
static void add_qualifiers(struct tu *tu, struct buffer *text, const struct type *type,
			   bool is_declared)
{
	for (; type; type = type->element, is_declared = false) {
		buffer_printf(text, "%s%s.", type->is_const ? "c" : "", type->access ? "v" : "");
		for (int i = 0; type->kind == TYPE_FUNCTION && i < cx.getNumArgTypes(type->clang);
		     i++) {
			const struct type *pointee =
				type_of(tu, cx.getArgType(type->clang, (unsigned)i))->element;

			/*
			 * A parameter's pointee may gain "const" without breaking callers, so
			 * const_params records that level.
			 */
			if (pointee && is_declared && pointee->kind != TYPE_FUNCTION)
				pointee = pointee->element;
			add_qualifiers(tu, text, pointee, false);
		}
	}
}

/* Spells a type without the source position by which clang names an anonymous enum. */
static const char *spell_type(struct tu *tu, const struct type *type, bool is_declared)
{
	char *signature = arena_strdup(&tu->scratch, type_signature(tu, type));
	struct buffer text = { 0 };

	for (char *open, *close;
	     (open = strstr(signature, "(unnamed")) && (close = strchr(open, ')'));)
		memmove(open, close + 1, strlen(close + 1) + 1);
	buffer_add_string(&text, signature);
	add_qualifiers(tu, &text, type, is_declared);
	return text_finish(&text, &tu->scratch);
}

static const char *spell_layout(struct tu *tu, CXType type)
{
	return PRINT(tu, "%lld %lld", cx.Type_getSizeOf(type), cx.Type_getAlignOf(type));
}

/*
 * Normalises a token of a macro's body. Small numbers such as 16 and 0x10 get one spelling, unless
 * "is_literal" says that they may be stringified or pasted. In large ones, the base can decide the
 * type.
 */
static const char *spell_token(struct tu *tu, const char *token, const str_vec *params,
			       bool is_literal)
{
	char *suffix;
	const unsigned long long value = strtoull(token, &suffix, 0);

	for (uint32_t i = 0; i < params->nr; i++)
		if (equals(token, params->at[i]))
			return PRINT(tu, "$%u", i);
	if (is_literal || !isdigit((unsigned char)*token) || value > INT16_MAX ||
	    suffix[strspn(suffix, "uUlL")])
		return token;
	return PRINT(tu, "%llu%s", value, suffix);
}

static str_vec list_tokens(struct tu *tu, CXCursor macro)
{
	str_vec words = { 0 };
	CXToken *tokens;
	unsigned nr;

	cx.tokenize(tu->clang, cx.getCursorExtent(macro), &tokens, &nr);
	for (unsigned i = 1; i < nr; i++)
		if (cx.getTokenKind(tokens[i]) != CXToken_Comment)
			vec_push(&words,
				 libclang_string(&tu->scratch,
						 cx.getTokenSpelling(tu->clang, tokens[i])));
	cx.disposeTokens(tu->clang, tokens, nr);
	return words;
}

/* Whether the macro is an include guard: it is empty or 1, and the file's first #if tests it. */
static bool is_guard(struct tu *tu, CXCursor macro, const char *name, const char *body)
{
	size_t offset, size;
	const char *text = source_text(tu, cx.getCursorLocation(macro), &offset, &size);
	const char *first = text ? memmem(text, offset, "#if", strlen("#if")) : NULL;
	const char *define =
		first ? memmem(first, size - (size_t)(first - text), "define ", 7) : NULL;

	return (!*body || equals(body, "1 ")) && define && text + offset - define < 16 &&
	       memmem(first, (size_t)(define - first), name, strlen(name));
}

static struct description describe_guard(struct tu *tu, uint32_t file, const char *macro)
{
	return (struct description){ IR_DECLARES_INCLUDE,
				     PRINT(tu, "guard of %s", draft_path(&tu->draft, file)),
				     "the include guard",
				     "",
				     macro,
				     0 };
}

/*
 * A client may override a macro that is defined under #ifndef, so the number of its uses in the
 * header matters too.
 */
static uint32_t count_uses_if_default(struct tu *tu, CXCursor macro, const char *name)
{
	size_t offset, size;
	const char *text = source_text(tu, cx.getCursorLocation(macro), &offset, &size);
	const char *test = PRINT(tu, "ifndef %s", name), *other = PRINT(tu, "!defined(%s)", name);
	uint32_t count = 0;
	CXToken *tokens;
	unsigned nr;
	CXFile file;

	if (!text || (!memmem(text, offset, test, strlen(test)) &&
		      !memmem(text, offset, other, strlen(other))))
		return 0;
	cx.getFileLocation(cx.getCursorLocation(macro), &file, NULL, NULL, NULL);
	cx.tokenize(tu->clang, source_between(tu, file, (unsigned)offset, (unsigned)size), &tokens,
		    &nr);
	for (unsigned i = 0; i < nr; i++) {
		if (cx.getTokenKind(tokens[i]) != CXToken_Identifier)
			continue;

		const CXString spelling = cx.getTokenSpelling(tu->clang, tokens[i]);

		count += equals(cx.getCString(spelling), name);
		cx.disposeString(spelling);
	}
	cx.disposeTokens(tu->clang, tokens, nr);
	return count;
}

/*
 * Adds the macro to "quoting" if it stringifies an argument, or uses a macro that does. Returns
 * whether it uses one.
 */
static bool note_quoting(struct intern *quoting, const char *name, const str_vec *words)
{
	bool uses = false;

	vec_each(word, words)
		uses |= intern_find_string(quoting, *word) != 0;
	if (uses || str_vec_has(words, "#"))
		intern_add_string(quoting, name);
	return uses;
}

/* Appends which characters of the macro follow a space, since that shows when it is stringified. */
static void add_spacing(struct buffer *out, struct tu *tu, CXCursor macro)
{
	size_t start, end, size;
	const char *text = source_text(tu, source_start(macro), &start, &size);

	if (!text || !source_text(tu, source_end(macro), &end, &size))
		return;
	for (size_t at = start + 1; at < end; at++)
		if (!isspace((unsigned char)text[at]) && text[at] != '\\')
			buffer_add_char(out, isspace((unsigned char)text[at - 1]) ? '1' : '0');
}

static void describe_macro(struct tu *tu, CXCursor macro, struct intern *quoting, bool is_literal)
{
	const bool has_params = cx.Cursor_isMacroFunctionLike(macro);
	const char *name = tu_spelling(tu, macro);
	str_vec words = list_tokens(tu, macro), params = { 0 };
	struct buffer body = { 0 };
	uint32_t at = has_params && words.nr, end = words.nr;

	for (; has_params && at < end && !equals(words.at[at - 1], ")"); at++)
		if (!has_word(", )", words.at[at]))
			vec_push(&params, words.at[at]);
	if (!is_literal && words.at && end - at == 3 && equals(words.at[at], "(") &&
	    equals(words.at[end - 1], ")") && isdigit((unsigned char)*words.at[at + 1]))
		at++, end--;
	for (; at < end; at++)
		buffer_printf(&body, "%s ", spell_token(tu, words.at[at], &params, is_literal));

	const bool guards = is_guard(tu, macro, name, buffer_string(&body));

	if (note_quoting(quoting, name, &words))
		add_spacing(&body, tu, macro);
	if (!guards)
		buffer_printf(&body, "%u", count_uses_if_default(tu, macro, name));

	const char *meaning = text_finish(&body, &tu->scratch);

	if (guards)
		add(tu, macro, describe_guard(tu, source_file_of(tu, macro), name));
	else
		add(tu, macro,
		    (struct description){ IR_DECLARES_MACRO, PRINT(tu, "#define %s", name), name,
					  has_params ? PRINT(tu, "%u", params.nr) : "", meaning,
					  0 });
	vec_release(&words);
	vec_release(&params);
}

static void describe_directives(CXFile file, CXSourceLocation *stack, unsigned depth, void *data)
{
	struct tu *tu = data;
	const uint32_t index = source_file(tu, file);
	size_t size = 0;
	const char *text = index == IR_NONE ? NULL : source_contents(tu, file, &size);
	const char *line = text ? arena_strndup(&tu->scratch, text, size) : NULL;

	(void)stack;
	(void)depth;
	for (uint32_t number = 1; line; number++, line = strchr(line, '\n'), line += !!line) {
		const char *at = line + strspn(line, " \t");

		at = *at == '#' ? at + 1 + strspn(at + 1, " \t") : "";
		if (starts_with(at, "pragma once"))
			add_at(tu, (struct ir_stmt){ index, number, number, 1, 0 },
			       describe_guard(tu, index, ""));
		at = skip_prefix(at, "undef");
		if (!at || source_is_skipped(tu, index, number))
			continue;
		at += strspn(at, " \t");

		const char *name = arena_strndup(&tu->scratch, at, identifier_length(at));

		add_at(tu, (struct ir_stmt){ index, number, number, 1, 0 },
		       (struct description){ IR_DECLARES_UNDEF, PRINT(tu, "#undef %s", name), name,
					     "", "", 0 });
	}
}

static enum CXChildVisitResult describe_type(CXCursor decl, CXCursor parent, void *data);

/* The members of an anonymous record are those of the one around it. */
static void describe_members(struct tu *tu, const struct type *type, const char *owner,
			     uint64_t offset)
{
	const struct record *record = record_of(tu, type);

	for (uint32_t i = 0; i < record->nr_members; i++) {
		const struct member *member = &record->members[i];
		const uint64_t at = offset + member_offset(member);

		if (!*member->name && member->type->record)
			describe_members(tu, member->type, owner, at);
		else
			add(tu, member->cursor,
			    (struct description){
				    IR_DECLARES_MEMBER, PRINT(tu, "%s.%s", owner, member->name),
				    owner, spell_type(tu, member->type, false),
				    PRINT(tu, "%" PRIu64 ":%u #%u", at, member->width, i), 0 });
	}
}

static void describe_record(struct tu *tu, CXCursor decl)
{
	const struct type *type = type_of(tu, cx.getCursorType(decl));
	const char *name = type_signature(tu, type);

	if (!cx.Cursor_isAnonymousRecordDecl(decl)) {
		add(tu, decl,
		    (struct description){ IR_DECLARES_TYPE, name, name, "",
					  spell_layout(tu, type->clang), 0 });
		describe_members(tu, type, name, 0);
	}
}

static void describe_constant(struct tu *tu, CXCursor decl)
{
	const char *name = tu_spelling(tu, decl);

	add(tu, decl,
	    (struct description){ IR_DECLARES_CONSTANT, name, name, "",
				  PRINT(tu, "%lld", cx.getEnumConstantDeclValue(decl)), 0 });
}

static enum CXChildVisitResult describe_type(CXCursor decl, CXCursor parent, void *data)
{
	struct tu *tu = data;
	const char *name = tu_spelling(tu, decl);

	(void)parent;
	if (decl.kind == CXCursor_EnumConstantDecl)
		describe_constant(tu, decl);
	if (decl.kind == CXCursor_TypedefDecl)
		add(tu, decl,
		    (struct description){
			    IR_DECLARES_TYPE, name, name,
			    spell_type(tu, type_of(tu, cx.getCursorType(decl)), false),
			    cx.Cursor_hasAttrs(decl) ? spell_layout(tu, cx.getCursorType(decl))
						     : "",
			    0 });
	if (!cx.isCursorDefinition(decl) || decl.kind > CXCursor_EnumDecl)
		return CXChildVisit_Continue;
	if (decl.kind != CXCursor_EnumDecl)
		describe_record(tu, decl);
	else if (!cx.Cursor_isAnonymous(decl))
		add(tu, decl,
		    (struct description){
			    IR_DECLARES_TYPE, PRINT(tu, "enum %s", name),
			    PRINT(tu, "enum %s", name), "",
			    type_signature(tu, type_of(tu, cx.getEnumDeclIntegerType(decl))), 0 });
	return CXChildVisit_Recurse;
}

static void describe_symbol(struct tu *tu, CXCursor decl)
{
	const struct type *type = type_of(tu, cx.getCursorType(decl));
	const char *name = tu_spelling(tu, decl);
	const bool is_external = cx.getCursorLinkage(decl) == CXLinkage_External;
	struct description about = { IR_DECLARES_SYMBOL,	 name, name,
				     spell_type(tu, type, true), "",   0 };
	struct attributes found = { 0 };

	attributes_read(&found, tu, decl);
	if (is_external && cx.getCursorVisibility(decl) == CXVisibility_Hidden &&
	    (!tu->hides_by_default || cx.Cursor_hasAttrs(decl)))
		about.kind = IR_DECLARES_HIDDEN;
	about.meaning =
		PRINT(tu, "%d %s %s", decl.kind == CXCursor_VarDecl && cx.getCursorTLSKind(decl),
		      found.label ? found.label : "", found.unmodelled ? found.unmodelled : "");
	if (decl.kind == CXCursor_VarDecl && !is_external)
		about.meaning = tu_print(tu, decl, true);
	for (int i = 0; i < MIN(cx.Cursor_getNumArguments(decl), 32); i++) {
		const struct type *param = type_of(tu, cx.getArgType(type->clang, (unsigned)i));

		about.const_params |= (uint32_t)(param->element && param->element->is_const) << i;
	}
	add(tu, decl, about);
}

static void describe_include(struct tu *tu, CXCursor directive)
{
	const uint32_t from = source_file_of(tu, directive),
		       to = source_file(tu, cx.getIncludedFile(directive));

	if (from != IR_NONE)
		add(tu, directive,
		    (struct description){
			    IR_DECLARES_INCLUDE,
			    to == IR_NONE
				    ? PRINT(tu, "includes <%s>", tu_spelling(tu, directive))
				    : PRINT(tu, "%s includes %s", draft_path(&tu->draft, from),
					    draft_path(&tu->draft, to)),
			    PRINT(tu, "#include %s", tu_spelling(tu, directive)), "", "", 0 });
}

static bool quotes_or_pastes(struct tu *tu)
{
	bool does = false;

	vec_each(macro, &tu->macros) {
		str_vec words = does || source_file_of(tu, *macro) == IR_NONE
					? (str_vec){ 0 }
					: list_tokens(tu, *macro);

		does |= str_vec_has(&words, "#") || str_vec_has(&words, "##");
		vec_release(&words);
	}
	return does;
}

void interface_describe(struct tu *tu)
{
	const bool is_literal = quotes_or_pastes(tu);
	struct intern quoting = { 0 };

	vec_each(directive, &tu->directives)
		describe_include(tu, *directive);
	cx.getInclusions(tu->clang, describe_directives, tu);
	vec_each(macro, &tu->macros) {
		if (source_file_of(tu, *macro) != IR_NONE)
			describe_macro(tu, *macro, &quoting, is_literal);
		arena_release(&tu->scratch);
	}
	intern_release(&quoting);
	vec_each(decl, &tu->decls) {
		if (source_file_of(tu, *decl) == IR_NONE || cx.isInvalidDeclaration(*decl))
			continue;
		if (decl->kind == CXCursor_FunctionDecl || decl->kind == CXCursor_VarDecl)
			describe_symbol(tu, *decl);
		else if (decl->kind == CXCursor_StaticAssert)
			add(tu, *decl,
			    (struct description){ IR_DECLARES_ASSERTION, tu_print(tu, *decl, true),
						  "a static assertion", "", "", 0 });
		else if (describe_type(*decl, *decl, tu) == CXChildVisit_Recurse)
			cx.visitChildren(*decl, describe_type, tu);
		arena_release(&tu->scratch);
	}
}
