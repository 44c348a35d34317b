/* Evaluates the opcodes from ADD to ITOP, for constant folding and the interpreter. */
#ifndef IR_EVAL_H
#define IR_EVAL_H

#include "ir/ir.h"

/* A scalar as it lies in memory, zero-extended. */
typedef unsigned __int128 ir_bits;

enum ir_eval_status {
	IR_EVAL_OK,
	IR_EVAL_FAULT,	   /* a division by zero, or of the least integer by -1 */
	IR_EVAL_UNDEFINED, /* a shift by the width or more, or a float that does not fit */
};

static inline bool ir_is_integer(enum ir_type type)
{
	return type >= IR_I8 && type <= IR_I128;
}

static inline bool ir_op_is_scalar(enum ir_op op)
{
	return op >= IR_ADD && op <= IR_ITOP;
}

static inline ir_bits ir_truncate(enum ir_type type, ir_bits bits)
{
	const unsigned width = 8 * ir_type_size(type);

	return width < 128 ? bits & (((ir_bits)1 << width) - 1) : bits;
}

static inline __int128 ir_signed(enum ir_type type, ir_bits bits)
{
	const unsigned spare = (128 - 8 * ir_type_size(type)) % 128;

	return (__int128)(bits << spare) >> spare;
}

long double ir_to_float(enum ir_type type, ir_bits bits);
ir_bits ir_from_float(enum ir_type type, long double value);

/* The value of a CONST instruction. */
ir_bits ir_constant(const struct ir_unit *unit, const struct ir_instr *instr);

/* "type" is the result's, and "from" the operands'. An opcode with one operand ignores "b". */
enum ir_eval_status ir_eval(enum ir_op op, enum ir_type type, enum ir_type from, ir_bits a,
			    ir_bits b, ir_bits *result);

#endif
