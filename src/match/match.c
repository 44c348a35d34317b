#include "match/internal.h"

#include "ir/names.h"

#include <string.h>

static void clear_partners(uint32_t *table, uint32_t nr)
{
	memset(table, 0xff, nr * sizeof(*table));
}

static struct pairing *empty_pairing(struct arena *arena, const struct entity *entity)
{
	struct pairing *pairing = arena_array(arena, 1, sizeof(*pairing));

	side_each(side) {
		const struct ir_func *fn = entity->body[side].fn;
		struct pairing_side *pairs = &pairing->side[side];

		if (!fn)
			continue;
		clear_partners(ARENA_NEW(arena, pairs->partner, fn->nr_instrs), fn->nr_instrs);
		clear_partners(ARENA_NEW(arena, pairs->local_partner, fn->nr_locals),
			       fn->nr_locals);
		ARENA_NEW(arena, pairs->is_misaligned, fn->nr_instrs);
		ARENA_NEW(arena, pairs->is_open_order, fn->nr_unordered);
		ARENA_NEW(arena, pairs->twins, fn->nr_stmts);
		memset(ARENA_NEW(arena, pairs->is_altered, fn->nr_stmts), true, fn->nr_stmts);
	}
	return pairing;
}

/* Even where the bodies are equal, git's diff may pair their lines with other statements. */
static bool lines_agree(const struct program *program, const struct entity *entity)
{
	for (uint32_t s = 0; s < entity->body[NEW].fn->nr_stmts; s++)
		if (match_unchanged_line(program, &entity->body[OLD], OLD, s, NEW) !=
		    match_unchanged_line(program, &entity->body[NEW], NEW, s, NEW))
			return false;
	return true;
}

/* Constructors run in the order of their definitions, which unchanged lines keep. */
static bool is_reordered(const struct program *program, const struct entity *entity)
{
	const struct body *old = &entity->body[OLD], *new = &entity->body[NEW];

	if (!(entity->flags & (IR_CONSTRUCTOR | IR_DESTRUCTOR)))
		return false;
	return !entity_is_in_both(entity) || !match_same_declaration(entity) ||
	       old->source != new->source ||
	       change_map_line(change_find(program->change, OLD, body_path(old)), OLD,
			       old->fn->line) != new->fn->line;
}

static bool *find_untouched_sources(struct program *program)
{
	bool *untouched = arena_array(&program->arena, program->sources->list.nr, sizeof(bool));

	for (uint32_t i = 0; i < program->sources->list.nr; i++) {
		const struct source *source = &program->sources->list.at[i];

		untouched[i] = source->unit[OLD] == source->unit[NEW] &&
			       !memcmp(program->resolved[OLD][i], program->resolved[NEW][i],
				       source->unit[NEW]->nr_symbols * sizeof(uint32_t));
	}
	return untouched;
}

static bool defines_function(const struct ir_unit *unit, const char *name)
{
	const uint32_t symbol = ir_find_definition(unit, name);

	return symbol != IR_NONE && unit->symbols[symbol].flags & IR_FUNCTION;
}

/* Whether it is one of the named functions, or a static local of one. */
static bool is_among(const struct entity *entity, const str_vec *names)
{
	vec_each(name, names)
		if (starts_with(entity->name, *name) &&
		    entity->name[strlen(*name)] == (entity->kind == ENTITY_FUNCTION ? '\0' : '.') &&
		    defines_function(entity_body(entity)->unit, *name))
			return true;
	return false;
}

void match_program(struct program *program, bool by_text, const str_vec *excepted)
{
	find_moved_records(program);
	join_definitions(program);
	program_link(program);

	const bool *untouched = find_untouched_sources(program);

	vec_each(entity, &program->entities) {
		if (!entity_is_defined(entity) || untouched[entity_body(entity)->source])
			continue;

		const bool is_same_code =
			entity_is_in_both(entity) && bodies_agree(program, entity);

		if (entity_is_in_both(entity) && is_among(entity, excepted)) {
			entity->is_excepted = !is_same_code || match_text_changed(program, entity);
			entity->body[OLD] = entity->body[NEW];
			continue;
		}
		if (is_same_code && lines_agree(program, entity) &&
		    !is_reordered(program, entity) &&
		    !(by_text && match_text_changed(program, entity)))
			continue;
		if (!is_same_code && entity_is_in_both(entity))
			promote_registers(program, entity);
		entity->pairing = empty_pairing(&program->arena, entity);
		entity->pairing->is_same_code = is_same_code;
		entity->pairing->is_reordered = is_reordered(program, entity);
	}
	find_twins(program);
	find_open_orders(program);
	for (uint32_t id = 0; id < program->entities.nr; id++) {
		struct entity *entity = &program->entities.at[id];

		if (entity->pairing && entity_is_in_both(entity)) {
			align_bodies(program, id);
			enforce_lockstep(program, entity);
		}
	}
}

bool match_text_changed(const struct program *program, const struct entity *entity)
{
	side_each(side) {
		const struct body *body = &entity->body[side];
		const struct file_change *file =
			body->fn ? change_find(program->change, side, body_path(body)) : NULL;

		if (file && !file->path[other_side(side)])
			return true;
		for (uint32_t i = 0; file && i < file->nr_hunks; i++) {
			const struct hunk *hunk = &file->hunks[i];

			if (hunk->nr[side] && hunk->first[side] <= body->fn->end_line &&
			    hunk->first[side] + hunk->nr[side] > body->fn->line)
				return true;
		}
	}
	return false;
}

void match_whole_functions(struct program *program)
{
	vec_each(entity, &program->entities) {
		if (!entity_is_in_both(entity) || !entity->pairing)
			continue;
		side_each(side) {
			const struct ir_func *fn = entity->body[side].fn;

			clear_partners(entity->pairing->side[side].partner, fn->nr_instrs);
			memset(entity->pairing->side[side].is_altered, true, fn->nr_stmts);
		}
	}
}

uint32_t match_param(const struct entity *entity, enum side side, uint32_t param)
{
	return entity->pairing ? entity->pairing->side[side].local_partner[param] : param;
}
