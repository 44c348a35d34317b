/*
 * Where C leaves a result undefined, it is an uninterpreted function of the operands, so that no
 * proof depends on what SMT-LIB happens to define.
 */
#include "prove/encode.h"

#include <inttypes.h>
#include <stdio.h>

enum {
	MAX_STORES_PASSED = 16
};

typedef Z3_ast binary_maker(Z3_context, Z3_ast, Z3_ast);
typedef Z3_ast rounded_maker(Z3_context, Z3_ast, Z3_ast, Z3_ast);

static unsigned width_of(unsigned sort)
{
	return 8 * ir_type_size(sort);
}

static Z3_sort z3_sort(const struct encoder *encoder, unsigned sort)
{
	Z3_context z3 = encoder->z3;

	if (sort == SORT_MEMORY)
		return Z3_mk_array_sort(z3,
					Z3_mk_bv_sort(z3, 8 * encoder->terms->target.pointer_size),
					Z3_mk_bv_sort(z3, 8));
	return sort == SORT_BOOL ? Z3_mk_bool_sort(z3) : Z3_mk_bv_sort(z3, width_of(sort));
}

static Z3_ast encode_bits(const struct encoder *encoder, unsigned sort, ir_bits bits)
{
	Z3_context z3 = encoder->z3;
	const unsigned width = width_of(sort);
	Z3_ast low = Z3_mk_unsigned_int64(z3, (uint64_t)bits, Z3_mk_bv_sort(z3, MIN(width, 64)));

	if (width <= 64)
		return low;
	return Z3_mk_concat(
		z3, Z3_mk_unsigned_int64(z3, (uint64_t)(bits >> 64), Z3_mk_bv_sort(z3, width - 64)),
		low);
}

/* Constants are numbered as they are met, so that questions of one shape are one formula. */
static Z3_ast constant_for(struct encoder *encoder, unsigned sort, uint64_t key)
{
	if (!map_get(&encoder->names, key))
		map_put(&encoder->names, key, encoder->names.nr + 1);
	return Z3_mk_const(encoder->z3,
			   Z3_mk_int_symbol(encoder->z3, (int)map_get(&encoder->names, key)),
			   z3_sort(encoder, sort));
}

static Z3_ast free_load(struct encoder *encoder, term_id memory, const struct term *load,
			bool is_torn)
{
	encoder->needed = MAX(encoder->needed, SMT_MEMORY);
	return constant_for(encoder, load->sort, map_key(2 * memory + is_torn, load->b));
}

/*
 * The term as an uninterpreted function of its operands, or at SMT_COARSE as a constant. Z3 tells
 * functions of one name apart by their sorts.
 */
static Z3_ast uninterpreted(struct encoder *encoder, const struct term *term)
{
	const bool has_list = term->op == TERM_APPLY;
	VEC(Z3_ast) args = { 0 };
	VEC(Z3_sort) sorts = { 0 };
	char name[64];

	if (term->a && encoder->detail == SMT_COARSE)
		encoder->needed = MAX(encoder->needed, SMT_MEMORY);
	if (!term->a || encoder->detail == SMT_COARSE)
		return constant_for(encoder, term->sort,
				    intern_find(&encoder->terms->table, term, sizeof(*term)));
	for (const struct term *at = has_list ? term_at(encoder->terms, term->a) : term;
	     at && at->a; at = has_list && at->b ? term_at(encoder->terms, at->b) : NULL)
		vec_push(&args, encode(encoder, at->a));
	if (!has_list && term->b)
		vec_push(&args, encode(encoder, term->b));
	vec_each(arg, &args)
		vec_push(&sorts, Z3_get_sort(encoder->z3, *arg));
	snprintf(name, sizeof(name), "%u.%u.%" PRIx64 ".%" PRIx64, term->op, term->sort, term->imm,
		 term->high);

	Z3_func_decl function = Z3_mk_func_decl(encoder->z3, Z3_mk_string_symbol(encoder->z3, name),
						sorts.nr, sorts.at, z3_sort(encoder, term->sort));
	Z3_ast result = Z3_mk_app(encoder->z3, function, args.nr, args.at);

	vec_release(&args);
	vec_release(&sorts);
	return result;
}

static Z3_ast abstracted(struct encoder *encoder, const struct term *term)
{
	encoder->needed = SMT_EXACT;
	return uninterpreted(encoder, term);
}

static Z3_ast both(const struct encoder *encoder, Z3_ast a, Z3_ast b)
{
	return Z3_mk_and(encoder->z3, 2, (Z3_ast[]){ a, b });
}

static Z3_ast encode_integer(struct encoder *encoder, const struct term *term)
{
	static binary_maker *const makers[] = {
		[IR_ADD] = Z3_mk_bvadd,	  [IR_MUL] = Z3_mk_bvmul,   [IR_SDIV] = Z3_mk_bvsdiv,
		[IR_UDIV] = Z3_mk_bvudiv, [IR_SREM] = Z3_mk_bvsrem, [IR_UREM] = Z3_mk_bvurem,
		[IR_AND] = Z3_mk_bvand,	  [IR_OR] = Z3_mk_bvor,	    [IR_XOR] = Z3_mk_bvxor,
		[IR_SHL] = Z3_mk_bvshl,	  [IR_LSHR] = Z3_mk_bvlshr, [IR_ASHR] = Z3_mk_bvashr,
		[IR_EQ] = Z3_mk_eq,	  [IR_SLT] = Z3_mk_bvslt,   [IR_ULT] = Z3_mk_bvult,
	};
	Z3_context z3 = encoder->z3;
	const bool divides = term->op >= IR_SDIV && term->op <= IR_UREM;
	const bool shifts = term->op >= IR_SHL && term->op <= IR_ASHR;
	const bool by_constant = term_is(encoder->terms, term->b, TERM_CONST);
	const ir_bits constant = term_bits(encoder->terms, term->b);

	if (encoder->detail == SMT_COARSE && term_sort(encoder->terms, term->a) == SORT_MEMORY)
		return uninterpreted(encoder, term);
	if (encoder->detail != SMT_EXACT && (divides || (term->op == IR_MUL && !by_constant)))
		return abstracted(encoder, term);

	Z3_ast a = encode(encoder, term->a), b = encode(encoder, term->b);
	Z3_ast result = makers[term->op](z3, a, b);

	if (divides && !(by_constant && constant))
		return Z3_mk_ite(z3, Z3_mk_eq(z3, b, encode_bits(encoder, term->sort, 0)),
				 uninterpreted(encoder, term), result);
	if (shifts && !(by_constant && constant < width_of(term->sort)))
		return Z3_mk_ite(
			z3,
			Z3_mk_bvult(z3, b, encode_bits(encoder, term->sort, width_of(term->sort))),
			result, uninterpreted(encoder, term));
	return result;
}

static ir_bits sign_bit(unsigned sort)
{
	return (ir_bits)1 << (width_of(sort) - 1);
}

/* Floats compare as their signed magnitudes do, unless one is a NaN. */
static Z3_ast encode_float_order(struct encoder *encoder, const struct term *term)
{
	Z3_context z3 = encoder->z3;
	const unsigned sort = term_sort(encoder->terms, term->a);
	Z3_ast infinity = encode_bits(encoder, sort, ir_from_float(sort, __builtin_infl()));
	Z3_ast keys[2], is_number[2];

	for (int i = 0; i < 2; i++) {
		Z3_ast bits = encode(encoder, i ? term->b : term->a);
		Z3_ast magnitude =
			Z3_mk_bvand(z3, bits, encode_bits(encoder, sort, sign_bit(sort) - 1));

		is_number[i] = Z3_mk_bvule(z3, magnitude, infinity);
		keys[i] = Z3_mk_ite(z3, Z3_mk_eq(z3, bits, magnitude), magnitude,
				    Z3_mk_bvneg(z3, magnitude));
	}

	binary_maker *const order = term->op == IR_FEQ	 ? Z3_mk_eq
				    : term->op == IR_FLT ? Z3_mk_bvslt
							 : Z3_mk_bvsle;

	return both(encoder, both(encoder, is_number[0], is_number[1]),
		    order(z3, keys[0], keys[1]));
}

static Z3_sort float_sort(const struct encoder *encoder, unsigned sort)
{
	return sort == IR_F32 ? Z3_mk_fpa_sort_32(encoder->z3) : Z3_mk_fpa_sort_64(encoder->z3);
}

static Z3_ast as_float(struct encoder *encoder, term_id id)
{
	return Z3_mk_fpa_to_fp_bv(encoder->z3, encode(encoder, id),
				  float_sort(encoder, term_sort(encoder->terms, id)));
}

static Z3_ast encode_to_integer(struct encoder *encoder, const struct term *term)
{
	Z3_context z3 = encoder->z3;
	const bool is_signed = term->op == IR_FTOSI;
	const double limit = (double)sign_bit(term->sort) * (is_signed ? 1 : 2);
	Z3_ast value = as_float(encoder, term->a);
	Z3_sort sort = Z3_get_sort(z3, value);

	if (term->sort == IR_I128)
		return uninterpreted(encoder, term);

	Z3_ast above =
		is_signed ? Z3_mk_fpa_geq(z3, value, Z3_mk_fpa_numeral_double(z3, -limit, sort))
			  : Z3_mk_fpa_gt(z3, value, Z3_mk_fpa_numeral_double(z3, -1, sort));
	Z3_ast below = Z3_mk_fpa_lt(z3, value, Z3_mk_fpa_numeral_double(z3, limit, sort));

	return Z3_mk_ite(z3, both(encoder, above, below),
			 (is_signed ? Z3_mk_fpa_to_sbv : Z3_mk_fpa_to_ubv)(
				 z3, Z3_mk_fpa_rtz(z3), value, width_of(term->sort)),
			 uninterpreted(encoder, term));
}

static Z3_ast float_result(struct encoder *encoder, const struct term *term)
{
	static rounded_maker *const makers[] = {
		[IR_FADD] = Z3_mk_fpa_add, [IR_FMUL] = Z3_mk_fpa_mul, [IR_FDIV] = Z3_mk_fpa_div
	};
	Z3_context z3 = encoder->z3;
	Z3_ast nearest = Z3_mk_fpa_rne(z3);
	Z3_sort sort = float_sort(encoder, term->sort);

	if (term->op == IR_SITOF)
		return Z3_mk_fpa_to_fp_signed(z3, nearest, encode(encoder, term->a), sort);
	if (term->op == IR_UITOF)
		return Z3_mk_fpa_to_fp_unsigned(z3, nearest, encode(encoder, term->a), sort);

	Z3_ast a = as_float(encoder, term->a);

	if (term->op == IR_FCONV)
		return Z3_mk_fpa_to_fp_float(z3, nearest, a, sort);
	return makers[term->op](z3, nearest, a, as_float(encoder, term->b));
}

static Z3_ast encode_float(struct encoder *encoder, const struct term *term)
{
	Z3_context z3 = encoder->z3;

	if (term->sort == IR_F80 || term_sort(encoder->terms, term->a) == IR_F80)
		return uninterpreted(encoder, term);
	if (term->sort == SORT_BOOL)
		return encode_float_order(encoder, term);
	if (term->op == IR_FNEG)
		return Z3_mk_bvxor(z3, encode(encoder, term->a),
				   encode_bits(encoder, term->sort, sign_bit(term->sort)));
	if (encoder->abstracts_floats && (term->op == IR_FMUL || term->op == IR_FDIV))
		return uninterpreted(encoder, term);
	if (encoder->detail != SMT_EXACT)
		return abstracted(encoder, term);
	encoder->has_other_theories = true;
	if (term->op == IR_FTOSI || term->op == IR_FTOUI)
		return encode_to_integer(encoder, term);

	const ir_bits quiet_nan =
		ir_from_float(term->sort, __builtin_nanl("")) & (sign_bit(term->sort) - 1);
	Z3_ast result = float_result(encoder, term);

	return Z3_mk_ite(z3, Z3_mk_fpa_is_nan(z3, result),
			 Z3_mk_bvor(z3, uninterpreted(encoder, term),
				    encode_bits(encoder, term->sort, quiet_nan)),
			 Z3_mk_fpa_to_ieee_bv(z3, result));
}

static Z3_ast byte_address(struct encoder *encoder, term_id address, uint32_t offset)
{
	Z3_ast start = encode(encoder, address);

	return offset ? Z3_mk_bvadd(encoder->z3, start,
				    encode_bits(encoder, address_sort(encoder->terms), offset))
		      : start;
}

/*
 * A load without the theory of arrays: the value of the last store to exactly that address. A
 * partial overlap, or the base memory, gives a free constant.
 */
static Z3_ast encode_word(struct encoder *encoder, term_id memory, const struct term *load,
			  int *fuel)
{
	Z3_context z3 = encoder->z3;
	const struct term *top = term_at(encoder->terms, memory);

	if (top->op == TERM_ZEROS)
		return encode_bits(encoder, load->sort, 0);
	if (--*fuel < 0 || (top->op != TERM_STORE && top->op != TERM_ITE))
		return free_load(encoder, memory, load, false);
	if (top->op == TERM_ITE) {
		Z3_ast cond = encode(encoder, top->a),
		       then = encode_word(encoder, top->b, load, fuel);

		return Z3_mk_ite(z3, cond, then, encode_word(encoder, top->c, load, fuel));
	}

	const uint32_t size = ir_type_size(load->sort),
		       stored = ir_type_size(term_sort(encoder->terms, top->c));
	Z3_ast address = encode(encoder, load->b), stored_at = encode(encoder, top->b);
	Z3_ast reach = Z3_mk_bvsub(z3, byte_address(encoder, load->b, size - 1), stored_at);
	Z3_ast value = encode_word(encoder, top->a, load, fuel);

	if (size > 1 || stored > 1)
		value = Z3_mk_ite(z3,
				  Z3_mk_bvult(z3, reach,
					      encode_bits(encoder, address_sort(encoder->terms),
							  size + stored - 1)),
				  free_load(encoder, memory, load, true), value);
	return size == stored ? Z3_mk_ite(z3, Z3_mk_eq(z3, address, stored_at),
					  encode(encoder, top->c), value)
			      : value;
}

static Z3_ast encode_load(struct encoder *encoder, const struct term *term)
{
	int fuel = MAX_STORES_PASSED;

	if (encoder->detail == SMT_COARSE)
		return encode_word(encoder, term->a, term, &fuel);

	Z3_ast memory = encode(encoder, term->a), value = NULL;

	for (uint32_t i = 0, size = ir_type_size(term->sort); i < size; i++) {
		Z3_ast byte =
			Z3_mk_select(encoder->z3, memory,
				     byte_address(encoder, term->b,
						  ir_byte_at(encoder->terms->target, size, i)));

		value = value ? Z3_mk_concat(encoder->z3, byte, value) : byte;
	}
	return value;
}

static Z3_ast encode_store(struct encoder *encoder, const struct term *term)
{
	Z3_ast memory = encode(encoder, term->a), value = encode(encoder, term->c);

	for (uint32_t i = 0, size = ir_type_size(term_sort(encoder->terms, term->c)); i < size;
	     i++) {
		Z3_ast address =
			byte_address(encoder, term->b, ir_byte_at(encoder->terms->target, size, i));

		memory = Z3_mk_store(encoder->z3, memory, address,
				     Z3_mk_extract(encoder->z3, 8 * i + 7, 8 * i, value));
	}
	return memory;
}

static Z3_ast encode_choice(struct encoder *encoder, const struct term *term)
{
	Z3_ast cond = encode(encoder, term->a), then = encode(encoder, term->b);

	return Z3_mk_ite(encoder->z3, cond, then, encode(encoder, term->c));
}

static Z3_ast encode_either(struct encoder *encoder, const struct term *term)
{
	Z3_ast first = encode(encoder, term->a);

	return Z3_mk_or(encoder->z3, 2, (Z3_ast[]){ first, encode(encoder, term->b) });
}

static Z3_ast encode_anew(struct encoder *encoder, term_id id)
{
	const struct term *term = term_at(encoder->terms, id);
	Z3_context z3 = encoder->z3;

	switch (term->op) {
	case TERM_CONST:
		if (term->sort == SORT_BOOL)
			return id == TERM_TRUE ? Z3_mk_true(z3) : Z3_mk_false(z3);
		return encode_bits(encoder, term->sort, term_bits(encoder->terms, id));
	case TERM_CAST:
		return encode(encoder, term->a);
	case TERM_DECISION:
	case TERM_ITE:
		return encode_choice(encoder, term);
	case TERM_EITHER:
		return encode_either(encoder, term);
	case TERM_LOAD:
		return encode_load(encoder, term);
	case TERM_STORE:
		return encode_store(encoder, term);
	case TERM_ZEROS:
		encoder->has_other_theories = true;
		return Z3_mk_const_array(z3,
					 Z3_mk_bv_sort(z3, 8 * encoder->terms->target.pointer_size),
					 encode_bits(encoder, IR_I8, 0));
	case IR_TRUNC:
		return Z3_mk_extract(z3, width_of(term->sort) - 1, 0, encode(encoder, term->a));
	case IR_ZEXT:
	case IR_SEXT:
		return (term->op == IR_ZEXT ? Z3_mk_zero_ext : Z3_mk_sign_ext)(
			z3, width_of(term->sort) - width_of(term_sort(encoder->terms, term->a)),
			encode(encoder, term->a));
	default:
		if (term->op >= TERM_CONST)
			return uninterpreted(encoder, term);
		return term->op <= IR_ULE ? encode_integer(encoder, term)
					  : encode_float(encoder, term);
	}
}

Z3_ast encode(struct encoder *encoder, term_id id)
{
	if (!map_get(&encoder->known, id)) {
		vec_push(&encoder->asts, encode_anew(encoder, id));
		map_put(&encoder->known, id, encoder->asts.nr);
	}
	return encoder->asts.at[map_get(&encoder->known, id) - 1];
}

void encoder_release(struct encoder *encoder)
{
	map_release(&encoder->known);
	map_release(&encoder->names);
	vec_release(&encoder->asts);
}
