/*
 * Builds one function, an instruction at a time, and folds constants on the way. It knows nothing
 * of C. Edges lead to labels until emit_finish() turns those into blocks.
 */
#ifndef FRONTEND_EMIT_H
#define FRONTEND_EMIT_H

#include "frontend/draft.h"
#include "ir/eval.h"

struct label {
	uint32_t block; /* IR_NONE until the label is bound */
	bool is_used;
};

/* A position in the instruction stream, with running counts of the effects before it. */
struct emit_mark {
	uint32_t instr;
	uint32_t writes, accesses; /* of memory; a call does both */
	uint32_t sets, uses;	   /* of named registers; a set also counts as a use */
};

struct emitter {
	struct draft *draft;
	VEC(struct ir_instr) instrs;
	VEC(struct ir_block) blocks;
	VEC(struct ir_edge) edges;
	id_vec args;
	VEC(struct ir_local) locals;
	VEC(struct ir_stmt) stmts;
	VEC(struct ir_unordered) unordered;
	VEC(struct ir_quote) quotes;
	VEC(struct label) labels;
	struct emit_mark counts;
	uint32_t stmt; /* the statement that new instructions belong to */
	bool is_open;  /* the last block has no terminator yet */
};

/* Starts a function, reusing the previous one's memory. */
void emit_start(struct emitter *out, struct draft *draft);
void emit_release(struct emitter *out);

/*
 * Moves the tables into the draft's arena, without the constants and addresses that nothing uses,
 * or the statements that are then empty. Returns false if an edge leads to no block.
 */
bool emit_finish(struct emitter *out, struct ir_func *fn);

uint32_t emit_local(struct emitter *out, struct ir_local local);
uint32_t emit_register(struct emitter *out, enum ir_type type);

/* Absent operands are IR_NONE. The instruction is emit_last() until the next one is added. */
uint32_t emit(struct emitter *out, enum ir_op op, enum ir_type type, uint32_t a, uint32_t b);
uint32_t emit_ref(struct emitter *out, enum ir_op op, enum ir_type type, uint32_t a, uint32_t ref);
uint32_t emit_get(struct emitter *out, uint32_t local);
void emit_set(struct emitter *out, uint32_t local, uint32_t value);
uint32_t emit_constant(struct emitter *out, enum ir_type type, ir_bits bits);
uint32_t emit_string(struct emitter *out, const void *bytes, size_t size);

/* For the opcodes from ADD to ITOP. */
uint32_t emit_scalar(struct emitter *out, enum ir_op op, enum ir_type type, uint32_t a, uint32_t b);

/*
 * An integer operation with a constant second operand. Returns "a" if the constant is the identity.
 */
uint32_t emit_with(struct emitter *out, enum ir_op op, uint32_t a, ir_bits b);
uint32_t emit_resize(struct emitter *out, uint32_t value, enum ir_type type, bool is_signed);

/*
 * Converts a pointer to an i64. An address with a constant base, as in offsetof(), becomes integer
 * arithmetic.
 */
uint32_t emit_address_value(struct emitter *out, uint32_t address);

/* Gives the last instruction its arguments. */
void emit_args(struct emitter *out, const id_vec *args);

static inline struct ir_instr *emit_last(struct emitter *out)
{
	return &vec_last(&out->instrs);
}

static inline enum ir_type emit_type(const struct emitter *out, uint32_t value)
{
	return value == IR_NONE ? IR_VOID : out->instrs.at[value].type;
}

/* An IR_SOURCE_INFO does not count as a constant, so that it is never folded into other values. */
bool emit_is_constant(const struct emitter *out, uint32_t value, ir_bits *bits);

uint32_t emit_label(struct emitter *out);

/*
 * Binds the label to the current position; control falls through into it. emit_join() does so only
 * if an edge already leads to the label, so it is not for the target of a later jump.
 */
void emit_bind_label(struct emitter *out, uint32_t label);
void emit_join(struct emitter *out, uint32_t label);

/* Ends the block, and returns it. Its edges must be added consecutively, now or later. */
uint32_t emit_terminator(struct emitter *out, enum ir_op op, uint32_t value);
void emit_edge(struct emitter *out, uint32_t block, struct ir_edge edge);

void emit_jump(struct emitter *out, uint32_t label);
void emit_branch(struct emitter *out, uint32_t value, uint32_t if_true, uint32_t if_false);

/* An implicit jump, which belongs to no statement. Emits nothing after a terminator. */
void emit_flow(struct emitter *out, uint32_t label);

struct emit_mark emit_mark(const struct emitter *out);

/*
 * Records that the code since "middle" is unsequenced with the code from "first" to "middle", if
 * their effects may conflict.
 */
void emit_unordered(struct emitter *out, struct emit_mark first, struct emit_mark middle);

#endif
