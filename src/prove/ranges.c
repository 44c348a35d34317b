/*
 * A flow-insensitive interval analysis. The domain is the signed 64-bit intervals, with the hull as
 * join and the type's whole range as top. Constants, comparisons, integer conversions, "&" and
 * unsigned "%" have transfer functions, and a register joins all its assignments. Anything else, or
 * deeper than DEEPEST_VALUE, is top, so no fixed point is needed.
 *
 * A private integer's interval joins its initial value with every value that its version stores in
 * it. It thus holds at all times, and any load may take it as a fact. Likewise a register that
 * gathers flags never has a bit that no assignment sets.
 */
#include "prove/ranges.h"

#include "ir/private.h"

enum {
	DEEPEST_VALUE = 6,
	MOST_FLAGS_TESTED = 8, /* a larger mask is one that clears flags */
};

/* Signed and inclusive. */
struct range {
	int64_t low, high;
};

static struct range whole(enum ir_type type)
{
	const int64_t high = (int64_t)(ir_truncate(MIN(type, IR_I64), ~(ir_bits)0) >> 1);

	return (struct range){ -high - 1, high };
}

static struct range hull(struct range a, struct range b)
{
	return (struct range){ MIN(a.low, b.low), MAX(a.high, b.high) };
}

static struct range range_of(const struct ir_func *fn, uint32_t value, int depth);

static struct range range_of_register(const struct ir_func *fn, const struct ir_instr *get,
				      int depth)
{
	struct range range = { INT64_MAX, INT64_MIN };

	for (const struct ir_instr *set = fn->instrs; set < fn->instrs + fn->nr_instrs; set++)
		if (set->op == IR_SET && set->ref == get->ref)
			range = hull(range, range_of(fn, set->a, depth + 1));
	return get->ref < fn->nr_params || range.low > range.high ? whole(get->type) : range;
}

static struct range range_of(const struct ir_func *fn, uint32_t value, int depth)
{
	const struct ir_instr *instr = &fn->instrs[value];
	const struct range any = whole(instr->type);

	if (instr->type > IR_I64)
		return (struct range){ INT64_MIN, INT64_MAX };
	if (instr->op == IR_CONST && !instr->flags) {
		const int64_t number = (int64_t)ir_signed(instr->type, (ir_bits)instr->imm);

		return (struct range){ number, number };
	}
	if (depth > DEEPEST_VALUE)
		return any;
	if (instr->op == IR_GET)
		return range_of_register(fn, instr, depth);
	if ((instr->op >= IR_EQ && instr->op <= IR_ULE) ||
	    (instr->op >= IR_FEQ && instr->op <= IR_FLE))
		return (struct range){ 0, 1 };
	if (instr->op != IR_ZEXT && instr->op != IR_SEXT && instr->op != IR_TRUNC &&
	    instr->op != IR_AND && instr->op != IR_UREM)
		return any;

	const struct range from =
		range_of(fn, instr->b == IR_NONE ? instr->a : instr->b, depth + 1);

	if (instr->op == IR_AND || instr->op == IR_UREM)
		return from.low >= (instr->op == IR_UREM)
			       ? (struct range){ 0, from.high - (instr->op == IR_UREM) }
			       : any;
	if (instr->op == IR_ZEXT && from.low < 0)
		return (struct range){ 0, 2 * whole(fn->instrs[instr->a].type).high + 1 };
	return from.low >= any.low && from.high <= any.high ? from : any;
}

static struct range range_of_object(const struct body *object)
{
	const struct ir_unit *unit = object->unit;
	const uint32_t symbol = object->fn->symbol;
	struct range range = { 0, 0 };

	if (!ir_is_private_integer(unit, symbol))
		return whole(object->symbol->type);

	/* An initialiser's one store comes before any load. */
	for (uint32_t i = 0; i < object->fn->nr_instrs; i++)
		if (object->fn->nr_blocks == 1 &&
		    ir_accesses(object->fn, &object->fn->instrs[i], IR_STORE, symbol))
			range = range_of(object->fn, object->fn->instrs[i].b, 0);
	for (const struct ir_func *fn = unit->funcs; fn < unit->funcs + unit->nr_funcs; fn++)
		for (const struct ir_instr *instr = fn->instrs; instr < fn->instrs + fn->nr_instrs;
		     instr++)
			if (ir_accesses(fn, instr, IR_STORE, symbol))
				range = hull(range, range_of(fn, instr->b, 0));
	return range;
}

/* If a function is excepted, the old version runs its new body, whose stores the old unit lacks. */
static bool has_exception(const struct program *program)
{
	vec_each(entity, &program->entities)
		if (entity->is_excepted)
			return true;
	return false;
}

static struct range known_range(struct product *product, uint32_t id)
{
	struct planner *planner = product->plan->planner;
	const struct body *object = &product->entities[id].body[product->side];
	const uint64_t key = map_key(id, product->side);

	if (!map_get(&planner->ranges, key)) {
		const struct range range = has_exception(product->memory->program)
						   ? whole(object->symbol->type)
						   : range_of_object(object);

		vec_push(&planner->bounds, range.low);
		vec_push(&planner->bounds, range.high);
		map_put(&planner->ranges, key, planner->bounds.nr);
	}

	const int64_t *end = planner->bounds.at + map_get(&planner->ranges, key);

	return (struct range){ end[-2], end[-1] };
}

void range_learn(const struct frame *frame, uint32_t load, const struct state *state)
{
	struct product *product = frame->product;
	struct terms *terms = &product->terms;
	const struct ir_instr *instr = &frame->fn->instrs[load];
	const uint32_t id = body_global(frame->body, instr->a);
	const struct body *object = &product->entities[id].body[product->side];

	if (!object->fn || product->values_only ||
	    object->symbol->flags & (IR_EXTERNAL | IR_FUNCTION) ||
	    object->symbol->type != instr->type || instr->type > IR_I64)
		return;

	const struct range range = known_range(product, id), any = whole(instr->type);
	const term_id low = term_const(terms, instr->type, (ir_bits)range.low);

	if (range.low <= any.low && range.high >= any.high)
		return;
	product->has_unused_knowledge = true;
	if (product->tactic.uses_ranges)
		product_learn(product,
			      cond_implies(terms, state->pc,
					   term_compare(terms, IR_ULE,
							term_binary(terms, IR_SUB,
								    frame->values[load], low),
							term_const(terms, instr->type,
								   (ir_bits)range.high -
									   (ir_bits)range.low))));
}

/* The bits that a value may have, if register "self" has none. Each bit is independent of the rest.
 */
static uint64_t bits_of(const struct ir_func *fn, uint32_t value, uint32_t self, int depth)
{
	const struct ir_instr *instr = &fn->instrs[value];

	if (instr->op == IR_CONST && !instr->flags)
		return (uint64_t)instr->imm;
	if (instr->op == IR_GET && instr->ref == self)
		return 0;
	if (depth > DEEPEST_VALUE || (instr->op != IR_AND && instr->op != IR_OR))
		return UINT64_MAX;

	const uint64_t a = bits_of(fn, instr->a, self, depth + 1),
		       b = bits_of(fn, instr->b, self, depth + 1);

	return instr->op == IR_AND ? a & b : a | b;
}

/* All bits, unless the register is first set in the entry block, and later has flags added. */
static uint64_t bits_of_register(const struct ir_func *fn, uint32_t local)
{
	uint64_t bits = 0;
	bool is_set = false, gathers = false;

	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		const struct ir_instr *instr = &fn->instrs[i];

		if ((instr->op != IR_GET && instr->op != IR_SET) || instr->ref != local)
			continue;
		if (!is_set && (instr->op == IR_GET || i >= fn->blocks[0].nr))
			return UINT64_MAX;
		is_set = true;
		gathers |= instr->op == IR_SET && fn->instrs[instr->a].op == IR_OR;
		bits |= instr->op == IR_SET ? bits_of(fn, instr->a, local, 0) : 0;
	}
	return gathers ? bits : UINT64_MAX;
}

term_id range_narrow_mask(const struct frame *frame, const struct ir_instr *instr, term_id mask)
{
	const struct ir_instr *get = &frame->fn->instrs[instr->a];
	struct terms *terms = &frame->product->terms;

	if (get->op != IR_GET || get->type > IR_I64 || !term_is(terms, mask, TERM_CONST) ||
	    __builtin_popcountll((uint64_t)term_bits(terms, mask)) > MOST_FLAGS_TESTED)
		return mask;
	return term_const(terms, get->type,
			  term_bits(terms, mask) & bits_of_register(frame->fn, get->ref));
}
