#include "prove/product.h"

#include "match/match.h"
#include "prove/access.h"
#include "prove/difference.h"
#include "prove/invariant.h"
#include "prove/observe.h"
#include "prove/obstacle.h"
#include "prove/safety.h"
#include "prove/tests.h"

enum {
	MAX_PASSES = 24
};

uint32_t product_scope(struct product *product, uint32_t parent, uint32_t what, uint32_t which)
{
	const uint32_t key[] = { product->side, parent, what, which };

	return intern_add(&product->scopes, key, sizeof(key));
}

term_id product_symbol(const struct frame *frame, unsigned sort, uint32_t index,
		       enum symbol_role role)
{
	return term_symbol(&frame->product->terms, sort, map_key(frame->scope, index), role,
			   frame->product->side == NEW);
}

void product_learn(struct product *product, term_id fact)
{
	if (fact != TERM_TRUE)
		product->facts = term_list(&product->terms, fact, product->facts);
}

void product_flag(struct product *product, enum special_region region)
{
	product->outcome.out =
		set_union(product->sets, product->outcome.out, product->memory->specials[region]);
	product->has_failed |= product->is_all_or_nothing && !product->must_retry && !product->nest;
}

void product_flag_fault(struct product *product, struct point at)
{
	obstacle_note(product, OBSTACLE_FAULT, NULL, &at);
	product_flag(product, REGION_FAULT);
}

set_id product_regions(const struct product *product, set_id regions, bool is_variable)
{
	const struct memory *memory = product->memory;

	if (!product->plan->any_alias || is_variable ||
	    !set_subtract(product->sets, set_subtract(product->sets, regions, memory->special),
			  set_union(product->sets, memory->hidden, product->locals)))
		return regions;
	return set_union(product->sets, regions,
			 set_subtract(product->sets, memory->all,
				      set_union(product->sets, memory->hidden, product->locals)));
}

/* Numbers the inlined functions, and last the one that is being proved. */
static uint32_t nth_function(const struct product *product, uint32_t n)
{
	return n < product->plan->inlined.nr ? product->plan->inlined.at[n]
					     : product->context->inputs.entity;
}

static void find_locals(struct product *product)
{
	const struct memory *memory = product->memory;

	for (uint32_t n = 0; n <= product->plan->inlined.nr; n++) {
		const uint32_t id = nth_function(product, n);
		const struct entity *entity = &product->entities[id];
		const struct ir_func *old = entity->body[entity_side(entity, OLD)].fn;
		const uint32_t *objects = memory->local_objects + memory->first_local[OLD][id];

		product->locals =
			set_union(product->sets, product->locals, memory->summaries[id].locals);
		for (uint32_t i = 0; old && i < old->nr_locals; i++)
			if (objects[i])
				product->old_objects =
					set_union(product->sets, product->old_objects,
						  set_of(product->sets, objects[i]));
	}
}

static term_id *parameters(struct product *product)
{
	const struct inputs *inputs = &product->context->inputs;
	const struct entity *entity = &product->entities[inputs->entity];
	const enum side side = product->side;
	const struct ir_func *fn = entity->body[side].fn;
	term_id *args = arena_array(&product->pass_arena, fn->nr_params + 1, sizeof(*args));

	for (uint32_t i = 0; i < fn->nr_params; i++) {
		const uint32_t partner = match_param(entity, side, i);
		const bool is_own =
			side == NEW && (partner == IR_NONE || inputs->params & param_bit(i));

		args[i] = term_symbol(&product->terms,
				      sort_of_type(&product->terms, fn->locals[i].type),
				      side == NEW && !is_own ? partner : i, ROLE_INPUT, is_own);
	}
	return args;
}

term_id product_input(struct product *product, uint32_t param)
{
	const struct ir_func *fn = product->entities[product->context->inputs.entity].body[NEW].fn;

	return term_symbol(&product->terms, sort_of_type(&product->terms, fn->locals[param].type),
			   param, ROLE_INPUT, false);
}

term_id product_first_memory(struct product *product)
{
	return term_symbol(&product->terms, SORT_MEMORY, 0, ROLE_INPUT, false);
}

/* Returns the result, and leaves "state" as it is on return. */
static term_id run_version(struct product *product, enum side side, struct state *state)
{
	const struct inputs *inputs = &product->context->inputs;
	struct terms *terms = &product->terms;

	arena_release(&product->pass_arena);
	map_release(&product->begun[side]);
	product->side = side;
	product->facts = 0;
	product->nest = product->nr_loops = product->nr_unpaired_loops = product->nr_steps = 0;
	product->hazard_limit = UINT32_MAX;
	product->given = 0;
	*state = (struct state){ product->assumed, product_first_memory(product),
				 .epoch = term_const(terms, IR_I32, 0) };
	if (side == NEW)
		state->memory = term_havoc(terms, state->memory, inputs->state,
					   term_symbol(terms, SORT_MEMORY, 0, ROLE_INPUT, true));
	for (uint32_t n = 0; inputs->is_start && n <= product->plan->inlined.nr; n++)
		side_each(each)
			if (entity_has_own(&product->entities[nth_function(product, n)], each))
				access_start_globals(
					product,
					&product->entities[nth_function(product, n)].body[each],
					state);
	return frame_run(product, NULL, inputs->entity, product_scope(product, 0, IR_NONE, 0),
			 parameters(product), state);
}

/*
 * The outer loop of Houdini (see invariant.c): evaluates the new version until no candidate fails.
 */
static term_id run_new_until_stable(struct product *product, struct state *state)
{
	term_id result = 0;

	for (uint32_t pass = 0; !product->has_failed && (!pass || product->must_retry); pass++) {
		context_restart(product->context);
		vec_each(event, &product->events)
			event->unpaired = event->pc;
		product->guesses.nr = MIN(product->guesses.nr, product->nr_kept_guesses);
		product->nr_kept_guesses = UINT32_MAX;
		product->pairs.nr = product->observations[NEW].nr = product->hazards[NEW].nr = 0;
		while (product->tests.nr && vec_last(&product->tests).side == NEW)
			product->tests.nr--;
		product->definitions.nr = 0;
		product->other_operands = product->first_operands = product->unsafe = TERM_FALSE;
		product->outcome = (struct outcome){ 0 };
		product->obstacle = (struct obstacle){ 0 };
		product->must_retry = product->has_unpaired_calls = false;
		product->pairs_loops = pass < MAX_PASSES;
		result = run_version(product, NEW, state);
		product->plan->planner->nr_steps += product->nr_steps;
		product->has_failed |= budget_spent(product->context->engine->budget);
	}
	return result;
}

/*
 * Computes SummaryEquiv: it holds for the result, and for each region, that this does not add to
 * the outcome.
 */
static void compare_endings(struct product *product, struct premise always,
			    const struct state *states, const term_id *results)
{
	const struct memory *memory = product->memory;
	const struct context *context = product->context;
	const struct summary *summary = &memory->summaries[context->inputs.entity];
	const bool end_alike =
		proves_equal(&product->decider, always, states[OLD].pc, states[NEW].pc);
	const bool has_tainted_pc =
		product->terms.facts.at[states[NEW].pc].is_tainted && states[OLD].pc != TERM_FALSE;
	const struct premise both = premise_with(
		always, end_alike || has_tainted_pc
				? states[OLD].pc
				: cond_and(&product->terms, states[OLD].pc, states[NEW].pc));
	struct sets *sets = product->sets;
	struct outcome found = { 0 };

	if (!end_alike)
		product_flag(product, REGION_STOP);
	if (both.cond != TERM_FALSE && states[NEW].pc != TERM_FALSE) {
		const set_id care = set_subtract(sets, memory->all, product->locals);

		found.result = !proves_equal(&product->decider, both, results[OLD], results[NEW]);
		found.out = set_intersect(sets, care,
					  memory_difference(product, both, states[OLD].memory,
							    states[NEW].memory, care));
	}

	/* The locals of an inlined function may also be those of an activation further up. */
	found.out = set_union(sets, found.out,
			      set_intersect(sets, context->inputs.state, product->locals));
	found.out = set_intersect(sets, found.out,
				  set_union(sets, summary->writes, context->inputs.state));
	outcome_join(sets, &product->outcome, found);
	if (!outcome_is_settled(context, &product->outcome))
		obstacle_note_value(product);
	for (uint32_t n = 0; n <= product->plan->inlined.nr; n++) {
		if (match_same_sizes(memory->program, &product->entities[nth_function(product, n)]))
			continue;
		obstacle_note(product, OBSTACLE_LOCAL_SIZE, NULL, NULL);
		product_flag(product, REGION_EFFECT);
	}
}

/*
 * Whether the outcome is strictly better than "other", with an equal result and no special region.
 */
static bool beats(const struct product *product, const struct outcome *other)
{
	const struct outcome *outcome = &product->outcome;

	return !outcome->result &&
	       !set_meets(product->sets, outcome->out, product->memory->special) &&
	       !set_subtract(product->sets, set_subtract(product->sets, outcome->out, other->out),
			     product->memory->error_number) &&
	       (other->result || set_subtract(product->sets, other->out, outcome->out));
}

static void forget_run(struct product *product)
{
	side_each(side)
		product->observations[side].nr = product->hazards[side].nr = 0;
	product->events.nr = product->guesses.nr = product->tests.nr = product->nr_kept_guesses = 0;
	product->definitions.nr = 0;
	product->has_failed = product->must_retry = false;
	product->outcome = (struct outcome){ 0 };
	product->decider.left = product->plan->allowance;
}

bool product_run(struct product *product, const struct outcome *to_beat)
{
	struct state states[NR_SIDES];
	term_id results[NR_SIDES];
	struct premise always = { .cond = TERM_TRUE };

	forget_run(product);
	product->is_all_or_nothing = to_beat;
	results[OLD] = run_version(product, OLD, &states[OLD]);
	always.facts[OLD] = product->facts;
	product->plan->planner->nr_steps += product->nr_steps;
	results[NEW] = run_new_until_stable(product, &states[NEW]);
	always.facts[NEW] = product->facts;
	if (product->has_failed)
		return false;
	side_each(side)
		product->endings[side] =
			(struct ending){ states[side].pc, results[side], states[side].memory };
	event_finish(product);
	if (product->has_failed || overflow_taints_values(product))
		return false;
	compare_endings(product, always, states, results);
	if (to_beat && !beats(product, to_beat))
		return false;

	/* Safety matters only to the verdict, so do not prove it once an effect differs. */
	if (product->hazards[NEW].nr &&
	    (set_has(product->sets, product->outcome.out, REGION_EFFECT) ||
	     !safety_is_proved(product)))
		product_flag(product, REGION_FAULT);
	if (to_beat && !beats(product, to_beat))
		return false;
	if (!product->seeks_condition)
		observe_compare(product);
	return !product->terms.is_full;
}

void product_close(struct product *product)
{
	side_each(side) {
		map_release(&product->first_memories[side]);
		map_release(&product->begun[side]);
		vec_release(&product->observations[side]);
		vec_release(&product->hazards[side]);
	}
	vec_release(&product->events);
	vec_release(&product->pairs);
	vec_release(&product->guesses);
	vec_release(&product->tests);
	vec_release(&product->made_tests);
	vec_release(&product->definitions);
	vec_release(&product->safe_loads);
	intern_release(&product->scopes);
	decider_release(&product->decider);
	terms_release(&product->terms);
	arena_release(&product->arena);
	arena_release(&product->pass_arena);
	free(product);
}

/*
 * Passes on the solver's models as candidate counterexamples. They may be spurious, since loops and
 * calls are abstracted.
 */
static void note_counterexamples(struct product *product)
{
	const uint32_t id = product->context->inputs.entity;
	const struct ir_func *fn = product->entities[id].body[OLD].fn;
	struct decider *decider = &product->decider;

	if (!product->entities[id].pairing || !fn || product->context->inputs.params)
		return;
	product->side = OLD;

	const term_id *args = parameters(product);

	for (uint32_t n = 0; n < MIN(decider->nr_models, NR_MODEL_SAMPLES); n++) {
		struct counterexample counterexample = { .entity = id };

		for (uint32_t i = 0; i < MIN(fn->nr_params, MAX_COUNTEREXAMPLE_ARGS); i++)
			counterexample.args[i] = (uint64_t)sample_value(
				&decider->samples[NR_RANDOM_SAMPLES + n], &product->terms, args[i]);
		vec_push(product->plan->planner->counterexamples, counterexample);
	}
}

struct product *product_open(struct context *context, const struct plan *plan, struct tactic tactic)
{
	struct product *product = xcalloc(1, sizeof(*product));
	struct engine *engine = context->engine;

	*product =
		(struct product){ context, engine->memory,   engine->sets,	  engine->entities,
				  plan,	   .tactic = tactic, .assumed = TERM_TRUE };
	terms_init(&product->terms, engine->sets, product->memory->program->target);
	product->terms.effort = plan->planner->effort;
	decider_init(&product->decider, &product->terms, &plan->planner->share, plan->allowance);
	find_locals(product);
	return product;
}

bool product_prove(struct context *context, const struct plan *plan, struct tactic tactic,
		   const struct outcome *to_beat, struct proof *proof)
{
	struct product *product = product_open(context, plan, tactic);
	const bool is_done = product_run(product, to_beat);

	*proof = (struct proof){ product->outcome,
				 product->obstacle,
				 product->nr_steps,
				 product->nr_loops,
				 product->has_unpaired_calls,
				 product->nr_unpaired_loops,
				 product->has_unused_knowledge };
	if (product->terms.is_full || (!is_done && !proof->obstacle.kind))
		proof->obstacle = (struct obstacle){ .kind = OBSTACLE_SIZE_LIMIT };
	vec_each(event, &product->events)
		proof->has_unmatched_loops |=
			event->kind == EVENT_LOOP && event->unpaired != TERM_FALSE;
	vec_each(guess, &product->guesses)
		proof->has_unmatched_loops |= guess->has_failed;
	note_counterexamples(product);
	product_close(product);
	if (!is_done)
		context_restart(context);
	return is_done;
}

bool outcome_is_settled(const struct context *context, const struct outcome *outcome)
{
	struct sets *sets = context->engine->sets;
	const set_id harmless =
		set_union(sets, context->inputs.state, context->engine->memory->error_number);

	return !outcome->result && !set_subtract(sets, outcome->out, harmless);
}
