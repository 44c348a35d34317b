/*
 * The abstract objects of the points-to analysis: globals, locals in memory, allocation sites and
 * the library's hidden state. Partners share one object, so a region means the same in both
 * versions.
 */
#include "memory/pointers.h"

#include "match/match.h"
#include "util/hash.h"

#include <string.h>

/*
 * The object of an allocation site. Sites without a partner share one for each allocator, so that a
 * moved site has the same object in both versions. calloc() and strdup() count as malloc() there.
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

uint32_t pointers_library_object(const struct pointers *pointers, const char *name)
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
	if (!is_object || (entity_is_in_both(entity) && !entity->may_be_mock) ||
	    (entity_is_defined(entity) && !(entity->flags & IR_EXTERNAL)))
		return;

	/* An object without a definition here belongs to outside code. */
	const uint32_t name = intern_find_string(&pointers->program->names, entity->name);
	const uint32_t stream = pointers_library_object(pointers, entity->name);

	if (entity_is_defined(entity) && !entity->may_be_mock &&
	    !pointers->program->externals.at[name].outside[0])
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
	const uint32_t moved_index = map_get(&memory->moved_at, number);
	struct moved_local *moved = moved_index ? &memory->moved_locals.at[moved_index - 1] : NULL;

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
	} else if (moved && moved->is_borrowed && number != moved->number[moved->lender]) {
		moved->type = type; /* share_borrowed() gives it its object */
	} else if (moved && !moved->is_borrowed &&
		   memory->local_objects[moved->number[other_side(side)]]) {
		memory->local_objects[number] =
			memory->local_objects[moved->number[other_side(side)]];
		types_join(&memory->types,
			   pointers->solver.objects.at[memory->local_objects[number]].type, type);
	} else if (about->flags & IR_IN_MEMORY) {
		memory->local_objects[number] = solver_object(
			&pointers->solver,
			(struct object){ .kind = OBJECT_LOCAL,
					 .entity = moved && !moved->is_borrowed ? moved->owner : id,
					 .size = about->size,
					 .type = type,
					 .name = ir_string(entity->body[side].unit, about->name),
					 .is_scalar = about->type != IR_VOID });
	} else if (holds_pointer(pointers, about->type) || about->type == IR_I8 || is_copied) {
		pointers->registers[number] = solver_node(&pointers->solver);
	}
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

/* Two functions then own the object, so nothing is known of how many instances it has. */
static void share_borrowed(struct pointers *pointers, const struct moved_local *moved)
{
	struct memory *memory = pointers->memory;
	const uint32_t id = memory->local_objects[moved->number[moved->lender]];

	memory->local_objects[moved->number[other_side(moved->lender)]] = id;
	pointers->solver.objects.at[id].is_borrowed = true;
	types_join(&memory->types, pointers->solver.objects.at[id].type, moved->type);
}

static uint32_t self_contained(struct pointers *pointers, enum object_kind kind, const char *name)
{
	const uint32_t object =
		solver_object(&pointers->solver, (struct object){ .kind = kind, .name = name });
	const uint32_t address = object_address(pointers, object);

	pointers_store(pointers, address, address, TO_THE_END);
	return object;
}

void pointers_declare_objects(struct pointers *pointers)
{
	struct memory *memory = pointers->memory;
	const uint32_t words = bits_words(pointers->program->entities.nr);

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
	memory->moved_objects.nr = 0;
	vec_each(moved, &memory->moved_locals) {
		if (moved->is_borrowed)
			share_borrowed(pointers, moved);
		vec_push(&memory->moved_objects, memory->local_objects[moved->number[NEW]]);
	}
}
