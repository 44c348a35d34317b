#include "ir/eval.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

/* The bytes of the host's long double that hold its value. */
enum {
	LONG_DOUBLE_BYTES = LDBL_MANT_DIG == 64 ? 10 : sizeof(long double)
};

union pun {
	ir_bits bits;
	float f32;
	double f64;
	long double f80;
};

long double ir_to_float(enum ir_type type, ir_bits bits)
{
	const union pun pun = { bits };

	return type == IR_F32 ? pun.f32 : type == IR_F64 ? pun.f64 : pun.f80;
}

ir_bits ir_from_float(enum ir_type type, long double value)
{
	const float f32 = (float)value;
	const double f64 = (double)value;
	ir_bits bits = 0;

	if (type == IR_F32)
		memcpy(&bits, &f32, sizeof(f32));
	else if (type == IR_F64)
		memcpy(&bits, &f64, sizeof(f64));
	else
		memcpy(&bits, &value, LONG_DOUBLE_BYTES);
	return bits;
}

ir_bits ir_constant(const struct ir_unit *unit, const struct ir_instr *instr)
{
	if (instr->type != IR_F80)
		return ir_truncate(instr->type, (ir_bits)instr->imm);
	if (instr->ref)
		return ir_from_float(IR_F80, strtold(ir_string(unit, instr->ref), NULL));
	return ir_from_float(IR_F80, ir_to_float(IR_F64, (uint64_t)instr->imm));
}

static enum ir_eval_status check(enum ir_op op, enum ir_type type, ir_bits a, ir_bits b)
{
	const unsigned width = 8 * ir_type_size(type);

	if (op >= IR_SDIV && op <= IR_UREM && !b)
		return IR_EVAL_FAULT;
	if ((op == IR_SDIV || op == IR_SREM) && ir_signed(type, b) == -1 &&
	    a == (ir_bits)1 << (width - 1) % 128)
		return IR_EVAL_FAULT;
	return op >= IR_SHL && op <= IR_ASHR && b >= width ? IR_EVAL_UNDEFINED : IR_EVAL_OK;
}

static ir_bits eval_integer(enum ir_op op, enum ir_type type, ir_bits a, ir_bits b)
{
	switch (op) {
	case IR_ADD:
		return a + b;
	case IR_SUB:
		return a - b;
	case IR_MUL:
		return a * b;
	case IR_SDIV:
		return (ir_bits)(ir_signed(type, a) / ir_signed(type, b));
	case IR_UDIV:
		return a / b;
	case IR_SREM:
		return (ir_bits)(ir_signed(type, a) % ir_signed(type, b));
	case IR_UREM:
		return a % b;
	case IR_AND:
		return a & b;
	case IR_OR:
		return a | b;
	case IR_XOR:
		return a ^ b;
	case IR_SHL:
		return a << b;
	case IR_LSHR:
		return a >> b;
	case IR_ASHR:
		return (ir_bits)(ir_signed(type, a) >> b);
	case IR_EQ:
		return a == b;
	case IR_NE:
		return a != b;
	case IR_SLT:
		return ir_signed(type, a) < ir_signed(type, b);
	case IR_SLE:
		return ir_signed(type, a) <= ir_signed(type, b);
	case IR_ULT:
		return a < b;
	default:
		return a <= b;
	}
}

/* Each type computes at its own precision, since rounding twice is not rounding once. */
#define ARITHMETIC(op, x, y) \
	((op) == IR_FADD   ? (x) + (y) \
	 : (op) == IR_FSUB ? (x) - (y) \
	 : (op) == IR_FMUL ? (x) * (y) \
			   : (x) / (y))

static ir_bits eval_float(enum ir_op op, enum ir_type type, ir_bits a, ir_bits b)
{
	const long double x = ir_to_float(type, a), y = ir_to_float(type, b);

	switch (op) {
	case IR_FNEG:
		return a ^ ir_from_float(type, -0.0L);
	case IR_FEQ:
		return x == y;
	case IR_FNE:
		return x != y;
	case IR_FLT:
		return x < y;
	case IR_FLE:
		return x <= y;
	default:
		if (type == IR_F32)
			return ir_from_float(type, ARITHMETIC(op, (float)x, (float)y));
		if (type == IR_F64)
			return ir_from_float(type, ARITHMETIC(op, (double)x, (double)y));
		return ir_from_float(type, ARITHMETIC(op, x, y));
	}
}

static ir_bits integer_to_float(enum ir_type type, ir_bits magnitude, bool is_negative)
{
	const long double value = type == IR_F32   ? (float)magnitude
				  : type == IR_F64 ? (double)magnitude
						   : (long double)magnitude;

	return ir_from_float(type, is_negative ? -value : value);
}

static enum ir_eval_status float_to_integer(enum ir_type type, bool is_signed, long double value,
					    ir_bits *result)
{
	const long double half = (long double)((ir_bits)1 << (8 * ir_type_size(type) - 1) % 128);

	if (is_signed ? !(value + half > -1 && value < half) : !(value > -1 && value < 2 * half))
		return IR_EVAL_UNDEFINED;
	*result = ir_truncate(type, is_signed ? (ir_bits)(__int128)value : (ir_bits)value);
	return IR_EVAL_OK;
}

static ir_bits eval_conversion(enum ir_op op, enum ir_type type, enum ir_type from, ir_bits a)
{
	const __int128 value = ir_signed(from, a);

	switch (op) {
	case IR_SEXT:
		return ir_truncate(type, (ir_bits)value);
	case IR_SITOF:
		return integer_to_float(type, value < 0 ? -(ir_bits)value : a, value < 0);
	case IR_UITOF:
		return integer_to_float(type, a, false);
	case IR_FCONV:
		return ir_from_float(type, ir_to_float(from, a));
	default:
		return ir_truncate(type, a);
	}
}

enum ir_eval_status ir_eval(enum ir_op op, enum ir_type type, enum ir_type from, ir_bits a,
			    ir_bits b, ir_bits *result)
{
	const enum ir_eval_status status = check(op, from, a, b);

	*result = 0;
	if (status != IR_EVAL_OK)
		return status;
	if (op == IR_FTOSI || op == IR_FTOUI)
		return float_to_integer(type, op == IR_FTOSI, ir_to_float(from, a), result);
	if (op <= IR_ULE)
		*result = ir_truncate(type, eval_integer(op, from, a, b));
	else if (op <= IR_FLE)
		*result = eval_float(op, from, a, b);
	else
		*result = eval_conversion(op, type, from, a);
	return IR_EVAL_OK;
}
