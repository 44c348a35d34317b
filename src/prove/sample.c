#include "prove/sample.h"

#include "util/hash.h"

static uint32_t remember(struct sample *sample, ir_bits value)
{
	vec_push(&sample->values, value);
	return sample->values.nr;
}

static ir_bits invent(const struct sample *sample, unsigned sort, uint64_t key)
{
	static const int64_t edges[] = { 0,   1,     -1,	2,	   -2,	      127,	128,
					 255, 65535, INT32_MAX, INT32_MIN, INT64_MAX, INT64_MIN };
	const uint64_t random = hash_mix(hash_mix(key, sample->seed), sort);
	const int64_t choices[] = { (int64_t)(random % 3),	(int64_t)(random % 9) + 1,
				    (int64_t)(random % 15) - 5, edges[random % ARRAY_SIZE(edges)],
				    (int64_t)(random % 1000),	(int64_t)random };
	const int64_t value = choices[sample->seed % ARRAY_SIZE(choices)];

	if (sort == IR_I64 && sample->seed >= FIRST_MODEL_SEED)
		return random >> 20 << 4;
	if (sort == SORT_BOOL)
		return sample->seed % 4 == 3 && random % 8 == 0;
	if (ir_is_float(sort))
		return ir_from_float(sort, (long double)value / (1 + sample->seed % 3));
	return ir_truncate(sort, (ir_bits)value);
}

/* The value of a term that only its key determines. */
static ir_bits input(struct sample *sample, const struct terms *terms, term_id id, uint64_t key)
{
	uint32_t slot = map_get(&sample->inputs, key);

	ir_bits bits = 0;

	if (!slot && sample->source && sample->source->value(sample->source->data, id, &bits)) {
		slot = remember(sample, bits);
		map_put(&sample->inputs, key, slot);
	}
	if (slot)
		return sample->values.at[slot - 1];
	if (term_is(terms, id, TERM_OBJECT) || term_is(terms, id, TERM_STRING))
		return ir_truncate(address_sort(terms), key >> 28 << 8);
	return invent(sample, term_sort(terms, id), key);
}

static uint8_t first_byte(struct sample *sample, const struct terms *terms, term_id memory,
			  uint64_t address, const uint8_t *wanted)
{
	const uint64_t key = hash_mix(terms->facts.at[memory].hash, address);
	uint32_t slot = map_get(&sample->inputs, key);

	if (term_is(terms, memory, TERM_ZEROS))
		return 0;
	if (!slot && wanted) {
		slot = remember(sample, *wanted);
		map_put(&sample->inputs, key, slot);
	}
	if (slot)
		return (uint8_t)sample->values.at[slot - 1];

	/* Aligned words hold small numbers, as variables mostly do. */
	const uint64_t word = hash_mix(terms->facts.at[memory].hash, address / 4);

	return (uint8_t)(invent(sample, IR_I32, word) >>
			 8 * ir_byte_at(terms->target, 4, address % 4));
}

/* Follows a memory's ITEs as the sample decides them. */
static term_id chosen(struct sample *sample, const struct terms *terms, term_id memory)
{
	for (const struct term *term; (term = term_at(terms, memory))->op == TERM_ITE;)
		memory = sample_value(sample, terms, term->a) ? term->b : term->c;
	return memory;
}

/* The address of a value's byte number "i", counted from the least significant. */
static uint64_t byte_address(const struct terms *terms, uint64_t address, uint32_t size, uint32_t i)
{
	return (uint64_t)ir_truncate(address_sort(terms),
				     address + ir_byte_at(terms->target, size, i));
}

/* If "wanted" is given, it supplies the bytes that have no value yet. */
static ir_bits load(struct sample *sample, const struct terms *terms, term_id memory,
		    uint64_t address, uint32_t size, const ir_bits *wanted)
{
	uint32_t missing = (1u << size) - 1;
	ir_bits value = 0;

	for (memory = chosen(sample, terms, memory); missing && term_is(terms, memory, TERM_STORE);
	     memory = chosen(sample, terms, term_at(terms, memory)->a)) {
		const struct term *store = term_at(terms, memory);
		const uint64_t start = (uint64_t)sample_value(sample, terms, store->b);

		for (uint32_t i = 0; i < size; i++) {
			const uint64_t offset = byte_address(terms, address, size, i) - start;
			const uint32_t stored = ir_type_size(term_sort(terms, store->c));

			if (missing >> i & 1 && offset < stored) {
				const uint32_t byte =
					ir_byte_at(terms->target, stored, (uint32_t)offset);

				value |= (sample_value(sample, terms, store->c) >> 8 * byte & 0xff)
					 << 8 * i;
				missing &= ~(1u << i);
			}
		}
	}
	for (uint32_t i = 0; i < size; i++) {
		const uint8_t byte = wanted ? (uint8_t)(*wanted >> 8 * i) : 0;

		if (missing >> i & 1)
			value |= (ir_bits)first_byte(sample, terms, memory,
						     byte_address(terms, address, size, i),
						     wanted ? &byte : NULL)
				 << 8 * i;
	}
	return value;
}

/* A hash that is equal for memories with the same bytes, in whatever order these were written. */
static uint64_t digest(struct sample *sample, const struct terms *terms, term_id memory)
{
	const struct term *store = term_at(terms, memory);

	if (store->op == TERM_APPLY)
		return hash_mix(store->imm, (uint64_t)sample_value(sample, terms, store->a));
	if (store->op != TERM_STORE)
		return terms->facts.at[memory].hash;

	const uint32_t size = ir_type_size(term_sort(terms, store->c));
	const uint64_t address = (uint64_t)sample_value(sample, terms, store->b);
	const ir_bits before = load(sample, terms, store->a, address, size, NULL);
	const ir_bits after = sample_value(sample, terms, store->c);
	uint64_t sum = (uint64_t)sample_value(sample, terms, store->a);

	for (uint32_t i = 0; i < size; i++)
		sum += hash_mix(byte_address(terms, address, size, i), (uint8_t)(after >> 8 * i)) -
		       hash_mix(byte_address(terms, address, size, i), (uint8_t)(before >> 8 * i));
	return sum;
}

static uint64_t mix(uint64_t hash, ir_bits value)
{
	return hash_mix(hash_mix(hash, (uint64_t)value), (uint64_t)(value >> 64));
}

static ir_bits operate(struct sample *sample, const struct terms *terms, term_id id)
{
	const struct term *term = term_at(terms, id);
	const ir_bits a = sample_value(sample, terms, term->a);
	const ir_bits b = term->b ? sample_value(sample, terms, term->b) : 0;
	ir_bits result = 0;

	if (term->op == TERM_CAST)
		return a;
	if (term->op == IR_EQ)
		return a == b;
	if (term->op == TERM_EITHER)
		return a || b;
	if (term->op == TERM_LIST)
		return mix(mix(0, a), b);
	if (term->op != TERM_APPLY &&
	    ir_eval(term->op, term->sort == SORT_BOOL ? IR_I32 : term->sort,
		    term_sort(terms, term->a), a, b, &result) == IR_EVAL_OK)
		return result;
	return input(sample, terms, id,
		     mix(mix(hash_mix(map_key(term->op, term->sort), term->imm), a), b));
}

static ir_bits evaluate(struct sample *sample, const struct terms *terms, term_id id)
{
	const struct term *term = term_at(terms, id);

	if (term->op == TERM_ITE || term->op == TERM_DECISION)
		return sample_value(sample, terms,
				    sample_value(sample, terms, term->a) ? term->b : term->c);
	if (term->sort == SORT_MEMORY)
		return digest(sample, terms, id);
	if (term->op == TERM_LOAD) {
		ir_bits bits = 0;
		const bool is_given =
			sample->source && sample->source->value(sample->source->data, id, &bits);

		return load(sample, terms, term->a, (uint64_t)sample_value(sample, terms, term->b),
			    ir_type_size(term->sort), is_given ? &bits : NULL);
	}
	if (!term->a)
		return input(sample, terms, id, terms->facts.at[id].hash);
	return operate(sample, terms, id);
}

ir_bits sample_value(struct sample *sample, const struct terms *terms, term_id id)
{
	if (term_is(terms, id, TERM_CONST))
		return term_bits(terms, id);

	uint32_t slot = map_get(&sample->known, id);

	if (!slot) {
		slot = remember(sample, evaluate(sample, terms, id));
		map_put(&sample->known, id, slot);
	}
	return sample->values.at[slot - 1];
}

void sample_release(struct sample *sample)
{
	map_release(&sample->known);
	map_release(&sample->inputs);
	vec_release(&sample->values);
	*sample = (struct sample){ .seed = sample->seed };
}
