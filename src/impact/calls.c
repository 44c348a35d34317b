/* Transfer functions for calls: of defined functions, of modelled ones, and of unknown code. */
#include "impact/context.h"

#include "match/match.h"

enum {
	FIRST_ARG = 2, /* among an instruction's operands */
};

static const struct call_site *site_of(const struct memory *memory, const struct access *access)
{
	return &memory->sites.at[access->site];
}

static const struct call_site *summarised_site(struct memory *memory, const struct access *access)
{
	struct call_site *site = &memory->sites.at[access->site];
	const id_vec *const lists[] = { &site->targets, &site->callbacks };

	for (size_t i = 0; !site->is_summarised && i < ARRAY_SIZE(lists); i++) {
		vec_each(id, lists[i]) {
			site->inputs = set_union(&memory->sets, site->inputs,
						 memory->summaries[*id].inputs);
			site->writes = set_union(&memory->sets, site->writes,
						 memory->summaries[*id].writes);
		}
	}
	site->is_summarised = true;
	return site;
}

set_id call_reads(struct memory *memory, const struct access *access)
{
	return set_union(&memory->sets, access->reads, summarised_site(memory, access)->inputs);
}

set_id call_writes(struct memory *memory, const struct access *access)
{
	return set_union(&memory->sets, access->writes, summarised_site(memory, access)->writes);
}

void call_mark_targets(struct context *context, const struct access *access, unsigned marks)
{
	context_mark_site(context, access->site, marks);
}

unsigned marks_after_leaving(const struct engine *engine, set_id state)
{
	if (engine->memory->has_setjmp && set_has(engine->sets, state, REGION_JUMP))
		return MARK_CONTROL;
	return set_meets(engine->sets, state, engine->leaves) ? MARK_EXIT : 0;
}

struct outcome unaligned_outcome(struct context *context, set_id state, set_id writes)
{
	const struct memory *memory = context->engine->memory;
	struct sets *sets = context->engine->sets;
	struct outcome outcome = { .result = true, .out = set_union(sets, state, writes) };

	context->notes.raced =
		set_union(sets, context->notes.raced, set_intersect(sets, writes, memory->shared));
	outcome_add_at_exits(context->engine, &outcome, writes, outcome.out);
	return outcome;
}

struct outcome call_unaligned(struct context *context, uint32_t id, set_id state)
{
	context_mark_closure(context, id, MARK_CONTROL);
	return unaligned_outcome(context, state, context->engine->memory->summaries[id].writes);
}

static bool arg_differs(const struct aligned_call *call, uint32_t old, uint32_t new)
{
	const bool has_old = old < call->instr[OLD]->nr_args,
		   has_new = new < call->instr[NEW]->nr_args;

	return has_old && has_new ? call->differs(call, FIRST_ARG + old, FIRST_ARG + new)
				  : has_old != has_new;
}

static bool rest_differs(const struct aligned_call *call, uint32_t old, uint32_t new)
{
	for (; old < call->instr[OLD]->nr_args || new < call->instr[NEW]->nr_args; old++, new ++)
		if (arg_differs(call, old, new))
			return true;
	return false;
}

/*
 * CALL-IMPACT: a parameter differs if its argument does. "call" is NULL for an unseen caller, which
 * passes the same value at each position in both versions.
 */
static uint64_t differing_params(const struct entity *callee, const struct aligned_call *call)
{
	const struct ir_func *new = callee->body[NEW].fn, *old = callee->body[OLD].fn;
	uint64_t params = 0;

	for (uint32_t j = 0; j < new->nr_params; j++) {
		const uint32_t i = match_param(callee, NEW, j);

		if (i == IR_NONE || (call ? arg_differs(call, i, j) : i != j))
			params |= param_bit(j);
	}
	if (new->flags & IR_VARIADIC && (call ? rest_differs(call, old->nr_params, new->nr_params)
					      : old->nr_params != new->nr_params))
		params |= param_bit(LAST_PARAM_BIT);
	return params;
}

struct outcome call_from_outside(struct context *context, uint32_t id, set_id state, bool is_start)
{
	const struct entity *callee = &context->engine->entities[id];
	struct inputs inputs = { .entity = id, .state = state, .is_start = is_start };

	if (id != OUTSIDE_CODE && !entity_is_in_both(callee))
		return (struct outcome){ .out = state };
	if (id != OUTSIDE_CODE)
		inputs.params = differing_params(callee, NULL);
	return context_call(context, inputs);
}

set_id callback_inputs(const struct engine *engine, set_id state)
{
	return set_subtract(engine->sets,
			    set_subtract(engine->sets, state, engine->memory->special),
			    engine->memory->error_number);
}

struct outcome call_back(struct context *context, const id_vec *ids, set_id state)
{
	const struct engine *engine = context->engine;
	const uint32_t nr_callees = context->notes.callees.nr;
	struct outcome outcome = { .out = state };

	do {
		context->notes.callees.nr = nr_callees;
		outcome_join(engine->sets, &outcome, call_repeatedly(context, ids, outcome.out));
		state = outcome.out;
		outcome.out = set_union(engine->sets, outcome.out, outcome.at_jump);
	} while (callback_inputs(engine, state) != callback_inputs(engine, outcome.out));
	outcome.result |= set_has(engine->sets, outcome.out, REGION_JUMP);
	outcome_add_at_exits(engine, &outcome, engine->leaves,
			     set_subtract(engine->sets, outcome.out, engine->memory->special));
	return outcome;
}

struct outcome call_outside(struct context *context)
{
	const struct engine *engine = context->engine;
	const struct memory *memory = engine->memory;
	const set_id state = context->inputs.state;
	const set_id differing = set_union(engine->sets, state, engine->always);

	if (!context->inputs.params && !set_meets(engine->sets, differing, memory->outside)) {
		const struct outcome outcome =
			call_back(context, &memory->escaped_functions, state);

		if (!outcome.result && !set_meets(engine->sets, outcome.out, memory->outside))
			return outcome;
	}
	return call_unaligned(context, OUTSIDE_CODE, state);
}

static struct outcome call_target(struct context *context, const struct aligned_call *call,
				  uint32_t id)
{
	const struct entity *callee = &context->engine->entities[id];
	struct inputs inputs = { .entity = id, .state = call->state };

	if (id == OUTSIDE_CODE) {
		inputs.params =
			rest_differs(call, 0, 0) ||
			set_meets(context->engine->sets, call->access[NEW]->reads, call->state);
	} else if (entity_is_in_both(callee) &&
		   (!callee->is_ambiguous || match_same_declaration(callee))) {
		inputs.params = differing_params(callee, call);
	} else {
		/*
		 * Equal pointers never lead to a function of one version only, but an ambiguous
		 * name may be linked to one.
		 */
		return callee->is_ambiguous ? call_unaligned(context, id, call->state)
					    : (struct outcome){ 0 };
	}
	return context_call(context, inputs);
}

/*
 * Whether the result may differ, given that some input does. Addresses are compared up to renaming,
 * so an allocation returns the same pointer even if its size differs.
 */
static bool result_follows_inputs(const struct engine *engine, const struct aligned_call *call)
{
	const struct ir_instr *instr = call->instr[NEW];
	const struct model *model = called_model(engine->memory->program, call->body[NEW], instr);

	if (instr->op == IR_ALLOCA)
		return false;
	if (!model)
		return true;
	switch (model->result) {
	case RESULT_NEW:
		return model->reads;
	case RESULT_RESIZED:
		return arg_differs(call, 0, 0);
	case RESULT_SAME:
		return model->flags & MODEL_EFFECT ||
		       arg_differs(call, model->result_arg, model->result_arg);
	case RESULT_STATE:
	case RESULT_STREAM:
		return instr->nr_args;
	default:
		return true;
	}
}

static bool operands_differ(const struct aligned_call *call)
{
	const struct ir_instr *instr = call->instr[NEW];

	return (instr->op != IR_CALL && instr->a != IR_NONE && call->differs(call, 0, 0)) ||
	       (instr->b != IR_NONE && call->differs(call, 1, 1)) || rest_differs(call, 0, 0);
}

/* What the instruction does itself, or through a modelled function. */
static struct call_outcome call_own_effects(struct context *context,
					    const struct aligned_call *call)
{
	struct engine *engine = context->engine;
	struct sets *sets = engine->sets;
	const struct access *old = call->access[OLD], *new = call->access[NEW];
	const struct call_site *site = site_of(engine->memory, new);
	const set_id reads = set_union(sets, old->reads, new->reads);
	set_id writes = set_union(sets, old->writes, new->writes);
	struct call_outcome found = { .outcome.out = call->state };

	if (engine->marked && marked_has_many_callbacks(engine->marked, new->site)) {
		call_mark_targets(context, new, MARK_CONTROL);
		found.outcome =
			unaligned_outcome(context, call->state, call_writes(engine->memory, new));
		outcome_add_at_exits(engine, &found.outcome, engine->leaves, found.outcome.out);
	} else if (site->callbacks.nr >= MANY_CALLBACKS && site->calls_system)
		found.outcome = context_call_back(context, site, call->state);
	else if (site->callbacks.nr && site->calls_system)
		found.outcome = call_back(context, &site->callbacks, call->state);
	else if (site->callbacks.nr)
		found.outcome = call_repeatedly(context, &site->callbacks, call->state);
	found.reads_differ = set_meets(sets, reads, found.outcome.out) ||
			     set_meets(sets, reads, engine->always) || found.outcome.result;
	if (!found.reads_differ && !operands_differ(call)) {
		found.outcome.out = set_subtract(sets, found.outcome.out,
						 set_intersect(sets, old->kills, new->kills));
		outcome_add_at_exits(engine, &found.outcome, writes, call->state);
		return found;
	}
	side_each(side) {
		const struct call_site *own = site_of(engine->memory, call->access[side]);

		if (!own->callbacks.nr && !own->at_exit.nr)
			continue;
		call_mark_targets(context, call->access[side], MARK_CONTROL);
		writes = set_union(sets, writes, call_writes(engine->memory, call->access[side]));
	}
	outcome_join(sets, &found.outcome, unaligned_outcome(context, call->state, writes));
	found.outcome.result = result_follows_inputs(engine, call);
	return found;
}

/* Whether a weak or inline target may be overridden in one version and not in the other. */
static bool has_other_override(const struct engine *engine, const struct call_site *site)
{
	bool has_weak = false, has_changed = false;

	vec_each(id, &site->targets) {
		const struct entity *callee = &engine->entities[*id];

		if (!callee->is_ambiguous)
			continue;
		has_weak |= callee->flags & IR_WEAK;
		has_changed |= !entity_is_in_both(callee) ||
			       (!(callee->flags & IR_INLINE) && !match_same_declaration(callee));
	}
	return has_weak && has_changed;
}

/*
 * Joins the outcomes of all targets. A callee's outcome in this context covers both RETURN-IMPACT
 * (the callee changed) and SUMMARY-IMPACT (an output depends on an input that differs).
 */
struct call_outcome call_aligned(struct context *context, const struct aligned_call *call)
{
	struct memory *memory = context->engine->memory;
	const struct call_site *site = site_of(memory, call->access[NEW]);
	const bool is_relinked = has_other_override(context->engine, site);
	struct call_outcome found = { 0 };

	if (site->is_modelled || !site->targets.nr)
		found = call_own_effects(context, call);
	vec_each(id, &site->targets) {
		outcome_join(&memory->sets, &found.outcome,
			     is_relinked ? call_unaligned(context, *id, call->state)
					 : call_target(context, call, *id));
		if (*id == OUTSIDE_CODE)
			found.reads_differ |=
				set_meets(&memory->sets, call->state, memory->outside) ||
				set_meets(&memory->sets, call->state, call->access[NEW]->reads) ||
				set_meets(&memory->sets, context->engine->always, memory->outside);
	}
	found.outcome.out =
		set_subtract(&memory->sets, found.outcome.out, memory->specials[REGION_FREE]);
	return found;
}
