#include "select/stage.h"

#include "select/wrappers.h"
#include "util/str.h"

static const struct model assertion = { .uses = "R" };

uint32_t stage_resolve(const struct stage *stage, enum side side, uint32_t source, uint32_t symbol)
{
	uint32_t own = 0;

	while (stage->binary->sources.at[own] != source)
		own++;
	return symbol == IR_NONE ? 0 : stage->program->resolved[side][own][symbol];
}

uint32_t stage_registrar(const struct stage *stage, enum side side,
			 const struct registration *registration)
{
	uint32_t own = 0;

	if (registration->func == IR_NONE)
		return 0;
	while (stage->binary->sources.at[own] != registration->source)
		own++;
	return stage_resolve(
		stage, side, registration->source,
		stage->sources.list.at[own].unit[side]->funcs[registration->func].symbol);
}

static void add_named_fixtures(const struct stage *stage, struct part *part)
{
	const struct entity *test = stage_entity(stage, part->function);

	add_definitions(&part->entries, stage->program, "setUp");
	add_definitions(&part->entries, stage->program, "tearDown");
	vec_each(id, &part->entries) {
		const struct entity *entity = stage_entity(stage, *id);

		if (equals(entity->name, "setUp") && !(entity->flags & IR_WEAK) &&
		    entity_is_defined(test) &&
		    entity_body(entity)->source == entity_body(test)->source)
			part->setup = *id;
		part->is_new |= *id != part->function && !entity_is_in_both(entity);
	}
}

static void mask_fixture(struct stage *stage, uint32_t id)
{
	const struct entity *entity = stage_entity(stage, id);

	if (stage->masks[id])
		return;
	stage->masks[id] = MASK_FIXTURE;
	vec_each(choice, &entity->choices)
		mask_fixture(stage, *choice);
}

static bool is_registered(const registration_vec *registrations, const struct registration *test)
{
	vec_each(other, registrations)
		if (other->source == test->source && other->role == test->role &&
		    equals(other->name, test->name))
			return true;
	return false;
}

static void add_part(struct stage *stage, enum side side, const struct registration *test)
{
	const bool is_in_both =
		is_registered(&stage->binary->registrations[other_side(side)], test);
	struct part part = { test, stage_resolve(stage, side, test->source, test->symbol),
			     stage_resolve(stage, side, test->source, test->setup),
			     .is_new = side == NEW && !is_in_both, .is_gone = side == OLD };

	if (side == OLD && is_in_both)
		return;
	vec_push(&part.entries, part.function);
	vec_each(symbol, &test->fixtures)
		id_vec_add(&part.entries, stage_resolve(stage, side, test->source, *symbol));
	if (test->uses_named_fixtures)
		add_named_fixtures(stage, &part);
	vec_each(id, &part.entries)
		mask_fixture(stage, *id);
	if (test->role == ROLE_TEST)
		stage->masks[part.function] = MASK_TEST;
	vec_push(&stage->parts, part);
}

static bool is_in_root(const struct stage *stage, const struct entity *entity)
{
	return stage->binary->sources.at[entity_body(entity)->source] == stage->binary->root;
}

static void find_main(struct stage *stage)
{
	for (uint32_t id = 0; id < stage->program->entities.nr; id++) {
		const struct entity *entity = stage_entity(stage, id);

		if (entity_is_defined(entity) && entity->flags & IR_EXTERNAL &&
		    equals(entity->name, "main") && is_in_root(stage, entity))
			stage->main = id;
	}
}

/*
 * Without a "main", whatever runs the tests may call any function of their file. And a library may
 * read an external variable that no code here does.
 */
static bool is_entry_of_frame(const struct stage *stage, uint32_t id, const uint64_t *is_named)
{
	const struct entity *entity = stage_entity(stage, id);
	const bool is_configured =
		stage->parts.nr > 1 && stage->parts.at[1].registration->kind == TEST_CONFIGURED;

	if (!entity_is_defined(entity) || stage->masks[id])
		return false;
	if (id == stage->main || entity->flags & (IR_CONSTRUCTOR | IR_DESTRUCTOR | IR_KEPT))
		return true;
	if (!(entity->flags & IR_EXTERNAL) ||
	    (bits_has(is_named, id) && !is_interposed(entity->name)))
		return false;
	return entity->flags & IR_SYSTEM || is_interposed(entity->name) ||
	       (!stage->main && !is_configured && is_in_root(stage, entity));
}

static void find_frame(struct stage *stage)
{
	const struct graph *references = &stage->roots.references;
	uint64_t *is_named = arena_array(&stage->arena, stage_words(stage), sizeof(*is_named));
	struct part *frame = &stage->parts.at[0];

	for (uint32_t i = 0; i < references->first[references->nr]; i++)
		bits_add(is_named, references->to[i]);
	for (uint32_t id = 0; id < stage->program->entities.nr; id++) {
		if (!is_entry_of_frame(stage, id, is_named))
			continue;
		vec_push(&frame->entries, id);
		frame->is_new |= !entity_is_in_both(stage_entity(stage, id));
	}
}

static void find_frameworks(struct stage *stage)
{
	for (uint32_t id = 0; id < stage->program->entities.nr; id++) {
		struct entity *entity = &stage->program->entities.at[id];
		const bool is_defined = entity_is_defined(entity);
		const unsigned in_source = 1u << TEST_UNITY | 1u << TEST_GREATEST;

		stage->is_framework[id] =
			is_framework_name(stage->binary->kinds & (is_defined ? in_source : ~0u),
					  entity->name) ||
			(is_defined && is_framework_file(body_path(entity_body(entity))));
		if (stage->is_framework[id] && !is_defined && entity->kind == ENTITY_FUNCTION &&
		    is_assertion_name(entity->name))
			entity->model = &assertion;
	}
}

static void find_roots(struct stage *stage)
{
	struct roots *roots = &stage->roots;

	ARENA_NEW(&stage->arena, roots->live, stage_words(stage));
	vec_each(part, &stage->parts) {
		vec_each(id, &part->entries) {
			const struct entity *entity = stage_entity(stage, *id);
			const bool is_called = part->registration && stage->main &&
					       part->registration->func != IR_NONE;

			bits_add(roots->live, entity->storage);
			if (*id == stage->main)
				vec_push(&roots->programs, *id);
			else if (!is_called && entity->kind == ENTITY_FUNCTION)
				id_vec_add(&roots->library, *id);
			else if (!is_called)
				id_vec_add(&roots->exposed, *id);
		}
	}
	graph_spread(&roots->references, roots->live);
}

static bool forks_each_test(const struct binaries *binaries, const struct binary *binary)
{
	const char *setting = getenv("CK_FORK");

	if (binary->kinds == 1u << TEST_CHECK)
		return !binary_names(binaries, binary, "srunner_set_fork_status") &&
		       !binary_names(binaries, binary, "tcase_add_unchecked_fixture") &&
		       !(setting && equals(setting, "no"));
	return binary->runs_apart || binary->kinds == 1u << TEST_CRITERION;
}

void stage_open(struct stage *out, const struct binaries *binaries, const struct binary *binary,
		const struct config *config, const struct result *proofs)
{
	*out = (struct stage){ binary, .sources = { .is_whole = true },
			       .program = &out->differences.program,
			       .forks_each_test = forks_each_test(binaries, binary) };
	vec_each(source, &binary->sources)
		vec_push(&out->sources.list, binaries->sources->list.at[*source]);
	differences_link(&out->differences, &out->sources, binaries->change, config);
	ARENA_NEW(&out->arena, out->masks, out->program->entities.nr);
	ARENA_NEW(&out->arena, out->is_framework, out->program->entities.nr);
	out->roots.references = reference_graph(&out->arena, out->program);
	find_frameworks(out);
	find_main(out);
	vec_push(&out->parts, (struct part){ 0 });
	vec_each(test, &binary->registrations[NEW])
		add_part(out, NEW, test);
	vec_each(test, &binary->registrations[OLD])
		add_part(out, OLD, test);
	find_frame(out);
	find_roots(out);
	exempt_registrations(out);
	differences_find(&out->differences, proofs);
}

bool stage_is_near_change(const struct stage *stage)
{
	vec_each(part, &stage->parts)
		if (part->is_new || part->is_gone)
			return true;
	bits_each(id, stage->roots.live, stage_words(stage))
		if (stage->differences.divergences[id].nr || stage->differences.is_altered[id])
			return true;
	return false;
}

bool leads_to_unseen_code(const struct stage *stage, uint32_t id)
{
	const struct entity *entity = stage_entity(stage, id);

	if (entity->kind == ENTITY_CHOICE || entity_is_defined(entity) || stage->is_framework[id])
		return false;
	return is_launcher(entity->name) ||
	       !(entity->flags & IR_SYSTEM || starts_with(entity->name, "__") ||
		 models_find(stage->program->models, entity->name));
}

static void find_static_regions(struct stage *stage)
{
	struct memory *memory = &stage->memory;

	bits_each(id, stage->roots.live, stage_words(stage)) {
		const struct entity *entity = stage_entity(stage, id);
		set_id *set = stage->is_framework[id] ? &stage->framework_state : &stage->statics;

		if (entity->kind == ENTITY_OBJECT && entity_is_defined(entity))
			*set = set_union(
				&memory->sets, *set,
				memory->object_regions[memory->global_objects[entity->storage]]);
	}
	stage->statics = set_intersect(&memory->sets, stage->statics, memory->written);
}

/* A pointer comes from the part itself, from the frame, or through state that another part left. */
static void find_inherited(struct stage *stage, uint64_t *const *inherited)
{
	const uint32_t nr = stage->parts.nr, words = stage_words(stage);
	arc_vec arcs = { 0 };
	bool grew = true;

	for (uint32_t to = 0; to < nr; to++)
		for (uint32_t from = 0; from < nr; from++)
			if (!from ||
			    passes_state(stage, &stage->parts.at[from], &stage->parts.at[to]))
				vec_push(&arcs, (struct arc){ from, to });
	vec_each(arc, &arcs)
		if (arc->from != arc->to)
			bits_merge(inherited[arc->to], stage->parts.at[arc->from].trace.named,
				   words);
	while (grew) {
		grew = false;
		vec_each(arc, &arcs)
			grew |= bits_merge(inherited[arc->to], inherited[arc->from], words);
	}
	vec_release(&arcs);
}

/* The first walk shows what each part can pass on, and the second makes use of that. */
bool stage_trace(struct stage *stage, const struct budget *budget)
{
	uint64_t **inherited = arena_array(&stage->arena, stage->parts.nr, sizeof(*inherited));

	stage->has_memory = true;
	if (!memory_analyse(&stage->memory, stage->program, &stage->roots, budget))
		return false;
	find_static_regions(stage);
	for (uint32_t i = 0; i < stage->parts.nr; i++) {
		if (budget_spent(budget))
			return false;
		ARENA_NEW(&stage->arena, inherited[i], stage_words(stage));
		walk_part(stage, &stage->parts.at[i], NULL);
		find_resets(stage, &stage->parts.at[i]);
	}
	find_inherited(stage, inherited);
	for (uint32_t i = 0; i < stage->parts.nr && !budget_spent(budget); i++)
		if (stage->parts.at[i].trace.has_guessed)
			walk_part(stage, &stage->parts.at[i], inherited[i]);
	return true;
}

void stage_release(struct stage *stage)
{
	vec_each(part, &stage->parts) {
		vec_release(&part->entries);
		trace_release(&part->trace);
	}
	vec_release(&stage->parts);
	if (stage->has_memory)
		memory_release(&stage->memory);
	roots_release(&stage->roots);
	map_release(&stage->constants);
	differences_release(&stage->differences);
	vec_release(&stage->sources.list);
	arena_release(&stage->arena);
}
