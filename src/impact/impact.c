/* Runs the entry points, and gathers the marks of the contexts that they turn out to need. */
#include "impact/context.h"

#include "match/match.h"

#include <string.h>

/*
 * Models the caller of the entry points. It runs the initialisers, the constructors, each program
 * or the library's functions, and then the exit handlers and destructors.
 */
struct driver {
	struct impact *impact;
	struct context *context;
	struct memory *memory;
	struct sets *sets;
	const struct roots *roots;
};

static const char *describe_difference(struct memory *memory, struct outcome outcome,
				       set_id visible)
{
	struct sets *sets = &memory->sets;

	if (outcome.result)
		return "may return another value";
	if (set_has(sets, outcome.out, REGION_EFFECT))
		return "may have other outside effects";
	if (set_has(sets, outcome.out, REGION_STOP) || set_has(sets, outcome.out, REGION_JUMP) ||
	    set_has(sets, outcome.at_jump, REGION_JUMP))
		return "may stop or jump away in other cases";
	if (set_meets(sets, outcome.out, visible) || set_meets(sets, outcome.at_jump, visible))
		return "may leave other values in memory";
	if (set_has(sets, outcome.out, REGION_FAULT))
		return "may fault, overflow or never end where it did not before";
	return NULL;
}

static void note_difference(const struct driver *driver, uint32_t id, const char *difference)
{
	if (difference && !driver->impact->difference) {
		driver->impact->differing_entry = id;
		driver->impact->difference = difference;
	}
}

static void check_outcome(const struct driver *driver, uint32_t id, struct outcome outcome,
			  set_id visible)
{
	const struct entity *entity = &driver->memory->program->entities.at[id];

	if (entity->pairing && entity_is_in_both(entity) && !match_same_signature(entity))
		note_difference(driver, id, "has another signature");
	note_difference(driver, id, describe_difference(driver->memory, outcome, visible));
}

static set_id without_special(const struct driver *driver, set_id state)
{
	return set_subtract(driver->sets, state, driver->memory->special);
}

/* The regions of the objects that are thread-local in only one version. */
static set_id find_thread_local_changes(struct memory *memory)
{
	set_id regions = 0;

	bits_each(id, memory->roots->live, bits_words(memory->program->entities.nr)) {
		const struct entity *entity = &memory->program->entities.at[id];

		if (entity->pairing && entity_is_in_both(entity) &&
		    (entity->body[OLD].symbol->flags ^ entity->body[NEW].symbol->flags) &
			    IR_THREAD_LOCAL)
			regions = set_union(&memory->sets, regions,
					    memory_regions_of(memory, entity));
	}
	return regions;
}

/* The object's regions, if the linker may now take its initial value from another definition. */
static set_id relinked(const struct driver *driver, const struct entity *entity)
{
	const struct memory *memory = driver->memory;

	if (!entity->is_ambiguous ||
	    !(memory->program->entities.at[entity->storage].flags & IR_WEAK) ||
	    (entity_is_in_both(entity) && match_same_declaration(entity)))
		return 0;
	return memory_regions_of(memory, entity);
}

static set_id run_initialisers(const struct driver *driver)
{
	const struct program *program = driver->memory->program;
	set_id state = 0;

	bits_each(id, driver->roots->live, bits_words(program->entities.nr)) {
		const struct entity *entity = &program->entities.at[id];

		if (entity->kind != ENTITY_OBJECT || !entity->pairing)
			continue;
		state = set_union(driver->sets, state, relinked(driver, entity));
		if (entity_is_in_both(entity)) {
			state = set_union(driver->sets, state,
					  call_from_outside(driver->context, id, 0, false).out);
			continue;
		}
		context_mark_closure(driver->context, id, MARK_CONTROL | MARK_DIFFERS);
		if (entity->flags & IR_EXTERNAL)
			state = set_union(driver->sets, state,
					  driver->memory->summaries[id].writes);
	}
	return without_special(driver, state);
}

/* Calls each in any order, and again after any longjmp out of one. */
static struct outcome run_in_any_order(const struct driver *driver, const id_vec *ids, set_id state,
				       set_id visible)
{
	const uint32_t nr_callees = driver->context->notes.callees.nr;
	struct outcome outcome = { .out = state };

	do {
		state = without_special(driver,
					set_union(driver->sets, outcome.out, outcome.at_jump));
		driver->context->notes.callees.nr = nr_callees;
		outcome_join(driver->sets, &outcome, call_repeatedly(driver->context, ids, state));
	} while (state !=
		 without_special(driver, set_union(driver->sets, outcome.out, outcome.at_jump)));

	/* Check the changed functions first, so that the report names one of them if it can. */
	for (int changed = 1; changed >= 0; changed--)
		vec_each(id, ids)
			if (changed == !!driver->memory->program->entities.at[*id].pairing)
				check_outcome(
					driver, *id,
					call_from_outside(
						driver->context, *id,
						callback_inputs(driver->context->engine, state),
						false),
					visible);
	return outcome;
}

/* Calls the constructors or destructors that only one version runs, or runs at another time. */
static struct outcome run_reordered(const struct driver *driver, const id_vec *ids, set_id state)
{
	struct outcome outcome = { .out = state };

	vec_each(id, ids) {
		const struct pairing *pairing = driver->memory->program->entities.at[*id].pairing;

		if (!pairing || !pairing->is_reordered)
			continue;
		note_difference(driver, *id, "may run at another time");
		outcome_join(driver->sets, &outcome, call_unaligned(driver->context, *id, state));
	}
	return outcome;
}

/* Adds the functions whose addresses outside code may have kept. */
static void add_escaped(const struct driver *driver, id_vec *ids)
{
	vec_each(id, &driver->memory->escaped_functions)
		vec_push(ids, *id);
	id_vec_sort(ids);
}

static void run_exit_code(const struct driver *driver, struct outcome outcome)
{
	const id_vec *const lists[] = { &driver->memory->at_exit, &driver->roots->destructors };
	set_id state = set_union(driver->sets, outcome.out, outcome.at_stop);
	id_vec last = { 0 };

	vec_each(id, &driver->memory->at_exit)
		if (set_meets(driver->sets, state, driver->memory->exit_handlers))
			state = call_unaligned(driver->context, *id, state).out;
	state = run_reordered(driver, &driver->roots->destructors, state).out;
	for (size_t i = 0; i < ARRAY_SIZE(lists); i++)
		vec_each(id, lists[i])
			vec_push(&last, *id);
	add_escaped(driver, &last);
	vec_each(id, &last)
		if (set_meets(driver->sets, state, driver->context->engine->leaves))
			context_mark_closure(driver->context, *id, MARK_EXIT);
	run_in_any_order(driver, &last, without_special(driver, state), 0);
	vec_release(&last);
}

static void run_program(const struct driver *driver, uint32_t id, struct outcome before)
{
	struct memory *memory = driver->memory;
	const bool is_main = !strcmp(memory->program->entities.at[id].name, "main");
	const unsigned marks = marks_after_leaving(driver->context->engine, before.out);
	struct outcome outcome =
		call_from_outside(driver->context, id, without_special(driver, before.out),
				  !driver->roots->constructors.nr);

	if (marks)
		context_mark_closure(driver->context, id, marks);
	check_outcome(driver, id, outcome,
		      is_main ? set_subtract(driver->sets,
					     set_intersect(driver->sets, memory->visible,
							   memory->outside),
					     memory->hidden)
			      : memory->visible);
	if (outcome.result)
		driver->context->notes.raced =
			set_union(driver->sets, driver->context->notes.raced, memory->child_status);
	if (outcome.result && program_find_outside(memory->program, "on_exit", driver->roots->live))
		outcome.out = set_union(driver->sets, outcome.out, memory->exit_handlers);
	outcome_join(driver->sets, &outcome, (struct outcome){ .at_stop = before.at_stop });
	run_exit_code(driver, outcome);
}

static void run_library(const struct driver *driver, struct outcome before)
{
	const unsigned marks = marks_after_leaving(driver->context->engine, before.out);
	id_vec library = { 0 };

	vec_each(id, &driver->roots->library)
		vec_push(&library, *id);
	add_escaped(driver, &library);
	vec_each(id, &library)
		if (marks)
			context_mark_closure(driver->context, *id, marks);
	vec_each(id, &driver->roots->exposed) {
		const struct memory *memory = driver->memory;
		const struct entity *entity = &memory->program->entities.at[*id];

		if (entity->kind == ENTITY_OBJECT && entity->pairing &&
		    set_meets(driver->sets, before.out, memory->summaries[*id].writes))
			note_difference(driver, *id, "may start with another value");
	}

	const struct outcome outcome = run_in_any_order(
		driver, &library, without_special(driver, before.out), driver->memory->visible);

	/* A unit that is not loaded may have an exit handler. */
	if (!driver->memory->program->sources->is_whole &&
	    set_meets(driver->sets, outcome.at_stop, driver->memory->visible))
		note_difference(driver, OUTSIDE_CODE, "may find other values in memory at exit");
	run_exit_code(driver, outcome);
	vec_release(&library);
}

/*
 * In a large program, the change and its nearest callers are analysed first, so that what they mark
 * whole need not be swept. Their marks count where the way to them from an entry point is not
 * swept.
 */
static void run_nearest(const struct driver *driver)
{
	const struct marked *marked = driver->context->engine->marked;

	for (uint32_t i = 0; marked && i < marked->nearest.nr; i++) {
		const uint32_t nr_callees = driver->context->notes.callees.nr;

		context_call(driver->context, (struct inputs){ .entity = marked->nearest.at[i] });
		if (!bits_has(marked->functions, marked->nearest.at[i]))
			driver->context->notes.callees.nr = nr_callees;
	}
}

static void run_entry_points(const struct driver *driver)
{
	context_restart(driver->context);
	driver->impact->differing_entry = 0;
	driver->impact->difference = NULL;
	run_nearest(driver);

	bits_each(id, driver->roots->live, bits_words(driver->memory->program->entities.nr))
		if (writes_new_constant(driver->memory, id))
			note_difference(driver, id, "makes a constant of what may be written");

	const id_vec *constructors = &driver->roots->constructors;
	struct outcome before = run_reordered(driver, constructors, run_initialisers(driver));

	outcome_join(
		driver->sets, &before,
		run_in_any_order(driver, constructors, without_special(driver, before.out), 0));
	vec_each(id, &driver->roots->programs)
		run_program(driver, *id, before);
	if (driver->roots->library.nr || !driver->roots->programs.nr)
		run_library(driver, before);
}

static void mark_function(const struct driver *driver, uint32_t id, unsigned marks)
{
	const struct entity *entity = &driver->memory->program->entities.at[id];

	side_each(side) {
		if (!entity_has_own(entity, side))
			continue;

		const struct ir_func *fn = entity->body[side].fn;
		const uint32_t nr = fn->nr_instrs;
		uint8_t *own = driver->impact->marks + driver->memory->first_instr[side][id];

		for (uint32_t i = 0; i < nr; i++)
			own[i] |= marks;
		for (uint32_t i = 0; entity->pairing && marks & MARK_CONTROL && i < nr; i++)
			if (fn->instrs[i].stmt != IR_NONE &&
			    entity->pairing->side[side].is_altered[fn->instrs[i].stmt])
				own[i] |= MARK_MEANING;
	}
}

static void mark_closures(const struct driver *driver, uint64_t *closure, unsigned marks)
{
	graph_spread(&driver->memory->calls, closure);
	bits_each(id, closure, bits_words(driver->memory->program->entities.nr))
		if (memory_is_live(driver->memory, id))
			mark_function(driver, id, marks);
}

/* These statements look the same only because they were rewritten. */
static void mark_renumbered(const struct driver *driver)
{
	bits_each(id, driver->roots->live, bits_words(driver->memory->program->entities.nr)) {
		const struct entity *entity = &driver->memory->program->entities.at[id];
		const struct ir_func *fn = entity->pairing ? entity->body[NEW].fn : NULL;

		for (uint32_t i = 0; fn && i < fn->nr_instrs; i++)
			if (fn->instrs[i].stmt != IR_NONE &&
			    fn->stmts[fn->instrs[i].stmt].flags & IR_RENUMBERED)
				driver->impact->marks[driver->memory->first_instr[NEW][id] + i] |=
					MARK_MEANING;
	}
}

static void add_callees(uint64_t *set, const struct call_site *site)
{
	const id_vec *const lists[] = { &site->targets, &site->callbacks, &site->at_exit };

	for (size_t i = 0; i < ARRAY_SIZE(lists); i++)
		vec_each(id, lists[i])
			bits_add(set, *id);
}

/*
 * Copies the marks of every context that the entry points use into the result. Returns the shared
 * regions that may come to differ.
 */
static set_id collect(const struct driver *driver)
{
	const uint32_t words = bits_words(driver->memory->program->entities.nr);
	uint64_t *marked_whole = xcalloc(2 * (size_t)words, sizeof(uint64_t));
	uint64_t *exited = marked_whole + words;
	uint8_t *site_marks = xcalloc(driver->memory->sites.nr, sizeof(*site_marks));
	VEC(struct context *) pending = { 0 };
	set_id raced = 0;

	vec_push(&pending, driver->context);
	while (pending.nr) {
		struct context *context = vec_pop(&pending);

		if (context->is_collected)
			continue;
		context->is_collected = true;
		raced = set_union(driver->sets, raced, context->notes.raced);
		if (context->notes.instrs.nr || context->outcome.result || context->outcome.out)
			bits_add(driver->impact->affected, context->inputs.entity);
		vec_each(note, &context->notes.instrs)
			driver->impact->marks[note->subject] |= note->marks;
		vec_each(note, &context->notes.closures)
			bits_add(note->marks & MARK_CONTROL ? marked_whole : exited, note->subject);
		vec_each(note, &context->notes.sites)
			site_marks[note->subject] |=
				note->marks & MARK_CONTROL ? MARK_CONTROL : MARK_EXIT;
		vec_each(callee, &context->notes.callees)
			vec_push(&pending, *callee);
	}
	for (uint32_t site = 0; site < driver->memory->sites.nr; site++) {
		if (site_marks[site] & MARK_CONTROL)
			add_callees(marked_whole, &driver->memory->sites.at[site]);
		if (site_marks[site] & MARK_EXIT)
			add_callees(exited, &driver->memory->sites.at[site]);
	}
	free(site_marks);
	mark_closures(driver, marked_whole, MARK_CONTROL);
	mark_closures(driver, exited, MARK_EXIT);
	vec_release(&pending);
	free(marked_whole);
	return raced;
}

/* A root context with no function. It looks queued, so that the work list never takes it. */
static struct context *outermost_context(struct engine *engine)
{
	struct context *context = context_new(engine, (struct inputs){ 0 });

	context->is_queued = true;
	return context;
}

/* A shared region that differs anywhere differs everywhere, so repeat until "always" is stable. */
void impact_find(struct impact *impact, struct memory *memory, const struct oracle *oracle,
		 const struct budget *budget)
{
	struct driver driver = { impact, NULL, memory, &memory->sets, memory->roots };
	set_id always =
		set_union(&memory->sets, memory->layout_seen, find_thread_local_changes(memory));

	*impact = (struct impact){
		.marks = xcalloc(memory->nr_instrs, sizeof(uint8_t)),
		.affected = xcalloc(bits_words(memory->program->entities.nr), sizeof(uint64_t)),
	};
	do {
		if (impact->first)
			engine_close(impact->engine);
		else
			impact->first = impact->engine;
		impact->engine = engine_open(memory, oracle, always, budget);
		driver.context = outermost_context(impact->engine);
		do
			run_entry_points(&driver);
		while (engine_settle(impact->engine) && !impact->engine->is_cut_short);
		always = set_union(&memory->sets, always, collect(&driver));

		impact->is_finished = !impact->engine->is_cut_short;
	} while (always != impact->engine->always && impact->is_finished);
	mark_renumbered(&driver);
}

void impact_probe(struct impact *impact, struct memory *memory, const struct oracle *oracle,
		  const struct budget *budget)
{
	*impact = (struct impact){ .engine = engine_open(memory, oracle, memory->layout_seen,
							 budget) };
	impact->engine->is_probe = true;
}

void impact_skip_callbacks(struct impact *impact, const uint64_t *functions)
{
	impact->engine->skipped_callbacks = functions;
}

bool impact_has_skipped(const struct impact *impact)
{
	return impact->engine->has_left_out;
}

void impact_release(struct impact *impact)
{
	if (impact->engine)
		engine_close(impact->engine);
	if (impact->first)
		engine_close(impact->first);
	free(impact->marks);
	free(impact->affected);
	*impact = (struct impact){ 0 };
}

/* What the program's exit handlers and destructors may read. */
static set_id read_at_exit(struct memory *memory)
{
	const id_vec *const lists[] = { &memory->at_exit, &memory->roots->destructors };
	set_id regions = 0;

	for (size_t i = 0; i < ARRAY_SIZE(lists); i++)
		vec_each(id, lists[i])
			regions = set_union(&memory->sets, regions, memory->summaries[*id].inputs);
	return regions;
}

bool impact_is_equivalent(struct impact *impact, uint32_t id, struct outcome outcome)
{
	struct engine *engine = impact->engine;
	const struct entity *entity = &engine->entities[id];
	const set_id unseen = set_union(engine->sets, engine->memory->error_number,
					set_subtract(engine->sets, engine->edited_tables,
						     engine->memory->summaries[id].writes));

	/* A jump out of the function ends its locals too. */
	outcome.at_jump =
		set_subtract(engine->sets, outcome.at_jump, engine->memory->summaries[id].locals);
	outcome.out = set_union(
		engine->sets, outcome.out,
		set_intersect(engine->sets, outcome.at_stop, read_at_exit(engine->memory)));
	return !engine->is_cut_short && !writes_new_constant(engine->memory, id) &&
	       (!entity->pairing ||
		(match_same_signature(entity) && match_same_declaration(entity))) &&
	       !describe_difference(engine->memory, outcome,
				    set_subtract(engine->sets, engine->memory->all, unseen));
}

bool impact_outcome(struct impact *impact, uint32_t id, struct outcome *out)
{
	struct context *context = outermost_context(impact->engine);

	impact->engine->nr_probed = 0;
	do
		*out = call_from_outside(context, id, impact->engine->edited_tables, false);
	while (engine_settle(impact->engine) && !impact->engine->is_cut_short);
	return !impact->engine->is_cut_short;
}

bool impact_is_harmless_by(struct impact *impact, uint32_t id, const struct oracle *oracle)
{
	struct context *context = outermost_context(impact->engine);
	struct outcome outcome = { 0 };

	context->inputs = (struct inputs){
		.entity = id,
		.state = set_intersect(impact->engine->sets, impact->engine->edited_tables,
				       impact->engine->memory->summaries[id].inputs)
	};
	do {
		context_restart(context);
		if (!oracle->analyse(oracle->data, context, &outcome))
			return false;
	} while (engine_settle(impact->engine) && !impact->engine->is_cut_short);
	return impact_is_equivalent(impact, id, outcome);
}
