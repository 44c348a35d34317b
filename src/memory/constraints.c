/*
 * States what each instruction does with pointers. Both versions go into one problem, in which
 * partners share their nodes and objects, so a region means the same on both sides.
 *
 * Pointers are followed through numbers as wide as they are, and through narrower ones as far as
 * these are only copied, as in a handwritten memcpy().
 */
#include "memory/pointers.h"

#include "match/match.h"
#include "util/hash.h"

#include <string.h>

static bool holds_pointer(const struct pointers *pointers, enum ir_type type)
{
	return type == IR_PTR || type == IR_F64 ||
	       (type >= ir_address_type(pointers->program->target) && type <= IR_I128);
}

static uint32_t stored_size(const struct pointers *pointers, enum ir_type type)
{
	return ir_stored_size(pointers->program->target, type);
}

uint32_t pointers_load(struct pointers *pointers, uint32_t address, uint64_t size)
{
	return solver_derive(&pointers->solver, address,
			     (struct rule){ .kind = RULE_LOAD, .size = size });
}

void pointers_store(struct pointers *pointers, uint32_t address, uint32_t value, uint64_t size)
{
	solver_rule(&pointers->solver, address,
		    (struct rule){ .kind = RULE_STORE, .node = value, .size = size });
}

static uint32_t value_with(struct pointers *pointers, struct spot spot, uint32_t node)
{
	const struct ir_func *fn = spot_body(pointers, spot)->fn;
	const struct ir_instr *instr = spot_instr(pointers, spot);

	for (uint32_t n = 0; node && n < ir_nr_operands(instr); n++)
		if (pointers_operand(pointers, spot, ir_operand(fn, instr, n)) == node)
			return ir_operand(fn, instr, n);
	return IR_NONE;
}

void pointers_touch(struct pointers *pointers, struct spot spot, uint32_t node, uint64_t size,
		    unsigned flags)
{
	const uint32_t address =
		flags & TOUCH_RESULT ? spot.instr : value_with(pointers, spot, node);

	if (pointers->program->entities.at[spot.entity].pairing)
		flags |= spot.side == OLD ? TOUCH_ONLY_OLD : TOUCH_ONLY_NEW;
	if (size && (node || flags & (TOUCH_SURELY | TOUCH_STREAM)))
		vec_push(&pointers->touches,
			 (struct touch){ spot, node, (uint32_t)MIN(size, TO_THE_END), flags,
					 address, 0 });
}

const id_vec *pointers_locations(const struct pointers *pointers, const struct touch *touch)
{
	const id_vec *locations = &pointers->solver.nodes.at[touch->node].locations;

	if (locations->nr || !(touch->flags & (TOUCH_SURELY | TOUCH_STREAM | TOUCH_SOMETHING)))
		return locations;
	return &pointers->solver.nodes.at[pointers->solver.outside].locations;
}

struct spot spot_from(const struct pointers *pointers, struct spot spot)
{
	for (; spot.entity < pointers->program->entities.nr;
	     spot = spot.side == OLD ? (struct spot){ spot.entity, NEW, 0 }
				     : (struct spot){ spot.entity + 1, OLD, 0 })
		if (bits_has(pointers->memory->roots->live, spot.entity) &&
		    entity_has_own(&pointers->program->entities.at[spot.entity], spot.side) &&
		    spot.instr < spot_body(pointers, spot)->fn->nr_instrs)
			return spot;
	return (struct spot){ 0 };
}

uint32_t pointers_operand(struct pointers *pointers, struct spot spot, uint32_t value)
{
	if (value == IR_NONE)
		return 0;
	spot.instr = value;
	return pointers->values[spot_number(pointers, spot)];
}

/*
 * Sites without a partner share one object for each allocator, so that a moved one is itself. Those
 * that may stand for malloc() count as that.
 */
static uint32_t object_of_site(struct pointers *pointers, struct spot spot, const char *allocator,
			       enum object_kind kind)
{
	const struct pairing *pairing = pointers->program->entities.at[spot.entity].pairing;
	const uint32_t partner =
		pairing ? pairing->side[spot.side].partner[spot.instr] : spot.instr;
	const uint64_t site =
		partner == IR_NONE
			? hash_string(has_word("calloc strdup", allocator) ? "malloc" : allocator)
			: map_key(spot.entity, spot.side == NEW ? spot.instr : partner);
	const uint64_t key = hash_mix(site, kind);
	uint32_t object = map_get(&pointers->heap_objects, key);

	if (!object) {
		object = solver_object(
			&pointers->solver,
			(struct object){
				.kind = kind,
				.name = arena_printf(
					&pointers->memory->arena, "%s at %s:%u", allocator,
					pointers->program->entities.at[spot.entity].name,
					spot_body(pointers, spot)
						->fn->stmts[spot_instr(pointers, spot)->stmt]
						.line) });
		map_put(&pointers->heap_objects, key, object);
	}
	return object_address(pointers, object);
}

uint32_t pointers_heap(struct pointers *pointers, struct spot spot, const char *allocator)
{
	if (pointers->is_returned[spot_number(pointers, spot)])
		return pointers->functions[spot.entity].fresh;
	return object_of_site(pointers, spot, allocator, OBJECT_HEAP);
}

uint32_t pointers_stream(struct pointers *pointers, struct spot spot)
{
	return object_of_site(pointers, spot, "stream", OBJECT_STREAM);
}

uint32_t pointers_landing(struct pointers *pointers, struct spot spot)
{
	return object_of_site(pointers, spot, "setjmp", OBJECT_CONSTANT);
}

uint32_t pointers_varargs(struct pointers *pointers, uint32_t entity)
{
	uint32_t *object = &pointers->functions[entity].varargs;

	if (!*object)
		*object = solver_object(
			&pointers->solver,
			(struct object){ .kind = OBJECT_HEAP, .name = "variable arguments" });
	return object_address(pointers, *object);
}

/* What a variable of the library points at. */
static uint32_t library_object(const struct pointers *pointers, const char *name)
{
	if (!strcmp(name, "stdout") || !strcmp(name, "stderr"))
		return pointers->terminal;
	if (!strcmp(name, "environ") || !strcmp(name, "__environ"))
		return pointers->states[STATE_ENV];
	return strcmp(name, "stdin") ? 0 : pointers->states[STATE_FILES];
}

static void declare_global(struct pointers *pointers, uint32_t id)
{
	const struct entity *entity = &pointers->program->entities.at[id];
	const bool is_object = entity->kind == ENTITY_OBJECT;
	const uint32_t object =
		solver_object(&pointers->solver,
			      (struct object){ .kind = is_object ? OBJECT_GLOBAL : OBJECT_FUNCTION,
					       .entity = id,
					       .size = entity->size,
					       .name = entity->name,
					       .is_scalar = entity->type != IR_VOID,
					       .is_edited = entity->pairing,
					       .is_read_only = entity->flags & IR_READ_ONLY &&
							       (entity_is_defined(entity) ||
								entity->flags & IR_SYSTEM) });
	const uint32_t address = object_address(pointers, object);

	pointers->memory->global_objects[id] = object;
	pointers->functions[id].result = solver_node(&pointers->solver);
	if (!is_object || entity_is_in_both(entity) ||
	    (entity_is_defined(entity) && !(entity->flags & IR_EXTERNAL)))
		return;

	/* An object without a definition here belongs to outside code. */
	const uint32_t name = intern_find_string(&pointers->program->names, entity->name);
	const uint32_t stream = library_object(pointers, entity->name);

	if (entity_is_defined(entity) && !pointers->program->externals.at[name].outside[0])
		return;
	pointers_store(pointers, address,
		       stream ? object_address(pointers, stream) : pointers->solver.outside,
		       TO_THE_END);
	if (!stream)
		solver_copy(&pointers->solver, address, pointers->solver.sink);
	if (!stream && entity->flags & IR_SYSTEM &&
	    (entity->type != IR_VOID || strstr(entity->name, "tzname")))
		solver_copy(&pointers->solver, address, pointers->library_globals);
}

static void declare_local(struct pointers *pointers, uint32_t id, enum side side, uint32_t local,
			  bool is_copied)
{
	struct memory *memory = pointers->memory;
	const struct entity *entity = &pointers->program->entities.at[id];
	const struct ir_local *about = &entity->body[side].fn->locals[local];
	const uint32_t number = memory->first_local[side][id] + local;
	const uint32_t partner = side == NEW && entity->pairing
					 ? entity->pairing->side[NEW].local_partner[local]
					 : IR_NONE;
	const uint32_t type = types_of(&memory->types, entity->body[side].unit, about->ctype);
	const uint32_t location = map_get(&memory->moved_at, number);
	const struct moved_local *moved = location ? &memory->moved_locals.at[location - 1] : NULL;

	if (partner != IR_NONE) {
		const uint32_t old = memory->first_local[OLD][id] + partner;
		struct object *object = &pointers->solver.objects.at[memory->local_objects[old]];

		pointers->registers[number] = pointers->registers[old];
		if (is_copied && !pointers->registers[number])
			pointers->registers[number] = solver_node(&pointers->solver);
		memory->local_objects[number] = memory->local_objects[old];
		object->size = MAX(object->size, about->size);
		if (about->flags & IR_IN_MEMORY)
			types_join(&memory->types, object->type, type);
	} else if (moved && memory->local_objects[moved->number[other_side(side)]]) {
		memory->local_objects[number] =
			memory->local_objects[moved->number[other_side(side)]];
		types_join(&memory->types,
			   pointers->solver.objects.at[memory->local_objects[number]].type, type);
	} else if (about->flags & IR_IN_MEMORY) {
		memory->local_objects[number] = solver_object(
			&pointers->solver,
			(struct object){ .kind = OBJECT_LOCAL,
					 .entity = moved ? moved->owner : id,
					 .size = about->size,
					 .type = type,
					 .name = ir_string(entity->body[side].unit, about->name),
					 .is_scalar = about->type != IR_VOID });
	} else if (holds_pointer(pointers, about->type) || about->type == IR_I8 || is_copied) {
		pointers->registers[number] = solver_node(&pointers->solver);
	}
}

bool index_is_backward(const struct ir_func *fn, const struct ir_instr *instr)
{
	const struct ir_instr *instrs = fn->instrs, *index = &instrs[instr->b];

	if (index->op == IR_CONST)
		return index->imm < 0;
	if (index->op == IR_SEXT)
		index = &instrs[index->a];
	return index->op == IR_SUB && instrs[index->a].op == IR_CONST && !instrs[index->a].imm;
}

/* A narrow register that is loaded and stored again as it is may carry a piece of a pointer. */
static void declare_locals(struct pointers *pointers, uint32_t id, enum side side)
{
	enum {
		LOADED = 1,
		STORED = 2
	};
	const struct ir_func *fn = pointers->program->entities.at[id].body[side].fn;
	uint8_t *uses = xcalloc(fn->nr_locals + 1, sizeof(*uses));

	for (const struct ir_instr *instr = fn->instrs; instr < fn->instrs + fn->nr_instrs;
	     instr++) {
		if (instr->op == IR_SET && fn->instrs[instr->a].op == IR_LOAD)
			uses[instr->ref] |= LOADED;
		if (instr->op == IR_STORE && fn->instrs[instr->b].op == IR_GET)
			uses[fn->instrs[instr->b].ref] |= STORED;
	}
	for (uint32_t i = 0; i < fn->nr_locals; i++)
		declare_local(pointers, id, side, i, uses[i] == (LOADED | STORED));
	free(uses);
}

/* How many rows of the variable that an index leads into are told apart; 0 if it is none. */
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

static uint32_t state_index(struct pointers *pointers, struct spot spot,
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
static uint32_t state_field(struct pointers *pointers, const struct body *body,
			    const struct ir_instr *instr, uint32_t base)
{
	const struct ir_field *field = &body->unit->fields[instr->ref];
	const uint32_t record =
		intern_find_string(&pointers->embedded, ir_string(body->unit, field->record));
	const bool is_chained = body->fn->instrs[instr->a].op == IR_FIELD;
	const uint32_t node = solver_derive(
		&pointers->solver, base,
		(struct rule){ .kind = RULE_FIELD, .field = field, .is_chained = is_chained });

	if (record)
		solver_rule(&pointers->solver, base,
			    (struct rule){ .kind = RULE_EMBED,
					   .node = node,
					   .field = field,
					   .homes = &pointers->homes.at[record - 1] });
	return node;
}

static void add_embeddings(struct pointers *pointers, const struct ir_unit *unit)
{
	for (uint32_t i = 0; unit && i < unit->nr_embeddings; i++) {
		const struct ir_embedding *it = &unit->embeddings[i];
		const uint32_t record =
			intern_add_string(&pointers->embedded, ir_string(unit, it->record));
		const struct location home = { OUTSIDE_OBJECT,
					       (uint32_t)MIN(it->offset, TO_THE_END),
					       .span = (uint32_t)MIN(it->span, TO_THE_END) };
		bool is_known = false;

		if (record > pointers->homes.nr)
			vec_push(&pointers->homes, (location_vec){ 0 });
		vec_each(known, &pointers->homes.at[record - 1])
			is_known |= known->offset == home.offset && known->span == home.span;
		if (!is_known)
			vec_push(&pointers->homes.at[record - 1], home);
	}
}

static uint32_t state_arithmetic(struct pointers *pointers, uint32_t a, uint32_t b)
{
	const struct rule blur = { .kind = RULE_BLUR };
	const uint32_t result = solver_derive(&pointers->solver, a ? a : b, blur);

	if (a)
		solver_rule(&pointers->solver, b,
			    (struct rule){ .kind = RULE_BLUR, .node = result });
	return result;
}

/* Notes through which field, if any, the touch that was just recorded goes. */
static void describe_touch(struct pointers *pointers, const struct body *body, uint32_t address)
{
	struct touch *touch = &vec_last(&pointers->touches);

	for (const struct ir_instr *step = &body->fn->instrs[address];
	     step->op == IR_FIELD || step->op == IR_INDEX; step = &body->fn->instrs[step->a]) {
		if (match_moved_record(pointers->program, body, step))
			touch->flags |= TOUCH_MOVED;
		if (step->op == IR_FIELD && !(touch->flags & TOUCH_FIELD) &&
		    pointers->program->moved_records.items.nr) {
			const struct ir_field *field = &body->unit->fields[step->ref];

			touch->flags |= TOUCH_FIELD;
			touch->field = (uint32_t)hash_mix(
				hash_string(ir_string(body->unit, field->record)),
				hash_string(ir_string(body->unit, field->name)));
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

static uint32_t state_memory(struct pointers *pointers, struct spot spot,
			     const struct ir_instr *instr, uint32_t a, uint32_t b)
{
	const struct ir_instr *instrs = spot_body(pointers, spot)->fn->instrs;
	const uint64_t size = (uint64_t)instr->imm;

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
		pointers_touch(pointers, spot, b, size, TOUCH_READ | TOUCH_SURELY);
		pointers_store(pointers, a, pointers_load(pointers, b, size), size);
		pointers_touch(pointers, spot, a, size, TOUCH_WRITE | TOUCH_SURELY);
		return 0;
	case IR_ZERO:
		pointers_touch(pointers, spot, a, size, TOUCH_WRITE | TOUCH_SURELY | TOUCH_ZERO);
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

static uint32_t state_conversion(struct pointers *pointers, const struct ir_func *fn,
				 const struct ir_instr *instr, uint32_t whole)
{
	struct solver *solver = &pointers->solver;

	if (!pointers->joins_pieces || fn->instrs[instr->a].op == IR_PTOI)
		return whole ? whole : solver->outside;

	const uint32_t node = solver_node(solver);

	solver_copy(solver, whole ? whole : solver->outside, node);
	solver_copy(solver, pointers->pieces, node);
	return node;
}

/* Any function of the library may read a variable of its own that the program sets. */
static void note_assigned(struct pointers *pointers, struct spot spot, uint32_t value)
{
	const uint32_t id = value == IR_NONE ? 0 : body_global(spot_body(pointers, spot), value);
	const struct entity *entity = &pointers->program->entities.at[id];
	const uint32_t address = pointers_operand(pointers, spot, value);

	if (entity->kind != ENTITY_OBJECT || entity_is_defined(entity) || entity->type == IR_VOID ||
	    !(entity->flags & IR_SYSTEM || library_object(pointers, entity->name)))
		return;
	solver_copy(&pointers->solver, address, pointers->solver.sink);
	solver_copy(&pointers->solver, address, pointers->assigned_globals);
	if (entity->type == IR_PTR && strncmp(entity->name, "std", strlen("std")) != 0)
		solver_copy(&pointers->solver, pointers->solver.outside,
			    pointers->assigned_globals);
}

/* Returns the node of the instruction's value. */
static uint32_t state_instr(struct pointers *pointers, struct spot spot)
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
		if (pointers->joins_pieces &&
		    (ir_is_float(instr->type) || !holds_pointer(pointers, instr->type)))
			solver_rule(solver, a,
				    (struct rule){ .kind = RULE_BLUR, .node = pointers->pieces });
		return holds_pointer(pointers, instr->type) &&
				       holds_pointer(pointers, body->fn->instrs[instr->a].type)
			       ? a
			       : 0;
	case IR_ITOP:
		return state_conversion(pointers, body->fn, instr, a);
	case IR_FIELD:
		return state_field(pointers, body, instr, a);
	case IR_INDEX:
		return state_index(pointers, spot, instr);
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
				       ? state_arithmetic(pointers, a, b)
				       : 0;
		return state_memory(pointers, spot, instr, a, b);
	}
}

static void state_body(struct pointers *pointers, uint32_t id, enum side side)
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

			pointers->values[spot_number(pointers, spot)] = state_instr(pointers, spot);
			for (uint32_t k = fn->instrs[i].op == IR_LOAD;
			     k < ir_nr_operands(&fn->instrs[i]); k++)
				note_assigned(pointers, spot, ir_operand(fn, &fn->instrs[i], k));
			if (fn->instrs[i].op == IR_CALL || fn->instrs[i].op == IR_OPAQUE)
				pointers_state_call(pointers, spot);
		}
	}
}

static uint32_t self_contained(struct pointers *pointers, enum object_kind kind, const char *name)
{
	const uint32_t object =
		solver_object(&pointers->solver, (struct object){ .kind = kind, .name = name });
	const uint32_t address = object_address(pointers, object);

	pointers_store(pointers, address, address, TO_THE_END);
	return object;
}

void pointers_state(struct pointers *pointers)
{
	const struct memory *memory = pointers->memory;
	const uint32_t words = bits_words(pointers->program->entities.nr);

	pointers_find_habits(pointers);
	pointers->assigned_globals = solver_node(&pointers->solver);
	pointers->pieces = solver_node(&pointers->solver);
	vec_each(source, &pointers->program->sources->list)
		side_each(side)
			add_embeddings(pointers, source->unit[side]);
	pointers->literals = self_contained(pointers, OBJECT_CONSTANT, "literals");
	pointers->terminal = self_contained(pointers, OBJECT_CONSTANT, "terminal");
	pointers->arguments = self_contained(pointers, OBJECT_STATE, "arguments");
	for (unsigned s = 0; s < NR_STATES; s++)
		pointers->states[s] = self_contained(pointers, OBJECT_STATE, model_state_name(s));
	bits_each(id, memory->roots->live, words) {
		const struct entity *entity = &pointers->program->entities.at[id];

		if (entity->storage == id)
			declare_global(pointers, id);
		side_each(side)
			if (entity_has_own(entity, side))
				declare_locals(pointers, id, side);
	}
	bits_each(id, memory->roots->live, words)
		pointers_is_wrapper(pointers, id);
	bits_each(id, memory->roots->live, words)
		side_each(side)
			if (entity_has_own(&pointers->program->entities.at[id], side))
				state_body(pointers, id, side);
	pointers_state_roots(pointers);
}
