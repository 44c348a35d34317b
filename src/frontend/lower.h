/*
 * The lowering of one definition from AST to IR, shared by the files named below. An expression's
 * value is an instruction: a scalar itself, the address of an array, a function or an aggregate,
 * and IR_NONE for void. The order of evaluation is clang's.
 */
#ifndef FRONTEND_LOWER_H
#define FRONTEND_LOWER_H

#include "frontend/ast.h"
#include "frontend/ctypes.h"

/* What an lvalue denotes. */
struct lvalue {
	const struct type *type;
	uint32_t local;	       /* a register, or IR_NONE */
	uint32_t address;      /* of the object; or of "owner", where there is one */
	uint16_t access;       /* the flags of its loads and stores */
	uint16_t scalar_flags; /* further flags if it is a scalar: IR_PACKED or IR_PUNNED */
	uint32_t cast;	       /* string: the type that its address was cast to point at */

	/* A bit-field or an anonymous member is known by its bit offset in a named record. */
	const struct type *owner;
	const struct member *member;
	uint64_t offset;
};

struct variable {
	uint32_t local;
	bool is_indirect; /* the local is a register that holds the variable's address */
};

/* A local in memory that is in scope at the current point. */
struct live_local {
	uint32_t local;
	uint32_t cleanup; /* a symbol, or IR_NONE */
	const struct node *declaration, *scope;
};

/* Where "break" or "continue" leads. */
struct jump_target {
	uint32_t label;
	uint32_t nr_live;
};

struct cases {
	VEC(struct ir_edge) edges;
	uint32_t otherwise; /* the label of "default", or IR_NONE */
	const struct type *type;
	const struct node *subject; /* the controlling expression */
	uint32_t value;
};

struct user_label {
	const struct node *node;
	uint32_t label;
	uint32_t number; /* the value of its address, or 0 if that is never taken */
};

struct lowering {
	struct tu *tu;
	struct emitter *out;
	struct ir_func *fn;
	const struct node *root, *body;
	struct ir_stmt span;
	const struct type *result;
	const char *printed;	 /* the definition as clang prints it, on first need */
	const char *unsupported; /* why it cannot be lowered */

	/*
	 * A variable is a register until its address is asked for. Then it is noted here, and the
	 * function is lowered again.
	 */
	struct map *in_memory;
	VEC(const void *) declarations; /* of each local; NULL for a temporary */

	struct side_table variables;
	struct map array_sizes; /* by ast_array_key(), a register + 1 */
	const struct node *scope;
	VEC(struct live_local) live;
	struct jump_target to_break, to_continue;
	struct cases *cases;
	VEC(struct user_label) labels;
	struct map label_index;
	uint32_t dispatch, destination; /* the label and the register of computed gotos */
	/* In a macro's statement expression, whose statements count as the current one. */
	bool is_in_macro;
};

/* function.c */
void lower_definition(struct tu *tu, struct emitter *out, struct definition definition);

/*
 * Marks the definition as unsupported, and returns a dummy value of the type so that the caller can
 * go on.
 */
uint32_t lower_fail(struct lowering *lw, const struct type *type, const char *what);

/* stmt.c */
void lower_stmt(struct lowering *lw, const struct node *node);
uint32_t lower_stmt_expr(struct lowering *lw, const struct node *node);
void stmt_begin(struct lowering *lw, CXCursor first, CXCursor last);
void stmt_begin_hidden(struct lowering *lw, uint32_t line);

/* jump.c */
void labels_collect(struct lowering *lw);
struct user_label *label_find(struct lowering *lw, const void *statement);
void lower_goto(struct lowering *lw, const struct user_label *label);
void lower_computed_goto(struct lowering *lw, const struct node *node);
void lower_dispatch(struct lowering *lw);
void lower_leave(struct lowering *lw, struct jump_target target);
void lower_return(struct lowering *lw, const struct node *value);
void scope_leave(struct lowering *lw, uint32_t nr_live);

/* local.c */
void lower_declaration(struct lowering *lw, const struct node *node);
void lower_parameters(struct lowering *lw);
struct lvalue local_lvalue(struct lowering *lw, CXCursor decl, const struct type *type);
struct lvalue local_temporary(struct lowering *lw, const struct type *type);
struct lvalue local_literal(struct lowering *lw, const struct node *node);

/* Evaluates the sizes of the VLAs in "type" that "node" declares. */
void array_bind_sizes(struct lowering *lw, const struct node *node, const struct type *type);

/* Multiplies "count" by each variable size of "*type", and leaves the fixed element there. */
uint32_t array_scale(struct lowering *lw, uint32_t count, const struct type **type);
uint32_t lower_size(struct lowering *lw, const struct type *type);

/* lvalue.c */
struct lvalue lvalue_at(uint32_t address, const struct type *type);
struct lvalue lvalue_member(struct lowering *lw, struct lvalue record, const struct member *member);
uint32_t lvalue_address(struct lowering *lw, struct lvalue lvalue);
uint32_t lvalue_load(struct lowering *lw, struct lvalue lvalue);
void lvalue_store(struct lowering *lw, struct lvalue lvalue, uint32_t value);
void lvalue_zero(struct lowering *lw, struct lvalue lvalue);

/* What a load would give after "value" was stored. */
uint32_t lvalue_narrow(struct lowering *lw, struct lvalue lvalue, uint32_t value);
uint32_t pointer_add(struct lowering *lw, uint32_t base, uint32_t index,
		     const struct type *element);
uint32_t pointer_diff(struct lowering *lw, uint32_t a, uint32_t b, const struct type *element);
void memory_copy(struct lowering *lw, uint32_t to, uint32_t from, const struct type *type,
		 uint64_t size);

/* expr.c */
uint32_t lower_value(struct lowering *lw, const struct node *node);
uint32_t lower_as(struct lowering *lw, const struct node *node, const struct type *type);
struct lvalue lower_lvalue(struct lowering *lw, const struct node *node);
uint32_t lower_offset_of(struct lowering *lw, const struct node *node);
bool is_lvalue(struct lowering *lw, const struct node *node);

/* operator.c */
uint32_t convert(struct lowering *lw, uint32_t value, const struct type *from,
		 const struct type *to);

/* An i32 for "value != 0"; or, with "negate", for "value == 0". */
uint32_t truth(struct lowering *lw, uint32_t value, const struct type *type, bool negate);
uint32_t lower_unary(struct lowering *lw, const struct node *node);
uint32_t lower_binary(struct lowering *lw, const struct node *node);
uint32_t lower_compound_assignment(struct lowering *lw, const struct node *node);

/* branch.c */
void lower_branch(struct lowering *lw, const struct node *node, uint32_t if_true,
		  uint32_t if_false);
uint32_t lower_logical(struct lowering *lw, const struct node *node);
uint32_t lower_conditional(struct lowering *lw, const struct node *node);

/* literal.c */
uint32_t lower_number(struct lowering *lw, const struct node *node);
uint32_t lower_string(struct lowering *lw, const struct node *node);

/* call.c */
uint32_t lower_call(struct lowering *lw, const struct node *node);

/* Whether the node is a call like __builtin_expect(), whose value is its first argument. */
bool is_hint(struct lowering *lw, const struct node *node);

/*
 * initialiser.c: "is_static" says that the object is already zeroed. Returns the end of the last
 * initialised part, in bytes.
 */
uint64_t lower_initialiser(struct lowering *lw, struct lvalue lvalue, const struct node *node,
			   bool is_static);

/* opaque.c */
struct operand {
	uint32_t value;
	const struct type *type;
};

/* The types of the result and the operands become a part of the fingerprint. */
uint32_t opaque_operation(struct lowering *lw, const char *name, uint16_t flags,
			  const struct type *result, const struct operand *operands, uint32_t nr);

/* Like opaque_operation(), with the node's children from "first" on as the operands. */
uint32_t opaque_node(struct lowering *lw, const char *name, uint16_t flags, const struct node *node,
		     uint32_t first);

/*
 * Records an assumption about a value that the compiler may rely on. It counts as an effect, so
 * that an edit which adds one is a difference.
 */
void opaque_assume(struct lowering *lw, const char *text, uint32_t value);

uint32_t lower_unknown(struct lowering *lw, const struct node *node);
void lower_asm(struct lowering *lw, const struct node *node);

/*
 * quote.c: records the source text of a condition, of a case of the current switch, or of the
 * expression that was just assigned to a register.
 */
void quote_test(struct lowering *lw, const struct node *node, uint32_t value);
void quote_case(struct lowering *lw, const struct node *label, int64_t value);
void quote_definition(struct lowering *lw, struct lvalue lvalue, const struct node *node);

#endif
