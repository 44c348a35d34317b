#include "frontend/source.h"

#include "util/path.h"

#include <limits.h>
#include <string.h>

/*
 * clang numbers the locations in a precompiled header down from twice this, and is slow to look
 * them up.
 */
#define FIRST_IN_IMAGE (1U << 30)

static bool is_system_path(const char *path)
{
	return starts_with(path, "/usr/") || starts_with(path, "/nix/store/") ||
	       starts_with(path, CLANG_RESOURCE_DIR "/");
}

static uint32_t add_file(struct tu *tu, CXFile file)
{
	const char *name = libclang_string(&tu->scratch, cx.getFileName(file));
	char real[PATH_MAX];

	if (is_system_path(name) && !strstr(name, "..") && !is_system_path(tu->root))
		return IR_NONE;
	if (!realpath(name, real))
		*real = '\0';

	const char *path = *real ? path_within(real, tu->root) : NULL;

	if (path)
		return draft_file(&tu->draft, path);
	if (!is_system_path(real)) {
		tu->reads_private_file = true;
		tu->reads_private_data |= !ends_with(real, ".h");
	}
	return IR_NONE;
}

uint32_t source_file(struct tu *tu, CXFile file)
{
	uint32_t known = file ? map_get(&tu->files, (uintptr_t)file) : IR_NONE;

	if (!known) {
		const uint32_t index = add_file(tu, file);

		known = index == IR_NONE ? IR_NONE : index + 1;
		map_put(&tu->files, (uintptr_t)file, known);
	}
	return known == IR_NONE ? IR_NONE : known - 1;
}

static CXFile file_of(CXCursor cursor)
{
	CXFile file;

	cx.getExpansionLocation(cx.getCursorLocation(cursor), &file, NULL, NULL, NULL);
	return file;
}

uint32_t source_file_of(struct tu *tu, CXCursor cursor)
{
	return source_file(tu, file_of(cursor));
}

bool source_is_in_file(CXCursor cursor)
{
	return file_of(cursor);
}

CXSourceLocation source_start(CXCursor cursor)
{
	return cx.getRangeStart(cx.getCursorExtent(cursor));
}

CXSourceLocation source_end(CXCursor cursor)
{
	return cx.getRangeEnd(cx.getCursorExtent(cursor));
}

struct survey {
	struct tu *tu;
	id_vec inclusions; /* how often each file was entered */
};

static void visit_inclusion(CXFile file, CXSourceLocation *stack, unsigned depth, void *data)
{
	struct survey *survey = data;
	const uint32_t index = source_file(survey->tu, file);

	(void)stack;
	(void)depth;
	if (index == IR_NONE)
		return;
	vec_reserve(&survey->inclusions, index + 1);
	survey->inclusions.at[index]++;
}

/* Where a skipped range opens (+1) or has closed (-1). */
struct boundary {
	uint32_t file, line;
	int step;
};

typedef VEC(struct boundary) boundary_vec;

static int compare_boundaries(const void *left, const void *right)
{
	const struct boundary *a = left, *b = right;

	if (a->file != b->file)
		return a->file < b->file ? -1 : 1;
	return a->line != b->line ? (a->line < b->line ? -1 : 1) : a->step - b->step;
}

/* The directives at the two ends of a range were read, and so are no part of it. */
static void find_boundaries(struct tu *tu, boundary_vec *boundaries)
{
	CXSourceRangeList *list = cx.getAllSkippedRanges(tu->clang);

	for (unsigned i = 0; i < list->count; i++) {
		unsigned first, last;
		CXFile file;

		if (list->ranges[i].begin_int_data >= FIRST_IN_IMAGE)
			continue;
		cx.getExpansionLocation(cx.getRangeStart(list->ranges[i]), &file, &first, NULL,
					NULL);

		const uint32_t index = source_file(tu, file);

		if (index == IR_NONE)
			continue;
		cx.getExpansionLocation(cx.getRangeEnd(list->ranges[i]), NULL, &last, NULL, NULL);
		if (first + 1 < last) {
			vec_push(boundaries, (struct boundary){ index, first + 1, 1 });
			vec_push(boundaries, (struct boundary){ index, last, -1 });
		}
	}
	cx.disposeSourceRangeList(list);
	vec_sort(boundaries, compare_boundaries);
}

static void add_skipped(struct tu *tu, const id_vec *inclusions)
{
	boundary_vec boundaries = { 0 };
	uint32_t depth = 0;

	find_boundaries(tu, &boundaries);
	for (uint32_t i = 0; i + 1 < boundaries.nr; i++) {
		const struct boundary *at = &boundaries.at[i];
		struct ir_file *file = &tu->draft.files.at[at->file];

		depth += (uint32_t)at->step;
		if (!depth || at->file >= inclusions->room || depth < inclusions->at[at->file])
			continue;
		if (!file->nr_skipped++)
			file->first_skipped = tu->draft.skipped.nr;
		vec_push(&tu->draft.skipped, (struct ir_lines){ at->line, at[1].line - 1 });
	}
	vec_release(&boundaries);
}

static void add_expansion(struct tu *tu, CXCursor cursor)
{
	unsigned offset;
	CXFile file;

	cx.getFileLocation(cx.getCursorLocation(cursor), &file, NULL, NULL, &offset);

	const uint32_t index = source_file(tu, file);

	if (index == IR_NONE)
		return;
	vec_push(&tu->expansions, cursor);
	map_put(&tu->expansion_at, map_key(index, offset), tu->expansions.nr);
}

static enum CXChildVisitResult visit_top(CXCursor cursor, CXCursor parent, void *data)
{
	struct tu *tu = data;

	(void)parent;
	if (cursor.kind == CXCursor_MacroDefinition)
		vec_push(&tu->macros, cursor);
	else if (cursor.kind == CXCursor_MacroExpansion)
		add_expansion(tu, cursor);
	else if (cursor.kind == CXCursor_InclusionDirective)
		vec_push(&tu->directives, cursor);
	else if (cx.isDeclaration(cursor.kind))
		vec_push(&tu->decls, cursor);
	return CXChildVisit_Continue;
}

void source_survey(struct tu *tu)
{
	struct survey survey = { .tu = tu };

	cx.getInclusions(tu->clang, visit_inclusion, &survey);
	add_skipped(tu, &survey.inclusions);
	vec_release(&survey.inclusions);
	cx.visitChildren(cx.getTranslationUnitCursor(tu->clang), visit_top, tu);
}

/* Within a macro's argument, libclang takes the macro's name for the end of the use. */
static uint32_t last_line(struct tu *tu, uint32_t index, CXSourceLocation end)
{
	unsigned line, written = 0, closing = 0, offset;
	CXFile file, written_in;

	cx.getExpansionLocation(end, &file, &line, NULL, &offset);
	if (source_file(tu, file) != index)
		return 0;

	const uint32_t use = map_get(&tu->expansion_at, map_key(index, offset));

	if (!use)
		return line;
	cx.getExpansionLocation(source_end(tu->expansions.at[use - 1]), NULL, &closing, NULL, NULL);
	cx.getFileLocation(end, &written_in, &written, NULL, NULL);
	return written_in == file ? MAX(closing, written) : closing;
}

struct ir_stmt source_span(struct tu *tu, CXSourceLocation start, CXSourceLocation end)
{
	struct ir_stmt span = { 0 };
	CXFile file;

	cx.getExpansionLocation(start, &file, &span.line, &span.column, NULL);
	span.file = source_file(tu, file);
	span.end_line = last_line(tu, span.file, end);
	span.end_line = MAX(span.end_line, span.line);
	return span;
}

const char *source_token(struct tu *tu, CXSourceLocation location)
{
	const char *text = "";
	CXToken *tokens;
	unsigned nr;

	cx.tokenize(tu->clang, cx.getRange(location, location), &tokens, &nr);
	if (nr)
		text = libclang_string(&tu->scratch, cx.getTokenSpelling(tu->clang, tokens[0]));
	cx.disposeTokens(tu->clang, tokens, nr);
	return text;
}

const char *source_text(struct tu *tu, CXSourceLocation location, size_t *offset, size_t *size)
{
	unsigned at;
	CXFile file;

	cx.getFileLocation(location, &file, NULL, NULL, &at);
	*offset = at;

	const char *text = file ? source_contents(tu, file, size) : NULL;

	return text && at < *size ? text : NULL;
}

void source_add_identifiers(struct tu *tu, CXSourceRange range, struct intern *names)
{
	CXToken *tokens;
	unsigned nr;

	cx.tokenize(tu->clang, range, &tokens, &nr);
	for (unsigned i = 0; i < nr; i++) {
		if (cx.getTokenKind(tokens[i]) != CXToken_Identifier)
			continue;

		const CXString name = cx.getTokenSpelling(tu->clang, tokens[i]);

		intern_add_string(names, cx.getCString(name));
		cx.disposeString(name);
	}
	cx.disposeTokens(tu->clang, tokens, nr);
}

CXSourceRange source_between(struct tu *tu, CXFile file, unsigned start, unsigned end)
{
	return cx.getRange(source_location(tu, file, start), source_location(tu, file, end));
}

CXSourceRange source_extent(struct tu *tu, CXCursor cursor)
{
	unsigned start, end;
	CXFile file, last;

	cx.getExpansionLocation(source_start(cursor), &file, NULL, NULL, &start);
	cx.getFileLocation(source_end(cursor), &last, NULL, NULL, &end);
	return source_between(tu, file, start, file == last ? MAX(start, end) : start);
}

static void add_names_of_file(CXFile file, CXSourceLocation *stack, unsigned depth, void *data)
{
	struct tu *tu = data;
	size_t size;

	(void)stack;
	if (source_file(tu, file) == IR_NONE || !source_contents(tu, file, &size) ||
	    (depth && ends_with(libclang_string(&tu->scratch, cx.getFileName(file)), ".h")))
		return;
	source_add_identifiers(tu, source_between(tu, file, 0, (unsigned)size), &tu->draft.names);
}

/* A header declares far more than the unit uses, so only its definitions count. */
void source_add_names(struct tu *tu)
{
	cx.getInclusions(tu->clang, add_names_of_file, tu);
	vec_each(decl, &tu->decls) {
		const uint32_t index = source_file_of(tu, *decl);

		if (index && index != IR_NONE && cx.isCursorDefinition(*decl) &&
		    (decl->kind == CXCursor_FunctionDecl || decl->kind == CXCursor_VarDecl))
			source_add_identifiers(tu, source_extent(tu, *decl), &tu->draft.names);
	}
	source_expand_names(tu, &tu->draft.names, 1);
}

bool source_is_skipped(const struct tu *tu, uint32_t index, unsigned line)
{
	const struct ir_file *file = &tu->draft.files.at[index];

	for (uint32_t i = file->first_skipped; i < file->first_skipped + file->nr_skipped; i++)
		if (line >= tu->draft.skipped.at[i].first && line <= tu->draft.skipped.at[i].last)
			return true;
	return false;
}

struct contents {
	const char *text;
	size_t size;
	CXSourceLocation start;
};

static const struct contents *contents_of(struct tu *tu, CXFile file)
{
	struct contents *contents = side_table_get(&tu->contents, file);

	if (!contents) {
		ARENA_NEW(&tu->arena, contents, 1);
		contents->text = cx.getFileContents(tu->clang, file, &contents->size);
		contents->start = cx.getLocationForOffset(tu->clang, file, 0);
		side_table_put(&tu->contents, file, contents);
	}
	return contents;
}

const char *source_contents(struct tu *tu, CXFile file, size_t *size)
{
	*size = file ? contents_of(tu, file)->size : 0;
	return file ? contents_of(tu, file)->text : NULL;
}

/* The locations in a file are numbered as its bytes are. */
CXSourceLocation source_location(struct tu *tu, CXFile file, unsigned offset)
{
	CXSourceLocation location = file ? contents_of(tu, file)->start : (CXSourceLocation){ 0 };

	location.int_data += location.int_data ? offset : 0;
	return location;
}
