#include "direct/xref.h"

#include "util/buffer.h"
#include "util/hash.h"

#include <string.h>

static unsigned preference_of(const struct xref *xref, const bool *is_preferred, uint32_t id)
{
	const struct body *body = entity_body(&xref->program->entities.at[id]);

	return 4u * bits_has(xref->roots->live, id) + 2u * is_preferred[id] +
	       !xref->program->sources->list.at[body->source].is_auxiliary;
}

static uint64_t definition_key(const struct entity *entity)
{
	const struct body *body = entity_body(entity);

	return hash_mix(hash_mix(hash_string(body_path(body)), hash_string(entity->name)),
			map_key(!entity->body[NEW].fn, body->fn->line));
}

static void choose_representatives(struct xref *xref, const bool *is_preferred)
{
	const struct entity *entities = xref->program->entities.at;
	const uint32_t nr = xref->program->entities.nr;
	struct map best = { 0 };

	for (uint32_t id = 1; id < nr; id++) {
		if (!entity_is_defined(&entities[id]))
			continue;

		const uint32_t chosen = map_get(&best, definition_key(&entities[id]));

		if (!chosen || preference_of(xref, is_preferred, id) >
				       preference_of(xref, is_preferred, chosen))
			map_put(&best, definition_key(&entities[id]), id);
	}
	for (uint32_t id = 1; id < nr; id++)
		xref->representative[id] = entity_is_defined(&entities[id])
						   ? map_get(&best, definition_key(&entities[id]))
						   : id;
	map_release(&best);
}

static uint32_t add_key(struct xref *xref, const void *thing, const char *scope, const char *name)
{
	uint32_t key = map_get(&xref->key_of, (uintptr_t)thing);
	struct buffer text = { 0 };

	if (key)
		return key;

	/* The pieces of a bit-field are "name+1" and so on. */
	buffer_printf(&text, "%s\n%.*s", scope, (int)strcspn(name, "+"), name);
	key = intern_add_string(&xref->keys, text.bytes);
	buffer_release(&text);
	map_put(&xref->key_of, (uintptr_t)thing, key);
	while (xref->readers.nr <= key)
		vec_push(&xref->readers, (site_vec){ 0 });
	return key;
}

static bool is_errno(const struct xref *xref, uint32_t callee)
{
	return !strcmp(xref->program->entities.at[callee].name, "__errno_location");
}

uint32_t xref_key(struct xref *xref, const struct body *body, uint32_t address)
{
	const struct ir_instr *instr = &body->fn->instrs[address];

	while (instr->op == IR_INDEX)
		instr = &body->fn->instrs[instr->a];
	if (instr->op == IR_FIELD) {
		const struct ir_field *field = &body->unit->fields[instr->ref];

		return add_key(xref, field, ir_string(body->unit, field->record),
			       ir_string(body->unit, field->name));
	}
	if (instr->op == IR_CALL && is_errno(xref, body_global(body, instr->a)))
		return add_key(xref, xref, "", "errno");
	if (instr->op != IR_GLOBAL)
		return 0;

	const struct entity *entity = &xref->program->entities.at[body->entities[instr->ref]];
	const bool is_static = entity_is_defined(entity) && !(entity->flags & IR_EXTERNAL);

	if (entity->kind != ENTITY_OBJECT)
		return 0;

	const uint32_t key = add_key(xref, entity, is_static ? body_path(entity_body(entity)) : "",
				     entity->name);

	if (is_static)
		map_put(&xref->static_keys, key, 1);
	return key;
}

bool xref_same_record(const struct xref *xref, uint32_t a, uint32_t b)
{
	const char *first = intern_bytes(&xref->keys, a);

	return !strncmp(first, intern_bytes(&xref->keys, b), strcspn(first, "\n") + 1);
}

/* Flags each value that is used other than as the address of a write. */
static bool *find_read_values(const struct ir_func *fn)
{
	bool *is_read = xcalloc(fn->nr_instrs, sizeof(*is_read));

	for (uint32_t i = fn->nr_instrs; i--;) {
		const struct ir_instr *instr = &fn->instrs[i];
		const bool is_address = instr->op == IR_FIELD || instr->op == IR_INDEX;
		const bool skips_first = is_write(instr->op) || (is_address && !is_read[i]);

		for (uint32_t n = skips_first; n < ir_nr_operands(instr); n++)
			if (ir_operand(fn, instr, n) != IR_NONE)
				is_read[ir_operand(fn, instr, n)] = true;
	}
	return is_read;
}

static void index_readers(struct xref *xref, uint32_t id)
{
	const struct body *body = &xref->program->entities.at[id].body[NEW];
	bool *is_read = find_read_values(body->fn);

	for (uint32_t i = 0; i < body->fn->nr_instrs; i++) {
		const enum ir_op op = body->fn->instrs[i].op;
		const uint32_t key =
			is_read[i] && (op == IR_FIELD || op == IR_GLOBAL || op == IR_CALL)
				? xref_key(xref, body, i)
				: 0;

		if (key)
			vec_push(&xref->readers.at[key], (struct site){ id, i });
	}
	free(is_read);
}

void xref_open(struct xref *xref, struct arena *arena, struct program *program,
	       const struct roots *roots, const bool *is_preferred)
{
	const uint32_t nr = program->entities.nr;

	*xref = (struct xref){ .program = program, .roots = roots, .arena = arena };
	ARENA_NEW(xref->arena, xref->representative, nr);
	ARENA_NEW(xref->arena, xref->callers, nr);
	ARENA_NEW(xref->arena, xref->purity, nr);
	ARENA_NEW(xref->arena, xref->holders, nr);
	side_each(side)
		ARENA_NEW(xref->arena, xref->procedures[side], nr);
	choose_representatives(xref, is_preferred);
	for (uint32_t id = 1; id < nr; id++)
		if (xref_is_indexed(xref, id))
			index_readers(xref, id);
	xref_index_calls(xref);
}

void xref_close(struct xref *xref)
{
	for (uint32_t id = 0; id < xref->program->entities.nr; id++)
		vec_release(&xref->callers[id]);
	vec_each(readers, &xref->readers)
		vec_release(readers);
	vec_each(targets, &xref->targets)
		vec_release(targets);
	vec_release(&xref->readers);
	vec_release(&xref->targets);
	map_release(&xref->key_of);
	map_release(&xref->static_keys);
	intern_release(&xref->slots);
	map_release(&xref->targets_of);
	intern_release(&xref->keys);
}

const struct procedure *xref_procedure(struct xref *xref, uint32_t id, enum side side)
{
	const struct entity *entity = &xref->program->entities.at[id];

	if (!entity_is_defined(entity))
		return NULL;
	if (!entity_has_own(entity, side))
		side = entity->body[NEW].fn ? NEW : OLD;
	if (!xref->procedures[side][id])
		xref->procedures[side][id] = procedure_make(xref->arena, xref->program, id, side);
	return xref->procedures[side][id];
}
