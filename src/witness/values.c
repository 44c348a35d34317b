#include "witness/values.h"

#include "util/hash.h"

#include <float.h>
#include <math.h>

enum {
	MAX_CONSTANTS = 256,
	MAX_FUNCTIONS = 12,
	LARGE_PERCENT = 20,
};

long double value_to_number(enum ir_type type, ir_bits bits)
{
	return ir_is_float(type) ? ir_to_float(type, bits)
				 : (long double)(int64_t)ir_signed(type, bits);
}

ir_bits value_from_number(enum ir_type type, long double number)
{
	if (ir_is_float(type))
		return ir_from_float(type, number);
	return fabsl(number) < 0x1p100L ? ir_truncate(type, (ir_bits)(__int128)number) : 0;
}

static void add_constant(struct values *values, long double number)
{
	vec_each(known, &values->constants)
		if (*known == number)
			return;
	if (values->constants.nr < MAX_CONSTANTS)
		vec_push(&values->constants, number);
}

static void collect_constants(struct values *values, const struct body *body, id_vec *functions)
{
	const struct ir_func *fn = body->fn;

	for (uint32_t i = 0; fn && i < fn->nr_instrs; i++) {
		const struct ir_instr *instr = &fn->instrs[i];

		if (instr->flags & IR_SOURCE_INFO)
			continue;
		if (instr->op == IR_CONST)
			add_constant(values,
				     value_to_number(instr->type, ir_constant(body->unit, instr)));
		else if (instr->op == IR_STRING)
			vec_push(&values->strings, ir_string(body->unit, instr->ref));
		else if (instr->op == IR_GLOBAL && functions->nr < MAX_FUNCTIONS)
			id_vec_add(functions, body_global(body, i));
	}
	for (uint32_t i = 0; fn && i < fn->nr_edges; i++)
		add_constant(values, fn->edges[i].low);
}

void values_open(struct values *values, const struct versions *versions, uint32_t entity)
{
	id_vec functions = { 0 };

	*values = (struct values){ .large_percent = LARGE_PERCENT };
	vec_push(&functions, entity);
	add_constant(values, 0);
	for (uint32_t i = 0; i < functions.nr; i++)
		side_each(side)
			collect_constants(
				values, &versions->program->entities.at[functions.at[i]].body[side],
				&functions);
	vec_release(&functions);
}

void values_close(struct values *values)
{
	vec_release(&values->constants);
	vec_release(&values->strings);
}

static uint64_t random_word(struct values *values)
{
	return hash_mix(hash_mix(0, ++values->seed), 0);
}

uint32_t values_below(struct values *values, uint32_t limit)
{
	return (uint32_t)(random_word(values) % limit);
}

static long double random_fraction(struct values *values)
{
	return ldexpl((long double)random_word(values), -64);
}

static int random_sign(struct values *values)
{
	return values_chance(values, 65) ? 1 : -1;
}

static int random_between(struct values *values, int low, int high)
{
	return low + (int)values_below(values, (uint32_t)(high - low + 1));
}

static long double known_constant(struct values *values)
{
	const long double number = values->constants.at[values_below(values, values->constants.nr)];

	return values_chance(values, 15) ? -number : number;
}

static ir_bits fresh_integer(struct values *values, enum ir_type type)
{
	const int width = (int)MIN(8 * ir_type_size(type), 64);
	const uint32_t roll = values_below(values, 100);
	const int near = random_between(values, -1, 1);

	if (roll < values->large_percent / 2) {
		const int power = values_chance(values, 60) ? width - 1
							    : random_between(values, 4, width - 1);

		return ((ir_bits)1 << power) + (ir_bits)near;
	}
	if (roll < values->large_percent) {
		const uint64_t magnitude =
			random_word(values) >> random_between(values, 64 - width, 58);

		return (ir_bits)random_sign(values) * magnitude;
	}
	if (roll < 50)
		return value_from_number(type, known_constant(values)) + (ir_bits)near;
	return (ir_bits)(roll < 85 ? random_between(values, -2, 6)
				   : random_between(values, -20, 40));
}

static long double fresh_float(struct values *values, enum ir_type type)
{
	static const long double edges[] = { NAN, INFINITY, 0, 0, DBL_MAX, DBL_MIN, DBL_TRUE_MIN };
	const uint32_t roll = values_below(values, 100);
	const int sign = random_sign(values);
	const long double fraction = random_fraction(values);

	if (roll < values->large_percent / 2)
		return sign * edges[values_below(values, ARRAY_SIZE(edges))];
	if (roll < values->large_percent)
		return sign *
		       ldexpl(fraction, random_between(values, -30, type == IR_F32 ? 40 : 100));
	if (roll < 35)
		return known_constant(values);
	if (roll < 60)
		return random_between(values, -6, 12) / 2.0L;
	return sign * fraction * (roll < 80 ? 1 : roll < 93 ? 10 : 200);
}

/* The chance of a terminating zero grows with the offset. */
static ir_bits fresh_character(struct values *values, uint32_t offset)
{
	static const char common[] = "0123456789012345 -.,\n\"\\/aAbzZ";
	const uint32_t roll = values_below(values, 100);

	if (values_chance(values, MIN(12 + 8 * offset, 50)))
		return 0;
	if (roll < 35)
		return value_from_number(IR_I8, known_constant(values));
	return roll < 90 ? (uint8_t)common[values_below(values, sizeof(common) - 1)]
			 : random_word(values);
}

ir_bits values_fresh(struct values *values, const struct slot *slot)
{
	const enum ir_type type = slot->type;

	if (type == IR_PTR)
		return values_chance(values, slot->kind == SLOT_PARAMETER ? 92 : 65) ? POINTER_OWN
										     : POINTER_NULL;
	if (ir_is_float(type))
		return ir_from_float(type, fresh_float(values, type));
	if (type == IR_I8 && slot->kind != SLOT_PARAMETER)
		return ir_truncate(type, fresh_character(values, slot->offset));
	return ir_truncate(type, fresh_integer(values, type));
}

ir_bits values_nudge(struct values *values, enum ir_type type, ir_bits bits)
{
	const long double number = value_to_number(type, bits);
	const int sign = values_chance(values, 50) ? 1 : -1;
	const uint32_t roll = values_below(values, 100);

	if (type == IR_PTR)
		return !bits;
	if (roll < 10)
		return value_from_number(type, -number);
	if (roll < 20)
		return value_from_number(type, ldexpl(number, sign));
	if (roll < 40)
		return ir_truncate(type, bits + (ir_bits)sign);
	if (ir_is_float(type) && roll < 70)
		return ir_from_float(
			type, number + sign * ldexpl(number, random_between(values, -24, -1)));
	return value_from_number(
		type, number + ldexpl(sign, random_between(values, ir_is_float(type) ? -4 : 0, 8)));
}
