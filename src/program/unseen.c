/*
 * What may be used by code that is not analysed: units that did not parse, assembly, the loader,
 * the library, plugins and interrupts.
 */
#include "program/finder.h"

/*
 * Adds the definitions of "name" to "named". Returns the undefined entity of that name, if analysed
 * code uses one that unseen code may define; or 0.
 */
static uint32_t look_up(const struct program *program, const char *name, id_vec *named)
{
	const uint32_t id = intern_find_string(&program->names, name);

	if (!id || !strcmp(name, "main"))
		return 0;

	const struct external_name *external = &program->externals.at[id];
	const struct entity *outside = &program->entities.at[external->outside[1]];

	side_each(side)
		for (uint32_t e = external->first_export[side]; e; e = program->exports.at[e].next)
			vec_push(named, program->exports.at[e].entity);
	if (!external->outside[1] && ends_with(name, IR_UNPARSED_SUFFIX))
		return external->outside[0];
	return outside->model || outside->flags & IR_SYSTEM ? 0 : external->outside[1];
}

/* A unit's assembly, or an ifunc attribute, may also name its static definitions. */
static void expose_statics(const struct finder *finder, uint32_t source, enum side side)
{
	const struct ir_unit *unit = finder->program->sources->list.at[source].unit[side];

	for (uint32_t i = 0; unit && i < unit->nr_names; i++)
		for (uint32_t s = 0; s < unit->nr_symbols; s++)
			if (unit->symbols[s].func != IR_NONE &&
			    !(unit->symbols[s].flags & IR_EXTERNAL) &&
			    !strcmp(ir_symbol_name(unit, s), ir_string(unit, unit->names[i])))
				vec_push(&finder->roots->exposed,
					 finder->program->resolved[side][source][s]);
}

static void find_unparsed_units(struct finder *finder)
{
	const struct program *program = finder->program;
	struct roots *roots = finder->roots;

	vec_each(name, &program->sources->outside_names)
		look_up(program, *name, &roots->exposed);
	for (uint32_t source = 0; source < program->sources->list.nr; source++)
		side_each(side)
			expose_statics(finder, source, side);
	vec_each(source, &program->sources->list) {
		side_each(side) {
			const struct ir_unit *unit = source->unit[side];
			struct unparsed_unit unparsed = { .unit = unit, .source = source };

			if (!unit || (side == OLD && unit == source->unit[NEW]))
				continue;
			for (uint32_t i = 0; i < unit->nr_names; i++) {
				const uint32_t used = look_up(
					program, ir_string(unit, unit->names[i]), &unparsed.named);

				if (used && unit->failure)
					vec_push(&unparsed.provided, used);
			}
			id_vec_sort(&unparsed.named);
			vec_each(id, &unparsed.named) {
				if (unparsed.provided.nr || !unit->failure)
					vec_push(&roots->exposed, *id);
				else if (!finder->has_main[entity_body(&program->entities.at[*id])
								   ->source])
					bits_add(finder->is_entry, *id);
			}
			if (unit->failure)
				vec_push(&roots->unparsed_units, unparsed);
			else
				vec_release(&unparsed.named);
		}
	}
}

/* An object such as argp_program_version, which a system library declares and its user defines. */
static bool is_read_by_the_system(const struct entity *entity)
{
	return entity->kind == ENTITY_OBJECT && entity->flags & IR_EXTERNAL &&
	       entity->flags & IR_SYSTEM;
}

/* The loader calls the functions whose addresses lie in these sections. */
static void add_listed_in_section(struct roots *roots, const struct program *program, uint32_t id)
{
	const struct body *body = entity_body(&program->entities.at[id]);
	const char *placement = ir_string(body->unit, body->symbol->placement);
	id_vec *list = strstr(placement, "init_array") || strstr(placement, ".ctors")
			       ? &roots->constructors
		       : strstr(placement, "fini_array") || strstr(placement, ".dtors")
			       ? &roots->destructors
			       : NULL;

	graph_each(named, &roots->references, id)
		if (list && program->entities.at[*named].kind == ENTITY_FUNCTION &&
		    entity_is_defined(&program->entities.at[*named]))
			id_vec_add(list, *named);
}

static void find_implicit(struct finder *finder)
{
	struct roots *roots = finder->roots;

	for (uint32_t id = 0; id < finder->program->entities.nr; id++) {
		const struct entity *entity = &finder->program->entities.at[id];

		if (!entity_is_defined(entity))
			continue;
		add_listed_in_section(roots, finder->program, id);
		if (entity->flags & IR_CONSTRUCTOR)
			vec_push(&roots->constructors, id);
		if (entity->flags & IR_DESTRUCTOR)
			vec_push(&roots->destructors, id);
		if (entity->flags & IR_KEPT || is_read_by_the_system(entity) ||
		    entity_replaces_library(entity) || entity->may_be_mock ||
		    (entity->flags & IR_EXTERNAL && !finder->program->sources->is_whole))
			vec_push(&roots->exposed, id);
		if (entity->flags & (IR_CONSTRUCTOR | IR_DESTRUCTOR | IR_KEPT) &&
		    !entity_is_in_both(entity))
			note_difference(
				finder, entity->name,
				entity->body[NEW].fn
					? "is new, and may be used without being named"
					: "is gone, and may have been used without being named");
	}
}

static bool never_ends(struct program *program, uint32_t id)
{
	struct body *body = &program->entities.at[id].body[NEW];

	for (uint32_t i = 0; body->fn && i < body->fn->nr_instrs; i++)
		if (body->fn->instrs[i].op == IR_RET && cfg_reaches(body_cfg(program, body), i))
			return false;
	return body->fn;
}

static bool looks_like_handler(const struct entity *entity)
{
	static const char *const words[] = { "_Handler", "IRQ",	  "ISR",     "_isr",
					     "_irq",	 "_vect", "nterrupt" };

	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		if (strstr(entity->name, words[i]))
			return true;
	return entity->flags & IR_KEPT;
}

/* A plugin's entry runs within some outside call. In firmware, a handler runs at any time. */
static void expose_unreached(struct finder *finder)
{
	struct roots *roots = finder->roots;
	bool is_firmware = false;

	vec_each(id, &roots->all_programs)
		is_firmware |= never_ends(finder->program, *id);
	vec_each(id, &roots->unreached) {
		const struct entity *entity = &finder->program->entities.at[*id];

		vec_push(&roots->exposed, *id);
		if (looks_like_handler(entity) ||
		    (is_firmware && !entity_body(entity)->fn->nr_params))
			vec_push(&roots->handlers, *id);
	}
}

/* Whether a function that the project declares and uses is defined nowhere in the repository. */
static bool has_missing_definition(const struct finder *finder)
{
	const struct program *program = finder->program;

	vec_each(entity, &program->entities)
		if (entity->kind == ENTITY_FUNCTION && !entity_is_defined(entity) &&
		    !entity->model &&
		    (entity->flags & (IR_PROTOTYPED | IR_SYSTEM)) == IR_PROTOTYPED &&
		    bits_has(finder->reached[NEW], (uint32_t)(entity - program->entities.at)))
			return !finder->roots->unparsed_units.nr &&
			       !program->sources->outside_names.nr;
	return false;
}

/* Code that is loaded, or linked from elsewhere, may use a program's external names. */
static void expose_externals(struct finder *finder)
{
	const struct program *program = finder->program;
	const bool loads =
		program_find_outside(program, "dlopen dlmopen dlsym", finder->reached[NEW]);

	if (finder->is_library || (!loads && !has_missing_definition(finder)))
		return;
	for (uint32_t id = 0; id < program->entities.nr; id++) {
		const struct entity *entity = &program->entities.at[id];

		if (entity_is_in_both(entity) && is_external(&entity->body[OLD]) &&
		    is_external(&entity->body[NEW]) && !is_main(entity) &&
		    !is_auxiliary(program, entity) &&
		    (loads ? !(entity->flags & IR_NOT_VISIBLE) : entity->flags & IR_IN_HEADER))
			vec_push(&finder->roots->exposed, id);
	}
}

void find_unseen_users(struct finder *finder)
{
	find_unparsed_units(finder);
	find_implicit(finder);
	expose_unreached(finder);
	if (finder->program->config->entry_mode != ENTRY_LISTED)
		expose_externals(finder);
}
