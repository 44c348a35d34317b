#include "program/roots.h"

#include "load/load.h"
#include "program/declarations.h"
#include "program/finder.h"
#include "program/references.h"
#include "scan/conditions.h"
#include "scan/scan.h"
#include "util/str.h"

#include <stdio.h>
#include <string.h>

static uint64_t *new_bits(const struct finder *finder)
{
	return arena_array(&finder->program->arena, finder->words, sizeof(uint64_t));
}

static void note_addition(struct finder *finder, const char *name)
{
	if (!finder->roots->addition)
		finder->roots->addition = arena_printf(&finder->program->arena,
						       "'%s' is new to outside callers", name);
}

/* Notes an entry point that is new, gone, renamed or linked differently. */
static void check_entry(struct finder *finder, const struct entity *entity, bool by_linkage)
{
	const struct body *old = &entity->body[OLD], *new = &entity->body[NEW];

	if (!old->fn || (by_linkage && !is_external(old)))
		note_addition(finder, entity->name);
	else if (!new->fn || (by_linkage && !is_external(new)) ||
		 strcmp(body_name(old), body_name(new)) != 0)
		note_difference(finder, body_name(old), "is gone for outside callers");
	else if (by_linkage &&
		 ((old->symbol->flags ^ new->symbol->flags) & (IR_NOT_VISIBLE | IR_WEAK) ||
		  old->symbol->flags & ~new->symbol->flags &IR_EXPORTED))
		note_difference(finder, entity->name, "is linked differently");
	else if (by_linkage && !is_main(entity) &&
		 (old->fn->flags ^ new->fn->flags) & IR_RETURNS_SIGNED)
		note_difference(finder, entity->name, "returns another type");
}

static int find_listed(struct finder *finder, struct error *err)
{
	const struct program *program = finder->program;

	vec_each(name, &program->config->entries) {
		bool found = false;

		for (uint32_t id = 0; id < program->entities.nr; id++) {
			if (is_named(&program->entities.at[id], *name)) {
				found = true;
				id_vec_add(&finder->roots->all_programs, id);
				check_entry(finder, &program->entities.at[id], false);
			}
		}
		vec_each(source, &program->sources->list)
			side_each(side)
				found |= source->unit[side] && source->unit[side]->failure;
		if (!found && program->sources->is_whole)
			return error_set(err, "no function '%s' to use as an entry point", *name);
	}
	return 0;
}

/* A "main" behind an #if is a library's self-test or demo. */
static bool is_conditional(const struct program *program, const struct entity *entity)
{
	const struct body *body = entity_body(entity);
	struct arena arena = { 0 };
	struct buffer code = { 0 };
	size_t size = 0;
	const char *text = change_read(program->change, entity->body[NEW].fn ? NEW : OLD,
				       body_path(body), &size);

	strip_comments(&code, text ? text : "", size);

	arm_vec arms = conditions_list(buffer_string(&code), &arena);
	const bool is_inside = conditions_find(&arms, body->fn->line);

	vec_release(&arms);
	buffer_release(&code);
	arena_release(&arena);
	return is_inside;
}

static void find_mains(struct finder *finder)
{
	const struct program *program = finder->program;

	finder->is_library = true;
	for (uint32_t id = 0; program->sources->is_whole && id < program->entities.nr; id++) {
		const struct entity *entity = &program->entities.at[id];

		if (!entity_is_defined(entity) || !is_main(entity))
			continue;
		vec_push(&finder->roots->all_programs, id);
		check_entry(finder, entity, true);
		finder->has_main[entity_body(entity)->source] = true;
		finder->is_library &=
			is_auxiliary(program, entity) || is_conditional(program, entity);
	}
	finder->is_library |= program->config->entry_mode == ENTRY_EXPORTED;
}

static void find_reached(struct finder *finder)
{
	struct program *program = finder->program;
	struct graph *graphs = finder->roots->references_of;

	references_by_side(graphs, &program->arena, program);
	side_each(side) {
		finder->reached[side] = new_bits(finder);
		vec_each(id, &finder->roots->all_programs)
			bits_add(finder->reached[side], *id);
		graph_spread(&graphs[side], finder->reached[side]);
	}
	finder->roots->references = graph_union(&program->arena, &graphs[OLD], &graphs[NEW]);
}

static bool is_offered(const struct finder *finder, const struct entity *entity)
{
	const struct sources *sources = finder->program->sources;

	if (!sources->is_whole)
		return true;
	if (is_auxiliary(finder->program, entity))
		return false;
	return finder->is_library || (sources->builds_library && entity->flags & IR_IN_HEADER &&
				      !(entity->flags & IR_NOT_VISIBLE));
}

static bool is_unreached(const struct finder *finder, uint32_t id)
{
	side_each(side)
		if (is_external(&finder->program->entities.at[id].body[side]) &&
		    !bits_has(finder->reached[side], id))
			return true;
	return false;
}

static void consider_external(struct finder *finder, uint32_t id)
{
	const struct entity *entity = &finder->program->entities.at[id];

	/* A program that includes a library's source has a private copy of it. */
	if (finder->has_main[entity_body(entity)->source] &&
	    (entity->is_ambiguous || is_main(entity)))
		return;
	if (is_offered(finder, entity) ||
	    (entity->kind == ENTITY_FUNCTION && is_unreached(finder, id))) {
		check_entry(finder, entity, true);
		bits_add(finder->is_entry, id);
	}
	if (!finder->is_library && entity->kind == ENTITY_FUNCTION && entity_is_in_both(entity) &&
	    !is_auxiliary(finder->program, entity) && is_unreached(finder, id))
		vec_push(&finder->roots->unreached, id);
}

/*
 * A static definition in a public header is an entry point. Every unit that includes the header has
 * a copy, and one copy is enough.
 */
static void consider_inline(struct finder *finder, uint32_t id, struct intern *seen)
{
	const struct program *program = finder->program;
	const struct entity *entity = &program->entities.at[id];
	const struct body *body = entity_body(entity);
	const struct source *source = &program->sources->list.at[body->source];
	const char *path = body_path(body);

	if (strchr(entity->name, '.') || (!body->fn->file && ends_with(path, ".c")) ||
	    !entity->body[OLD].fn || !source->unit[NEW] ||
	    !(finder->is_library || program->sources->builds_library) ||
	    !loader_is_public_header(finder->loader, path))
		return;

	const uint32_t before = seen->items.nr;
	char key[512];

	snprintf(key, sizeof(key), "%d %s %s", !!entity->pairing, entity->name, path);
	if (intern_add_string(seen, key) <= before)
		return;
	bits_add(finder->is_entry, id);
	if (!bits_has(finder->reached[OLD], id) || finder->is_library)
		check_entry(finder, entity, false);
}

static bool is_exported(const struct program *program, uint32_t name, enum side side, uint32_t id)
{
	for (uint32_t e = program->externals.at[name].first_export[side]; e;
	     e = program->exports.at[e].next)
		if (program->exports.at[e].entity == id)
			return true;
	return false;
}

/* By an alias, callers reach a definition that has another name, and may be static. */
static void consider_aliases(struct finder *finder, uint32_t name, enum side side)
{
	const struct program *program = finder->program;
	const char *text = intern_bytes(&program->names, name);

	for (uint32_t e = program->externals.at[name].first_export[side]; e;
	     e = program->exports.at[e].next) {
		const uint32_t id = program->exports.at[e].entity;
		const struct entity *entity = &program->entities.at[id];

		if (!strcmp(text, body_name(&entity->body[side])) ||
		    (!is_offered(finder, entity) && bits_has(finder->reached[side], id)))
			continue;
		bits_add(finder->is_entry, id);
		if (!is_exported(program, name, other_side(side), id))
			note_difference(finder, text, "is linked differently");
	}
}

/*
 * A unit with no external definition is taken for a fragment that another file includes. Its
 * functions that nothing refers to are entry points.
 */
static void consider_fragment(struct finder *finder, uint32_t source, const struct graph *users)
{
	const struct ir_unit *unit = finder->program->sources->list.at[source].unit[NEW];

	for (uint32_t f = 0; unit && f < unit->nr_funcs; f++)
		if (!unit->funcs[f].file &&
		    unit->symbols[unit->funcs[f].symbol].flags & IR_EXTERNAL)
			return;
	for (uint32_t f = 0; unit && f < unit->nr_funcs; f++) {
		const uint32_t id = finder->program->resolved[NEW][source][unit->funcs[f].symbol];

		if (!unit->funcs[f].file && !(unit->funcs[f].flags & IR_INITIALISER) &&
		    users->first[id] == users->first[id + 1])
			bits_add(finder->is_entry, id);
	}
}

static void find_library(struct finder *finder)
{
	struct intern seen = { 0 };
	struct arena scratch = { 0 };
	const struct graph users = graph_reverse(&scratch, &finder->roots->references);

	for (uint32_t id = 0; id < finder->program->entities.nr; id++) {
		const struct entity *entity = &finder->program->entities.at[id];

		if (is_external(&entity->body[OLD]) || is_external(&entity->body[NEW]))
			consider_external(finder, id);
		else if (entity_is_defined(entity))
			consider_inline(finder, id, &seen);
	}
	for (uint32_t name = 1; name < finder->program->externals.nr; name++)
		side_each(side)
			consider_aliases(finder, name, side);
	for (uint32_t source = 0; source < finder->program->sources->list.nr; source++)
		consider_fragment(finder, source, &users);
	arena_release(&scratch);
	intern_release(&seen);
}

static void find_near_change(struct finder *finder)
{
	struct arena scratch = { 0 };
	const struct graph users = graph_reverse(&scratch, &finder->roots->references);

	finder->roots->near_change = new_bits(finder);
	for (uint32_t id = 0; id < finder->program->entities.nr; id++)
		if (finder->program->entities.at[id].pairing)
			bits_add(finder->roots->near_change, id);
	graph_spread(&users, finder->roots->near_change);
	arena_release(&scratch);
}

static bool any_near_change(const struct roots *roots, const id_vec *ids)
{
	vec_each(id, ids)
		if (bits_has(roots->near_change, *id))
			return true;
	return false;
}

/* The entities that reach the product or the change. That leaves out unrelated test helpers. */
static uint64_t *find_related(const struct finder *finder)
{
	const struct program *program = finder->program;
	struct arena scratch = { 0 };
	const struct graph users = graph_reverse(&scratch, &finder->roots->references);
	uint64_t *related = new_bits(finder);

	for (uint32_t id = 0; id < program->entities.nr; id++) {
		const struct entity *entity = &program->entities.at[id];

		if (entity_is_defined(entity) &&
		    (entity->pairing || !is_auxiliary(program, entity)))
			bits_add(related, id);
	}
	graph_spread(&users, related);
	arena_release(&scratch);
	return related;
}

static void keep_library(struct finder *finder, bool always)
{
	const struct program *program = finder->program;
	struct roots *roots = finder->roots;
	const uint64_t *related = find_related(finder);
	id_vec entries = { 0 };

	vec_each(id, &roots->exposed)
		bits_add(finder->is_entry, *id);
	bits_each(id, finder->is_entry, finder->words) {
		if (program->entities.at[id].kind == ENTITY_FUNCTION)
			vec_push(&roots->all_library, id);
		if (entity_is_in_both(&program->entities.at[id]) && bits_has(related, id))
			vec_push(&entries, id);
	}
	if (always || any_near_change(roots, &entries)) {
		vec_each(id, &entries)
			vec_push(program->entities.at[*id].kind == ENTITY_FUNCTION
					 ? &roots->library
					 : &roots->exposed,
				 *id);
	}
	vec_release(&entries);
}

static void keep_near_change(struct finder *finder)
{
	const struct program *program = finder->program;
	struct roots *roots = finder->roots;
	id_vec *const all[] = { &roots->programs, &roots->library, &roots->constructors,
				&roots->destructors, &roots->exposed };
	const bool always = any_near_change(roots, &roots->constructors) ||
			    any_near_change(roots, &roots->destructors) ||
			    any_near_change(roots, &roots->exposed);

	vec_each(id, &roots->all_programs)
		if (entity_is_in_both(&program->entities.at[*id]) &&
		    (always || bits_has(roots->near_change, *id)))
			vec_push(&roots->programs, *id);
	keep_library(finder, always);

	roots->live = new_bits(finder);
	for (size_t i = 0; i < ARRAY_SIZE(all); i++) {
		id_vec_sort(all[i]);
		vec_each(id, all[i])
			bits_add(roots->live, program->entities.at[*id].storage);
	}
	graph_spread(&roots->references, roots->live);
}

static bool has_program(const struct program *program)
{
	vec_each(entity, &program->entities)
		if (entity_is_defined(entity) && is_main(entity) &&
		    !is_auxiliary(program, entity) && !is_conditional(program, entity) &&
		    program->config->entry_mode != ENTRY_EXPORTED)
			return true;
	return false;
}

int roots_find(struct roots *roots, struct program *program, const struct loader *loader,
	       struct error *err)
{
	struct finder finder = { roots, program, loader,
				 .words = bits_words(program->entities.nr) };
	const bool is_listed = program->config->entry_mode == ENTRY_LISTED;

	*roots = (struct roots){ .has_parties = program->sources->is_whole };
	finder.is_entry = new_bits(&finder);
	ARENA_NEW(&program->arena, finder.has_main, program->sources->list.nr);
	if (!is_listed)
		find_mains(&finder);
	else if (program->sources->is_whole && find_listed(&finder, err) < 0)
		return -1;
	find_reached(&finder);
	if (!is_listed || !program->sources->is_whole)
		find_library(&finder);
	find_unseen_users(&finder);
	if (!roots->difference)
		roots->difference = declarations_find_difference(program);
	roots->offers_library =
		(finder.is_library && (program->sources->is_whole || !has_program(program))) ||
		(!is_listed && program->sources->builds_library);
	find_near_change(&finder);
	keep_near_change(&finder);
	return 0;
}

void roots_release(struct roots *roots)
{
	vec_each(unparsed, &roots->unparsed_units) {
		vec_release(&unparsed->named);
		vec_release(&unparsed->provided);
	}
	vec_release(&roots->unparsed_units);
	vec_release(&roots->programs);
	vec_release(&roots->library);
	vec_release(&roots->constructors);
	vec_release(&roots->destructors);
	vec_release(&roots->exposed);
	vec_release(&roots->unreached);
	vec_release(&roots->handlers);
	vec_release(&roots->all_programs);
	vec_release(&roots->all_library);
}
