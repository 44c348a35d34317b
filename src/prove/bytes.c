/*
 * Ranges of bytes, and strings. A short range is expanded into loads and stores, so that it can
 * equal assignments. Any other is an uninterpreted function of the memory and the operands, and so
 * equals only the same primitive.
 */
#include "prove/library.h"

#include "prove/access.h"
#include "prove/observe.h"
#include "prove/safety.h"
#include "util/limits.h"

enum {
	MAX_SPELT_STRING = 16
};

static term_id offset_by(struct terms *terms, term_id address, uint64_t offset)
{
	return term_add(terms, address, term_const(terms, address_sort(terms), offset), 1);
}

/* The size if it is a constant small enough to expand, and else 0. */
static uint64_t short_size(const struct terms *terms, term_id size)
{
	ir_bits bytes = 0;

	return !term_split_constant(terms, size, &bytes) && bytes <= MAX_SPELT_BYTES
		       ? (uint64_t)bytes
		       : 0;
}

static unsigned word_for(uint64_t bytes_left)
{
	return bytes_left >= 8 ? IR_I64 : bytes_left >= 4 ? IR_I32 : IR_I8;
}

static term_id memory_read(const struct library_call *call)
{
	return term_project(call_terms(call), call->state->memory, call->reads);
}

static term_id load(const struct library_call *call, term_id memory, term_id address, unsigned sort)
{
	const term_id constants = access_constant_memory(call->frame->product, address);
	const term_id value =
		term_load(call_terms(call), constants ? constants : memory, address, sort);

	observe(call->frame, call->index, call->state, value, address);
	return value;
}

static void store(const struct library_call *call, term_id address, term_id value)
{
	observe(call->frame, call->index, call->state, value, address)->is_write = true;
	call->state->memory = term_store(call_terms(call), call->state->memory, address, value,
					 call->writes, false);
}

/* Records a hazard that only an old hazard with an equal "name" term can cover. */
static void require(const struct library_call *call, term_id name)
{
	safety_note(call->frame->product, call->state,
		    (struct hazard){ HAZARD_CALL, .address = name,
				     .regions = set_union(call->frame->product->sets, call->reads,
							  call->writes) });
}

/* Whether the address is an argument that points at a record by its type, and so is aligned. */
static bool is_record(const struct library_call *call, term_id address)
{
	const struct ir_unit *unit = call->frame->body->unit;
	const struct ir_func *fn = call->frame->fn;

	for (uint32_t n = 0; n < call->nr_args; n++) {
		const struct ir_instr *arg = &fn->instrs[ir_arg(fn, &fn->instrs[call->index], n)];

		if (call->args[n] == address && arg->view &&
		    (arg->op == IR_GET || arg->op == IR_LOAD) &&
		    unit->ctypes[unit->views[arg->view].own].kind == IR_CTYPE_RECORD)
			return true;
	}
	return false;
}

static void require_range(const struct library_call *call, enum hazard_kind kind, term_id address,
			  term_id size)
{
	struct product *product = call->frame->product;
	const struct access *access = &call->frame->accesses[call->index];
	const term_id range[3] = { address, size };

	if (short_size(&product->terms, size)) {
		safety_note(
			product, call->state,
			(struct hazard){
				kind, .address = address,
				.access_flags = product->side == OLD && is_record(call, address)
							? 0
							: IR_PACKED,
				.size = short_size(&product->terms, size),
				.regions = kind == HAZARD_LOAD ? access->reads : access->writes });
		return;
	}
	if (kind == HAZARD_STORE)
		require(call, library_apply(&product->terms, FUNCTION_WRITABLE, IR_I8, 0, range));
	if (kind == HAZARD_LOAD || product->side == OLD)
		require(call, library_apply(&product->terms, FUNCTION_READABLE, IR_I8, 0, range));
}

/*
 * A newly allocated object is aligned for any type, so in the old version its hazard covers any
 * access within it.
 */
static void note_new_object(const struct library_call *call, term_id object, term_id size)
{
	struct product *product = call->frame->product;

	if (product->side == NEW)
		return;
	require_range(call, HAZARD_STORE, object, size);
	if (short_size(&product->terms, size) && !product->values_only)
		vec_last(&product->hazards[OLD]).access_flags = 0;
}

/*
 * The regions that the call writes, with those of each edited library call that overlaps them. Two
 * library functions may describe one object by different regions, and their terms must still agree.
 */
static set_id merged_writes(const struct library_call *call)
{
	struct product *product = call->frame->product;
	const struct entity *entity = &product->entities[call->frame->entity];
	const set_id others =
		set_union(product->sets, product->memory->special, product->memory->hidden);
	set_id writes = call->writes;

	side_each(side) {
		for (uint32_t i = 0; entity->pairing && entity->body[side].fn &&
				     i < entity->body[side].fn->nr_instrs;
		     i++) {
			const struct point at = { call->frame->entity, side, i };
			const struct access *access = point_access(product, at);

			if (point_instr(product, at)->op == IR_CALL &&
			    product->memory->sites.at[access->site].is_modelled &&
			    set_meets(product->sets, access->writes, call->writes) &&
			    point_is_edited(product, at))
				writes = set_union(
					product->sets, writes,
					set_subtract(product->sets, access->writes, others));
		}
	}
	return writes;
}

/*
 * Applies an uninterpreted function to the regions that the call writes. Their new contents depend
 * only on the old ones, on the operands and on what the call reads.
 */
static void transform(const struct library_call *call, enum library_function function,
		      const term_id operands[3])
{
	struct product *product = call->frame->product;
	struct terms *terms = &product->terms;
	const set_id writes = merged_writes(call);
	const term_id before = call->state->memory;
	const term_id near = term_project(
		terms, before,
		set_union(product->sets, writes, function == FUNCTION_COPIED ? call->reads : 0));
	const term_id within = library_apply(terms, function, SORT_MEMORY, near, operands);

	observe(call->frame, call->index, call->state, within, operands[0])->is_write = true;
	call->state->memory = term_overlay(
		terms, before, writes, within,
		library_apply(terms, function, SORT_MEMORY,
			      term_project(terms, before, product->memory->all), operands));
}

void bytes_fill(struct library_call *call, term_id to, term_id byte, term_id size, bool is_new)
{
	struct product *product = call->frame->product;
	struct terms *terms = &product->terms;
	const uint64_t bytes = short_size(terms, size);

	if (is_new)
		note_new_object(call, to, size);
	else
		require_range(call, HAZARD_STORE, to, size);
	if (!bytes)
		transform(call, FUNCTION_FILLED, (term_id[3]){ to, byte, size });
	else
		product->bulk_written =
			set_union(product->sets, product->bulk_written, call->writes);
	for (uint64_t at = 0; at < bytes; at += ir_type_size(word_for(bytes - at))) {
		const unsigned sort = word_for(bytes - at);

		store(call, offset_by(terms, to, at),
		      term_scale(terms, term_unary(terms, IR_ZEXT, sort, byte),
				 ir_truncate(sort, ~(ir_bits)0) / UINT8_MAX));
	}
}

/* Overlap is a hazard. The old version is assumed not to fault, so there its absence is a fact. */
static void require_disjoint(const struct library_call *call, term_id to, term_id from,
			     term_id size, enum overlap_rule rule)
{
	struct product *product = call->frame->product;
	struct terms *terms = &product->terms;
	const bool lie_apart = rule == TARGET_IS_NEW || term_lie_apart(terms, to, from) ||
			       !set_meets(product->sets, call->reads, call->writes);

	if (rule == MAY_OVERLAP || (lie_apart && product->side == NEW))
		return;
	require(call,
		library_apply(terms, FUNCTION_DISJOINT, IR_I8, 0, (term_id[3]){ to, from, size }));
	if (product->side == NEW || lie_apart || !short_size(terms, size))
		return;

	const term_id are_far = cond_and(
		terms, term_compare(terms, IR_ULE, size, term_binary(terms, IR_SUB, to, from)),
		term_compare(terms, IR_ULE, size, term_binary(terms, IR_SUB, from, to)));

	product_learn(product,
		      cond_implies(terms, call->state->pc,
				   cond_or(terms, are_far, term_compare(terms, IR_EQ, to, from))));
}

void bytes_copy(struct library_call *call, term_id to, term_id from, term_id size,
		enum overlap_rule rule)
{
	struct product *product = call->frame->product;
	struct terms *terms = &product->terms;
	const uint64_t bytes = short_size(terms, size);
	const term_id source = memory_read(call);

	if (rule == TARGET_IS_NEW)
		note_new_object(call, to, size);
	else
		require_range(call, HAZARD_STORE, to, size);
	require_range(call, HAZARD_LOAD, from, size);
	require_disjoint(call, to, from, size, rule);
	if (!bytes)
		transform(call, FUNCTION_COPIED, (term_id[3]){ to, from, size });
	else
		product->bulk_written =
			set_union(product->sets, product->bulk_written, call->writes);
	for (uint64_t at = 0; at < bytes; at += ir_type_size(word_for(bytes - at)))
		store(call, offset_by(terms, to, at),
		      load(call, source, offset_by(terms, from, at), word_for(bytes - at)));
}

/* Zero where "is_zero" holds, and elsewhere any other value. */
static term_id zero_just_if(struct terms *terms, term_id is_zero, term_id any)
{
	const unsigned sort = term_sort(terms, any);

	return term_ite(
		terms, is_zero, term_const(terms, sort, 0),
		term_ite(terms, term_is_nonzero(terms, any), any, term_const(terms, sort, 1)));
}

/* Whether the byte at an offset is the given one. It is read only where "so_far" holds. */
static term_id has_byte(const struct library_call *call, term_id string, size_t offset, char byte,
			term_id so_far)
{
	struct terms *terms = call_terms(call);
	struct state state = *call->state;
	struct library_call there = *call;
	const term_id address = offset_by(terms, string, offset);

	state.pc = cond_and(terms, state.pc, so_far);
	there.state = &state;
	require_range(&there, HAZARD_LOAD, address, term_const(terms, address_sort(terms), 1));
	return term_compare(terms, IR_EQ, load(call, memory_read(call), address, IR_I8),
			    term_const(terms, IR_I8, (uint8_t)byte));
}

term_id bytes_length(struct library_call *call, term_id string)
{
	struct terms *terms = call_terms(call);
	const unsigned sort = address_sort(terms);
	size_t known;

	if (library_literal(terms, string, &known))
		return term_const(terms, sort, known);

	const term_id any = library_apply(terms, FUNCTION_LENGTH, sort, memory_read(call),
					  (term_id[3]){ string });
	const term_id length = zero_just_if(terms, has_byte(call, string, 0, 0, TERM_TRUE), any);

	require(call, any);
	if (call->frame->product->side == OLD)
		require_range(call, HAZARD_LOAD, string, offset_by(terms, length, 1));
	return length;
}

term_id bytes_compare(struct library_call *call, term_id a, term_id b, size_t limit)
{
	struct terms *terms = call_terms(call);
	const term_id bound = term_const(terms, address_sort(terms), limit);
	const term_id order = library_apply(terms, FUNCTION_ORDER, IR_I32, memory_read(call),
					    (term_id[3]){ a, b, bound });
	size_t length;
	const char *literal = library_literal(terms, b, &length);
	const term_id other = literal ? a : b;
	term_id are_same = TERM_TRUE;

	literal = literal ? literal : library_literal(terms, a, &length);
	if (literal && MIN(length + 1, limit) <= MAX_SPELT_STRING) {
		for (size_t i = 0; i < MIN(length + 1, limit); i++)
			are_same = cond_and(terms, are_same,
					    has_byte(call, other, i, literal[i], are_same));
		return zero_just_if(terms, are_same, order);
	}

	const term_id differs = library_apply(terms, FUNCTION_DIFFERS, IR_I8, memory_read(call),
					      (term_id[3]){ MIN(a, b), MAX(a, b), bound });

	require(call, differs);
	return zero_just_if(terms, cond_not(terms, term_is_nonzero(terms, differs)), order);
}
