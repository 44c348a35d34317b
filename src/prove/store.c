/*
 * Memory as a term. Each write knows the regions that it may touch, so a read passes over all
 * writes to other regions, and the solver sees only those that points-to could not tell apart.
 */
#include "prove/term.h"

enum {
	MAX_RUNS = 40
};

term_id term_store(struct terms *terms, term_id memory, term_id address, term_id value,
		   set_id regions, bool is_whole)
{
	return term_make(terms, (struct term){ TERM_STORE, SORT_MEMORY, memory, address, value,
					       regions, is_whole });
}

term_id term_havoc(struct terms *terms, term_id memory, set_id regions, term_id symbol)
{
	if (!regions)
		return memory;
	return term_make(terms,
			 (struct term){ TERM_HAVOC, SORT_MEMORY, memory, symbol, .imm = regions });
}

term_id term_overlay(struct terms *terms, term_id memory, set_id regions, term_id overlay,
		     term_id symbol)
{
	if (!regions)
		return memory;
	return term_make(terms, (struct term){ TERM_OVERLAY, SORT_MEMORY, memory, overlay, symbol,
					       .imm = regions });
}

enum overlap {
	OVERLAP_NONE,
	OVERLAP_WITHIN,
	OVERLAP_UNKNOWN,
};

static uint32_t size_of(const struct terms *terms, term_id value)
{
	return ir_type_size(term_sort(terms, value));
}

static bool has_role(const struct terms *terms, term_id id, enum symbol_role role)
{
	return id && term_is(terms, id, TERM_SYMBOL) && term_at(terms, id)->high >> 1 == role;
}

/* Whether the address lies in a local or an allocation that is made after the entry. */
static bool is_in_new_object(const struct terms *terms, term_id address)
{
	const term_id object = term_base(terms, address);

	return (object && term_is_local(terms, object)) ||
	       has_role(terms, term_split_constant(terms, address, &(ir_bits){ 0 }),
			ROLE_ALLOCATED);
}

/* Whether it is an offset from an argument, or from a pointer that memory held on entry. */
static bool is_from_entry(const struct terms *terms, term_id address)
{
	const term_id base = term_split_constant(terms, address, &(ir_bits){ 0 });

	return has_role(terms,
			base && term_is(terms, base, TERM_LOAD) ? term_at(terms, base)->a : base,
			ROLE_INPUT);
}

bool term_lie_apart(const struct terms *terms, term_id a, term_id b)
{
	if ((is_in_new_object(terms, a) && is_from_entry(terms, b)) ||
	    (is_in_new_object(terms, b) && is_from_entry(terms, a)))
		return true;
	a = term_base(terms, a);
	b = a ? term_base(terms, b) : 0;
	return b && (term_at(terms, a)->op != term_at(terms, b)->op ||
		     term_at(terms, a)->imm != term_at(terms, b)->imm);
}

/* How "size" bytes at an address overlap a store, and at which offset into that store. */
static enum overlap overlap_of(const struct terms *terms, const struct term *store, term_id address,
			       uint32_t size, int64_t *offset)
{
	const int64_t stored = size_of(terms, store->c);
	ir_bits ours = 0, theirs = 0;

	if (term_split_constant(terms, address, &ours) !=
	    term_split_constant(terms, store->b, &theirs))
		return term_lie_apart(terms, address, store->b) ? OVERLAP_NONE : OVERLAP_UNKNOWN;
	*offset = (int64_t)ir_signed(address_sort(terms), ours - theirs);
	if (*offset >= stored || *offset <= -(int64_t)size)
		return OVERLAP_NONE;
	return *offset >= 0 && *offset + size <= stored ? OVERLAP_WITHIN : OVERLAP_UNKNOWN;
}

/* Stores that cannot overlap are put in one order, and one that is overwritten is dropped. */
static term_id projected_store(struct terms *terms, term_id memory, term_id address, term_id value,
			       unsigned fuel)
{
	const struct term *last = term_at(terms, memory), *loaded = term_at(terms, value);
	int64_t offset = 0;

	if (loaded->op == TERM_LOAD && loaded->a == memory && loaded->b == address)
		return memory;
	if (last->op == TERM_STORE && fuel) {
		if (last->b == address && size_of(terms, last->c) <= size_of(terms, value))
			return projected_store(terms, last->a, address, value, fuel - 1);
		if (address < last->b && overlap_of(terms, last, address, size_of(terms, value),
						    &offset) == OVERLAP_NONE)
			return term_store(terms,
					  projected_store(terms, last->a, address, value, fuel - 1),
					  last->b, last->c, 0, false);
	}
	return term_store(terms, memory, address, value, 0, false);
}

static term_id project_top(struct terms *terms, const struct term *term, set_id regions)
{
	if (term->op == TERM_STORE)
		return projected_store(terms, term_project(terms, term->a, regions), term->b,
				       term->c, 8);
	if (term->op == TERM_HAVOC)
		return term->b;
	if (term->op == TERM_OVERLAY)
		return set_subtract(terms->sets, regions, (set_id)term->imm)
			       ? term->c
			       : term_project(terms, term->b, regions);

	const term_id then = term_project(terms, term->b, regions);

	return term_ite(terms, term->a, then, term_project(terms, term->c, regions));
}

term_id term_project(struct terms *terms, term_id memory, set_id regions)
{
	const term_id start = memory;
	const struct term *term = term_at(terms, memory);
	term_id result = 0;

	while (!(result = map_get(&terms->projections, map_key(memory, regions))) &&
	       term->op >= TERM_STORE && !set_meets(terms->sets, regions, (set_id)term->imm)) {
		memory = term->a;
		term = term_at(terms, memory);
	}
	if (!result)
		result = term->op >= TERM_STORE || term->op == TERM_ITE
				 ? project_top(terms, term, regions)
				 : memory;
	map_put(&terms->projections, map_key(memory, regions), result);
	map_put(&terms->projections, map_key(start, regions), result);
	return result;
}

static unsigned integer_of_size(uint32_t size)
{
	for (unsigned sort = IR_I8; sort <= IR_I128; sort++)
		if (ir_type_size(sort) == size)
			return sort;
	return IR_VOID;
}

/* The part of a stored value that a load sees, or 0. */
static term_id extract(struct terms *terms, term_id value, int64_t offset, unsigned sort)
{
	const unsigned whole = integer_of_size(size_of(terms, value));
	const unsigned part = integer_of_size(ir_type_size(sort));

	if (term_sort(terms, value) == sort)
		return value;
	if (whole == IR_VOID || part == IR_VOID)
		return 0;
	if (terms->target.is_big_endian)
		offset = size_of(terms, value) - ir_type_size(sort) - offset;
	value = term_unary(terms, TERM_CAST, whole, value);
	value = term_binary(terms, IR_LSHR, value, term_const(terms, whole, 8 * (ir_bits)offset));
	return term_unary(terms, TERM_CAST, sort, term_unary(terms, IR_TRUNC, part, value));
}

/*
 * A byte of a string literal, or 0. At an unknown offset it is an ITE over the runs of equal bytes.
 */
static term_id load_from_string(struct terms *terms, term_id memory, term_id address, unsigned sort)
{
	const term_id base = sort == IR_I8 ? term_base(terms, address) : 0;

	if (!base || !term_is(terms, base, TERM_STRING))
		return 0;

	const struct term string = *term_at(terms, base);
	const uint8_t *bytes = intern_bytes(&terms->strings, (uint32_t)string.imm);
	const term_id offset = term_binary(terms, IR_SUB, address, base);
	uint64_t nr_runs = 0;

	if (term_is(terms, offset, TERM_CONST))
		return term_bits(terms, offset) < string.high
			       ? term_const(terms, sort, bytes[term_bits(terms, offset)])
			       : 0;
	for (uint64_t i = 1; i < string.high; i++)
		nr_runs += bytes[i] != bytes[i - 1];
	if (nr_runs > MAX_RUNS)
		return 0;

	term_id value = term_make(terms, (struct term){ TERM_LOAD, sort, memory, .b = address });

	for (uint64_t end = string.high; end; end--)
		if (end == string.high || bytes[end] != bytes[end - 1])
			value = term_ite(terms,
					 term_compare(terms, IR_ULT, offset,
						      term_const(terms, address_sort(terms), end)),
					 term_const(terms, sort, bytes[end - 1]), value);
	return value;
}

static term_id load_from_choice(struct terms *terms, term_id memory, term_id address, unsigned sort)
{
	const struct term *choice = term_at(terms, memory);
	const uint64_t key = map_key(memory, address << 4 | sort);
	term_id value = map_get(&terms->loads, key);

	if (!value) {
		const term_id then = term_load(terms, choice->b, address, sort);

		value = term_ite(terms, choice->a, then,
				 term_load(terms, choice->c, address, sort));
		map_put(&terms->loads, key, value);
	}
	return value;
}

term_id term_load(struct terms *terms, term_id memory, term_id address, unsigned sort)
{
	term_id value = load_from_string(terms, memory, address, sort);

	while (!value && term_is(terms, memory, TERM_STORE)) {
		const struct term *store = term_at(terms, memory);
		int64_t offset = 0;
		const enum overlap overlap =
			overlap_of(terms, store, address, ir_type_size(sort), &offset);

		if (overlap == OVERLAP_WITHIN)
			value = extract(terms, store->c, offset, sort);
		if (overlap != OVERLAP_NONE)
			break;
		memory = store->a;
	}
	if (value)
		return value;
	if (term_is(terms, memory, TERM_ZEROS))
		return term_const(terms, sort, 0);
	if (term_is(terms, memory, TERM_ITE))
		return load_from_choice(terms, memory, address, sort);
	return term_make(terms, (struct term){ TERM_LOAD, sort, memory, .b = address });
}
