/* clang's AST as a plain tree, with the queries that libclang makes hard. */
#ifndef FRONTEND_AST_H
#define FRONTEND_AST_H

#include "frontend/type.h"

/* Beyond libclang's kinds: what its "unexposed" expressions turn out to be. */
enum {
	AST_IMPLICIT_CAST = 2000,
	AST_ELVIS, /* a ?: b */
	AST_DESIGNATED,
};

/*
 * The children ("kids") are expressions, statements, variables, typedefs and references to members
 * or labels.
 */
struct node {
	CXCursor cursor;
	const struct type *type; /* void for a statement */
	struct node *kids;
	uint32_t nr_kids;
	uint32_t kind;	      /* enum CXCursorKind, or one of the above */
	uint32_t order, last; /* its pre-order number, and that of its last descendant */
};

/*
 * The tree lies in the scratch arena. Past MAX_SYNTAX_DEPTH it is cut, and tu->over_limit is set.
 */
struct node *ast_read(struct tu *tu, CXCursor cursor);

static inline const struct node *ast_last(const struct node *node)
{
	return &node->kids[node->nr_kids - 1];
}

static inline bool ast_is_expression(const struct node *node)
{
	return node->kind >= AST_IMPLICIT_CAST || cx.isExpression(node->cursor.kind);
}

/* Skips parentheses, __extension__, _Generic and __builtin_choose_expr. */
const struct node *ast_unwrap(struct tu *tu, const struct node *node);

/* Like ast_unwrap(), and skips implicit casts too. */
const struct node *ast_strip(struct tu *tu, const struct node *node);

/* A variable's initialiser, or NULL. */
const struct node *ast_initialiser(const struct node *variable);

/* Finds init, condition and increment, each NULL if absent. Returns whether it could. */
bool ast_for_parts(const struct node *loop, const struct node *parts[3]);

/* A reference to a member, or the two ends of a range of elements, which may be one node. */
struct designator {
	const struct node *first, *last;
};

typedef VEC(struct designator) designator_vec;

/* Fills an empty vector from an AST_DESIGNATED. Returns whether it could. */
bool ast_designators(const struct node *entry, designator_vec *designators);

/* Identifies a variable-length array (VLA) type by its size expression, whatever its qualifiers. */
const void *ast_array_key(const struct type *array);

/* The child of "node" that is the size expression of the VLA type, or NULL. */
const struct node *ast_array_size(const struct node *node, const struct type *array);

/* The type that a sizeof or _Alignof applies to. */
const struct type *ast_measured_type(struct tu *tu, const struct node *size_of);

/* Whether evaluating the node may have a side effect. */
bool ast_has_effects(const struct node *node);

/* Whether the node starts at the same token as its first child. */
bool ast_starts_with_kid(const struct node *node);

const char *ast_token(struct tu *tu, const struct node *node);

/* Constant evaluation by clang, to at most 64 bits. It ignores side effects. */
bool ast_integer(CXCursor cursor, int64_t *value);
bool ast_double(CXCursor cursor, double *value);

#endif
