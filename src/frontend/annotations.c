#include "frontend/annotations.h"

#include "frontend/attributes.h"
#include "frontend/source.h"
#include "util/words.h"

#include <ctype.h>

/*
 * Pragmas, with spaces removed, that affect only warnings or speed, or whose effect already shows
 * in the AST.
 */
static const char *const inert_pragmas[] = {
	"GCCdependency",    "GCCdiagnostic",   "GCCerror",
	"GCCnovector",

	"GCCsystem_header", "GCCunroll",       "GCCvisibility",
	"GCCwarning",	    "clangdiagnostic", "clangsystem_header",
	"endregion",	    "ident",	       "mark",
	"message",	    "nounroll",	       "once",

	"pop_macro",	    "push_macro",      "region",
	"unroll",	    "warning",	       "weak",
};

struct file_text {
	const char *start, *end;
};

static const char *option_of(struct tu *tu, CXDiagnostic diagnostic)
{
	return libclang_string(&tu->scratch, cx.getDiagnosticOption(diagnostic, NULL));
}

bool annotations_claim(struct tu *tu, CXDiagnostic diagnostic)
{
	static const char *const options[] = { ANNOTATION_WARNINGS };
	const char *option = option_of(tu, diagnostic);

	for (size_t i = 0; i < ARRAY_SIZE(options); i++)
		if (equals(option, options[i]))
			return true;
	return false;
}

void annotations_add_to(struct tu *tu, uint32_t symbol, const char *text)
{
	if (!text)
		return;

	uint32_t *unmodelled = &tu->draft.symbols.at[symbol].unmodelled;
	const char *known = arena_strdup(&tu->scratch, tu->draft.strings.bytes + *unmodelled);

	*unmodelled = draft_string(&tu->draft, attributes_join(tu, known, text));
}

/* The name of the top-level declaration that holds the line, or else that follows it. */
static const char *name_at(struct tu *tu, uint32_t file, uint32_t line)
{
	vec_each(decl, &tu->decls)
		if (source_file_of(tu, *decl) == file &&
		    source_span(tu, source_start(*decl), source_end(*decl)).end_line >= line)
			return cx.Cursor_isAnonymous(*decl) ? "" : tu_spelling(tu, *decl);
	return "";
}

static void add_to_unit(struct tu *tu, uint32_t file, uint32_t line, const char *text,
			const char *name)
{
	if (*name)
		text = arena_printf(&tu->scratch, "%s, on '%s'", text, name);
	vec_push(&tu->draft.annotations,
		 (struct ir_remark){ file, line, draft_string(&tu->draft, text) });
}

/*
 * Attaches "text" to the definition around the line, or else to the unit. "next" is the line that a
 * pragma applies to, or NULL.
 */
static void add(struct tu *tu, uint32_t file, uint32_t line, const char *text, const char *next)
{
	vec_each(fn, &tu->draft.funcs) {
		if (fn->file == file && fn->line <= line && line <= fn->end_line) {
			annotations_add_to(tu, fn->symbol,
					   next ? arena_printf(&tu->scratch, "%s %s", text, next)
						: text);
			return;
		}
	}
	add_to_unit(tu, file, line, text, name_at(tu, file, line));
}

void annotations_add_type(struct tu *tu, CXCursor decl)
{
	const char *text = attributes_unmodelled(tu, decl);
	const struct ir_stmt span = text ? source_span(tu, source_start(decl), source_end(decl))
					 : (struct ir_stmt){ .file = IR_NONE };

	if (span.file != IR_NONE)
		add_to_unit(tu, span.file, span.line, text,
			    cx.Cursor_isAnonymous(decl) ? "" : tu_spelling(tu, decl));
}

/* Returns the rest of a logical line, with each run of blanks as one space. Advances "at". */
static const char *take_line(struct tu *tu, const char **at, const char *end)
{
	struct buffer line = { 0 };

	for (bool is_spliced = false; *at < end && (**at != '\n' || is_spliced); ++*at) {
		is_spliced = **at == '\\' || (is_spliced && **at == '\r');
		if (!isspace((unsigned char)**at) && !is_spliced)
			buffer_add_char(&line, **at);
		else if (line.size && line.bytes[line.size - 1] != ' ')
			buffer_add_char(&line, ' ');
	}
	*at += *at < end;

	const char *text = text_finish(&line, &tu->scratch);

	return trimmed(&tu->scratch, text, strlen(text));
}

static bool is_inert_pragma(struct tu *tu, const char *words)
{
	char *joined = arena_strdup(&tu->scratch, words), *to = joined;

	for (; *words; words++)
		if (!strchr(" (\"", *words))
			*to++ = *words;
	*to = '\0';
	for (size_t i = 0; i < ARRAY_SIZE(inert_pragmas); i++)
		if (starts_with(joined, inert_pragmas[i]))
			return true;
	return false;
}

static const char *line_start(struct file_text text, const char *at)
{
	const char *newline = memrchr(text.start, '\n', (size_t)(at - text.start));

	return newline ? newline + 1 : text.start;
}

/*
 * The text that follows #pragma, or the string literal of a _Pragma. NULL if the line has neither.
 */
static const char *pragma_words(const char *line)
{
	const char *words =
		*line == '#' ? skip_prefix(line + 1 + (line[1] == ' '), "pragma") : NULL;

	if (!words && (words = text_find(line, line, "_Pragma")))
		words = strchr(words, '"');
	return words;
}

static void scan_pragmas(CXFile file, CXSourceLocation *stack, unsigned depth, void *data)
{
	struct tu *tu = data;
	const uint32_t index = source_file(tu, file);
	size_t size = 0;
	const char *start = index == IR_NONE ? NULL : source_contents(tu, file, &size);
	const struct file_text text = { start, start ? start + size : NULL };

	(void)stack;
	(void)depth;
	for (const char *at = start;
	     at && (at = memmem(at, (size_t)(text.end - at), "ragma", 5));) {
		const unsigned offset = (unsigned)(at - start);
		unsigned number;

		cx.getFileLocation(source_location(tu, file, offset), NULL, &number, NULL, NULL);
		at = line_start(text, at);

		const char *line = take_line(tu, &at, text.end), *words = pragma_words(line);
		const char *next = at;

		if (words && !is_inert_pragma(tu, words) && !source_is_skipped(tu, index, number))
			add(tu, index, number, line, take_line(tu, &next, text.end));
	}
}

/* The source text of an attribute's name and arguments. NULL if it is inert. */
static const char *spell_attribute(struct tu *tu, CXSourceLocation location)
{
	const char *name = source_token(tu, location);
	unsigned offset;
	size_t size = 0;
	CXFile file;

	if (attribute_is_inert(name))
		return NULL;
	cx.getSpellingLocation(location, &file, NULL, NULL, &offset);
	if (source_file(tu, file) == IR_NONE)
		return tu->reads_private_file ? "an attribute" : name;

	const char *start = source_contents(tu, file, &size), *at = start + offset;
	const char *line = take_line(tu, &at, start + size), *rest = line + strspn(line, "gnu:");

	rest += identifier_length(rest);
	rest += strspn(rest, " ");
	if (*rest == '(')
		rest = text_after_group(rest);
	return attribute_is_inert(skip_prefix(line, "gnu::") ? line + strlen("gnu::") : line)
		       ? NULL
		       : trimmed(&tu->scratch, line, (size_t)(rest - line));
}

static void add_dropped(struct tu *tu, CXDiagnostic diagnostic)
{
	const CXSourceLocation location = cx.getDiagnosticLocation(diagnostic);
	unsigned number, offset;
	size_t size = 0;
	CXFile file;

	cx.getExpansionLocation(location, &file, &number, NULL, &offset);
	if (source_file(tu, file) == IR_NONE)
		return;
	if (ends_with(option_of(tu, diagnostic), "attributes")) {
		const char *text = spell_attribute(tu, location);

		if (text)
			add(tu, source_file(tu, file), number, text, NULL);
		return;
	}

	const char *start = source_contents(tu, file, &size);
	const char *at = line_start((struct file_text){ start, start + size }, start + offset);
	const char *line = take_line(tu, &at, start + size);

	/* scan_pragmas() has already added those that do not come from a macro. */
	if (!pragma_words(line))
		add(tu, source_file(tu, file), number, line, take_line(tu, &at, start + size));
}

void annotations_find(struct tu *tu)
{
	cx.getInclusions(tu->clang, scan_pragmas, tu);
	for (unsigned i = 0, nr = cx.getNumDiagnostics(tu->clang); i < nr; i++) {
		CXDiagnostic diagnostic = cx.getDiagnostic(tu->clang, i);

		if (annotations_claim(tu, diagnostic))
			add_dropped(tu, diagnostic);
		cx.disposeDiagnostic(diagnostic);
	}
}
