/* clang's syntax tree as plain nodes, with the answers that libclang makes hard to get. */
#ifndef FRONTEND_AST_H
#define FRONTEND_AST_H

#include "frontend/type.h"

/* Beyond libclang's kinds: what its "unexposed" expressions turn out to be. */
enum {
	AST_IMPLICIT_CAST = 2000,
	AST_ELVIS, /* a ?: b */
	AST_DESIGNATED,
};

/* The kids are expressions, statements, variables, typedefs and references to members or labels. */
struct node {
	CXCursor cursor;
	const struct type *type; /* void for a statement */
	struct node *kids;
	uint32_t nr_kids;
	uint32_t kind;	      /* enum CXCursorKind, or one of the above */
	uint32_t order, last; /* its place in pre-order, and that of its last descendant */
};

/* The tree lies in the scratch arena. Past the greatest depth it is cut, and the unit is marked. */
struct node *ast_read(struct tu *tu, CXCursor cursor);

static inline const struct node *ast_last(const struct node *node)
{
	return &node->kids[node->nr_kids - 1];
}

static inline bool ast_is_expression(const struct node *node)
{
	return node->kind >= AST_IMPLICIT_CAST || cx.isExpression(node->cursor.kind);
}

/* Looks through what only selects or wraps: parentheses, _Generic and the like. */
const struct node *ast_unwrap(struct tu *tu, const struct node *node);

/* The same, and through implicit casts too. */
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

/* What the variable array types that one pair of brackets made have in common. */
const void *ast_array_key(const struct type *array);

/* The kid that stands in those brackets, or NULL. */
const struct node *ast_array_size(const struct node *node, const struct type *array);

const struct type *ast_measured_type(struct tu *tu, const struct node *size_of);

/* Whether evaluating it may call or write. */
bool ast_has_effects(const struct node *node);

/* Whether its first token is that of its first kid. */
bool ast_starts_with_kid(const struct node *node);

const char *ast_token(struct tu *tu, const struct node *node);

/* clang's own value for an expression of at most 64 bits. It ignores side effects. */
bool ast_integer(CXCursor cursor, int64_t *value);
bool ast_double(CXCursor cursor, double *value);

#endif
