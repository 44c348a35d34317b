/*
 * Follows functions and objects across the change: by name, then across files, then across
 * renames. Any pairing is sound, since bodies and entry points are compared afterwards.
 */
#include "match/internal.h"

#include "util/hash.h"
#include "util/map.h"

#include <string.h>

typedef uint64_t key_fn(const struct program *program, const struct body *body, enum side side);

static bool is_only_on(const struct entity *entity, enum side side)
{
	return entity->body[side].fn && !entity->body[other_side(side)].fn;
}

static uint64_t key_of_name(const struct program *program, const struct body *body, enum side side)
{
	(void)program, (void)side;
	return hash_mix(hash_string(body_name(body)), body->symbol->flags & IR_FUNCTION);
}

static uint64_t key_in_unit(const struct program *program, const struct body *body, enum side side)
{
	return hash_mix(key_of_name(program, body, side), body->source);
}

/* Each unit has its own copy of a header's static function, which does not move anywhere. */
static uint64_t key_across_units(const struct program *program, const struct body *body,
				 enum side side)
{
	const bool is_copy = body->fn->file && !(body->symbol->flags & IR_EXTERNAL);

	return is_copy && !program->sources->list.at[body->source].unit[other_side(side)]
		       ? 0
		       : key_of_name(program, body, side);
}

static uint64_t hash_last_line(const struct program *program, const struct body *body,
			       enum side side)
{
	for (uint32_t s = body->fn->nr_stmts; body->symbol->flags & IR_FUNCTION && s--;) {
		const uint32_t line = match_unchanged_line(program, body, side, s, NEW);

		if (line)
			return hash_mix(body->source, line);
	}
	return 0;
}

/* A function that keeps its signature and its last statement's line was renamed in place. */
static uint64_t key_of_last_line(const struct program *program, const struct body *body,
				 enum side side)
{
	const uint64_t line = hash_last_line(program, body, side);

	return line ? hash_mix(line, hash_string(ir_string(body->unit, body->fn->signature))) : 0;
}

/* A static function may change its parameters along with its name. */
static uint64_t key_of_static_last_line(const struct program *program, const struct body *body,
					enum side side)
{
	return body->symbol->flags & IR_EXTERNAL ? 0 : hash_last_line(program, body, side);
}

static uint64_t key_of_code(const struct program *program, const struct body *body, enum side side)
{
	uint64_t key = hash_string(ir_string(body->unit, body->fn->signature));

	(void)side;
	if (!(body->symbol->flags & IR_FUNCTION))
		return 0;
	for (uint32_t i = 0; i < body->fn->nr_instrs; i++)
		key = hash_mix(key, body->fn->instrs[i].op == IR_GLOBAL
					    ? 0
					    : instr_shape(program, body, i));
	return hash_mix(key, body->source);
}

/* Definitions with equal keys are joined in order. Key 0 joins nothing. */
static void join_by(struct program *program, key_fn *key_of)
{
	struct map first = { 0 };
	uint32_t *next = xcalloc(program->entities.nr, sizeof(*next));

	for (uint32_t id = program->entities.nr; id--;) {
		const struct entity *entity = &program->entities.at[id];
		const uint64_t key =
			is_only_on(entity, OLD) ? key_of(program, &entity->body[OLD], OLD) : 0;

		if (key) {
			next[id] = map_get(&first, key);
			map_put(&first, key, id);
		}
	}
	for (uint32_t id = 0; first.nr && id < program->entities.nr; id++) {
		const struct entity *entity = &program->entities.at[id];
		const uint64_t key =
			is_only_on(entity, NEW) ? key_of(program, &entity->body[NEW], NEW) : 0;
		uint32_t old = key ? map_get(&first, key) : 0;

		while (old && program->entities.at[old].kind != entity->kind)
			old = next[old];
		if (old)
			program_join(program, old, id);
	}
	free(next);
	map_release(&first);
}

struct unmatched {
	struct map by_name[NR_SIDES]; /* the external definitions that only one side has */
};

/* The definitions that a body names and the other side lacks, in order of first use. */
static void list_unmatched(const struct program *program, const struct unmatched *unmatched,
			   const struct body *body, enum side side, id_vec *out)
{
	out->nr = 0;
	for (uint32_t i = 0; i < body->fn->nr_instrs; i++) {
		const struct ir_instr *instr = &body->fn->instrs[i];

		if (instr->op != IR_GLOBAL)
			continue;

		uint32_t id = body->entities[instr->ref];

		if (!id)
			id = map_get(&unmatched->by_name[side],
				     hash_string(ir_symbol_name(body->unit, instr->ref)));
		if (is_only_on(&program->entities.at[id], side))
			id_vec_add(out, id);
	}
}

static bool could_be_renamed(const struct entity *old, const struct entity *new)
{
	const struct body *a = &old->body[OLD], *b = &new->body[NEW];

	return old->kind == new->kind && a->symbol->size == b->symbol->size &&
	       a->symbol->type == b->symbol->type &&
	       !strcmp(ir_string(a->unit, a->fn->signature), ir_string(b->unit, b->fn->signature));
}

/* Unmatched definitions that both versions of a function use in the same order were renamed. */
static bool join_by_use(struct program *program, const struct unmatched *unmatched)
{
	id_vec used[NR_SIDES] = { 0 };
	bool joined = false;

	vec_each(entity, &program->entities) {
		if (!entity_is_in_both(entity) || entity->body[OLD].unit == entity->body[NEW].unit)
			continue;
		side_each(side)
			list_unmatched(program, unmatched, &entity->body[side], side, &used[side]);
		for (uint32_t i = 0; used[OLD].nr == used[NEW].nr && i < used[OLD].nr; i++) {
			if (could_be_renamed(&program->entities.at[used[OLD].at[i]],
					     &program->entities.at[used[NEW].at[i]])) {
				program_join(program, used[OLD].at[i], used[NEW].at[i]);
				joined = true;
			}
		}
	}
	side_each(side)
		vec_release(&used[side]);
	return joined;
}

void join_definitions(struct program *program)
{
	struct unmatched unmatched = { 0 };

	join_by(program, key_in_unit);
	join_by(program, key_across_units);
	for (uint32_t id = 0; id < program->entities.nr; id++) {
		const struct entity *entity = &program->entities.at[id];

		side_each(side)
			if (is_only_on(entity, side) &&
			    entity->body[side].symbol->flags & IR_EXTERNAL)
				map_put(&unmatched.by_name[side], hash_string(entity->name), id);
	}
	join_by(program, key_of_last_line);
	while (join_by_use(program, &unmatched))
		;
	join_by(program, key_of_code);
	while (join_by_use(program, &unmatched))
		;
	join_by(program, key_of_static_last_line);
	side_each(side)
		map_release(&unmatched.by_name[side]);
}
