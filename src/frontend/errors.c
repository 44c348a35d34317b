/* An untrusted commit may name any file of this machine, whose text must not reach a report. */
#include "frontend/errors.h"

#include "frontend/annotations.h"
#include "frontend/source.h"

/* Whether the text contains the word, even if line splices break it up. */
static bool may_spell(const char *text, size_t size, const char *word)
{
	const char *end = text + size;

	for (const char *start = text; (start = memchr(start, *word, (size_t)(end - start)));
	     start++) {
		const char *at = start, *wanted = word;

		while (at < end && *wanted && (*at == *wanted || *at == '\\')) {
			if (*at++ != '\\')
				wanted++;
			else
				while (at < end && *at && strchr(" \t\r\n", *at))
					at++;
		}
		if (!*wanted && !text_word(at, end))
			return true;
	}
	return false;
}

/* libclang shows neither the file that #embed reads, nor its bytes. */
static void find_embed(struct tu *tu, CXFile file, uint32_t index)
{
	size_t size = 0;
	const char *text = source_contents(tu, file, &size), *previous = "";
	CXToken *tokens;
	unsigned nr, line;

	if (!text || !may_spell(text, size, "embed"))
		return;
	cx.tokenize(tu->clang, source_between(tu, file, 0, (unsigned)size), &tokens, &nr);
	for (unsigned i = 0; i < nr && !tu->error; i++) {
		if (cx.getTokenKind(tokens[i]) == CXToken_Comment)
			continue;

		const char *token =
			libclang_string(&tu->scratch, cx.getTokenSpelling(tu->clang, tokens[i]));

		if (equals(token, "embed") && has_word("# %: ?\?=", previous)) {
			cx.getFileLocation(cx.getTokenLocation(tu->clang, tokens[i]), NULL, &line,
					   NULL, NULL);
			if (!source_is_skipped(tu, index, line))
				tu->error = arena_printf(&tu->arena, "%s:%u: cannot analyse #embed",
							 draft_path(&tu->draft, index), line);
		}
		previous = token;
	}
	cx.disposeTokens(tu->clang, tokens, nr);
}

static void examine_file(CXFile file, CXSourceLocation *stack, unsigned depth, void *data)
{
	struct tu *tu = data;
	const uint32_t index = source_file(tu, file);

	(void)stack;
	(void)depth;
	if (index != IR_NONE)
		find_embed(tu, file, index);
}

/* Whether the message is of a harmless kind, and quotes only what the file itself spells. */
static bool quotes_only(struct tu *tu, const char *message, CXFile file)
{
	const char *open = strchr(message, '\''), *close = open ? strchr(open + 1, '\'') : NULL;
	size_t size = 0;
	const char *text = source_contents(tu, file, &size);

	if (!close || !text || !memmem(text, size, open + 1, (size_t)(close - open - 1)))
		return false;
	if (open == message)
		return equals(close, "' file not found");
	return !close[1] && (open == skip_prefix(message, "use of undeclared identifier ") ||
			     open == skip_prefix(message, "unknown type name "));
}

static const char *describe(struct tu *tu, CXDiagnostic diagnostic)
{
	const char *text = libclang_string(&tu->arena, cx.getDiagnosticSpelling(diagnostic));
	unsigned line;
	CXFile file;

	cx.getExpansionLocation(cx.getDiagnosticLocation(diagnostic), &file, &line, NULL, NULL);

	const uint32_t index = source_file(tu, file);

	if (tu->reads_private_file && (index == IR_NONE || !quotes_only(tu, text, file)))
		text = "an error whose message may quote a header from outside the repository";
	if (!file)
		return text;
	return arena_printf(&tu->arena, "%s:%u: %s",
			    index == IR_NONE ? libclang_string(&tu->scratch, cx.getFileName(file))
					     : draft_path(&tu->draft, index),
			    line, text);
}

/* A warning that a pragma has made an error does not count, since the AST is still complete. */
static bool is_error(struct tu *tu, CXDiagnostic diagnostic)
{
	return cx.getDiagnosticSeverity(diagnostic) >= CXDiagnostic_Error &&
	       !starts_with(libclang_string(&tu->scratch, cx.getDiagnosticOption(diagnostic, NULL)),
			    "-W");
}

static uint32_t file_of(struct tu *tu, CXDiagnostic diagnostic, unsigned *line)
{
	CXFile file;

	cx.getExpansionLocation(cx.getDiagnosticLocation(diagnostic), &file, line, NULL, NULL);
	return source_file(tu, file);
}

bool errors_exist(struct tu *tu, CXTranslationUnit clang, bool of_flags)
{
	for (unsigned i = 0; i < cx.getNumDiagnostics(clang); i++) {
		CXDiagnostic diagnostic = cx.getDiagnostic(clang, i);

		if (is_error(tu, diagnostic) &&
		    (!of_flags ||
		     strstr(libclang_string(&tu->scratch, cx.getDiagnosticSpelling(diagnostic)),
			    "'-m")))
			return true;
	}
	return false;
}

static bool is_in_directive(struct tu *tu, CXSourceLocation location)
{
	size_t offset, size;
	const char *text = source_text(tu, location, &offset, &size);
	const char *newline = text ? memrchr(text, '\n', offset) : NULL,
		   *line = newline ? newline + 1 : text;

	while (line && line < text + offset && strchr(" \t", *line))
		line++;
	return !line || *line == '#';
}

/* An error in a directive, or outside the repository, makes the whole unit unusable. */
static void note_error(struct tu *tu, CXDiagnostic diagnostic)
{
	const CXSourceLocation location = cx.getDiagnosticLocation(diagnostic);
	const bool lacks_header =
		strstr(libclang_string(&tu->scratch, cx.getDiagnosticSpelling(diagnostic)),
		       "' file not found");

	if (!tu->error)
		tu->error = describe(tu, diagnostic);
	tu->lacks_header |= lacks_header;
	if (file_of(tu, diagnostic, NULL) == IR_NONE ||
	    (!lacks_header && is_in_directive(tu, location)))
		tu->is_unusable = true;
	else
		vec_push(&tu->error_locations, location);
}

static void note_warning(struct tu *tu, CXDiagnostic diagnostic)
{
	struct ir_remark warning = { 0 };

	warning.file = file_of(tu, diagnostic, &warning.line);
	if (warning.file == IR_NONE || tu->reads_private_file || annotations_claim(tu, diagnostic))
		return;
	warning.message = draft_string(
		&tu->draft,
		arena_printf(
			&tu->scratch, "%s [%s]",
			libclang_string(&tu->scratch, cx.getDiagnosticSpelling(diagnostic)),
			libclang_string(&tu->scratch, cx.getDiagnosticOption(diagnostic, NULL))));
	vec_push(&tu->draft.warnings, warning);
}

void errors_find(struct tu *tu)
{
	const unsigned nr = cx.getNumDiagnostics(tu->clang);

	cx.getInclusions(tu->clang, examine_file, tu);
	if (tu->reads_private_data)
		tu->error = "it includes a file from outside the repository that is no header";
	tu->is_unusable = tu->error;
	for (unsigned i = 0; i < nr && !tu->is_unusable; i++) {
		CXDiagnostic diagnostic = cx.getDiagnostic(tu->clang, i);

		if (is_error(tu, diagnostic))
			note_error(tu, diagnostic);
		else if (cx.getDiagnosticSeverity(diagnostic) >= CXDiagnostic_Warning)
			note_warning(tu, diagnostic);
		cx.disposeDiagnostic(diagnostic);
	}
	if (tu->error && (strstr(tu->error, "nesting level exceeded") ||
			  strstr(tu->error, "nested too deeply") ||
			  strstr(tu->error, "ran out of source locations")))
		tu->over_limit = tu->error;
}

static bool conflicts_with_implicit(struct tu *tu, CXDiagnostic diagnostic)
{
	CXDiagnosticSet notes = cx.getChildDiagnostics(diagnostic);

	return cx.getNumDiagnosticsInSet(notes) &&
	       starts_with(libclang_string(&tu->scratch, cx.getDiagnosticSpelling(
								 cx.getDiagnosticInSet(notes, 0))),
			   "previous implicit declaration");
}

void errors_predeclare(struct tu *tu, struct buffer *declarations)
{
	const unsigned nr = cx.getNumDiagnostics(tu->clang);

	for (unsigned i = 0; i < nr; i++) {
		CXDiagnostic diagnostic = cx.getDiagnostic(tu->clang, i);
		const char *name = skip_prefix(
			libclang_string(&tu->scratch, cx.getDiagnosticSpelling(diagnostic)),
			"conflicting types for '");

		if (name && conflicts_with_implicit(tu, diagnostic))
			buffer_printf(declarations, "void %.*s();",
				      (int)text_word(name, name + strlen(name)), name);
		cx.disposeDiagnostic(diagnostic);
	}
}
