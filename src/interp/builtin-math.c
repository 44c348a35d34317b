/* <math.h>, by the host's own functions. */
#include "interp/builtin.h"

#include <errno.h>
#include <math.h>

/* clang-format off */
#define UNARY(X) \
	X(acos) X(acosh) X(asin) X(asinh) X(atan) X(atanh) X(cbrt) X(ceil) X(cos) X(cosh) X(erf) \
	X(erfc) X(exp) X(exp2) X(expm1) X(fabs) X(floor) X(lgamma) X(log) X(log10) X(log1p) \
	X(log2) X(logb) X(nearbyint) X(rint) X(round) X(sin) X(sinh) X(sqrt) X(tan) X(tanh) \
	X(tgamma) X(trunc)
#define BINARY(X) \
	X(atan2) X(copysign) X(fdim) X(fmax) X(fmin) X(fmod) X(hypot) X(nextafter) X(pow) \
	X(remainder)
/* clang-format on */

#define AS_ENUM(name) MATH_##name,
#define AS_HOST(name) { name##f, name, name##l },
#define AS_NAMES(name) #name " " #name "f " #name "l"
#define AS_UNARY(name) { AS_NAMES(name), run_unary, MATH_##name },
#define AS_BINARY(name) { AS_NAMES(name), run_binary, MATH_##name },

enum {
	UNARY(AS_ENUM)
};

enum {
	BINARY(AS_ENUM)
};

enum question {
	IS_NAN,
	IS_INFINITE,
	IS_FINITE,
	IS_NORMAL,
	IS_NEGATIVE,
	IS_GREATER,
	IS_AT_LEAST,
	IS_LESS,
	IS_AT_MOST,
	IS_UNORDERED,
};

enum {
	STEPS_PER_CALL = 4
};

static const struct {
	float (*f32)(float);
	double (*f64)(double);
	long double (*f80)(long double);
} unary[] = { UNARY(AS_HOST) };

static const struct {
	float (*f32)(float, float);
	double (*f64)(double, double);
	long double (*f80)(long double, long double);
} binary[] = { BINARY(AS_HOST) };

static long double number(struct request *request, uint32_t i)
{
	const struct interp_arg arg = request_arg(request, i);

	if (ir_is_float(arg.type))
		return ir_to_float(arg.type, arg.bits);
	interp_halt(request->interp, INTERP_UNDEFINED, "passes an integer for a float");
	return 0;
}

static ir_bits answer(struct request *request, long double value)
{
	interp_set_errno(request->interp, errno);
	machine_charge(request->interp, STEPS_PER_CALL);
	if (!ir_is_float(request->call->type))
		interp_halt(request->interp, INTERP_UNDEFINED, "takes a float for an integer");
	return ir_from_float(request->call->type, value);
}

static ir_bits run_unary(struct request *request)
{
	const enum ir_type type = request->call->type;
	const long double x = number(request, 0);

	errno = 0;
	return answer(request, type == IR_F32	? unary[request->variant].f32((float)x)
			       : type == IR_F64 ? unary[request->variant].f64((double)x)
						: unary[request->variant].f80(x));
}

static ir_bits run_binary(struct request *request)
{
	const enum ir_type type = request->call->type;
	const long double x = number(request, 0), y = number(request, 1);

	errno = 0;
	return answer(request, type == IR_F32	? binary[request->variant].f32((float)x, (float)y)
			       : type == IR_F64 ? binary[request->variant].f64((double)x, (double)y)
						: binary[request->variant].f80(x, y));
}

static ir_bits run_ldexp(struct request *request)
{
	errno = 0;
	return answer(request, ldexpl(number(request, 0), (int)request_signed(request, 1)));
}

static ir_bits run_frexp(struct request *request)
{
	int exponent = 0;
	const long double fraction = frexpl(number(request, 0), &exponent);

	interp_store(request->interp, request_word(request, 1), IR_I32,
		     defined((uint32_t)exponent));
	errno = 0;
	return answer(request, fraction);
}

static ir_bits run_modf(struct request *request)
{
	const enum ir_type type = request_arg(request, 0).type;
	long double whole;
	const long double fraction = modfl(number(request, 0), &whole);

	interp_store(request->interp, request_word(request, 1), type,
		     defined(ir_from_float(type, whole)));
	errno = 0;
	return answer(request, fraction);
}

static ir_bits run_to_integer(struct request *request)
{
	const long double x = number(request, 0);
	ir_bits result;

	if (ir_eval(IR_FTOSI, IR_I64, IR_F80,
		    ir_from_float(IR_F80, request->variant ? roundl(x) : rintl(x)), 0, &result))
		interp_halt(request->interp, INTERP_UNDEFINED,
			    "converts a float that does not fit");
	return result;
}

static ir_bits run_special(struct request *request)
{
	return ir_from_float(request->call->type, request->variant ? INFINITY : NAN);
}

static bool is_normal(enum ir_type type, long double x)
{
	return type == IR_F32	? isnormal((float)x)
	       : type == IR_F64 ? isnormal((double)x)
				: isnormal(x);
}

static ir_bits run_question(struct request *request)
{
	const long double x = number(request, 0);
	const long double y = request->variant >= IS_GREATER ? number(request, 1) : 0;

	switch (request->variant) {
	case IS_INFINITE:
		return (ir_bits)(!isinf(x) ? 0 : x < 0 ? -1 : 1);
	case IS_FINITE:
		return !!isfinite(x);
	case IS_NORMAL:
		return is_normal(request_arg(request, 0).type, x);
	case IS_NEGATIVE:
		return !!signbit(x);
	case IS_GREATER:
		return x > y;
	case IS_AT_LEAST:
		return x >= y;
	case IS_LESS:
		return x < y;
	case IS_AT_MOST:
		return x <= y;
	default:
		return isunordered(x, y);
	}
}

const struct builtin math_builtins[] = {
	{ AS_NAMES(ldexp) " " AS_NAMES(scalbn), run_ldexp, 0 },
	{ AS_NAMES(frexp), run_frexp, 0 },
	{ AS_NAMES(modf), run_modf, 0 },
	{ AS_NAMES(lrint) " " AS_NAMES(llrint), run_to_integer, 0 },
	{ AS_NAMES(lround) " " AS_NAMES(llround), run_to_integer, 1 },
	{ AS_NAMES(nan), run_special, 0 },
	{ AS_NAMES(inf) " " AS_NAMES(huge_val), run_special, 1 },
	{ "isnan " AS_NAMES(__isnan), run_question, IS_NAN },
	{ "isinf_sign " AS_NAMES(__isinf), run_question, IS_INFINITE },
	{ "isfinite finite", run_question, IS_FINITE },
	{ "isnormal", run_question, IS_NORMAL },
	{ AS_NAMES(signbit), run_question, IS_NEGATIVE },
	{ "isgreater", run_question, IS_GREATER },
	{ "isgreaterequal", run_question, IS_AT_LEAST },
	{ "isless", run_question, IS_LESS },
	{ "islessequal", run_question, IS_AT_MOST },
	{ "isunordered", run_question, IS_UNORDERED },
	UNARY(AS_UNARY) BINARY(AS_BINARY){ 0 },
};
