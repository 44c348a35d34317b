/*
 * The part of source.h that is about macros: which names they may expand to, and which literals
 * come from __LINE__, __FILE__ and the like.
 */
#include "frontend/source.h"

#include <string.h>

/* The definitions of one name. */
struct macro {
	CXCursor cursor;
	struct macro *next;
	bool is_examined, makes_source_info;
};

static struct macro *find_macro(struct tu *tu, const char *name, size_t length)
{
	for (uint32_t i = tu->macro_definitions.items.nr; i < tu->macros.nr; i++) {
		const char *spelling = tu_spelling(tu, tu->macros.at[i]);
		const void *key = intern_bytes(&tu->macro_names,
					       intern_add_string(&tu->macro_names, spelling));
		struct macro *macro;

		ARENA_NEW(&tu->arena, macro, 1);
		macro->cursor = tu->macros.at[i];
		macro->next = side_table_get(&tu->macro_definitions, key);
		side_table_put(&tu->macro_definitions, key, macro);
	}

	const uint32_t id = intern_find(&tu->macro_names, name, length);

	return id ? side_table_get(&tu->macro_definitions, intern_bytes(&tu->macro_names, id))
		  : NULL;
}

void source_expand_names(struct tu *tu, struct intern *names, uint32_t first)
{
	for (uint32_t id = first; id <= names->items.nr; id++) {
		const char *name = intern_bytes(names, id);

		for (struct macro *macro = find_macro(tu, name, strlen(name)); macro;
		     macro = macro->next)
			source_add_identifiers(tu, cx.getCursorExtent(macro->cursor), names);
	}
}

static bool expands_to_source_info(struct tu *tu, const char *word, size_t length)
{
	static const char builtins[] = "__LINE__ __FILE__ __FILE_NAME__ __BASE_FILE__ __DATE__ "
				       "__TIME__ __TIMESTAMP__";
	struct macro unknown = { 0 }, *macro = find_macro(tu, word, length);
	struct intern names = { 0 };

	if (!macro)
		macro = &unknown;
	if (macro->is_examined)
		return macro->makes_source_info;
	intern_add(&names, word, length);
	source_expand_names(tu, &names, 1);
	vec_each(name, &names.items)
		macro->makes_source_info |= has_word(builtins, name->bytes);
	macro->is_examined = true;
	intern_release(&names);
	return macro->makes_source_info;
}

/*
 * libclang does not tell which macro made a token. So a literal counts as IR_SOURCE_INFO if no file
 * spells it, it has the value that __LINE__, __FILE__ or the like would have there, and it comes
 * from a macro which mentions one of those.
 */
static bool is_synthesised(CXSourceLocation location)
{
	CXFile file;

	cx.getSpellingLocation(location, &file, NULL, NULL, NULL);
	return !file;
}

static bool comes_from_source_info(struct tu *tu, CXSourceLocation location)
{
	size_t offset, size;
	const char *text = source_text(tu, location, &offset, &size);

	/* A sketch cannot look into the macros of its precompiled header. */
	return text &&
	       (tu->sketches ||
		expands_to_source_info(tu, text + offset, text_word(text + offset, text + size)));
}

bool source_is_line(struct tu *tu, CXCursor literal, uint64_t value)
{
	const CXSourceLocation location = cx.getCursorLocation(literal);
	unsigned line;

	if (!value || !is_synthesised(location))
		return false;

	const struct ir_stmt use = source_span(tu, location, source_end(literal));
	const char *token = source_token(tu, location);

	cx.getPresumedLocation(location, NULL, &line, NULL);
	return value >= line && value - line <= use.end_line - use.line &&
	       !token[strspn(token, "0123456789")] && comes_from_source_info(tu, location);
}

bool source_is_file_or_date(struct tu *tu, CXCursor literal, const char *value)
{
	const CXSourceLocation location = cx.getCursorLocation(literal);
	CXString presumed;

	if (!is_synthesised(location))
		return false;
	cx.getPresumedLocation(location, &presumed, NULL, NULL);

	const char *file = libclang_string(&tu->scratch, presumed), *slash = strrchr(file, '/');
	const char *const values[] = { file,	   slash ? slash + 1 : file, tu->path, FIXED_DATE,
				       FIXED_TIME, FIXED_TIMESTAMP };

	for (size_t i = 0; i < ARRAY_SIZE(values); i++)
		if (!strcmp(value, values[i]))
			return comes_from_source_info(tu, location);
	return false;
}

bool source_is_synthesised(CXCursor cursor)
{
	return is_synthesised(cx.getCursorLocation(cursor));
}

bool source_is_from_macro(CXCursor cursor)
{
	const CXSourceLocation location = cx.getCursorLocation(cursor);
	unsigned spelled, written;
	CXFile spelled_in, written_in;

	cx.getSpellingLocation(location, &spelled_in, NULL, NULL, &spelled);
	cx.getFileLocation(location, &written_in, NULL, NULL, &written);
	return spelled_in != written_in || spelled != written;
}
