#include "frontend/salvage.h"

#include "frontend/source.h"

/* A top-level declaration or a macro of the repository's. */
struct item {
	CXCursor cursor;
	CXFile file;
	unsigned start, end; /* offsets */
	unsigned body;	     /* the offset of a function's body; else equal to "end" */
	struct intern head_names, body_names;
	bool is_discarded; /* its definition cannot be used */
	bool is_broken;	   /* nor can its declaration, so all that mentions it is discarded too */
};

struct salvage {
	struct tu *tu;
	VEC(struct item) items;
	struct intern broken;	/* names */
	struct intern declared; /* functions */
};

static unsigned offset_of(CXSourceLocation location, CXFile *file)
{
	unsigned offset;

	cx.getExpansionLocation(location, file, NULL, NULL, &offset);
	return offset;
}

static enum CXChildVisitResult find_body(CXCursor cursor, CXCursor parent, void *data)
{
	struct item *item = data;

	(void)parent;
	if (cursor.kind == CXCursor_CompoundStmt && !source_is_from_macro(cursor))
		item->body = offset_of(source_start(cursor), NULL);
	return CXChildVisit_Continue;
}

static void add_item(struct salvage *salvage, CXCursor cursor)
{
	struct tu *tu = salvage->tu;
	struct item item = { .cursor = cursor };

	if (cursor.kind == CXCursor_FunctionDecl)
		intern_add_string(&salvage->declared, tu_spelling(tu, cursor));
	if (source_file_of(tu, cursor) == IR_NONE)
		return;

	const CXSourceRange extent = source_extent(tu, cursor);

	item.start = offset_of(cx.getRangeStart(extent), &item.file);
	item.body = item.end = offset_of(cx.getRangeEnd(extent), NULL);
	if (cursor.kind == CXCursor_FunctionDecl)
		cx.visitChildren(cursor, find_body, &item);
	source_add_identifiers(tu, source_between(tu, item.file, item.start, item.body),
			       &item.head_names);
	if (item.body < item.end)
		source_add_identifiers(tu, source_between(tu, item.file, item.body, item.end),
				       &item.body_names);
	vec_push(&salvage->items, item);
}

static enum CXChildVisitResult add_inner_name(CXCursor cursor, CXCursor parent, void *data)
{
	struct salvage *salvage = data;

	(void)parent;
	if (cursor.kind == CXCursor_EnumConstantDecl ||
	    (cursor.kind >= CXCursor_StructDecl && cursor.kind <= CXCursor_EnumDecl))
		intern_add_string(&salvage->broken, tu_spelling(salvage->tu, cursor));
	return cx.isDeclaration(cursor.kind) ? CXChildVisit_Recurse : CXChildVisit_Continue;
}

static void break_item(struct salvage *salvage, struct item *item)
{
	if (item->is_broken)
		return;
	item->is_discarded = item->is_broken = true;
	intern_add_string(&salvage->broken, tu_spelling(salvage->tu, item->cursor));
	cx.visitChildren(item->cursor, add_inner_name, salvage);
}

/*
 * Discards the item that contains the error. An error between two declarations breaks the next one,
 * since the parser may have skipped its start.
 */
static void discard_at_error(struct salvage *salvage, CXSourceLocation location)
{
	struct item *next = NULL;
	bool is_inside = false;
	CXFile file;
	const unsigned offset = offset_of(location, &file);
	size_t size = 0;
	const char *text = source_contents(salvage->tu, file, &size);
	const bool is_header_name = text && offset < size && strchr("\"<", text[offset]);

	vec_each(item, &salvage->items) {
		if (item->file != file || item->cursor.kind == CXCursor_MacroDefinition)
			continue;
		if (item->start > offset && (!next || item->start < next->start))
			next = item;
		if (offset < item->start || offset > item->end)
			continue;
		is_inside = item->is_discarded = true;
		if (offset <= item->body)
			break_item(salvage, item);
	}
	if (!is_inside && next && !is_header_name)
		break_item(salvage, next);
}

static enum CXChildVisitResult find_undeclared(CXCursor cursor, CXCursor parent, void *data)
{
	struct salvage *salvage = data;

	(void)parent;
	if (cursor.kind != CXCursor_DeclRefExpr ||
	    cx.getCursorReferenced(cursor).kind != CXCursor_FunctionDecl)
		return CXChildVisit_Recurse;

	const char *name = tu_spelling(salvage->tu, cursor);

	return starts_with(name, "__") || intern_find_string(&salvage->declared, name)
		       ? CXChildVisit_Continue
		       : CXChildVisit_Break;
}

static bool holds_conditional(const struct salvage *salvage, const struct item *item)
{
	size_t size = 0;
	const char *text = source_contents(salvage->tu, item->file, &size);

	return text && item->end <= size &&
	       memmem(text + item->start, item->end - item->start, "endif", strlen("endif"));
}

/* A missing header may have defined what looks like a function, or what an #if tests. */
static void check_item(struct salvage *salvage, struct item *item)
{
	if (item->cursor.kind == CXCursor_MacroDefinition)
		return;
	if (cx.isInvalidDeclaration(item->cursor))
		break_item(salvage, item);
	else if (salvage->tu->lacks_header && item->body < item->end)
		item->is_discarded |= holds_conditional(salvage, item) ||
				      cx.visitChildren(item->cursor, find_undeclared, salvage);
}

static bool mentions_broken(const struct salvage *salvage, const struct intern *names)
{
	vec_each(name, &names->items)
		if (intern_find(&salvage->broken, name->bytes, name->size))
			return true;
	return false;
}

/* A macro that pastes tokens may make any name. */
static bool may_paste(const struct salvage *salvage, const struct item *item)
{
	size_t size = 0;
	const char *text = source_contents(salvage->tu, item->file, &size);

	return item->cursor.kind == CXCursor_MacroDefinition && text && item->end <= size &&
	       memmem(text + item->start, item->end - item->start, "##", 2);
}

static void spread(struct salvage *salvage)
{
	for (uint32_t known = 0; known < salvage->broken.items.nr;) {
		known = salvage->broken.items.nr;
		vec_each(item, &salvage->items) {
			if (!item->is_broken && (mentions_broken(salvage, &item->head_names) ||
						 may_paste(salvage, item)))
				break_item(salvage, item);
			item->is_discarded =
				item->is_discarded || mentions_broken(salvage, &item->body_names);
		}
	}
}

static void add_names(struct intern *out, const struct intern *names)
{
	vec_each(name, &names->items)
		intern_add(out, name->bytes, name->size);
}

/*
 * Adds the identifiers between the declarations: the parser may have skipped whole definitions, and
 * an #if may have gone the wrong way.
 */
static void add_names_between(CXFile file, CXSourceLocation *stack, unsigned depth, void *data)
{
	struct salvage *salvage = data;
	struct tu *tu = salvage->tu;
	unsigned from = 0;
	size_t size;

	(void)stack;
	if (source_file(tu, file) == IR_NONE || !source_contents(tu, file, &size) ||
	    (depth && ends_with(libclang_string(&tu->scratch, cx.getFileName(file)), ".h")))
		return;
	vec_each(item, &salvage->items) {
		if (item->file != file || item->cursor.kind == CXCursor_MacroDefinition)
			continue;
		if (item->start > from + 1)
			source_add_identifiers(tu, source_between(tu, file, from, item->start - 1),
					       &tu->draft.names);
		from = MAX(from, item->end);
	}
	source_add_identifiers(tu, source_between(tu, file, from, (unsigned)size),
			       &tu->draft.names);
}

static void note_discarded(struct tu *tu, const struct item *item)
{
	const enum CXCursorKind kind = item->cursor.kind;

	map_put(&tu->discarded, (uintptr_t)item->cursor.data[0], 1);

	/* A header declares far more than the unit uses. */
	if ((kind == CXCursor_FunctionDecl || kind == CXCursor_VarDecl) &&
	    (cx.isCursorDefinition(item->cursor) || !source_file(tu, item->file))) {
		add_names(&tu->draft.names, &item->head_names);
		add_names(&tu->draft.names, &item->body_names);
	}
}

void salvage_find_discarded(struct tu *tu)
{
	struct salvage salvage = { .tu = tu };

	vec_each(decl, &tu->decls)
		add_item(&salvage, *decl);
	vec_each(macro, &tu->macros)
		add_item(&salvage, *macro);
	vec_each(location, &tu->error_locations)
		discard_at_error(&salvage, *location);
	vec_each(item, &salvage.items)
		check_item(&salvage, item);
	spread(&salvage);
	cx.getInclusions(tu->clang, add_names_between, &salvage);
	vec_each(item, &salvage.items) {
		if (item->is_discarded)
			note_discarded(tu, item);
		intern_release(&item->head_names);
		intern_release(&item->body_names);
	}
	vec_release(&salvage.items);
	intern_release(&salvage.broken);
	intern_release(&salvage.declared);
}

void salvage_finish(struct tu *tu)
{
	struct draft *draft = &tu->draft;

	source_expand_names(tu, &draft->names, 1);
	vec_each(symbol, &draft->symbols) {
		if (symbol->func != IR_NONE || symbol->alias != IR_NONE ||
		    symbol->flags & IR_EXTERNAL)
			continue;

		const char *name = arena_printf(&tu->scratch, "%s" IR_UNPARSED_SUFFIX,
						draft->strings.bytes + symbol->name);

		symbol->name = draft_string(draft, name);
		symbol->flags &= ~(uint32_t)IR_READ_ONLY;
		intern_add_string(&draft->names, name);
	}
	draft->failure = IR_PARSE_ERROR;
	draft->message = draft_string(draft, tu->error);
}
