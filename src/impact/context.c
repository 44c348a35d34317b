/*
 * The table of contexts, and the work list that brings their outcomes to a fixed point. An outcome
 * starts empty and only grows; when it does, the contexts that used it are analysed again.
 */
#include "impact/context.h"
#include "match/match.h"
#include "util/limits.h"

enum {
	/* a program is large past this; max_contexts aims to analyse about so many */
	LARGE_PROGRAM_INSTRS = 1 << 19,
	MAX_PROBED = 12,      /* calls with differing inputs, per query of a probe */
	PROBE_WORK = 1 << 20, /* the limit on engine->work in a probe */
	/* the same in a large program, where a probe that strays so far seldom ends */
	LARGE_PROBE_WORK = 1 << 16,
	MANY_CALLEES = 200,
	MAX_DEPTH = 100, /* of nested analyses; a deeper one is queued */
};

/*
 * The edited objects that are constant, static or never written. A query about one function takes
 * their initial values to differ; any other object is an input, and equal in both versions.
 */
static set_id find_edited_tables(struct memory *memory)
{
	set_id regions = 0;

	bits_each(id, memory->roots->live, bits_words(memory->program->entities.nr)) {
		const struct entity *entity = &memory->program->entities.at[id];
		const set_id writes = memory->summaries[id].writes;

		if (entity->kind == ENTITY_OBJECT && entity_is_in_both(entity) &&
		    match_code_differs(entity) &&
		    (entity->flags & IR_READ_ONLY || !(entity->flags & IR_EXTERNAL) ||
		     !set_meets(&memory->sets, writes, memory->written)))
			regions = set_union(&memory->sets, regions, writes);
	}
	return set_subtract(&memory->sets, regions, memory->special);
}

struct engine *engine_open(struct memory *memory, const struct oracle *oracle, set_id always,
			   const struct budget *budget)
{
	const uint32_t nr = memory->program->entities.nr;
	struct engine *engine = xcalloc(1, sizeof(*engine));

	*engine = (struct engine){
		.memory = memory,
		.sets = &memory->sets,
		.entities = memory->program->entities.at,
		.oracle = oracle,
		.budget = budget,
		.reaches_change = xcalloc(bits_words(nr), sizeof(uint64_t)),
		.always = always,
		.edited_tables = find_edited_tables(memory),
		.max_contexts =
			MAX(1, MIN(MAX_CONTEXTS, LARGE_PROGRAM_INSTRS / (memory->nr_instrs + 1))),
		.leaves = set_union(&memory->sets, memory->specials[REGION_STOP],
				    memory->specials[REGION_JUMP]),
		.nr_contexts = xcalloc(nr, sizeof(uint32_t)),
		.merged_contexts = xcalloc(nr, sizeof(struct context *)),
	};
	if (memory->nr_instrs > LARGE_PROGRAM_INSTRS)
		engine->marked = marked_open(memory);
	engine->cumulative = set_subtract(engine->sets, memory->special, engine->leaves);
	for (uint32_t id = 0; id < nr; id++)
		if (engine->entities[id].pairing)
			bits_add(engine->reaches_change, id);
	graph_spread(&memory->callers, engine->reaches_change);
	return engine;
}

void notes_release(struct notes *notes)
{
	vec_release(&notes->instrs);
	vec_release(&notes->closures);
	vec_release(&notes->sites);
	vec_release(&notes->callees);
}

void engine_close(struct engine *engine)
{
	vec_each(context, &engine->contexts) {
		notes_release(&(*context)->notes);
		vec_release(&(*context)->users);
		free(*context);
	}
	vec_release(&engine->contexts);
	vec_release(&engine->by_key);
	vec_release(&engine->queue);
	vec_release(&engine->deferred);
	intern_release(&engine->keys);
	map_release(&engine->uses);
	map_release(&engine->of_callbacks);
	free(engine->reaches_change);
	marked_close(engine->marked);
	free(engine->nr_contexts);
	free(engine->merged_contexts);
	free(engine);
}

struct context *context_new(struct engine *engine, struct inputs inputs)
{
	struct context *context = xcalloc(1, sizeof(*context));

	*context =
		(struct context){ .engine = engine, .inputs = inputs, .id = engine->contexts.nr };
	vec_push(&engine->contexts, context);
	return context;
}

void context_restart(struct context *context)
{
	context->notes.instrs.nr = context->notes.closures.nr = context->notes.callees.nr = 0;
	context->notes.sites.nr = 0;
	context->notes.raced = 0;
}

void context_mark(struct context *context, uint32_t entity, enum side side, uint32_t instr,
		  unsigned marks)
{
	const uint32_t number = context->engine->memory->first_instr[side][entity] + instr;

	if (marks)
		vec_push(&context->notes.instrs, (struct note){ number, (uint8_t)marks });
}

void context_mark_closure(struct context *context, uint32_t entity, unsigned marks)
{
	vec_push(&context->notes.closures, (struct note){ entity, (uint8_t)marks });
	if (context->engine->marked && marks & MARK_CONTROL)
		marked_add(context->engine->marked, entity);
}

void context_mark_site(struct context *context, uint32_t site, unsigned marks)
{
	vec_push(&context->notes.sites, (struct note){ site, (uint8_t)marks });
	if (context->engine->marked && marks & MARK_CONTROL)
		marked_add_site(context->engine->marked, site);
}

bool engine_must_stop(struct engine *engine)
{
	const uint64_t max_work = engine->marked ? LARGE_PROBE_WORK : PROBE_WORK;

	return engine->is_cut_short |=
	       budget_spent(engine->budget) || (engine->is_probe && engine->work > max_work);
}

bool outcome_join(struct sets *sets, struct outcome *into, struct outcome from)
{
	const struct outcome before = *into;

	into->result |= from.result;
	into->out = set_union(sets, into->out, from.out);
	into->at_stop = set_union(sets, into->at_stop, from.at_stop);
	into->at_jump = set_union(sets, into->at_jump, from.at_jump);
	return into->result != before.result || into->out != before.out ||
	       into->at_stop != before.at_stop || into->at_jump != before.at_jump;
}

void outcome_add_at_exits(const struct engine *engine, struct outcome *outcome, set_id ways,
			  set_id regions)
{
	if (engine->memory->runs_after_exit && set_has(engine->sets, ways, REGION_STOP))
		outcome->at_stop = set_union(engine->sets, outcome->at_stop, regions);
	if (engine->memory->catches_jumps && set_has(engine->sets, ways, REGION_JUMP))
		outcome->at_jump = set_union(engine->sets, outcome->at_jump, regions);
}

/* A context with very many callees waits, so that one analysis takes in the news of them all. */
static void enqueue(struct context *context)
{
	if (!context->is_queued && context->notes.callees.nr > MANY_CALLEES)
		vec_push(&context->engine->deferred, context);
	else if (!context->is_queued)
		vec_push(&context->engine->queue, context);
	context->is_queued = true;
}

static struct outcome worst_outcome(struct engine *engine, struct inputs inputs)
{
	const set_id writes = engine->memory->summaries[inputs.entity].writes;
	struct outcome outcome = { true, .out = set_union(engine->sets, inputs.state, writes) };

	outcome_add_at_exits(engine, &outcome, writes, outcome.out);
	return outcome;
}

static bool has_differing_input(const struct engine *engine, struct inputs inputs)
{
	return inputs.params || inputs.state ||
	       set_meets(engine->sets, engine->always,
			 engine->memory->summaries[inputs.entity].inputs);
}

/*
 * In a large program: whether a function is not swept, since it is marked whole already. Its
 * statements then get no MARK_VALUE from this context.
 */
static bool is_marked_whole(const struct engine *engine, struct inputs inputs)
{
	const struct marked *marked = engine->marked;

	return marked && bits_has(marked->functions, inputs.entity) &&
	       !bits_has(marked->nearby, inputs.entity) &&
	       (marked_is_most(marked) || has_differing_input(engine, inputs));
}

static struct outcome mark_whole(struct context *context, struct inputs inputs)
{
	context_mark_closure(context, inputs.entity, MARK_CONTROL);
	return worst_outcome(context->engine, inputs);
}

/* Computes the outcome of a context: the paper's impacted summary, for these inputs only. */
static void analyse(struct context *context)
{
	struct engine *engine = context->engine;
	const struct oracle *oracle = engine->oracle;
	struct outcome outcome = { 0 };

	if (engine_must_stop(engine))
		return;
	engine->depth++;
	context_restart(context);
	if (context->callbacks)
		outcome = call_back(context, context->callbacks, context->inputs.state);
	else if (is_marked_whole(engine, context->inputs))
		outcome = mark_whole(context, context->inputs);
	else if (context->inputs.entity == OUTSIDE_CODE)
		outcome = call_outside(context);
	else if (!oracle || !oracle->analyse(oracle->data, context, &outcome))
		outcome = sweep_function(context);
	engine->depth--;
	if (outcome_join(engine->sets, &context->outcome, outcome))
		vec_each(user, &context->users)
			enqueue(*user);
}

static void analyse_queued(struct context *context)
{
	context->is_queued = false;
	analyse(context);
}

bool engine_settle(struct engine *engine)
{
	const bool had_work = engine->queue.nr || engine->deferred.nr;

	for (uint32_t next = 0; engine->queue.nr || next < engine->deferred.nr;) {
		if (!engine->queue.nr)
			analyse_queued(engine->deferred.at[next++]);
		for (uint32_t i = 0; i < engine->queue.nr; i++)
			analyse_queued(engine->queue.at[i]);
		engine->queue.nr = 0;
	}
	engine->deferred.nr = 0;
	return had_work;
}

/*
 * In a large program, a far function that no difference enters waits for all other work. It is
 * often marked whole by then.
 */
static bool can_wait(const struct context *context)
{
	const struct engine *engine = context->engine;

	return engine->marked && !engine->oracle && !engine->is_probe &&
	       !bits_has(engine->marked->nearby, context->inputs.entity) &&
	       !has_differing_input(engine, context->inputs);
}

static struct context *start_context(struct context *context)
{
	if (can_wait(context)) {
		context->is_queued = true;
		vec_push(&context->engine->deferred, context);
	} else if (context->engine->depth < MAX_DEPTH) {
		analyse(context);
	} else {
		enqueue(context);
	}
	return context;
}

/*
 * Widening: every input that the program ever writes is taken to differ, and so is every output of
 * a recursive function.
 */
static void widen(struct context *context)
{
	struct engine *engine = context->engine;
	const struct summary *summary = &engine->memory->summaries[context->inputs.entity];
	const set_id changeable =
		set_intersect(engine->sets, engine->memory->written, summary->inputs);

	context->inputs.state = set_union(engine->sets, context->inputs.state, changeable);
	if (summary->is_recursive &&
	    outcome_join(engine->sets, &context->outcome, worst_outcome(engine, context->inputs)))
		vec_each(user, &context->users)
			enqueue(*user);
}

static struct context *merged_context(struct engine *engine, struct inputs inputs)
{
	struct context *context = engine->merged_contexts[inputs.entity];

	inputs.is_start = false;
	if (!context)
		return start_context(engine->merged_contexts[inputs.entity] =
					     context_new(engine, inputs));

	inputs.params |= context->inputs.params;
	inputs.state = set_union(engine->sets, inputs.state, context->inputs.state);
	if (inputs.params == context->inputs.params && inputs.state == context->inputs.state)
		return context;
	context->inputs = inputs;
	if (++context->nr_growths > engine->max_contexts / 2)
		widen(context);
	enqueue(context);
	return context;
}

static struct context *find_context(struct engine *engine, struct inputs inputs)
{
	const uint32_t key = intern_find(&engine->keys, &inputs, sizeof(inputs));

	if (key)
		return engine->by_key.at[key - 1];
	if ((inputs.params || inputs.state) &&
	    engine->nr_contexts[inputs.entity] >= engine->max_contexts)
		return merged_context(engine, inputs);

	struct context *context = context_new(engine, inputs);

	engine->nr_contexts[inputs.entity]++;
	intern_add(&engine->keys, &inputs, sizeof(inputs));
	vec_push(&engine->by_key, context);
	return start_context(context);
}

/* The caller is analysed again whenever that outcome grows. */
static struct outcome use_outcome(struct context *caller, struct context *callee)
{
	struct engine *engine = caller->engine;

	if (!map_get(&engine->uses, map_key(callee->id, caller->id))) {
		map_put(&engine->uses, map_key(callee->id, caller->id), 1);
		vec_push(&callee->users, caller);
	}
	vec_push(&caller->notes.callees, callee);
	return callee->outcome;
}

static struct outcome callee_outcome(struct context *caller, struct inputs inputs)
{
	struct engine *engine = caller->engine;

	engine->work++;
	if (!bits_has(engine->reaches_change, inputs.entity) &&
	    !has_differing_input(engine, inputs))
		return (struct outcome){ 0 };

	if (engine->is_probe && (inputs.params || inputs.state) && ++engine->nr_probed > MAX_PROBED)
		return worst_outcome(engine, inputs);

	if (is_marked_whole(engine, inputs))
		return mark_whole(caller, inputs);

	return use_outcome(caller, find_context(engine, inputs));
}

struct outcome context_call_back(struct context *caller, const struct call_site *site, set_id state)
{
	struct engine *engine = caller->engine;
	const uint64_t key = map_key(site->callback_list, state);
	struct outcome outcome = { .out = state };

	if (!map_get(&engine->of_callbacks, key)) {
		struct context *callee = context_new(engine, (struct inputs){ .state = state });

		callee->callbacks = &site->callbacks;
		map_put(&engine->of_callbacks, key, callee->id + 1);
		start_context(callee);
	}
	outcome_join(
		engine->sets, &outcome,
		use_outcome(caller, engine->contexts.at[map_get(&engine->of_callbacks, key) - 1]));
	return outcome;
}

struct outcome context_call(struct context *caller, struct inputs inputs)
{
	const struct memory *memory = caller->engine->memory;
	const struct summary *summary = &memory->summaries[inputs.entity];
	struct sets *sets = caller->engine->sets;
	const set_id state = inputs.state;
	const set_id possible = set_union(sets, state, summary->writes);

	inputs.state = set_intersect(sets, state, summary->inputs);

	struct outcome outcome = callee_outcome(caller, inputs);

	/* A merged context also reports what differs only for its other callers. Drop that. */
	outcome.out = set_intersect(sets, outcome.out, set_union(sets, possible, memory->special));
	outcome.out = set_union(sets, outcome.out, set_subtract(sets, state, summary->inputs));
	if (summary->is_recursive && !set_meets(sets, state, memory->output_error_number)) {
		outcome.out = set_subtract(sets, outcome.out, memory->output_error_number);
		outcome.at_jump = set_subtract(sets, outcome.at_jump, memory->output_error_number);
	}
	outcome_add_at_exits(caller->engine, &outcome, summary->writes, state);
	return outcome;
}
