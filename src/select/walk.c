/*
 * Traces one part of a test program by conditional constant propagation across calls. A branch that
 * the test never takes, or a row of a table that it never picks, is then not in its trace.
 *
 * Values lie in the flat lattice of values.c: unset, below each number and address, below any. A
 * function is analysed once for each context, which is the values of its first arguments, and both
 * its versions are joined. Within a body, values and reached blocks grow to a fixed point:
 *
 *   SET r, x    r = r join x; registers are flow-insensitive
 *   GET r       r, or any if r is still unset
 *   RET x       result = result join x
 *   CALL f      f's result in the context of the arguments; any if f is not a constant,
 *               has no body, or is being analysed in that context already
 *   branch      an edge is reached unless the tested value is a number that rules it out
 *   the rest    value_of()
 *
 * Stores are not tracked. The trace collects the regions, addresses and changes of reached blocks.
 */
#include "select/values.h"

#include "util/str.h"

enum {
	CONTEXTS_PER_FUNCTION = 16,  /* further calls share a context with unknown arguments */
	WORK_OF_ALL_PARTS = 1 << 26, /* in instructions; a large suite gets fewer contexts */
	DEEPEST_CALL = 200,	     /* deeper calls are deferred, to bound the stack */
};

struct context {
	uint64_t entity;
	struct value args[MAX_KNOWN_ARGS];
};

struct reached_change {
	uint32_t within, changed, instr;
	bool has_number; /* the function has a constant argument in this context */
};

/* A union of region sets. "sets" remembers those already added, since most recur. */
struct regions_seen {
	uint64_t *regions;
	struct map sets;
};

struct walker {
	struct harness *harness;
	const struct part *part;
	struct trace *trace;
	const uint64_t *inherited;
	id_vec entries;
	/* by entity: an indirect caller, until the part takes its address */
	uint32_t *waiting_caller;
	struct regions_seen reads, writes;

	struct intern contexts;
	VEC(struct value) results; /* by context id - 1 */
	uint8_t *nr_contexts;	   /* by entity */
	uint32_t max_contexts, depth;
	id_vec deferred;

	struct map sites;	 /* call sites whose indirect targets have been entered */
	bool has_called_back[2]; /* [0] from outside code, [1] from a framework */
	struct map is_arc;
	arc_vec arcs; /* the call graph; entity 0 calls the entry points */
	VEC(struct reached_change) reached_changes;
};

/* One version of a function, in one context. */
struct activation {
	uint32_t id;
	const struct body *body;
	const struct access *accesses;
	struct value *values, *locals;
	bool *is_reached; /* by block */
	struct value result;
	bool has_changed;
};

static struct value enter(struct walker *walker, uint32_t caller, uint32_t id,
			  const struct context *context);

static void note_regions(struct regions_seen *seen, const struct walker *walker, set_id set)
{
	if (!set || map_get(&seen->sets, set))
		return;
	map_put(&seen->sets, set, 1);
	set_add_to(seen->regions, &walker->harness->memory.sets, set);
}

static set_id take_regions(struct regions_seen *seen, struct memory *memory)
{
	const set_id set =
		set_from_bits(&memory->sets, seen->regions, bits_words(memory->nr_regions));

	free(seen->regions);
	map_release(&seen->sets);
	return set;
}

static void note_states(struct walker *walker, unsigned reads, unsigned writes)
{
	walker->trace->states_read |= reads & ~(1u << STATE_TIME | 1u << STATE_CLOCK);
	walker->trace->states_written |= writes & ~(1u << STATE_TIME | 1u << STATE_CLOCK);
}

static void name_undefined(struct walker *walker, uint32_t user, uint32_t id)
{
	const struct harness *harness = walker->harness;
	const struct entity *entity = harness_entity(harness, id);

	if (harness->is_framework[id] || harness->is_framework[user])
		return;
	if (entity->model)
		note_states(walker, entity->model->reads, entity->model->writes);
	if (entity->kind == ENTITY_OBJECT && !has_word("stdout stderr", entity->name))
		walker->trace->touches_outside = true;
	if (leads_to_unseen_code(harness, id) &&
	    !(user && user == harness->relauncher && is_exec_or_dlopen(entity->name)))
		walker->trace->unseen = id;
}

/* A variable that escapes has no regions of its own: it is folded into outside memory. */
static bool is_folded(const struct harness *harness, uint32_t id)
{
	const struct entity *entity = harness_entity(harness, id);
	const struct memory *memory = &harness->memory;

	return entity->kind == ENTITY_OBJECT && entity_is_defined(entity) &&
	       !harness->is_framework[id] && !(entity->flags & IR_READ_ONLY) &&
	       !memory->object_regions[memory->global_objects[entity->storage]];
}

/* Notes that the part has an entity's address, and so every address in its initialiser. */
static void note_named(struct walker *walker, uint32_t user, uint32_t first)
{
	const struct harness *harness = walker->harness;
	id_vec pending = { 0 };

	if (bits_has(walker->trace->named, first) &&
	    entity_is_defined(harness_entity(harness, first)))
		return;
	vec_push(&pending, first);
	while (pending.nr) {
		const uint32_t id = vec_pop(&pending);
		const struct entity *entity = harness_entity(harness, id);

		if (entity->kind != ENTITY_CHOICE && !entity_is_defined(entity))
			name_undefined(walker, user, id);
		if (bits_has(walker->trace->named, id))
			continue;
		bits_add(walker->trace->named, id);
		walker->trace->touches_outside |= is_folded(harness, id);
		if (harness->differences.is_altered[id])
			vec_push(&walker->reached_changes,
				 (struct reached_change){ user, id, IR_NONE, false });
		graph_each(next, &harness->roots.references, id)
			if (entity->kind != ENTITY_FUNCTION)
				vec_push(&pending, *next);
	}
	vec_release(&pending);
}

static bool is_masked(const struct walker *walker, uint32_t caller, uint32_t id, bool is_by_name)
{
	const struct harness *harness = walker->harness;

	if (walker->part->registration || !harness->masks[id])
		return false;
	return harness->masks[id] == MASK_TEST || !is_by_name || harness->is_framework[caller] ||
	       has_word("setUp tearDown", harness_entity(harness, id)->name);
}

/* An indirect call reaches a target only if the part can have its address. */
static void call_indirectly(struct walker *walker, uint32_t caller, uint32_t id)
{
	walker->trace->has_indirect_call = true;
	if (is_masked(walker, caller, id, false))
		return;
	if (!walker->inherited || bits_has(walker->inherited, id) ||
	    bits_has(walker->trace->named, id))
		enter(walker, caller, id, NULL);
	else
		walker->waiting_caller[id] = caller;
}

static void call_outside(struct walker *walker, uint32_t caller, bool is_framework)
{
	struct harness *harness = walker->harness;
	struct memory *memory = &harness->memory;
	struct trace *trace = walker->trace;

	if (walker->has_called_back[is_framework])
		return;
	walker->has_called_back[is_framework] = true;
	if (!is_framework || walker->part->registration)
		note_regions(&walker->reads, walker, memory->outside);
	if (!is_framework) {
		note_regions(&walker->writes, walker, memory->summaries[OUTSIDE_CODE].writes);
		trace->touches_outside = trace->frees = true;
		note_states(walker, ~0u, ~0u);
	}

	/* A framework calls tests and fixtures too, but those are parts of their own. */
	vec_each(id, &memory->escaped_functions)
		if (!harness->masks[*id] || !is_framework)
			call_indirectly(walker, caller, *id);
}

/* Whether the driver iterates over a linker section of tests, from a "__start_" symbol. */
static bool walks_section(const struct walker *walker, uint32_t caller)
{
	const struct harness *harness = walker->harness;

	graph_each(named, &harness->roots.references, caller)
		if (!walker->part->registration && harness->parts.nr > 1 &&
		    starts_with(harness_entity(harness, *named)->name, "__start_"))
			return true;
	return false;
}

static void call_each(struct walker *walker, uint32_t caller, const id_vec *targets)
{
	vec_each(target, targets) {
		if (*target == OUTSIDE_CODE)
			call_outside(walker, caller,
				     walker->harness->is_framework[caller] ||
					     walks_section(walker, caller));
		else
			call_indirectly(walker, caller, *target);
	}
}

static struct context context_of(const struct activation *caller, const struct ir_instr *call,
				 const struct entity *callee)
{
	const struct ir_func *fn = caller->body->fn;
	struct context context = { 0 };

	for (uint32_t i = 0; i < MAX_KNOWN_ARGS; i++) {
		bool is_known = i < call->nr_args;

		side_each(side) {
			const struct ir_func *to = callee->body[side].fn;

			is_known = is_known &&
				   (!to ||
				    (i < to->nr_params &&
				     to->locals[i].type == fn->instrs[ir_arg(fn, call, i)].type));
		}
		context.args[i] = is_known ? caller->values[ir_arg(fn, call, i)] : ANY_VALUE;
	}
	return context;
}

static struct value call_known(struct walker *walker, const struct activation *caller,
			       const struct ir_instr *call, uint32_t id)
{
	const struct harness *harness = walker->harness;
	const struct entity *callee = harness_entity(harness, id);
	struct value result = { 0 };

	vec_each(choice, &callee->choices)
		value_join(&result, call_known(walker, caller, call, *choice));
	if (callee->kind == ENTITY_CHOICE)
		return result;
	if (callee->kind != ENTITY_FUNCTION || (!entity_is_defined(callee) && !callee->model))
		call_outside(walker, caller->id, harness->is_framework[id]);
	if (callee->kind != ENTITY_FUNCTION || !entity_is_defined(callee) ||
	    is_masked(walker, caller->id, id, body_global(caller->body, call->a)))
		return ANY_VALUE;

	const struct context context = context_of(caller, call, callee);

	value_join(&result, enter(walker, caller->id, id, &context));
	return entity_body(callee)->fn->type == call->type ? result : ANY_VALUE;
}

static struct value call(struct walker *walker, const struct activation *caller, uint32_t index)
{
	const struct ir_instr *instr = &caller->body->fn->instrs[index];
	const struct call_site *site =
		&walker->harness->memory.sites.at[caller->accesses[index].site];

	walker->trace->frees |= site->may_free;

	/* Indirect targets and callbacks are the same in every context, so enter them once. */
	const bool is_known =
		instr->op == IR_CALL && caller->values[instr->a].kind == VALUE_ADDRESS;
	const uint64_t key = map_key(caller->accesses[index].site, is_known);

	if ((site->callbacks.nr || site->at_exit.nr || !is_known) &&
	    !map_get(&walker->sites, key)) {
		map_put(&walker->sites, key, 1);
		call_each(walker, caller->id, &site->callbacks);
		call_each(walker, caller->id, &site->at_exit);
		if (!is_known)
			call_each(walker, caller->id, &site->targets);
	}
	return is_known ? call_known(walker, caller, instr, caller->values[instr->a].entity)
			: ANY_VALUE;
}

static struct value execute(struct walker *walker, struct activation *at, uint32_t index)
{
	const struct ir_instr *instr = &at->body->fn->instrs[index];

	switch (instr->op) {
	case IR_GET:
		return at->locals[instr->ref].kind ? at->locals[instr->ref] : ANY_VALUE;
	case IR_SET:
		at->has_changed |= value_join(&at->locals[instr->ref], at->values[instr->a]);
		return ANY_VALUE;
	case IR_RET:
		value_join(&at->result, instr->a == IR_NONE ? ANY_VALUE : at->values[instr->a]);
		return ANY_VALUE;
	case IR_CALL:
	case IR_OPAQUE:
		return call(walker, at, index);
	default:
		return value_of(walker->harness, at->body, index, at->values);
	}
}

static void note_effects(struct walker *walker, const struct activation *at, uint32_t block)
{
	const struct ir_func *fn = at->body->fn;

	for (uint32_t i = fn->blocks[block].first; i <= ir_terminator(fn, block); i++) {
		note_regions(&walker->reads, walker, at->accesses[i].reads);
		note_regions(&walker->writes, walker, at->accesses[i].writes);
		if (fn->instrs[i].op == IR_GLOBAL)
			note_named(walker, at->id, body_global(at->body, i));
	}
}

static void run_block(struct walker *walker, struct activation *at, uint32_t block)
{
	const struct ir_func *fn = at->body->fn;
	const uint32_t last = ir_terminator(fn, block), tested = fn->instrs[last].a;
	const bool *is_helper_mode = walker->harness->is_helper_mode && !walker->part->registration
					     ? walker->harness->is_helper_mode[at->id]
					     : NULL;

	if (!at->values[last].kind)
		note_effects(walker, at, block);
	for (uint32_t i = fn->blocks[block].first; i <= last; i++) {
		const bool was_set = at->values[i].kind;

		at->has_changed |= value_join(&at->values[i], execute(walker, at, i)) && was_set;
	}
	for (uint32_t e = 0; e < fn->blocks[block].nr_edges; e++) {
		const uint32_t next = ir_successor(fn, block, e);

		if (at->is_reached[next] || (is_helper_mode && is_helper_mode[next]) ||
		    !value_allows_edge(fn, block, e,
				       tested == IR_NONE ? ANY_VALUE : at->values[tested]))
			continue;
		at->is_reached[next] = true;
		at->has_changed |=
			at->body->cfg->order.rank[next] <= at->body->cfg->order.rank[block];
	}
}

static void note_divergences(struct walker *walker, const struct activation *at,
			     const struct context *context)
{
	const struct condition *condition = walker->harness->conditions[at->id];
	const uint32_t *block_of = at->body->cfg->block_of;
	struct known_value args[MAX_KNOWN_ARGS];
	bool has_number = false;

	for (uint32_t i = 0; i < MAX_KNOWN_ARGS; i++) {
		args[i] = (struct known_value){ context->args[i].kind == VALUE_NUMBER,
						context->args[i].bits };
		has_number |= args[i].is_known;
	}
	if (condition && condition_rules_out(condition, args))
		return;
	vec_each(step, &walker->harness->differences.divergences[at->id]) {
		if (at->is_reached[block_of[step->next[NEW]]] &&
		    (step->last[NEW] == IR_NONE || at->is_reached[block_of[step->last[NEW]]])) {
			vec_push(&walker->reached_changes,
				 (struct reached_change){ at->id, at->id, step->next[NEW],
							  has_number });
			return;
		}
	}
}

/* Iterates one body to its fixed point. Flow-insensitive registers stay sound after a longjmp. */
static struct value run_body(struct walker *walker, const struct context *context, enum side side)
{
	struct harness *harness = walker->harness;
	const uint32_t id = (uint32_t)context->entity;
	struct body *body = &harness->program->entities.at[id].body[side];
	const struct graph_order *order = &body_cfg(harness->program, body)->order;
	struct activation at = { id, body, memory_accesses(&harness->memory, id, side),
				 .has_changed = true };

	at.values = xcalloc((size_t)body->fn->nr_instrs + body->fn->nr_locals, sizeof(*at.values));
	at.locals = at.values + body->fn->nr_instrs;
	at.is_reached = xcalloc(body->fn->nr_blocks, sizeof(*at.is_reached));
	for (uint32_t i = 0; i < body->fn->nr_params; i++)
		at.locals[i] = i < MAX_KNOWN_ARGS ? context->args[i] : ANY_VALUE;
	at.is_reached[0] = true;
	while (at.has_changed) {
		at.has_changed = false;
		for (uint32_t i = 0; i < order->nr; i++)
			if (at.is_reached[order->nodes[i]])
				run_block(walker, &at, order->nodes[i]);
	}
	if (side == NEW)
		note_divergences(walker, &at, context);
	free(at.values);
	free(at.is_reached);
	return at.result.kind ? at.result : ANY_VALUE;
}

/* Both versions are walked, since a write that only the old one makes is a difference too. */
static struct value run_context(struct walker *walker, const struct context *context)
{
	const struct entity *entity = harness_entity(walker->harness, (uint32_t)context->entity);
	const uint32_t number = intern_add(&walker->contexts, context, sizeof(*context));
	struct value result = { 0 };

	if (number <= walker->results.nr)
		return walker->results.at[number - 1];
	vec_push(&walker->results, ANY_VALUE); /* the result that a recursive call sees */
	walker->nr_contexts[context->entity]++;
	walker->depth++;
	side_each(side)
		if (entity_has_own(entity, side))
			value_join(&result, run_body(walker, context, side));
	walker->depth--;
	return walker->results.at[number - 1] = result.kind ? result : ANY_VALUE;
}

static struct value enter(struct walker *walker, uint32_t caller, uint32_t id,
			  const struct context *known)
{
	struct context context = known ? *known : (struct context){ 0 };

	if (!map_get(&walker->is_arc, map_key(caller, id))) {
		map_put(&walker->is_arc, map_key(caller, id), 1);
		vec_push(&walker->arcs, (struct arc){ caller, id });
	}
	if (walker->depth >= DEEPEST_CALL) {
		vec_push(&walker->deferred, id);
		return ANY_VALUE;
	}
	context.entity = id;
	if (!known || (walker->nr_contexts[id] >= walker->max_contexts &&
		       !intern_find(&walker->contexts, &context, sizeof(context))))
		for (uint32_t i = 0; i < MAX_KNOWN_ARGS; i++)
			context.args[i] = ANY_VALUE;
	return run_context(walker, &context);
}

/* An object among the entry points stands for the functions in its initialiser. */
static void find_entries(struct walker *walker)
{
	const struct harness *harness = walker->harness;

	vec_each(id, &walker->part->entries)
		note_named(walker, 0, *id);
	bits_each(id, walker->trace->named, harness_words(harness))
		if (harness_entity(harness, id)->kind == ENTITY_FUNCTION &&
		    entity_is_defined(harness_entity(harness, id)) &&
		    !is_masked(walker, 0, id, true))
			vec_push(&walker->entries, id);
}

static bool enter_newly_named(struct walker *walker)
{
	bool has_any = false;

	bits_each(id, walker->trace->named, harness_words(walker->harness)) {
		const uint32_t caller = walker->waiting_caller[id];

		if (!caller)
			continue;
		walker->waiting_caller[id] = 0;
		enter(walker, caller, id, NULL);
		has_any = true;
	}
	return has_any;
}

static void enter_entries(struct walker *walker)
{
	vec_each(id, &walker->entries)
		enter(walker, 0, *id, NULL);
	do {
		while (walker->deferred.nr) {
			const uint32_t id = vec_pop(&walker->deferred);

			enter(walker, id, id, NULL);
		}
	} while (enter_newly_named(walker));
}

static void find_nearest_change(const struct walker *walker)
{
	struct arena arena = { 0 };
	const uint32_t nr = walker->harness->program->entities.nr;
	const struct graph calls = graph_make(&arena, nr, &walker->arcs);
	uint32_t *from = arena_array(&arena, nr, sizeof(*from));
	uint32_t *rank = arena_array(&arena, nr, sizeof(*rank));
	const struct reached_change *nearest = walker->reached_changes.at;
	id_vec queue = { 0 };

	vec_push(&queue, 0);
	for (uint32_t i = 0; i < queue.nr; i++) {
		graph_each(next, &calls, queue.at[i]) {
			if (rank[*next])
				continue;
			from[*next] = queue.at[i];
			rank[*next] = queue.nr;
			vec_push(&queue, *next);
		}
	}
	walker->trace->passes_numbers = true;
	vec_each(reached, &walker->reached_changes) {
		if (rank[reached->within] < rank[nearest->within])
			nearest = reached;
		walker->trace->passes_numbers &= reached->has_number;
	}
	walker->trace->changed = nearest->changed;
	walker->trace->changed_instr = nearest->instr;
	queue.nr = 0;
	for (uint32_t id = nearest->within; id; id = from[id])
		vec_push(&queue, id);
	while (queue.nr)
		vec_push(&walker->trace->calls, vec_pop(&queue));
	vec_release(&queue);
	arena_release(&arena);
}

void walk_part(struct harness *harness, struct part *part, const uint64_t *inherited)
{
	struct walker walker = { harness, part, &part->trace, .inherited = inherited };

	trace_release(&part->trace);
	part->trace.named = xcalloc(harness_words(harness), sizeof(uint64_t));
	walker.waiting_caller = xcalloc(harness->program->entities.nr, sizeof(uint32_t));
	walker.reads.regions = xcalloc(bits_words(harness->memory.nr_regions), sizeof(uint64_t));
	walker.writes.regions = xcalloc(bits_words(harness->memory.nr_regions), sizeof(uint64_t));
	walker.max_contexts = (uint32_t)MIN(
		CONTEXTS_PER_FUNCTION,
		WORK_OF_ALL_PARTS / ((uint64_t)harness->parts.nr * harness->memory.nr_instrs + 1));
	walker.nr_contexts = xcalloc(harness->program->entities.nr, 1);
	find_entries(&walker);
	enter_entries(&walker);
	part->trace.reads = take_regions(&walker.reads, &harness->memory);
	part->trace.writes = take_regions(&walker.writes, &harness->memory);
	if (walker.reached_changes.nr)
		find_nearest_change(&walker);
	intern_release(&walker.contexts);
	vec_release(&walker.entries);
	vec_release(&walker.results);
	vec_release(&walker.deferred);
	vec_release(&walker.arcs);
	vec_release(&walker.reached_changes);
	map_release(&walker.is_arc);
	map_release(&walker.sites);
	free(walker.waiting_caller);
	free(walker.nr_contexts);
}

void trace_release(struct trace *trace)
{
	free(trace->named);
	vec_release(&trace->calls);
	*trace = (struct trace){ 0 };
}
