/*
 * Makes a changed copy of a function or a unit. Take each instruction in turn, and emit none, one
 * or several instead: the last of those gives its value. The control-flow graph stays as it is.
 */
#ifndef IR_REWRITE_H
#define IR_REWRITE_H

#include "ir/ir.h"
#include "util/arena.h"
#include "util/buffer.h"
#include "util/vec.h"

struct ir_rewriter {
	struct ir_func fn;
	VEC(struct ir_instr) instrs;
	/* By old instruction, plus an end marker: the index of its first replacement. */
	uint32_t *first;
};

void ir_rewrite_begin(struct ir_rewriter *rewriter, const struct ir_func *fn);

/* Returns the old instruction with "a" and "b" renumbered. Its args are renumbered at the end. */
struct ir_instr ir_rewrite_take(struct ir_rewriter *rewriter, uint32_t index);
uint32_t ir_rewrite_emit(struct ir_rewriter *rewriter, struct ir_instr instr);

/* Drops the constants and addresses that nothing uses, and the statements that are left empty. */
struct ir_func ir_rewrite_end(struct ir_rewriter *rewriter, struct arena *arena);

/*
 * A mutable copy of a unit. "unit" is up to date after each call, and its functions, symbols and
 * fields may be changed.
 */
struct ir_editor {
	struct ir_unit unit;
	VEC(struct ir_func) funcs;
	VEC(struct ir_symbol) symbols;
	VEC(struct ir_field) fields;
	struct buffer strings;
};

void ir_edit_begin(struct ir_editor *editor, const struct ir_unit *unit);
uint32_t ir_edit_add_string(struct ir_editor *editor, const char *text);

/* Adds an object with its initialiser, and returns its symbol. */
uint32_t ir_edit_add_object(struct ir_editor *editor, struct ir_symbol symbol,
			    struct ir_func initialiser);
const struct ir_unit *ir_edit_end(struct ir_editor *editor, struct arena *arena);

#endif
