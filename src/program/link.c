/* Finds what each symbol of each unit refers to, much as a linker would. */
#include "program/program.h"

#include "program/mocks.h"
#include "util/bits.h"
#include "util/hash.h"
#include "util/map.h"
#include "util/str.h"
#include "util/words.h"

#include <string.h>

struct linker {
	struct program *program;
	struct map conflicts;  /* pairs of sources that cannot be in one program */
	struct intern choices; /* lists of entities */
	id_vec choice_entities;
	struct mocks mocks;
	bool uses_linker_wrap;
};

static uint32_t add_entity(struct program *program, enum entity_kind kind, const char *name)
{
	const uint32_t id = program->entities.nr;

	vec_push(&program->entities, (struct entity){ .kind = kind, .name = name, .storage = id });
	return id;
}

static enum entity_kind kind_of(const struct ir_symbol *symbol)
{
	return symbol->flags & IR_FUNCTION ? ENTITY_FUNCTION : ENTITY_OBJECT;
}

static uint32_t *collect_unit(struct program *program, uint32_t source, enum side side)
{
	const struct ir_unit *unit = program->sources->list.at[source].unit[side];
	uint32_t *resolved = arena_array(&program->arena, unit->nr_symbols, sizeof(*resolved));
	const bool is_shared = side == NEW && unit == program->sources->list.at[source].unit[OLD];

	if (unit->nr_funcs)
		program->target = unit->target;
	for (uint32_t s = 0; s < unit->nr_symbols; s++) {
		const struct ir_symbol *symbol = &unit->symbols[s];

		if (symbol->func == IR_NONE)
			continue;
		resolved[s] = is_shared ? program->resolved[OLD][source][s]
					: add_entity(program, kind_of(symbol),
						     ir_string(unit, symbol->name));
		program->entities.at[resolved[s]].body[side] =
			(struct body){ unit, &unit->funcs[symbol->func], symbol, source, resolved,
				       NULL };
	}
	return resolved;
}

void program_collect(struct program *program, const struct sources *sources,
		     const struct change *change, const struct config *config)
{
	*program = (struct program){
		.sources = sources, .change = change, .config = config, .target = IR_USUAL_TARGET
	};
	program->models = models_load(config);
	add_entity(program, ENTITY_GONE, "");
	vec_push(&program->exports, (struct export){ 0 });
	side_each(side) {
		ARENA_NEW(&program->arena, program->resolved[side], sources->list.nr);
		for (uint32_t i = 0; i < sources->list.nr; i++)
			if (sources->list.at[i].unit[side])
				program->resolved[side][i] = collect_unit(program, i, side);
	}
}

void program_join(struct program *program, uint32_t old, uint32_t new)
{
	const struct body body = program->entities.at[old].body[OLD];

	program->entities.at[new].body[OLD] = body;
	program->resolved[OLD][body.source][body.symbol - body.unit->symbols] = new;
	program->entities.at[old] = (struct entity){ .name = "" };
}

static struct external_name *external(struct program *program, const char *name)
{
	const uint32_t id = intern_add_string(&program->names, name);

	vec_reserve(&program->externals, id + 1);
	program->externals.nr = MAX(program->externals.nr, id + 1);
	return &program->externals.at[id];
}

static uint32_t follow_aliases(const struct ir_unit *unit, uint32_t symbol)
{
	for (uint32_t n = unit->nr_symbols; n && unit->symbols[symbol].alias != IR_NONE; n--)
		symbol = unit->symbols[symbol].alias;
	return symbol;
}

static void export_unit(struct program *program, uint32_t source, enum side side)
{
	const struct ir_unit *unit = program->sources->list.at[source].unit[side];

	for (uint32_t s = 0; s < unit->nr_symbols; s++) {
		const uint32_t entity = program->resolved[side][source][follow_aliases(unit, s)];

		if (!entity || !(unit->symbols[s].flags & IR_EXTERNAL))
			continue;

		uint32_t *first = &external(program, ir_symbol_name(unit, s))->first_export[side];

		vec_push(&program->exports, (struct export){ entity, source, *first,
							     unit->symbols[s].flags & IR_WEAK });
		*first = program->exports.nr - 1;
	}
}

static uint32_t storage_of(struct program *program, uint32_t entity)
{
	while (program->entities.at[entity].storage != entity)
		entity = program->entities.at[entity].storage;
	return entity;
}

/*
 * Objects of one name share storage. Units with strong functions of one name never link together.
 */
static void note_duplicates(struct linker *linker, const struct export *a, const struct export *b)
{
	struct program *program = linker->program;
	struct entity *first = &program->entities.at[a->entity];
	struct entity *second = &program->entities.at[b->entity];

	first->is_ambiguous = second->is_ambiguous = true;
	if (first->kind == ENTITY_OBJECT && second->kind == ENTITY_OBJECT) {
		const uint32_t x = storage_of(program, a->entity),
			       y = storage_of(program, b->entity);

		program->entities.at[MAX(x, y)].storage = MIN(x, y);
	} else if (!a->is_weak && !b->is_weak) {
		map_put(&linker->conflicts, map_key(a->source, b->source), 1);
		map_put(&linker->conflicts, map_key(b->source, a->source), 1);
	}
}

static void find_duplicates(struct linker *linker, enum side side)
{
	const struct export *exports = linker->program->exports.at;

	vec_each(name, &linker->program->externals)
		for (uint32_t a = name->first_export[side]; a; a = exports[a].next)
			for (uint32_t b = exports[a].next; b; b = exports[b].next)
				note_duplicates(linker, &exports[a], &exports[b]);
}

static uint32_t choice_among(struct linker *linker, const char *name, id_vec *candidates)
{
	id_vec_sort(candidates);
	if (candidates->nr == 1)
		return candidates->at[0];

	const uint32_t id =
		intern_add(&linker->choices, candidates->at, candidates->nr * sizeof(uint32_t));

	if (id > linker->choice_entities.nr) {
		const uint32_t choice = add_entity(linker->program, ENTITY_CHOICE, name);

		vec_each(candidate, candidates)
			vec_push(&linker->program->entities.at[choice].choices, *candidate);
		vec_push(&linker->choice_entities, choice);
	}
	return linker->choice_entities.at[id - 1];
}

/*
 * The definitions that "source" may be linked with. Those that only the other side has count too,
 * so that a further program in the repository does not alter what unchanged code refers to.
 */
static void find_candidates(struct linker *linker, const struct external_name *name, enum side side,
			    uint32_t source, id_vec *out)
{
	const struct program *program = linker->program;
	const struct export *exports = program->exports.at;

	for (int lenient = 0; lenient < 2 && !out->nr; lenient++)
		for (uint32_t e = name->first_export[side]; e; e = exports[e].next)
			if (mocks_is_in_reach(program, &exports[e], side, source) &&
			    (lenient ||
			     !map_get(&linker->conflicts, map_key(source, exports[e].source))))
				vec_push(out, exports[e].entity);
	for (uint32_t e = name->first_export[other_side(side)]; e; e = exports[e].next)
		if (!entity_is_in_both(&program->entities.at[exports[e].entity]) &&
		    mocks_is_in_reach(program, &exports[e], other_side(side), source) &&
		    !map_get(&linker->conflicts, map_key(source, exports[e].source)))
			vec_push(out, exports[e].entity);
}

static uint32_t stand_in(struct program *program, struct external_name *name, const char *text,
			 enum entity_kind kind)
{
	uint32_t *outside = &name->outside[kind == ENTITY_FUNCTION];

	if (!*outside)
		*outside = add_entity(program, kind, text);
	return *outside;
}

/* Whether a weak definition may be replaced, by a unit that is not loaded or by a user's code. */
static bool may_be_overridden(const struct program *program, const struct external_name *name,
			      enum side side)
{
	bool has_default = false, has_strong = false;

	if (!program->sources->is_whole)
		return program->exports.at[name->first_export[side]].is_weak;
	for (uint32_t e = name->first_export[side]; e; e = program->exports.at[e].next) {
		const struct export *export = &program->exports.at[e];

		if (program->sources->list.at[export->source].is_auxiliary)
			continue;
		has_strong |= !export->is_weak;
		has_default |= export->is_weak &&
			       !(program->entities.at[export->entity].body[side].symbol->flags &
				 IR_INLINE);
	}
	return has_default && (!has_strong || program->sources->builds_library);
}

static bool same_instructions(const struct ir_func *a, const struct ir_func *b)
{
	for (uint32_t i = 0; a->nr_instrs == b->nr_instrs && i < a->nr_instrs; i++)
		if (a->instrs[i].op != b->instrs[i].op || a->instrs[i].type != b->instrs[i].type ||
		    a->instrs[i].imm != b->instrs[i].imm)
			return false;
	return a->nr_instrs == b->nr_instrs;
}

static bool are_copies(const struct body *a, const struct body *b)
{
	return a->fn && b->fn && a->symbol->flags & b->symbol->flags & IR_INLINE &&
	       a->fn->line == b->fn->line && equals(body_path(a), body_path(b)) &&
	       same_instructions(a->fn, b->fn);
}

/* If all candidates are copies of one inline function, keeps one that both versions have. */
static void choose_copy(const struct program *program, enum side side, uint32_t source,
			id_vec *candidates)
{
	const struct entity *entities = program->entities.at;
	uint32_t chosen = 0;

	vec_each(id, candidates)
		if (entity_is_in_both(&entities[*id]) &&
		    (!chosen || entities[*id].body[side].source == source))
			chosen = *id;
	vec_each(id, candidates) {
		const enum side own = entities[*id].body[side].fn ? side : other_side(side);

		if (!chosen || (*id != chosen &&
				!are_copies(&entities[*id].body[own], &entities[chosen].body[own])))
			return;
	}
	candidates->nr = 0;
	if (chosen)
		vec_push(candidates, chosen);
}

static uint32_t resolve_external(struct linker *linker, const char *text,
				 const struct ir_symbol *symbol, enum side side, uint32_t source)
{
	struct program *program = linker->program;
	struct external_name *name = external(program, text);

	/* It may be the linker's name for the start or end of a section. */
	if (!name->first_export[side] && side == OLD && program->sections_differ &&
	    !(symbol->flags & (IR_FUNCTION | IR_SYSTEM)))
		name = external(program, arena_printf(&program->arena, "old %s", text));
	if (!name->first_export[side])
		return stand_in(program, name, text, kind_of(symbol));

	uint32_t entity = program->exports.at[name->first_export[side]].entity;
	const bool is_mocked =
		mocks_may_hide(&linker->mocks, name->first_export[side], symbol, side, source);
	id_vec candidates = { 0 };

	if (program->entities.at[entity].kind != ENTITY_FUNCTION) {
		program->entities.at[entity].is_ambiguous |= is_mocked;
		program->entities.at[entity].may_be_mock |= is_mocked;
		return entity;
	}
	find_candidates(linker, name, side, source, &candidates);
	choose_copy(program, side, source, &candidates);
	if (is_mocked || !candidates.nr || may_be_overridden(program, name, side)) {
		vec_push(&candidates, stand_in(program, name, text, ENTITY_FUNCTION));
		if (candidates.nr > 1)
			program->entities.at[vec_last(&candidates)].flags |=
				symbol->flags & (IR_SYSTEM | IR_FUNCTION);
	}
	entity = choice_among(linker, text, &candidates);
	vec_release(&candidates);
	return entity;
}

/* Whether the linker is given --wrap is not known, so a call of x may reach x or __wrap_x. */
static uint32_t resolve_undefined(struct linker *linker, const char *text,
				  const struct ir_symbol *symbol, enum side side, uint32_t source)
{
	struct program *program = linker->program;
	const char *real = skip_prefix(text, "__real_");
	const uint32_t plain = resolve_external(linker, real ? real : text, symbol, side, source);
	const uint32_t wrap_name =
		real || !linker->uses_linker_wrap || !(symbol->flags & IR_FUNCTION)
			? 0
			: intern_find_string(&program->names,
					     arena_printf(&program->arena, "__wrap_%s", text));
	id_vec candidates = { 0 };

	if (!wrap_name)
		return plain;
	program->entities.at[plain].flags |= symbol->flags & (IR_SYSTEM | IR_FUNCTION);
	find_candidates(linker, &program->externals.at[wrap_name], side, source, &candidates);
	vec_push(&candidates, plain);

	const uint32_t choice = choice_among(linker, text, &candidates);

	vec_release(&candidates);
	return choice;
}

static void note_declaration(struct entity *entity, const struct ir_symbol *symbol)
{
	const uint32_t in_all = IR_READ_ONLY | IR_NORETURN;
	const bool is_first = !entity->flags && !entity->size;

	entity->flags = ((entity->flags | symbol->flags) & ~in_all) |
			(symbol->flags & in_all & (is_first ? in_all : entity->flags));
	entity->type = is_first || entity->type == symbol->type ? symbol->type : IR_VOID;
	entity->size = MAX(entity->size, symbol->size);
}

static void resolve_unit(struct linker *linker, uint32_t source, enum side side)
{
	struct program *program = linker->program;
	const struct ir_unit *unit = program->sources->list.at[source].unit[side];
	uint32_t *resolved = program->resolved[side][source];
	uint32_t *own = arena_copy(&program->arena, resolved, unit->nr_symbols, sizeof(*own));

	for (uint32_t s = 0; s < unit->nr_symbols; s++) {
		const uint32_t target = follow_aliases(unit, s);
		const uint32_t replaceable = IR_EXTERNAL | IR_WEAK;
		const bool is_weak = (unit->symbols[s].flags & replaceable) == replaceable;
		uint32_t entity = own[target];

		if (entity)
			note_declaration(&program->entities.at[entity], &unit->symbols[target]);
		if (!entity || is_weak)
			entity = (entity ? resolve_external : resolve_undefined)(
				linker, ir_symbol_name(unit, entity ? s : target),
				&unit->symbols[s], side, source);
		resolved[s] = storage_of(program, entity);
		note_declaration(&program->entities.at[resolved[s]], &unit->symbols[s]);
	}
}

uint32_t program_find_outside(const struct program *program, const char *names,
			      const uint64_t *live)
{
	struct arena arena = { 0 };
	str_vec words = { 0 };
	uint32_t found = 0;

	split_at(&words, names, " ", &arena);
	vec_each(word, &words) {
		const uint32_t name = intern_find_string(&program->names, *word);
		const uint32_t id = name ? program->externals.at[name].outside[1] : 0;

		if (id && (!live || bits_has(live, id)))
			found = id;
	}
	vec_release(&words);
	arena_release(&arena);
	return found;
}

/*
 * Whether the model applies. A function that no system header declares may be the project's own,
 * defined in unseen code.
 */
static bool is_library_function(const struct program *program, const struct entity *entity,
				const struct model *model)
{
	if (entity->flags & IR_SYSTEM || starts_with(entity->name, "__"))
		return true;
	return program->sources->is_whole && !(entity->flags & (IR_PROTOTYPED | IR_IN_HEADER)) &&
	       !((model->reads | model->writes) & 1u << STATE_SCREEN) &&
	       !str_vec_has(&program->sources->outside_names, entity->name);
}

static bool has_replacement(const struct program *program)
{
	vec_each(entity, &program->entities)
		if (entity_replaces_library(entity))
			return true;
	return false;
}

/*
 * Gives library functions their models, except where they may call back into the project: through
 * its own malloc(), or through custom streams and printf handlers.
 */
static void attach_models(struct program *program)
{
	const bool is_replaced = has_replacement(program);
	const bool has_streams = program_find_outside(
		program, "fopencookie funopen register_printf_function register_printf_specifier",
		NULL);

	vec_each(entity, &program->entities) {
		const struct model *model =
			entity->kind == ENTITY_FUNCTION && !entity_is_defined(entity)
				? models_find(program->models, entity->name)
				: NULL;

		if (model &&
		    (model->is_configured || (is_library_function(program, entity, model) &&
					      !(is_replaced && model->flags & MODEL_EFFECT) &&
					      !(has_streams && (strpbrk(model->uses, "io%") ||
								model->flags & MODEL_PRINTS)))))
			entity->model = model;
	}
}

static uint64_t section_entry_key(const struct body *body)
{
	if (!body->fn || body->symbol->flags & IR_FUNCTION || !(body->symbol->flags & IR_KEPT) ||
	    !body->symbol->placement)
		return 0;
	return hash_mix(hash_string(ir_string(body->unit, body->symbol->placement)),
			body->symbol->size);
}

/* A linker lays a section's objects out in the order of their units and definitions. */
static uint64_t sections_key(const struct program *program, enum side side)
{
	uint64_t key = 0;

	for (uint32_t i = 0; i < program->sources->list.nr; i++) {
		const struct ir_unit *unit = program->sources->list.at[i].unit[side];

		for (uint32_t f = 0; unit && f < unit->nr_funcs; f++) {
			const uint32_t id = program->resolved[side][i][unit->funcs[f].symbol];
			const uint64_t entry =
				section_entry_key(&program->entities.at[id].body[side]);

			if (entry)
				key = hash_mix(hash_mix(key, entry), map_key(i, id));
		}
	}
	return key;
}

void program_link(struct program *program)
{
	struct linker linker = { .program = program };
	const uint32_t nr_sources = program->sources->list.nr;

	linker.mocks.program = program;
	program->sections_differ = sections_key(program, OLD) != sections_key(program, NEW);
	side_each(side) {
		for (uint32_t i = 0; i < nr_sources; i++)
			if (program->resolved[side][i])
				export_unit(program, i, side);
		find_duplicates(&linker, side);
	}
	vec_each(name, &program->names.items)
		linker.uses_linker_wrap |= starts_with(name->bytes, "__wrap_");
	for (uint32_t i = 0; i < program->entities.nr; i++)
		program->entities.at[i].storage = storage_of(program, i);
	side_each(side)
		for (uint32_t i = 0; i < nr_sources; i++)
			if (program->resolved[side][i])
				resolve_unit(&linker, i, side);
	attach_models(program);
	mocks_release(&linker.mocks);
	map_release(&linker.conflicts);
	intern_release(&linker.choices);
	vec_release(&linker.choice_entities);
}

const struct cfg *body_cfg(struct program *program, struct body *body)
{
	if (!body->cfg)
		body->cfg = cfg_make(&program->arena, body->fn);
	return body->cfg;
}

void program_release(struct program *program)
{
	vec_each(entity, &program->entities)
		vec_release(&entity->choices);
	vec_release(&program->entities);
	vec_release(&program->externals);
	vec_release(&program->exports);
	intern_release(&program->names);
	intern_release(&program->moved_records);
	intern_release(&program->shifted_records);
	intern_release(&program->reshaped_records);
	models_release(program->models);
	arena_release(&program->arena);
}
