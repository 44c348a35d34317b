#include "prove/access.h"

#include "match/match.h"
#include "prove/observe.h"
#include "prove/ranges.h"
#include "prove/safety.h"
#include "util/limits.h"

enum {
	MAX_INITIALISER = 2000,	 /* instructions */
	MAX_INDEXED_TABLE = 400, /* instructions, where the index is not a constant */
};

static term_id global_address(struct product *product, uint32_t id)
{
	const struct entity *entity = &product->entities[id];

	/* Such an address may be null, or equal to that of another object. */
	if (entity->kind == ENTITY_CHOICE ||
	    (entity->flags & IR_WEAK && !entity_is_defined(entity)))
		return term_symbol(&product->terms, address_sort(&product->terms), id, ROLE_ADDRESS,
				   false);
	return term_make(&product->terms, (struct term){ TERM_OBJECT, address_sort(&product->terms),
							 .imm = id, .high = entity->size });
}

static uint32_t local_object(const struct frame *frame, uint32_t local)
{
	const struct memory *memory = frame->product->memory;

	return memory->local_objects[memory->first_local[frame->side][frame->entity] + local];
}

/* A local that has grown with its record is one object, of the new size. */
static uint64_t local_size(const struct frame *frame, uint32_t local)
{
	const struct entity *entity = &frame->product->entities[frame->entity];
	const uint32_t new = entity->pairing && frame->side == OLD
				     ? entity->pairing->side[OLD].local_partner[local]
				     : IR_NONE;

	return new != IR_NONE &&match_has_grown(frame->product->memory->program, &entity->body[NEW],
						new)
		       ? MAX(entity->body[NEW].fn->locals[new].size, frame->fn->locals[local].size)
		       : frame->fn->locals[local].size;
}

term_id access_object(const struct frame *frame, const struct ir_instr *instr)
{
	if (instr->op == IR_GLOBAL)
		return global_address(frame->product, frame->body->entities[instr->ref]);
	return term_make(
		&frame->product->terms,
		(struct term){ TERM_OBJECT, address_sort(&frame->product->terms),
			       .imm = map_key(LOCAL_OBJECT, local_object(frame, instr->ref)),
			       .high = local_size(frame, instr->ref) });
}

term_id access_string(struct terms *terms, const struct ir_unit *unit, const struct ir_instr *instr)
{
	const uint32_t id =
		intern_add(&terms->strings, ir_string(unit, instr->ref), (size_t)instr->imm);

	return term_make(terms, (struct term){ TERM_STRING, address_sort(terms), .imm = id,
					       .high = (uint64_t)instr->imm });
}

static set_id global_regions(const struct product *product, uint32_t id)
{
	return product->memory->object_regions[product->memory->global_objects[id]];
}

/* A global's initial value as a memory, or 0 if that is not certain. */
static term_id first_memory(struct product *product, uint32_t id, uint32_t max_instrs)
{
	const struct entity *entity = &product->entities[id];
	const struct ir_func *fn = entity->body[product->side].fn;
	struct map *known = &product->first_memories[product->side];

	if (entity->kind != ENTITY_OBJECT || !fn || fn->nr_instrs > max_instrs ||
	    fn->nr_blocks > 1 || entity->is_ambiguous || !global_regions(product, id) ||
	    set_meets(product->sets, global_regions(product, id), product->memory->layout_seen) ||
	    (entity->flags & IR_WEAK &&
	     (!(entity->flags & IR_TENTATIVE) || !product->memory->program->sources->is_whole)))
		return 0;
	if (!map_get(known, id)) {
		const bool was_values_only = product->values_only;
		struct state state = { TERM_TRUE,
				       term_make(&product->terms,
						 (struct term){ TERM_ZEROS, .sort = SORT_MEMORY }),
				       .epoch = TERM_TRUE };

		map_put(known, id, TERM_FALSE);
		product->values_only = true;
		frame_run(product, NULL, id, 0, NULL, &state);
		product->values_only = was_values_only;
		if (state.pc == TERM_TRUE)
			map_put(known, id,
				term_project(&product->terms, state.memory, product->memory->all));
	}
	return map_get(known, id) == TERM_FALSE ? 0 : map_get(known, id);
}

static bool is_never_written(const struct product *product, uint32_t id)
{
	const uint32_t flags = product->entities[id].flags;

	return flags & IR_READ_ONLY ||
	       (!(product->plan->any_alias && flags & IR_EXTERNAL) &&
		!set_meets(product->sets, global_regions(product, id), product->memory->written));
}

/*
 * If a constant table is initialised by copying a literal, returns the matching address in that
 * literal. Any other address is returned as it is.
 */
static term_id address_in_literal(struct product *product, term_id address)
{
	struct terms *terms = &product->terms;
	const term_id base = term_base(terms, address);
	const uint64_t id =
		base && term_is(terms, base, TERM_OBJECT) ? term_at(terms, base)->imm : 0;
	const struct entity *entity = &product->entities[id >> 32 ? 0 : id];
	const struct body *body = &entity->body[product->side];
	const struct ir_instr *copy =
		body->fn && body->fn->nr_instrs == 4 ? &body->fn->instrs[2] : NULL;

	if (!copy || copy->op != IR_COPY || entity->kind != ENTITY_OBJECT || entity->is_ambiguous ||
	    (entity->flags & (IR_READ_ONLY | IR_WEAK)) != IR_READ_ONLY ||
	    body_global(body, copy->a) != id || body->fn->instrs[copy->b].op != IR_STRING ||
	    body->fn->instrs[copy->b].flags & IR_SOURCE_INFO ||
	    (uint64_t)copy->imm != body->symbol->size || body->fn->instrs[copy->b].imm < copy->imm)
		return address;
	return term_binary(terms, IR_ADD, term_binary(terms, IR_SUB, address, base),
			   access_string(terms, body->unit, &body->fn->instrs[copy->b]));
}

term_id access_constant_memory(struct product *product, term_id address)
{
	const term_id base = term_base(&product->terms, address);
	const struct term *object = base ? term_at(&product->terms, base) : NULL;
	ir_bits offset = 0;

	if (!object || object->op != TERM_OBJECT || object->imm >> 32 ||
	    !is_never_written(product, (uint32_t)object->imm))
		return 0;
	return first_memory(product, (uint32_t)object->imm,
			    term_split_constant(&product->terms, address, &offset) == base
				    ? MAX_INITIALISER
				    : MAX_INDEXED_TABLE);
}

void access_start_globals(struct product *product, const struct body *body, struct state *state)
{
	for (uint32_t i = 0; i < body->fn->nr_instrs; i++) {
		const uint32_t id = body_global(body, i);
		const struct entity *entity = &product->entities[id];
		const struct ir_symbol *symbol = entity->body[product->side].symbol;
		const term_id first =
			id && entity->type != IR_VOID && !is_never_written(product, id)
				? first_memory(product, id, MAX_INITIALISER)
				: 0;

		if (!first || symbol->type == IR_VOID)
			continue;

		const term_id address = global_address(product, id);
		const term_id value = term_load(&product->terms, first, address,
						sort_of_type(&product->terms, symbol->type));

		state->memory = term_store(
			&product->terms, state->memory, address, value, global_regions(product, id),
			ir_stored_size(product->terms.target, symbol->type) == entity->size);
	}
}

/* The operand that says where an instruction reads or writes. */
static uint32_t address_operand(const struct frame *frame, uint32_t index, enum hazard_kind kind)
{
	const struct ir_instr *instr = &frame->fn->instrs[index];

	return instr->op == IR_COPY && kind == HAZARD_LOAD ? instr->b : instr->a;
}

static set_id regions_touched(const struct frame *frame, uint32_t index, enum hazard_kind kind)
{
	const struct access *access = &frame->accesses[index];

	return product_regions(frame->product, kind == HAZARD_LOAD ? access->reads : access->writes,
			       memory_is_variable(frame->fn, address_operand(frame, index, kind)));
}

static term_id load(const struct frame *frame, uint32_t index, const struct state *state,
		    term_id address, unsigned sort)
{
	struct product *product = frame->product;
	const set_id reads = regions_touched(frame, index, HAZARD_LOAD);
	term_id memory = access_constant_memory(product, address);

	if (set_meets(product->sets, reads, product->context->engine->always))
		memory = product_symbol(frame, SORT_MEMORY, index, ROLE_MEMORY);
	else if (!memory)
		memory = term_project(&product->terms, state->memory, reads);

	const term_id value =
		term_load(&product->terms, memory,
			  sort == IR_I8 ? address_in_literal(product, address) : address, sort);

	observe(frame, index, state, value, address);
	return value;
}

static void store(const struct frame *frame, uint32_t index, struct state *state, term_id address,
		  term_id value)
{
	const struct ir_instr *instr = &frame->fn->instrs[index];
	const struct access *access = &frame->accesses[index];
	const set_id writes = regions_touched(frame, index, HAZARD_STORE);

	observe(frame, index, state, value, address)->is_write = true;
	state->memory = term_store(&frame->product->terms, state->memory, address, value, writes,
				   instr->op == IR_STORE && access->kills == writes);
}

/* The size that the field's record has in the old version of the function's unit, or 0. */
static uint64_t old_record_size(const struct frame *frame, const struct ir_field *field)
{
	const struct ir_unit *old = frame->product->entities[frame->entity].body[OLD].unit;

	for (uint32_t i = 0; old && i < old->nr_fields; i++)
		if (equals(ir_string(old, old->fields[i].record),
			   ir_string(frame->body->unit, field->record)))
			return old->fields[i].record_size;
	return 0;
}

/*
 * Widens an access by field to its outermost record, and returns that one's address. In the old
 * version, such an access shows that all of the record is accessible. In the new one, it needs no
 * more than that if the record's layout has changed.
 */
static uint32_t widen_to_record(const struct frame *frame, uint32_t address, uint64_t *size)
{
	uint32_t base = address;
	uint64_t whole = *size;
	const struct ir_instr *outermost = NULL;

	for (const struct ir_instr *step; (step = &frame->fn->instrs[base])->op == IR_FIELD &&
					  whole <= frame->body->unit->fields[step->ref].size;
	     base = step->a) {
		whole = frame->body->unit->fields[step->ref].record_size;
		outermost = step;
	}
	if (frame->product->side == NEW)
		whole = outermost && match_moved_record(frame->product->memory->program,
							frame->body, outermost)
				? old_record_size(frame, &frame->body->unit->fields[outermost->ref])
				: 0;
	*size = whole ? whole : *size;
	return whole ? base : address;
}

static void note_hazard(const struct frame *frame, uint32_t index, const struct state *state,
			enum hazard_kind kind, uint64_t size)
{
	const struct ir_instr *instr = &frame->fn->instrs[index];
	const struct access *access = &frame->accesses[index];
	uint32_t address = address_operand(frame, index, kind);

	if (memory_is_variable(frame->fn, address) && !(instr->flags & IR_PUNNED))
		return;
	address = widen_to_record(frame, address, &size);
	safety_note(
		frame->product, state,
		(struct hazard){ kind, .address = frame->values[address],
				 .access_flags = instr->flags & (IR_PACKED | IR_PUNNED),
				 .cast = instr->op <= IR_STORE && instr->ref
						 ? ir_string(frame->body->unit, instr->ref)
						 : NULL,
				 .size = size,
				 .regions = kind == HAZARD_LOAD ? access->reads : access->writes });
}

/*
 * Copies or clears word by word, as a compiler may, so that overlapping records make a difference.
 */
static void write_words(const struct frame *frame, uint32_t index, struct state *state,
			uint64_t size, bool copies)
{
	struct terms *terms = &frame->product->terms;
	const term_id to = frame->values[address_operand(frame, index, HAZARD_STORE)];
	const term_id from = frame->values[address_operand(frame, index, HAZARD_LOAD)];

	if (copies)
		note_hazard(frame, index, state, HAZARD_LOAD, size);
	note_hazard(frame, index, state, HAZARD_STORE, size);
	frame->product->bulk_written = set_union(frame->product->sets, frame->product->bulk_written,
						 regions_touched(frame, index, HAZARD_STORE));
	for (uint64_t at = 0; at < size;) {
		const unsigned sort = size - at >= 8 ? IR_I64 : size - at >= 4 ? IR_I32 : IR_I8;
		const term_id offset = term_const(terms, address_sort(terms), at);
		const term_id value =
			copies ? load(frame, index, state, term_add(terms, from, offset, 1), sort)
			       : term_const(terms, sort, 0);

		store(frame, index, state, term_add(terms, to, offset, 1), value);
		at += ir_type_size(sort);
	}
}

bool access_run(struct frame *frame, uint32_t index, struct state *state)
{
	const struct product *product = frame->product;
	const struct ir_instr *instr = &frame->fn->instrs[index];
	const struct access *access = &frame->accesses[index];

	if (instr->flags & IR_VOLATILE ||
	    set_meets(product->sets, access->reads, product->memory->shared) ||
	    set_meets(product->sets, access->writes, product->memory->shared))
		return false;
	if (instr->op == IR_LOAD) {
		note_hazard(frame, index, state, HAZARD_LOAD,
			    ir_stored_size(product->terms.target, instr->type));
		frame->values[index] = load(frame, index, state, frame->values[instr->a],
					    sort_of_type(&product->terms, instr->type));
		range_learn(frame, index, state);
	} else if (instr->op == IR_STORE) {
		note_hazard(
			frame, index, state, HAZARD_STORE,
			ir_stored_size(product->terms.target, frame->fn->instrs[instr->b].type));
		store(frame, index, state, frame->values[instr->a], frame->values[instr->b]);
	} else if (instr->op <= IR_ZERO && instr->imm <= MAX_SPELT_BYTES) {
		write_words(frame, index, state, (uint64_t)instr->imm, instr->op == IR_COPY);
	} else {
		return false;
	}
	return true;
}

static uint32_t depth_of_begin(struct product *product, uint32_t entity, enum side side,
			       uint32_t local)
{
	const struct body *body = &product->entities[entity].body[side];
	const struct shape *shape = planner_shape(product->plan->planner, entity, side);
	uint32_t depth = 0;

	for (uint32_t i = 0; i < body->fn->nr_instrs && !depth; i++)
		if (body->fn->instrs[i].op == IR_BEGIN && body->fn->instrs[i].ref == local)
			for (uint32_t l = shape->loop_of[body->cfg->block_of[i]]; l;
			     l = shape->loops[l].parent)
				depth++;
	return depth;
}

/* An object that was moved into a loop no longer keeps its value from one iteration to the next. */
static bool is_renewed_more_often(const struct frame *frame, uint32_t local)
{
	const struct pairing *pairing = frame->product->entities[frame->entity].pairing;
	const uint32_t partner =
		pairing ? pairing->side[frame->side].local_partner[local] : IR_NONE;

	return frame->side == NEW && partner != IR_NONE &&
	       depth_of_begin(frame->product, frame->entity, NEW, local) >
		       depth_of_begin(frame->product, frame->entity, OLD, partner);
}

/*
 * A local that was moved to another function keeps its contents only if its lifetime begins once,
 * and in the same loop as before. Returns true if it does not.
 */
static bool is_moved_and_renewed(const struct frame *frame, uint32_t local)
{
	struct product *product = frame->product;
	const uint32_t object = local_object(frame, local);
	const bool has_begun = map_get(&product->begun[product->side], object);

	if (!frame->fn->locals[local].name || !id_vec_has(&product->memory->moved_objects, object))
		return false;
	map_put(&product->begun[product->side], object, product->nest + 1);
	return product->side == NEW &&
	       (has_begun || map_get(&product->begun[OLD], object) != product->nest + 1);
}

void access_change_scope(struct frame *frame, uint32_t index, struct state *state)
{
	struct product *product = frame->product;
	const struct ir_instr *instr = &frame->fn->instrs[index];
	const uint32_t object = local_object(frame, instr->ref);
	const set_id own = product->memory->object_regions[object];
	const set_id regions = own ? own : product->memory->unknown;

	if (instr->op == IR_END) {
		state->dead = set_union(product->sets, state->dead, set_of(product->sets, object));
		return;
	}
	observe(frame, index, state, 0, 0);
	state->dead = set_subtract(product->sets, state->dead, set_of(product->sets, object));
	if (is_renewed_more_often(frame, instr->ref) || is_moved_and_renewed(frame, instr->ref))
		state->memory = term_havoc(&product->terms, state->memory, regions,
					   product_symbol(frame, SORT_MEMORY, index, ROLE_MEMORY));
}
