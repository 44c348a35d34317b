#include "frontend/records.h"

#include "frontend/annotations.h"
#include "frontend/ctypes.h"
#include "frontend/source.h"

enum {
	EMBEDDINGS_LIMIT = 256, /* per record; any further ones count as lying anywhere in it */
};

struct walk {
	struct tu *tu;
	const struct type *outer;
	uint32_t nr;
};

static void add_embedding(struct walk *walk, const struct type *inner, uint64_t offset,
			  uint64_t span)
{
	struct draft *draft = &walk->tu->draft;

	vec_push(&draft->embeddings,
		 (struct ir_embedding){ offset, span,
					draft_string(draft, record_of(walk->tu, inner)->name), 0 });
}

/*
 * "offset" is where the record starts. Inside an array, "offset" and "span" cover the outermost
 * array; otherwise "span" is 0.
 */
static void walk_members(struct walk *walk, const struct type *type, uint64_t offset, uint64_t span,
			 bool in_union)
{
	const struct record *record = record_of(walk->tu, type);

	in_union |= record->is_union;
	for (uint32_t i = 0; i < record->nr_members; i++) {
		const struct member *member = &record->members[i];
		const struct type *inner = member->type;

		while (inner->kind == TYPE_ARRAY)
			inner = inner->element;
		if (!inner->record || (inner != member->type && !in_union))
			continue;

		const bool is_over_limit = ++walk->nr > EMBEDDINGS_LIMIT;
		const uint64_t start = is_over_limit ? 0
				       : span	     ? offset
						     : offset + member_offset(member) / 8;
		const uint64_t reach = is_over_limit ? walk->outer->size
				       : span || inner == member->type
					       ? span
					       : MAX(member->type->size, inner->size);

		if (*member->name && (start || reach))
			add_embedding(walk, inner, start, reach);
		if (!is_over_limit)
			walk_members(walk, inner, start, reach, in_union);
	}
}

static void survey_record(struct tu *tu, const struct type *type, unsigned depth)
{
	const struct record *record = record_of(tu, type);

	annotations_add_type(tu, record->decl);
	if (record->is_union)
		ctype_of(tu, type);
	walk_members(&(struct walk){ tu, type, 0 }, type, 0, 0, false);
	for (uint32_t i = 0; i < record->nr_members; i++) {
		const struct record *inner = record->members[i].type->record;

		annotations_add_type(tu, record->members[i].cursor);
		if (inner && depth &&
		    cx.getCursorSemanticParent(inner->decl).data[0] == record->decl.data[0])
			survey_record(tu, record->members[i].type, depth - 1);
	}
}

void records_survey(struct tu *tu)
{
	enum {
		NESTING_LIMIT = 16
	};

	vec_each(decl, &tu->decls) {
		const bool is_record =
			decl->kind == CXCursor_StructDecl || decl->kind == CXCursor_UnionDecl;

		if ((!is_record && decl->kind != CXCursor_TypedefDecl &&
		     decl->kind != CXCursor_EnumDecl) ||
		    source_file_of(tu, *decl) == IR_NONE || cx.isInvalidDeclaration(*decl))
			continue;
		if (!is_record)
			annotations_add_type(tu, *decl);
		else if (cx.isCursorDefinition(*decl))
			survey_record(tu, type_of(tu, cx.getCursorType(*decl)), NESTING_LIMIT);
	}
	arena_release(&tu->scratch);
}
