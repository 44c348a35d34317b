#include "select/harness.h"

#include "program/references.h"
#include "select/proved.h"
#include "util/str.h"

static void add_definitions(id_vec *out, const struct program *program, const char *name)
{
	const uint32_t id = intern_find_string(&program->names, name);

	side_each(side)
		for (uint32_t e = id ? program->externals.at[id].first_export[side] : 0; e;
		     e = program->exports.at[e].next)
			id_vec_add(out, program->exports.at[e].entity);
}

static const struct model assertion = { .uses = "R" };

uint32_t harness_resolve(const struct harness *harness, enum side side, uint32_t source,
			 uint32_t symbol)
{
	uint32_t own = 0;

	while (harness->binary->sources.at[own] != source)
		own++;
	return symbol == IR_NONE ? 0 : harness->program->resolved[side][own][symbol];
}

uint32_t harness_registrar(const struct harness *harness, enum side side,
			   const struct registration *registration)
{
	uint32_t own = 0;

	if (registration->func == IR_NONE)
		return 0;
	while (harness->binary->sources.at[own] != registration->source)
		own++;
	return harness_resolve(
		harness, side, registration->source,
		harness->sources.list.at[own].unit[side]->funcs[registration->func].symbol);
}

static void add_named_fixtures(const struct harness *harness, struct part *part)
{
	const struct entity *test = harness_entity(harness, part->function);

	add_definitions(&part->entries, harness->program, "setUp");
	add_definitions(&part->entries, harness->program, "tearDown");
	vec_each(id, &part->entries) {
		const struct entity *entity = harness_entity(harness, *id);

		if (equals(entity->name, "setUp") && !(entity->flags & IR_WEAK) &&
		    entity_is_defined(test) &&
		    entity_body(entity)->source == entity_body(test)->source)
			part->setup = *id;
		part->is_new |= *id != part->function && !entity_is_in_both(entity);
	}
}

static void mask_fixture(struct harness *harness, uint32_t id)
{
	const struct entity *entity = harness_entity(harness, id);

	if (harness->masks[id])
		return;
	harness->masks[id] = MASK_FIXTURE;
	vec_each(choice, &entity->choices)
		mask_fixture(harness, *choice);
}

static bool is_registered(const registration_vec *registrations, const struct registration *test)
{
	vec_each(other, registrations)
		if (other->source == test->source && other->role == test->role &&
		    equals(other->name, test->name))
			return true;
	return false;
}

static void add_part(struct harness *harness, enum side side, const struct registration *test)
{
	const bool is_in_both =
		is_registered(&harness->binary->registrations[other_side(side)], test);
	struct part part = { test, harness_resolve(harness, side, test->source, test->symbol),
			     harness_resolve(harness, side, test->source, test->setup),
			     .is_new = side == NEW && !is_in_both, .is_gone = side == OLD };

	if (side == OLD && is_in_both)
		return;
	vec_push(&part.entries, part.function);
	vec_each(fixture, &test->fixtures)
		id_vec_add(&part.entries,
			   harness_resolve(harness, side, fixture->source, fixture->symbol));
	if (test->uses_named_fixtures)
		add_named_fixtures(harness, &part);
	vec_each(id, &part.entries)
		mask_fixture(harness, *id);
	if (test->role == ROLE_TEST)
		harness->masks[part.function] = MASK_TEST;
	vec_push(&harness->parts, part);
}

static bool is_in_root(const struct harness *harness, const struct entity *entity)
{
	return harness->binary->sources.at[entity_body(entity)->source] == harness->binary->root;
}

static void find_main(struct harness *harness)
{
	for (uint32_t id = 0; id < harness->program->entities.nr; id++) {
		const struct entity *entity = harness_entity(harness, id);

		if (entity_is_defined(entity) && entity->flags & IR_EXTERNAL &&
		    equals(entity->name, "main") && is_in_root(harness, entity))
			harness->main = id;
	}
}

/*
 * The driver starts at "main", constructors, destructors, and definitions that a library may use
 * though no analysed code does. Without a "main", a generated runner may call any external function
 * of the root file.
 */
static bool is_entry_of_driver(const struct harness *harness, uint32_t id, const uint64_t *is_named)
{
	const struct entity *entity = harness_entity(harness, id);
	const bool is_configured =
		harness->parts.nr > 1 && harness->parts.at[1].registration->kind == TEST_CONFIGURED;

	if (!entity_is_defined(entity) || harness->masks[id])
		return false;
	if (id == harness->main || entity->flags & (IR_CONSTRUCTOR | IR_DESTRUCTOR | IR_KEPT))
		return true;
	if (!(entity->flags & IR_EXTERNAL) ||
	    (bits_has(is_named, id) && !is_interposed(entity->name)))
		return false;
	return entity->flags & IR_SYSTEM || is_interposed(entity->name) ||
	       (!harness->main && !is_configured && is_in_root(harness, entity));
}

static void find_driver(struct harness *harness)
{
	const struct graph *references = &harness->roots.references;
	uint64_t *is_named =
		arena_array(&harness->arena, harness_words(harness), sizeof(*is_named));
	struct part *driver = &harness->parts.at[0];

	for (uint32_t i = 0; i < references->first[references->nr]; i++)
		bits_add(is_named, references->to[i]);
	for (uint32_t id = 0; id < harness->program->entities.nr; id++) {
		if (!is_entry_of_driver(harness, id, is_named))
			continue;
		vec_push(&driver->entries, id);
		driver->is_new |= !entity_is_in_both(harness_entity(harness, id));
	}
}

static void find_frameworks(struct harness *harness)
{
	for (uint32_t id = 0; id < harness->program->entities.nr; id++) {
		struct entity *entity = &harness->program->entities.at[id];
		const bool is_defined = entity_is_defined(entity);
		const unsigned in_source = 1u << TEST_UNITY | 1u << TEST_GREATEST;

		harness->is_framework[id] =
			is_framework_name(harness->binary->kinds & (is_defined ? in_source : ~0u),
					  entity->name) ||
			(is_defined && is_framework_file(body_path(entity_body(entity))));
		if (harness->is_framework[id] && !is_defined && entity->kind == ENTITY_FUNCTION &&
		    is_assertion_name(entity->name))
			entity->model = &assertion;
	}
}

static void find_roots(struct harness *harness)
{
	struct roots *roots = &harness->roots;

	ARENA_NEW(&harness->arena, roots->live, harness_words(harness));
	vec_each(part, &harness->parts) {
		vec_each(id, &part->entries) {
			const struct entity *entity = harness_entity(harness, *id);
			const bool is_called = part->registration && harness->main &&
					       part->registration->func != IR_NONE;

			bits_add(roots->live, entity->storage);
			if (*id == harness->main)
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

void harness_open(struct harness *out, const struct binaries *binaries, const struct binary *binary,
		  const struct config *config, const struct result *proofs)
{
	*out = (struct harness){ binary, .sources = { .is_whole = true, .is_one_program = true },
				 .program = &out->differences.program,
				 .forks_each_test = forks_each_test(binaries, binary) };
	vec_each(source, &binary->sources)
		vec_push(&out->sources.list, binaries->sources->list.at[*source]);
	differences_link(&out->differences, &out->sources, binaries->change, config);
	ARENA_NEW(&out->arena, out->masks, out->program->entities.nr);
	ARENA_NEW(&out->arena, out->is_framework, out->program->entities.nr);
	references_by_side(out->roots.references_of, &out->arena, out->program);
	out->roots.references = graph_union(&out->arena, &out->roots.references_of[OLD],
					    &out->roots.references_of[NEW]);
	find_frameworks(out);
	find_main(out);
	vec_push(&out->parts, (struct part){ 0 });
	vec_each(test, &binary->registrations[NEW])
		add_part(out, NEW, test);
	vec_each(test, &binary->registrations[OLD])
		add_part(out, OLD, test);
	find_driver(out);
	find_roots(out);
	out->failure_counters = find_failure_counters(out);
	find_relauncher(out, binaries);
	out->forks_each_test |= out->relauncher != 0;
	skip_registrations(out);
	differences_find(&out->differences, find_proved(out->program, proofs));
	out->conditions = find_conditions(out->program, proofs);
	skip_test_tables(out);
}

bool harness_is_near_change(const struct harness *harness)
{
	vec_each(part, &harness->parts)
		if (part->is_new || part->is_gone)
			return true;
	bits_each(id, harness->roots.live, harness_words(harness))
		if (harness->differences.divergences[id].nr || harness->differences.is_altered[id])
			return true;
	return false;
}

bool leads_to_unseen_code(const struct harness *harness, uint32_t id)
{
	const struct entity *entity = harness_entity(harness, id);

	if (entity->kind == ENTITY_CHOICE || entity_is_defined(entity) || harness->is_framework[id])
		return false;
	return is_exec_or_dlopen(entity->name) ||
	       !(entity->flags & IR_SYSTEM || starts_with(entity->name, "__") ||
		 models_find(harness->program->models, entity->name));
}

static void find_static_regions(struct harness *harness)
{
	struct memory *memory = &harness->memory;

	bits_each(id, harness->roots.live, harness_words(harness)) {
		const struct entity *entity = harness_entity(harness, id);
		set_id *set = harness->is_framework[id] || bits_has(harness->failure_counters, id)
				      ? &harness->framework_state
				      : &harness->statics;

		if (entity->kind == ENTITY_OBJECT && entity_is_defined(entity))
			*set = set_union(
				&memory->sets, *set,
				memory->object_regions[memory->global_objects[entity->storage]]);
	}
	harness->statics = set_intersect(&memory->sets, harness->statics, memory->written);
}

/*
 * Computes the addresses that each part may receive: from the driver, and transitively through the
 * state that other parts leave.
 */
static void find_inherited(struct harness *harness, uint64_t *const *inherited)
{
	const uint32_t nr = harness->parts.nr, words = harness_words(harness);
	arc_vec arcs = { 0 };
	bool grew = true;

	for (uint32_t to = 0; to < nr; to++)
		for (uint32_t from = 0; from < nr; from++)
			if (!from ||
			    passes_state(harness, &harness->parts.at[from], &harness->parts.at[to]))
				vec_push(&arcs, (struct arc){ from, to });
	vec_each(arc, &arcs)
		if (arc->from != arc->to)
			bits_merge(inherited[arc->to], harness->parts.at[arc->from].trace.named,
				   words);
	while (grew) {
		grew = false;
		vec_each(arc, &arcs)
			grew |= bits_merge(inherited[arc->to], inherited[arc->from], words);
	}
	vec_release(&arcs);
}

/* Each test has a process of its own, so it inherits addresses only from the driver. */
static bool trace_separate_processes(struct harness *harness, const struct budget *budget)
{
	struct part *driver = harness->parts.at;

	walk_part(harness, driver,
		  arena_array(&harness->arena, harness_words(harness), sizeof(uint64_t)));

	uint64_t *inherited = arena_copy(&harness->arena, driver->trace.named,
					 harness_words(harness), sizeof(uint64_t));

	/* The driver names every test in its table, but the others run in other processes. */
	for (uint32_t id = 0; harness->relauncher && id < harness->program->entities.nr; id++)
		if (harness->masks[id])
			bits_remove(inherited, id);
	for (uint32_t i = 1; i < harness->parts.nr; i++) {
		if (budget_spent(budget))
			return false;
		walk_part(harness, &harness->parts.at[i], inherited);
	}
	return true;
}

/*
 * Walks twice. The first walk lets an indirect call reach every target, and shows which addresses
 * each part can pass on. The second restricts indirect calls to those.
 */
bool harness_trace(struct harness *harness, const struct budget *budget)
{
	uint64_t **inherited = arena_array(&harness->arena, harness->parts.nr, sizeof(*inherited));

	harness->has_memory = true;
	if (!memory_analyse(&harness->memory, harness->program, &harness->roots, budget))
		return false;
	find_static_regions(harness);
	find_helper_modes(harness);
	if (harness->forks_each_test)
		return trace_separate_processes(harness, budget);
	for (uint32_t i = 0; i < harness->parts.nr; i++) {
		if (budget_spent(budget))
			return false;
		ARENA_NEW(&harness->arena, inherited[i], harness_words(harness));
		walk_part(harness, &harness->parts.at[i], NULL);
		find_resets(harness, &harness->parts.at[i]);
	}
	find_inherited(harness, inherited);
	for (uint32_t i = 0; i < harness->parts.nr && !budget_spent(budget); i++)
		if (harness->parts.at[i].trace.has_indirect_call)
			walk_part(harness, &harness->parts.at[i], inherited[i]);
	return true;
}

void harness_release(struct harness *harness)
{
	vec_each(part, &harness->parts) {
		vec_release(&part->entries);
		trace_release(&part->trace);
	}
	vec_release(&harness->parts);
	vec_release(&harness->kept_tables);
	if (harness->has_memory)
		memory_release(&harness->memory);
	roots_release(&harness->roots);
	map_release(&harness->constants);
	differences_release(&harness->differences);
	vec_release(&harness->sources.list);
	arena_release(&harness->arena);
}
