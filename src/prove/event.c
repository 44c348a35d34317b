#include "prove/event.h"

#include "match/match.h"
#include "prove/condition.h"
#include "prove/difference.h"
#include "prove/observe.h"
#include "prove/obstacle.h"
#include "prove/safety.h"
#include "prove/siblings.h"

static const struct call_site *site_of(const struct product *product, const struct event *event)
{
	return &product->memory->sites.at[point_access(product, event->at)->site];
}

static bool writes(const struct product *product, const struct event *event,
		   enum special_region region)
{
	return set_has(product->sets, event->writes, region);
}

static bool may_leave(const struct product *product, const struct event *event)
{
	return set_meets(product->sets, event->writes, product->context->engine->leaves);
}

static bool is_shared(const struct product *product, const struct event *event)
{
	return set_meets(product->sets, event->reads, product->memory->shared) ||
	       set_meets(product->sets, event->writes, product->memory->shared);
}

static set_id guarded_by(const struct product *product, const struct event *event)
{
	return memory_guarded(product->memory, point_instr(product, event->at),
			      point_access(product, event->at));
}

static set_id written_memory(const struct product *product, const struct event *event)
{
	return set_subtract(product->sets, event->writes, product->memory->special);
}

/*
 * Whether the call may do anything: under "any_alias", the targets of function pointers are
 * unknown.
 */
static bool is_unbounded(const struct product *product, struct point at)
{
	const struct ir_instr *instr = point_instr(product, at);
	const struct call_site *site = &product->memory->sites.at[point_access(product, at)->site];

	if (!product->plan->any_alias || instr->op != IR_CALL)
		return false;
	vec_each(id, &site->targets)
		if (*id != OUTSIDE_CODE && product->memory->summaries[*id].calls_pointer)
			return true;
	return site->callbacks.nr || !body_global(point_body(product, at), instr->a);
}

static struct event make_event(struct frame *frame, uint32_t index, const struct state *state)
{
	struct product *product = frame->product;
	const struct ir_instr *instr = &frame->fn->instrs[index];
	term_id *operands =
		arena_array(product->side == OLD ? &product->arena : &product->pass_arena,
			    ir_nr_operands(instr), sizeof(*operands));

	for (uint32_t n = 0; n < ir_nr_operands(instr); n++)
		if (ir_operand(frame->fn, instr, n) != IR_NONE)
			operands[n] = frame->values[ir_operand(frame->fn, instr, n)];
	return (struct event){
		.at = frame_point(frame, index),
		.nest = product->nest,
		.end = product->events.nr + 1,
		.pc = state->pc,
		.facts = product->facts,
		.operands = operands,
		.before = state->memory,
		.reads = product_regions(
			product, call_reads(product->memory, &frame->accesses[index]), false),
		.writes = product_regions(
			product, call_writes(product->memory, &frame->accesses[index]), false),
		.dead = state->dead,
	};
}

static term_id operand_list(struct product *product, const struct event *event)
{
	term_id list = 0;

	for (uint32_t n = 0; n < ir_nr_operands(point_instr(product, event->at)); n++)
		if (event->operands[n])
			list = term_list(&product->terms, event->operands[n], list);
	return list;
}

/* The callee, if its result depends on nothing but its arguments and the memory that it reads. */
static uint32_t function_of(const struct product *product, const struct event *event)
{
	const struct ir_instr *instr = point_instr(product, event->at);
	const uint32_t id =
		instr->op == IR_CALL ? body_global(point_body(product, event->at), instr->a) : 0;
	const struct entity *callee = &product->entities[id];

	if (event->primitive || callee->kind != ENTITY_FUNCTION ||
	    !(callee->model || entity_is_in_both(callee)) ||
	    (callee->pairing && !match_same_signature(callee)) ||
	    writes(product, event, REGION_EFFECT) || may_leave(product, event) ||
	    is_shared(product, event) || site_of(product, event)->callbacks.nr ||
	    set_meets(product->sets, event->reads, product->context->engine->always))
		return 0;
	return id;
}

static term_id application(struct product *product, const struct event *event, uint32_t id,
			   unsigned sort)
{
	struct terms *terms = &product->terms;
	term_id inputs = operand_list(product, event);
	bool is_other = false;

	if (product->side == NEW && !product->entities[id].model) {
		const struct outcome clean = call_from_outside(product->context, id, 0, false);

		is_other = clean.result || set_has(product->sets, clean.out, REGION_FAULT);
	}
	if (event->reads)
		inputs = term_list(terms, term_project(terms, event->before, event->reads), inputs);
	return term_make(terms, (struct term){ TERM_APPLY, sort, inputs, .imm = is_other });
}

/* Unfolds a recursive call once, and learns its result on the paths that make no further call. */
static void unfold(const struct frame *frame, const struct event *event, uint32_t id)
{
	struct product *product = frame->product;
	const struct entity *callee = &product->entities[id];
	const struct ir_func *fn = callee->body[entity_side(callee, product->side)].fn;
	const struct ir_instr *call = point_instr(product, event->at);
	struct state state = { event->pc, event->before, .epoch = TERM_TRUE };

	if (!fn || !product->memory->summaries[id].is_recursive || written_memory(product, event) ||
	    fn->nr_params != call->nr_args || fn->type != call->type ||
	    !planner_shape(product->plan->planner, id, entity_side(callee, product->side))
		     ->is_reducible)
		return;
	for (uint32_t n = 0; n < fn->nr_params; n++)
		if (sort_of_type(&frame->product->terms, fn->locals[n].type) !=
		    term_sort(&product->terms, event->operands[2 + n]))
			return;
	product->values_only = true;

	const term_id value = frame_run(product, NULL, id,
					product_scope(product, frame->scope, event->at.instr, 0),
					event->operands + 2, &state);

	product->values_only = false;
	if (value)
		product_learn(product, cond_implies(&product->terms, state.pc,
						    term_compare(&product->terms, IR_EQ, value,
								 event->result)));
}

static bool allocates(const struct product *product, const struct event *event)
{
	const struct ir_instr *instr = point_instr(product, event->at);
	const struct entity *callee =
		&product->entities[instr->op == IR_CALL
					   ? body_global(point_body(product, event->at), instr->a)
					   : 0];

	return callee->model && !callee->model->is_configured && !entity_is_defined(callee) &&
	       callee->model->result == RESULT_NEW;
}

/*
 * Gives the event unconstrained outputs: its result, the memory that it writes, and whether it
 * returns.
 */
static void havoc_outputs(const struct frame *frame, struct event *event)
{
	struct product *product = frame->product;
	const uint32_t index = event->at.instr, function = function_of(product, event);
	const unsigned sort = sort_of_type(&frame->product->terms, frame->fn->instrs[index].type);

	event->after = term_havoc(&product->terms, event->before, written_memory(product, event),
				  product_symbol(frame, SORT_MEMORY, index, ROLE_MEMORY));
	event->stops = site_of(product, event)->never_returns ? TERM_TRUE : TERM_FALSE;
	if (event->stops == TERM_FALSE && may_leave(product, event))
		event->stops = cond_of_atom(&product->terms,
					    product_symbol(frame, SORT_BOOL, index, ROLE_STOPS));
	if (sort == IR_VOID)
		return;
	event->result =
		function ? application(product, event, function, sort)
			 : product_symbol(frame, sort, index,
					  allocates(product, event) ? ROLE_ALLOCATED : ROLE_VALUE);
	if (function && product->tactic.unfolds)
		unfold(frame, event, function);
}

/* If the event may exit or longjmp, all that the function writes may differ at that time. */
static void leak_everything(struct product *product, const struct event *event)
{
	const struct context *context = product->context;
	const struct memory *memory = product->memory;
	const set_id all = set_union(product->sets, context->inputs.state,
				     memory->summaries[context->inputs.entity].writes);

	outcome_join(
		product->sets, &product->outcome,
		(struct outcome){
			.at_stop = memory->runs_after_exit && writes(product, event, REGION_STOP)
					   ? all
					   : 0,
			.at_jump = memory->catches_jumps && writes(product, event, REGION_JUMP)
					   ? all
					   : 0,
		});
}

/* Accounts for an event that may run without a partner in the other version. */
static void note_unpaired_event(struct product *product, const struct event *event, enum side side)
{
	struct context *context = product->context;

	if (set_subtract(product->sets, event->writes, product->memory->specials[REGION_FAULT]))
		obstacle_note_unpaired_call(product, event, side);
	context_mark(context, event->at.entity, event->at.side, event->at.instr, MARK_CONTROL);
	call_mark_targets(context, point_access(product, event->at), MARK_CONTROL);
	if (writes(product, event, REGION_EFFECT) || is_shared(product, event))
		product_flag(product, REGION_EFFECT);
	if (writes(product, event, REGION_JUMP))
		product_flag(product, REGION_JUMP);
	context->notes.raced =
		set_union(product->sets, context->notes.raced,
			  set_intersect(product->sets, event->writes, product->memory->shared));
	leak_everything(product, event);
	product->has_unpaired_calls = true;
}

/* Once an outside effect is known to differ, the solver is not asked about further events. */
static bool never_runs(struct product *product, term_id pc, term_id facts)
{
	if (set_has(product->sets, product->outcome.out, REGION_EFFECT))
		return pc == TERM_FALSE;
	return proves_never(&product->decider, (struct premise){ pc, { facts } });
}

static void note_hazard(struct product *product, const struct event *event,
			const struct state *state)
{
	const struct ir_instr *instr = point_instr(product, event->at);

	if (!writes(product, event, REGION_FAULT) &&
	    !memory_may_fault(point_body(product, event->at)->fn, instr))
		return;
	if (event->result && function_of(product, event))
		safety_note(product, state,
			    (struct hazard){ HAZARD_CALL, .address = event->result,
					     .regions = event->reads });
	else if (product->side == NEW)
		product_flag_fault(product, event->at);
}

struct comparison {
	struct product *product;
	const struct event *old, *new;
	struct premise premise;
	bool has_other_operand; /* among those that were asked about */
};

/* PreEquiv for one argument: it holds at this call if this returns false. */
static bool operands_differ(const struct aligned_call *call, uint32_t old, uint32_t new)
{
	struct comparison *comparison = call->data;
	struct product *product = comparison->product;
	const struct point at = comparison->new->at;

	if (proves_equal(&product->decider, comparison->premise, comparison->old->operands[old],
			 comparison->new->operands[new]))
		return false;
	comparison->has_other_operand = true;
	if (product->seeks_condition)
		condition_note_operands(product, comparison->premise.cond,
					comparison->old->operands[old],
					comparison->new->operands[new]);
	context_mark(product->context, at.entity, at.side,
		     ir_operand(call->body[NEW]->fn, call->instr[NEW], new), MARK_DIFFERS);
	return true;
}

static bool any_operand_differs(const struct aligned_call *call)
{
	const uint32_t nr = ir_nr_operands(call->instr[NEW]);

	for (uint32_t n = 2; n < nr && nr == ir_nr_operands(call->instr[OLD]); n++)
		if (operands_differ(call, n, n))
			return true;
	return nr != ir_nr_operands(call->instr[OLD]);
}

/*
 * Whether both versions make the call with equal inputs, and the condition under which the callee's
 * versions differ is false there.
 */
static bool avoids_condition(const struct comparison *comparison, const struct aligned_call *call,
			     set_id care)
{
	struct product *product = comparison->product;

	return !set_meets(product->sets,
			  set_union(product->sets, call->state, product->context->engine->always),
			  care) &&
	       condition_is_false_at(product, comparison->premise, comparison->new) &&
	       !any_operand_differs(call);
}

static void note_obstacle(const struct comparison *comparison, const struct aligned_call *call,
			  set_id care)
{
	struct product *product = comparison->product;

	if (set_meets(product->sets, call->state, care))
		obstacle_note_value(product);
	obstacle_note(product, comparison->has_other_operand ? OBSTACLE_ARGUMENTS : OBSTACLE_CALLEE,
		      &comparison->old->at, &comparison->new->at);
}

/*
 * Computes PreEquiv for a pair of calls: which regions, and through operands_differ() which
 * arguments, are equal on entry to the callee. The dataflow analysis takes the rest as the callee's
 * context, and returns what may differ afterwards.
 */
static struct call_outcome ask_dataflow(struct comparison *comparison)
{
	struct product *product = comparison->product;
	const struct event *const events[] = { comparison->old, comparison->new };
	struct aligned_call call = { .differs = operands_differ, .data = comparison };
	set_id care = may_leave(product, events[NEW]) && product->memory->runs_after_exit
			      ? product->memory->all
			      : 0;

	side_each(side) {
		call.body[side] = point_body(product, events[side]->at);
		call.instr[side] = point_instr(product, events[side]->at);
		call.access[side] = point_access(product, events[side]->at);
		care = set_union(
			product->sets, care,
			set_union(product->sets, events[side]->reads, events[side]->writes));
	}
	care = set_subtract(product->sets, care,
			    set_subtract(product->sets, product->locals, product->memory->read));
	call.state = memory_difference(product, comparison->premise, events[OLD]->before,
				       events[NEW]->before, care);

	struct call_outcome found = call_aligned(product->context, &call);

	/*
	 * call_aligned() had to run first: lines in the callee may differ though its outputs do
	 * not.
	 */
	if (avoids_condition(comparison, &call, care))
		return (struct call_outcome){
			.outcome.out = set_union(product->sets, call.state,
						 set_intersect(product->sets, events[NEW]->writes,
							       product->memory->error_number))
		};

	if (found.outcome.result ||
	    set_meets(product->sets, found.outcome.out, product->memory->special))
		note_obstacle(comparison, &call, care);

	/* Another thread could see the difference here. */
	if (set_meets(product->sets, call.state, guarded_by(product, events[NEW])))
		product_flag(product, REGION_EFFECT);

	/* The dataflow analysis knows only the aliasing that the present callers cause. */
	if (product->plan->any_alias &&
	    (set_meets(product->sets, call.state, care) ||
	     (is_unbounded(product, events[NEW]->at) && any_operand_differs(&call))))
		found.outcome = (struct outcome){ true, .out = set_union(product->sets, call.state,
									 events[NEW]->writes) };
	if (call.instr[NEW]->op == IR_VA_START &&
	    product->context->inputs.params & param_bit(LAST_PARAM_BIT)) {
		found.reads_differ = true;
		found.outcome.out =
			set_union(product->sets, found.outcome.out, events[NEW]->writes);
	}
	return found;
}

static struct call_outcome compare_primitives(const struct comparison *comparison)
{
	struct product *product = comparison->product;
	const struct event *old = comparison->old, *new = comparison->new;
	const set_id reads = set_union(product->sets, old->reads, new->reads);
	struct call_outcome found = { .outcome.out =
					      memory_difference(product, comparison->premise,
								old->before, new->before, reads) };

	found.outcome.result = found.reads_differ =
		set_meets(product->sets, found.outcome.out, reads);
	for (uint32_t n = 0; n < NR_PRIMITIVE_OPERANDS && !found.outcome.result; n++)
		found.outcome.result = !proves_equal(&product->decider, comparison->premise,
						     old->operands[n], new->operands[n]);
	if (!found.outcome.result)
		return found;
	obstacle_note(product, OBSTACLE_ARGUMENTS, &old->at, &new->at);
	found.outcome.out = set_union(product->sets, found.outcome.out,
				      set_union(product->sets, old->writes, new->writes));
	return found;
}

/*
 * The outputs of a new event under one pair's condition: the old event's, except for what may
 * differ.
 */
static struct event adopt(const struct frame *frame, const struct event *new,
			  struct event_pair pair, uint32_t piece, bool *reads_differ)
{
	struct product *product = frame->product;
	struct sets *sets = product->sets;
	const struct event *old = &product->events.at[pair.event];
	struct comparison comparison = { product, old, new,
					 .premise = { pair.pc, { old->facts, new->facts } } };
	const struct call_outcome found =
		new->primitive ? compare_primitives(&comparison) : ask_dataflow(&comparison);
	const set_id differing = set_subtract(sets, found.outcome.out, product->memory->special);
	const set_id tainted = set_intersect(sets, differing, new->writes);
	const uint32_t name = new->at.instr + piece * frame->fn->nr_instrs;
	struct event adopted = *new;

	*reads_differ |= found.reads_differ;
	adopted.after = term_havoc(&product->terms, old->after, tainted,
				   product_symbol(frame, SORT_MEMORY, name, ROLE_MEMORY));
	adopted.after =
		term_overlay(&product->terms, adopted.after, set_subtract(sets, differing, tainted),
			     new->before, product_symbol(frame, SORT_MEMORY, name, ROLE_OVERLAY));
	if (!found.outcome.result)
		adopted.result = old->result;
	if (set_meets(sets, found.outcome.out, product->context->engine->leaves))
		leak_everything(product, new);
	else if (new->stops != TERM_TRUE)
		adopted.stops = old->stops;
	if (set_has(sets, found.outcome.out, REGION_JUMP) && new->stops != TERM_TRUE)
		product_flag(product, REGION_JUMP);
	if (set_has(sets, found.outcome.out, REGION_EFFECT))
		product_flag(product, REGION_EFFECT);
	if (set_has(sets, found.outcome.out, REGION_FAULT) ||
	    safety_outlives(product, old->dead, new->dead,
			    set_union(sets, new->reads, new->writes)))
		product_flag_fault(product, new->at);
	outcome_join(sets, &product->outcome,
		     (struct outcome){ .at_stop = found.outcome.at_stop,
				       .at_jump = found.outcome.at_jump });
	return adopted;
}

static bool may_reenter(const struct product *product, const struct event *event)
{
	const struct call_site *site = site_of(product, event);

	vec_each(id, &site->targets)
		if (product->memory->summaries[*id].is_recursive)
			return true;
	return site->callbacks.nr;
}

static void run_old(struct frame *frame, struct event *event, struct state *state,
		    struct observation *seen)
{
	struct product *product = frame->product;

	note_hazard(product, event, state);
	vec_push(&product->events, *event);
	seen->event = product->events.nr;
	if (may_reenter(product, event))
		state->epoch = term_const(&product->terms, IR_I32, product->events.nr);
}

static void run_new(struct frame *frame, struct event *event, struct state *state,
		    struct observation *seen)
{
	struct product *product = frame->product;
	struct terms *terms = &product->terms;
	struct event_pair pairs[MAX_PIECES];
	const uint32_t nr = partners_find(product, event, pairs);
	const struct event own = *event;

	if (!nr && never_runs(product, event->pc, event->facts)) {
		event->stops = TERM_FALSE;
		event->after = event->before;
	} else if (!nr) {
		note_unpaired_event(product, event, NEW);
		note_hazard(product, event, state);
	}
	for (uint32_t i = 0; i < nr; i++) {
		const struct event piece = adopt(frame, &own, pairs[i], i, &seen->reads_differ);
		const term_id cond = i ? cond_given(terms, pairs[i].pc, own.pc) : TERM_TRUE;

		partners_commit(product, pairs[i]);
		event->after = term_ite(terms, cond, piece.after, event->after);
		event->stops = term_ite(terms, cond, piece.stops, event->stops);
		if (event->result)
			event->result = term_ite(terms, cond, piece.result, event->result);
		if (writes(product, event, REGION_FREE))
			state->last_free = MAX(state->last_free, pairs[i].event + 1);
		if (may_reenter(product, event))
			state->epoch =
				term_ite(terms, cond, term_const(terms, IR_I32, pairs[i].event + 1),
					 state->epoch);
	}
	seen->event = nr == 1 ? pairs[0].event + 1 : 0;
}

void event_run(struct frame *frame, uint32_t index, struct state *state)
{
	struct product *product = frame->product;

	if (product->values_only) {
		state->pc = TERM_FALSE;
		return;
	}

	struct event event = make_event(frame, index, state);

	event.writes = set_union(product->sets, event.writes, guarded_by(product, &event));
	if (is_unbounded(product, event.at)) {
		const set_id all =
			set_subtract(product->sets, product->memory->all, product->locals);

		event.reads = set_union(product->sets, event.reads, all);
		event.writes = set_union(product->sets, set_union(product->sets, event.writes, all),
					 product->memory->special);
	}
	havoc_outputs(frame, &event);
	siblings_restore(frame, &event);

	struct observation *seen = observe(frame, index, state, 0, operand_list(product, &event));

	(product->side == OLD ? run_old : run_new)(frame, &event, state, seen);
	frame->values[index] = event.result;
	state->memory = event.after;
	state->pc = cond_unless(&product->terms, state->pc, event.stops);
	if (state->pc != TERM_FALSE && frame->shape->is_used[index])
		observe(frame, index, state, event.result, 0);
}

term_id event_run_primitive(struct frame *frame, uint32_t index, struct state *state,
			    enum primitive primitive, const term_id operands[NR_PRIMITIVE_OPERANDS])
{
	struct product *product = frame->product;
	struct event event = make_event(frame, index, state);

	event.primitive = primitive;
	event.operands = arena_copy(product->side == OLD ? &product->arena : &product->pass_arena,
				    operands, NR_PRIMITIVE_OPERANDS, sizeof(*operands));
	if (primitive == PRIMITIVE_ALLOCATE) {
		event.reads = 0;
		event.writes = set_intersect(product->sets, event.writes,
					     set_union(product->sets, product->memory->special,
						       product->memory->hidden));
	}
	havoc_outputs(frame, &event);
	(product->side == OLD ? run_old : run_new)(frame, &event, state, &product->discarded);
	state->memory = event.after;
	observe(frame, index, state,
		event.result && primitive == PRIMITIVE_ALLOCATE ? event.result : 0, operands[0]);
	return event.result;
}

void event_enter(struct frame *frame, uint32_t index, uint32_t callee, const struct state *state)
{
	struct product *product = frame->product;

	if (product->values_only || !entity_is_in_both(&product->entities[callee]))
		return;

	struct event event = make_event(frame, index, state);
	struct event_pair pairs[MAX_PIECES];

	event.kind = EVENT_ENTER;
	event.reads = event.writes = 0;
	if (product->side == OLD) {
		vec_push(&product->events, event);
		return;
	}
	for (uint32_t i = 0, nr = partners_find(product, &event, pairs); i < nr; i++)
		partners_commit(product, pairs[i]);
}

void event_finish(struct product *product)
{
	vec_each(event, &product->events)
		if (event->kind == EVENT_CALL &&
		    !never_runs(product, event->unpaired, event->facts))
			note_unpaired_event(product, event, OLD);
}
