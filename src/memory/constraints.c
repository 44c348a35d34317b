/*
 * Generates the points-to constraints (see solver.h) of each instruction, and records its accesses.
 * Both versions go into one problem, in which partners share their registers' nodes and their
 * objects.
 *
 * Pointers are followed through numbers as wide as they are, and through narrower ones as far as
 * these are only copied, as in a handwritten memcpy().
 */
#include "memory/pointers.h"

#include "match/match.h"
#include "util/parallel.h"

#include <string.h>

static uint32_t stored_size(const struct pointers *pointers, enum ir_type type)
{
	return ir_stored_size(pointers->program->target, type);
}

/* How many rows of the indexed variable are told apart; 0 if the base is not a variable. */
static int64_t rows_apart(const struct pointers *pointers, const struct body *body,
			  const struct ir_instr *index)
{
	enum {
		ROWS = 32,
		ROWS_OF_EDITED = 512
	};
	uint32_t base = index->a;

	while (body->fn->instrs[base].op == IR_INDEX)
		base = body->fn->instrs[base].a;
	if (pointers->program->entities.at[body_global(body, base)].pairing)
		return ROWS_OF_EDITED;
	return body->fn->instrs[base].op == IR_GLOBAL || body->fn->instrs[base].op == IR_LOCAL
		       ? ROWS
		       : 0;
}

static uint32_t constrain_index(struct pointers *pointers, struct spot spot,
				const struct ir_instr *instr)
{
	const struct ir_instr *instrs = spot_body(pointers, spot)->fn->instrs;
	const struct ir_instr *index = &instrs[instr->b];
	const uint32_t base = pointers_operand(pointers, spot, instr->a);
	const bool is_constant = index->op == IR_CONST && !(index->flags & IR_SOURCE_INFO);

	if (!base)
		return pointers_operand(pointers, spot,
					instr->b); /* a null base, plus an address */
	if (is_constant && !index->imm)
		return base;

	struct index_step *step = arena_array(&pointers->arena, 1, sizeof(*step));

	step->stride = instr->imm > 0 ? (uint64_t)instr->imm : 1;
	step->is_backward = index_is_backward(spot_body(pointers, spot)->fn, instr);
	step->is_exact = is_constant && index->imm > 0 &&
			 index->imm < rows_apart(pointers, spot_body(pointers, spot), instr);
	step->constant = step->is_exact ? (uint64_t)index->imm * step->stride : 0;
	return solver_derive(&pointers->solver, base,
			     (struct rule){ .kind = RULE_INDEX, .step = step });
}

/* In outside memory, the record may lie within any that embeds it, and so at that one's offsets. */
static uint32_t constrain_field(struct pointers *pointers, const struct body *body,
				const struct ir_instr *instr, uint32_t base)
{
	const struct ir_field *field = &body->unit->fields[instr->ref];
	const bool is_chained = body->fn->instrs[instr->a].op == IR_FIELD;
	const uint32_t nr_nodes = pointers->solver.nodes.nr;
	const uint32_t node = solver_derive(
		&pointers->solver, base,
		(struct rule){ .kind = RULE_FIELD, .field = field, .is_chained = is_chained });

	if (node != nr_nodes)
		return node;

	const uint32_t record =
		intern_find_string(&pointers->embedded, ir_string(body->unit, field->record));

	if (record)
		solver_rule(&pointers->solver, base,
			    (struct rule){ .kind = RULE_EMBED,
					   .node = node,
					   .field = field,
					   .embedded_at = &pointers->embedded_at.at[record - 1] });
	return node;
}

static void add_embeddings(struct pointers *pointers, const struct ir_unit *unit)
{
	for (uint32_t i = 0; unit && i < unit->nr_embeddings; i++) {
		const struct ir_embedding *it = &unit->embeddings[i];
		const uint32_t record =
			intern_add_string(&pointers->embedded, ir_string(unit, it->record));
		const struct location position = { OUTSIDE_OBJECT,
						   (uint32_t)MIN(it->offset, TO_THE_END),
						   .span = (uint32_t)MIN(it->span, TO_THE_END) };
		bool is_known = false;

		if (record > pointers->embedded_at.nr)
			vec_push(&pointers->embedded_at, (location_vec){ 0 });
		vec_each(known, &pointers->embedded_at.at[record - 1])
			is_known |=
				known->offset == position.offset && known->span == position.span;
		if (!is_known)
			vec_push(&pointers->embedded_at.at[record - 1], position);
	}
}

static uint32_t constrain_arithmetic(struct pointers *pointers, uint32_t a, uint32_t b)
{
	const struct rule any_offset = { .kind = RULE_ANY_OFFSET };
	const uint32_t result = solver_derive(&pointers->solver, a ? a : b, any_offset);

	if (a)
		solver_rule(&pointers->solver, b,
			    (struct rule){ .kind = RULE_ANY_OFFSET, .node = result });
	return result;
}

/* Notes through which field, if any, the touch that was just recorded goes. */
static void describe_touch(struct pointers *pointers, const struct body *body, uint32_t address)
{
	struct touch *touch = &vec_last(&pointers->touches);

	for (const struct ir_instr *step = &body->fn->instrs[address];
	     step->op == IR_FIELD || step->op == IR_INDEX; step = &body->fn->instrs[step->a]) {
		if (match_moves_bytes(pointers->program, body, step))
			touch->flags |= TOUCH_MOVED;
		if (step->op == IR_FIELD && !(touch->flags & TOUCH_FIELD) &&
		    pointers->program->moved_records.items.nr) {
			const struct ir_field *field = &body->unit->fields[step->ref];

			touch->flags |= TOUCH_FIELD;
			touch->field = (uint32_t)match_field_key(body->unit, field);
		}
	}
}

static void touch_scalar(struct pointers *pointers, struct spot spot, enum ir_type type,
			 unsigned flags)
{
	const uint32_t address = spot_instr(pointers, spot)->a;

	pointers_touch(pointers, spot, pointers_operand(pointers, spot, address),
		       stored_size(pointers, type), flags | TOUCH_SCALAR | TOUCH_SURELY);
	describe_touch(pointers, spot_body(pointers, spot), address);
}

/* A narrow load gets its node only once its value is seen to be stored again. */
static uint32_t stored_value(struct pointers *pointers, struct spot spot, uint32_t value)
{
	const struct ir_instr *instrs = spot_body(pointers, spot)->fn->instrs;

	while (!pointers_operand(pointers, spot, value) && instrs[value].op >= IR_TRUNC &&
	       instrs[value].op <= IR_SEXT)
		value = instrs[value].a;
	if (instrs[value].op != IR_LOAD || holds_pointer(pointers, instrs[value].type))
		return pointers_operand(pointers, spot, value);
	return pointers_load(pointers, pointers_operand(pointers, spot, instrs[value].a),
			     stored_size(pointers, instrs[value].type));
}

static uint32_t constrain_memory(struct pointers *pointers, struct spot spot,
				 const struct ir_instr *instr, uint32_t a, uint32_t b)
{
	const struct ir_instr *instrs = spot_body(pointers, spot)->fn->instrs;
	const uint64_t size = (uint64_t)instr->imm;
	const bool is_moved =
		(instr->op == IR_COPY || instr->op == IR_ZERO) &&
		match_moves_bytes(pointers->program, spot_body(pointers, spot), instr);
	const unsigned whole = TOUCH_SURELY | (is_moved ? TOUCH_MOVED : 0);

	/* A va_list is a pointer, or else a record that starts with what is read here. */
	const uint64_t list_size = stored_size(pointers, IR_PTR);

	switch (instr->op) {
	case IR_LOAD:
		touch_scalar(pointers, spot, instr->type, TOUCH_READ);
		return holds_pointer(pointers, instr->type)
			       ? pointers_load(pointers, a, stored_size(pointers, instr->type))
			       : 0;
	case IR_STORE:
		touch_scalar(pointers, spot, instrs[instr->b].type, TOUCH_WRITE);
		pointers_store(pointers, a, stored_value(pointers, spot, instr->b),
			       stored_size(pointers, instrs[instr->b].type));
		return 0;
	case IR_COPY:
		pointers_touch(pointers, spot, b, size, TOUCH_READ | whole);
		pointers_store(pointers, a, pointers_load(pointers, b, size), size);
		pointers_touch(pointers, spot, a, size, TOUCH_WRITE | whole);
		return 0;
	case IR_ZERO:
		pointers_touch(pointers, spot, a, size, TOUCH_WRITE | TOUCH_ZERO | whole);
		return 0;
	case IR_VA_START:
		pointers_touch(pointers, spot, a, list_size, TOUCH_WRITE | TOUCH_SURELY);
		pointers_store(pointers, a, pointers_varargs(pointers, spot.entity), list_size);
		return 0;
	case IR_VA_ARG:
		pointers_touch(pointers, spot, a, list_size,
			       TOUCH_READ | TOUCH_WRITE | TOUCH_SURELY);
		return pointers_load(pointers, pointers_load(pointers, a, list_size), TO_THE_END);
	default:
		return 0;
	}
}

static uint32_t constrain_conversion(struct pointers *pointers, const struct ir_func *fn,
				     const struct ir_instr *instr, uint32_t whole)
{
	struct solver *solver = &pointers->solver;

	if (!pointers->rebuilds_pointers || fn->instrs[instr->a].op == IR_PTOI)
		return whole ? whole : solver->outside;

	const uint32_t node = solver_node(solver);

	solver_copy(solver, whole ? whole : solver->outside, node);
	solver_copy(solver, pointers->fragments, node);
	return node;
}

/* Any function of the library may read a variable of its own that the program sets. */
static void note_assigned(struct pointers *pointers, struct spot spot, uint32_t value)
{
	const uint32_t id = value == IR_NONE ? 0 : body_global(spot_body(pointers, spot), value);
	const struct entity *entity = &pointers->program->entities.at[id];
	const uint32_t address = pointers_operand(pointers, spot, value);

	if (entity->kind != ENTITY_OBJECT || entity_is_defined(entity) || entity->type == IR_VOID ||
	    !(entity->flags & IR_SYSTEM || pointers_library_object(pointers, entity->name)))
		return;
	solver_copy(&pointers->solver, address, pointers->solver.sink);
	solver_copy(&pointers->solver, address, pointers->assigned_globals);
	if (entity->type == IR_PTR && strncmp(entity->name, "std", strlen("std")) != 0)
		solver_copy(&pointers->solver, pointers->solver.outside,
			    pointers->assigned_globals);
}

/* Returns the node of the instruction's value. */
static uint32_t constrain_instr(struct pointers *pointers, struct spot spot)
{
	const struct memory *memory = pointers->memory;
	const struct body *body = spot_body(pointers, spot);
	const struct ir_instr *instr = spot_instr(pointers, spot);
	const uint32_t a = pointers_operand(pointers, spot, instr->a);
	const uint32_t b = pointers_operand(pointers, spot, instr->b);
	const uint32_t local = memory->first_local[spot.side][spot.entity] + instr->ref;
	struct solver *solver = &pointers->solver;

	switch (instr->op) {
	case IR_CONST:
		return instr->type == IR_PTR && llabs(instr->imm / FIRST_REAL_ADDRESS)
			       ? solver->outside
			       : 0;
	case IR_GLOBAL:
		return object_address(pointers, memory->global_objects[body->entities[instr->ref]]);
	case IR_STRING:
		return object_address(pointers, pointers->literals);
	case IR_LOCAL:
		return object_address(pointers, memory->local_objects[local]);
	case IR_GET:
		return pointers->registers[local];
	case IR_SET:
		if (pointers->registers[local])
			solver_copy(solver, stored_value(pointers, spot, instr->a),
				    pointers->registers[local]);
		return 0;
	case IR_PTOI:
	case IR_ZEXT:
	case IR_SEXT:
	case IR_TRUNC:
	case IR_UITOF:
	case IR_SITOF:
	case IR_FTOUI:
	case IR_FTOSI:
		if (pointers->rebuilds_pointers &&
		    (ir_is_float(instr->type) || !holds_pointer(pointers, instr->type)))
			solver_rule(solver, a,
				    (struct rule){ .kind = RULE_ANY_OFFSET,
						   .node = pointers->fragments });
		return holds_pointer(pointers, instr->type) &&
				       holds_pointer(pointers, body->fn->instrs[instr->a].type)
			       ? a
			       : 0;
	case IR_ITOP:
		return constrain_conversion(pointers, body->fn, instr, a);
	case IR_FIELD:
		return constrain_field(pointers, body, instr, a);
	case IR_INDEX:
		return constrain_index(pointers, spot, instr);
	case IR_ALLOCA:
		return pointers_heap(pointers, spot, "alloca");
	case IR_RET:
		solver_copy(solver, a, pointers->functions[spot.entity].result);
		return 0;
	case IR_CALL:
	case IR_OPAQUE:
		return holds_pointer(pointers, instr->type) ? solver_node(solver) : 0;
	default:
		if (instr->op >= IR_ADD && instr->op <= IR_ASHR)
			return holds_pointer(pointers, instr->type)
				       ? constrain_arithmetic(pointers, a, b)
				       : 0;
		return constrain_memory(pointers, spot, instr, a, b);
	}
}

static void constrain_body(struct pointers *pointers, uint32_t id, enum side side)
{
	const struct entity *entity = &pointers->program->entities.at[id];
	const struct ir_func *fn = entity->body[side].fn;
	const struct cfg *cfg =
		body_cfg(pointers->program, &pointers->program->entities.at[id].body[side]);

	/* In this order every operand comes before its use. Dead blocks do nothing. */
	for (uint32_t n = 0; n < cfg->order.nr; n++) {
		const struct ir_block *block = &fn->blocks[cfg->order.nodes[n]];

		for (uint32_t i = block->first; i < block->first + block->nr; i++) {
			const struct spot spot = { id, side, i };

			pointers->values[spot_number(pointers, spot)] =
				constrain_instr(pointers, spot);
			for (uint32_t k = fn->instrs[i].op == IR_LOAD;
			     k < ir_nr_operands(&fn->instrs[i]); k++)
				note_assigned(pointers, spot, ir_operand(fn, &fn->instrs[i], k));
			if (fn->instrs[i].op == IR_CALL || fn->instrs[i].op == IR_OPAQUE)
				pointers_constrain_call(pointers, spot);
		}
	}
}

static void scan_usage(void *pointers)
{
	pointers_scan_usage(pointers);
}

static void declare(void *data)
{
	struct pointers *pointers = data;

	pointers->assigned_globals = solver_node(&pointers->solver);
	pointers->fragments = solver_node(&pointers->solver);
	vec_each(source, &pointers->program->sources->list)
		side_each(side)
			add_embeddings(pointers, source->unit[side]);
	pointers_declare_objects(pointers);
	bits_each(id, pointers->memory->roots->live, bits_words(pointers->program->entities.nr))
		pointers_is_wrapper(pointers, id);
}

void pointers_constrain(struct pointers *pointers)
{
	parallel_both(pointers->jobs, declare, scan_usage, pointers);
	bits_each(id, pointers->memory->roots->live, bits_words(pointers->program->entities.nr))
		side_each(side)
			if (entity_has_own(&pointers->program->entities.at[id], side))
				constrain_body(pointers, id, side);
	pointers_constrain_roots(pointers);
}
