/*
 * libclang has no API for the true type of a decayed parameter, the parts of a "for", the choice of
 * a _Generic, the kinds of designators or the sizes of VLAs. These are read from the memory layout
 * of clang's own objects, which data[1] of a cursor points at. All such reads are in this file, and
 * each is checked against what libclang does show.
 */
#include "frontend/ast.h"

#include "frontend/source.h"
#include "util/limits.h"

#include <string.h>

struct reader {
	struct tu *tu;
	cursor_vec stack;
	uint32_t order;
};

static const void *word_of(CXCursor cursor, unsigned index)
{
	return ((const void *const *)cursor.data[1])[index];
}

/*
 * libclang gives a use of the parameter "int a[3]" an array type. This recovers the pointer type.
 */
static const struct type *expression_type(struct tu *tu, CXCursor cursor)
{
	CXType clang = cx.getCursorType(cursor);
	const struct type *shown = type_of(tu, clang);

	if (shown->kind != TYPE_ARRAY && shown->kind != TYPE_FUNCTION)
		return shown;
	clang.data[0] = (void *)word_of(cursor, 1);

	const struct type *actual = type_of(tu, cx.getCanonicalType(clang));

	return actual->kind == TYPE_POINTER ? actual : shown;
}

static enum CXChildVisitResult visit_kid(CXCursor cursor, CXCursor parent, void *data)
{
	const enum CXCursorKind kind = cursor.kind;

	(void)parent;
	if ((kind >= CXCursor_FirstExpr && kind <= CXCursor_LastStmt) || kind == CXCursor_VarDecl ||
	    kind == CXCursor_TypedefDecl || kind == CXCursor_MemberRef || kind == CXCursor_LabelRef)
		vec_push((cursor_vec *)data, cursor);
	return CXChildVisit_Continue;
}

bool ast_starts_with_kid(const struct node *node)
{
	return node->nr_kids &&
	       cx.equalLocations(source_start(node->cursor), source_start(node->kids->cursor));
}

static uint32_t classify_unexposed(const struct node *node)
{
	const struct node *kids = node->kids;

	if (node->nr_kids == 1 &&
	    cx.equalLocations(cx.getCursorLocation(node->cursor),
			      cx.getCursorLocation(kids->cursor)) &&
	    (kids->type->kind != TYPE_EXOTIC ||
	     cx.equalRanges(cx.getCursorExtent(node->cursor), cx.getCursorExtent(kids->cursor))))
		return AST_IMPLICIT_CAST;
	if (node->nr_kids == 4 && ast_is_expression(kids) &&
	    kids[0].cursor.data[1] == kids[1].cursor.data[1])
		return AST_ELVIS;
	return node->cursor.kind;
}

static void read_node(struct reader *reader, struct node *node, unsigned depth)
{
	struct tu *tu = reader->tu;
	const enum CXCursorKind kind = node->cursor.kind;
	const uint32_t base = reader->stack.nr;

	node->kind = kind;
	node->order = reader->order++;
	if (cx.isExpression(kind))
		node->type = expression_type(tu, node->cursor);
	else if (cx.isDeclaration(kind))
		node->type = type_of(tu, cx.getCursorType(node->cursor));
	else
		node->type = &type_void;
	if (depth >= MAX_SYNTAX_DEPTH)
		tu->over_limit = "the code nests too deeply";
	else if (kind != CXCursor_IntegerLiteral && kind != CXCursor_DeclRefExpr)
		cx.visitChildren(node->cursor, visit_kid, &reader->stack);
	node->nr_kids = reader->stack.nr - base;
	if (node->nr_kids)
		ARENA_NEW(&tu->scratch, node->kids, node->nr_kids);
	for (uint32_t i = 0; i < node->nr_kids; i++)
		node->kids[i].cursor = reader->stack.at[base + i];
	reader->stack.nr = base;
	for (uint32_t i = 0; i < node->nr_kids && !tu->over_limit; i++) {
		struct node *kid = &node->kids[i];

		/* In "a ?: b", libclang visits "a" several times. Keep only the first. */
		if (i && kid->cursor.data[1] == node->kids->cursor.data[1] &&
		    kind == CXCursor_UnexposedExpr && cx.isExpression(kid->cursor.kind)) {
			*kid = node->kids[0];
			kid->nr_kids = 0;
			kid->kind = CXCursor_NullStmt;
			continue;
		}
		read_node(reader, kid, depth + 1);
		if (kind == CXCursor_InitListExpr && kid->kind == CXCursor_UnexposedExpr &&
		    kid->type->kind == TYPE_VOID && kid->nr_kids > 1)
			kid->kind = AST_DESIGNATED;
	}
	if (kind == CXCursor_UnexposedExpr && !tu->over_limit)
		node->kind = classify_unexposed(node);
	node->last = reader->order - 1;
}

struct node *ast_read(struct tu *tu, CXCursor cursor)
{
	struct reader reader = { .tu = tu };
	struct node *root;

	ARENA_NEW(&tu->scratch, root, 1);
	root->cursor = cursor;
	read_node(&reader, root, 0);
	vec_release(&reader.stack);
	return root;
}

/*
 * In clang's GenericSelectionExpr, the type is followed by 15 bits that count the associations, and
 * 15 that select one.
 */
static const struct node *generic_choice(const struct node *node)
{
	uint32_t bits;

	memcpy(&bits, (const char *)node->cursor.data[1] + 16, sizeof(bits));

	const uint32_t nr_arms = bits & 0x7fff, chosen = bits >> 15 & 0x7fff;

	if (nr_arms + 1 != node->nr_kids || chosen >= nr_arms ||
	    node->kids[chosen + 1].type != node->type)
		return NULL;
	return &node->kids[chosen + 1];
}

static const struct node *wrapped(struct tu *tu, const struct node *node)
{
	int64_t condition;

	switch (node->kind) {
	case CXCursor_ParenExpr:
		return node->kids;
	case CXCursor_UnaryOperator:
		return cx.getCursorUnaryOperatorKind(node->cursor) == CXUnaryOperator_Extension
			       ? node->kids
			       : NULL;
	case CXCursor_GenericSelectionExpr:
		return generic_choice(node);
	case CXCursor_UnexposedExpr:
		if (node->nr_kids == 3 && !strcmp(ast_token(tu, node), "__builtin_choose_expr") &&
		    ast_integer(node->kids->cursor, &condition))
			return &node->kids[condition ? 1 : 2];
		return NULL;
	default:
		return NULL;
	}
}

const struct node *ast_unwrap(struct tu *tu, const struct node *node)
{
	for (const struct node *inner; (inner = wrapped(tu, node));)
		node = inner;
	return node;
}

const struct node *ast_strip(struct tu *tu, const struct node *node)
{
	node = ast_unwrap(tu, node);
	while (node->kind == AST_IMPLICIT_CAST)
		node = ast_unwrap(tu, node->kids);
	return node;
}

const struct node *ast_initialiser(const struct node *variable)
{
	if (variable->kind != CXCursor_VarDecl || !variable->nr_kids ||
	    cx.Cursor_isNull(cx.Cursor_getVarDeclInitializer(variable->cursor)))
		return NULL;
	return ast_last(variable);
}

/*
 * The words of clang's ForStmt are: bits, init, a C++ condition variable, condition, increment,
 * body.
 */
bool ast_for_parts(const struct node *loop, const struct node *parts[3])
{
	static const unsigned words[] = { 1, 3, 4 };
	uint32_t next = 0;

	for (unsigned i = 0; i < ARRAY_SIZE(words); i++) {
		const void *part = word_of(loop->cursor, words[i]);

		parts[i] = NULL;
		if (!part)
			continue;
		if (next >= loop->nr_kids || loop->kids[next].cursor.data[1] != part)
			return false;
		parts[i] = &loop->kids[next++];
	}
	return next + 1 == loop->nr_kids;
}

/*
 * In clang's DesignatedInitExpr, the type is followed by a location, 16 bits whose upper 15 count
 * the designators, and their table.
 */
bool ast_designators(const struct node *entry, designator_vec *designators)
{
	enum {
		FIELD,
		ELEMENT,
		RANGE,
		DESIGNATOR_SIZE = 24
	};
	const uint32_t nr = (uintptr_t)word_of(entry->cursor, 2) >> 33 & 0x7fff;
	const char *table = word_of(entry->cursor, 3);
	const struct node *kid = entry->kids;

	for (uint32_t i = 0; i < nr && nr < entry->nr_kids && kid < ast_last(entry); i++) {
		uint32_t kind;

		memcpy(&kind, table + i * DESIGNATOR_SIZE, sizeof(kind));
		if (kind > RANGE || (kind == FIELD) != (kid->kind == CXCursor_MemberRef))
			return false;
		vec_push(designators, (struct designator){ kid, kid + (kind == RANGE) });
		kid += 1 + (kind == RANGE);
	}
	return kid == ast_last(entry) && designators->nr == nr;
}

/*
 * The low bits of a clang QualType hold qualifiers. The rest points at an object whose first word
 * is the unqualified type.
 */
const void *ast_array_key(const struct type *array)
{
	const char *qualified = array->clang.data[0];
	const void *const *const *common = (const void *)(qualified - (uintptr_t)qualified % 16);

	return (*common)[5];
}

/* The type holds the size expression itself, or an implicit cast whose third word points at it. */
const struct node *ast_array_size(const struct node *node, const struct type *array)
{
	const void *const *size = ast_array_key(array);

	for (uint32_t i = 0; size && i < node->nr_kids; i++)
		if (node->kids[i].cursor.data[1] == size)
			return &node->kids[i];
	for (uint32_t i = 0; size && i < node->nr_kids; i++)
		if (node->kids[i].cursor.data[1] == size[2])
			return &node->kids[i];
	return NULL;
}

/* The third word of clang's node is the operand expression, or else points at the operand type. */
const struct type *ast_measured_type(struct tu *tu, const struct node *size_of)
{
	const void *operand = word_of(size_of->cursor, 2);
	CXType clang = cx.getCursorType(size_of->cursor);

	if (size_of->nr_kids && ast_last(size_of)->cursor.data[1] == operand)
		return ast_last(size_of)->type;
	clang.data[0] = *(void *const *)operand;
	return type_of(tu, cx.getCanonicalType(clang));
}

bool ast_has_effects(const struct node *node)
{
	switch (node->kind) {
	case CXCursor_CallExpr:
	case CXCursor_CompoundAssignOperator:
	case CXCursor_StmtExpr:
	case CXCursor_UnexposedExpr:
		return true;
	case CXCursor_BinaryOperator:
		if (cx.getCursorBinaryOperatorKind(node->cursor) == CXBinaryOperator_Assign)
			return true;
		break;
	case CXCursor_UnaryOperator:
		if (cx.getCursorUnaryOperatorKind(node->cursor) <= CXUnaryOperator_PreDec)
			return true;
		break;
	default:
		break;
	}
	for (uint32_t i = 0; i < node->nr_kids; i++)
		if (ast_has_effects(&node->kids[i]))
			return true;
	return node->type->access;
}

const char *ast_token(struct tu *tu, const struct node *node)
{
	return source_token(tu, source_start(node->cursor));
}

bool ast_integer(CXCursor cursor, int64_t *value)
{
	CXEvalResult result = cx.Cursor_Evaluate(cursor);
	const bool is_known = result && cx.EvalResult_getKind(result) == CXEval_Int;

	if (is_known)
		*value = cx.EvalResult_getAsLongLong(result);
	cx.EvalResult_dispose(result);
	return is_known;
}

bool ast_double(CXCursor cursor, double *value)
{
	CXEvalResult result = cx.Cursor_Evaluate(cursor);
	const bool is_known = result && cx.EvalResult_getKind(result) == CXEval_Float;

	if (is_known)
		*value = cx.EvalResult_getAsDouble(result);
	cx.EvalResult_dispose(result);
	return is_known;
}
