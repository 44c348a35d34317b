#include "prove/loop.h"

#include "prove/invariant.h"
#include "prove/obstacle.h"
#include "util/limits.h"

enum {
	UNPAIRED_NEST = 1 << 30,
};

struct cut {
	struct frame *frame;
	uint32_t loop;
	uint32_t first; /* the member at which an iteration starts */
	uint32_t block;
};

/* Returns the state in which the next iteration starts. */
static struct state iterate(const struct cut *cut, struct state state)
{
	frame_send(cut->frame, cut->loop, cut->block, state);
	frame_run_members(cut->frame, cut->loop, cut->first, UINT32_MAX);
	frame_run_members(cut->frame, cut->loop, 0, cut->first);
	return frame_receive(cut->frame, cut->block);
}

static uint32_t list_variables(const struct cut *cut, const struct state *state,
			       struct loop_variable *variables)
{
	const struct shape *shape = cut->frame->shape;
	uint32_t nr = 0;

	bits_each(local, shape->loops[cut->loop].modified, shape->words) {
		if (!bits_has(shape_live(shape, cut->block), local))
			continue;

		const unsigned sort = sort_of_type(&cut->frame->product->terms,
						   cut->frame->fn->locals[local].type);
		const term_id first = frame_register(cut->frame, state, local);

		variables[nr++] =
			(struct loop_variable){ local, first,
						.current = product_symbol(cut->frame, sort, local,
									  ROLE_HEADER) };
	}
	return nr;
}

static void havoc_loop_state(const struct cut *cut, const struct loop_variable *variables,
			     uint32_t nr, struct state *state)
{
	struct product *product = cut->frame->product;
	const set_id writes =
		product_regions(product, cut->frame->shape->loops[cut->loop].writes, false);

	for (uint32_t i = 0; i < nr; i++)
		state->registers[variables[i].local] = variables[i].current;
	state->memory = term_havoc(&product->terms, state->memory,
				   set_subtract(product->sets, writes, product->memory->special),
				   product_symbol(cut->frame, SORT_MEMORY, 0, ROLE_HEADER_MEMORY));
}

/* Evaluates the iteration, and notes each variable's next value. Returns the exit condition. */
static term_id run_any_iteration(const struct cut *cut, struct loop_variable *variables,
				 uint32_t nr, struct state *state)
{
	term_id leaves = TERM_FALSE;

	*state = iterate(cut, *state);
	for (uint32_t i = 0; i < nr && state->pc != TERM_FALSE; i++)
		variables[i].next = frame_register(cut->frame, state, variables[i].local);
	for (const struct arrival *exit = cut->frame->exits[cut->loop]; exit; exit = exit->next)
		leaves = cond_join(&cut->frame->product->terms, leaves, exit->state.pc);
	return leaves;
}

static term_id run_old(const struct cut *cut, struct state state)
{
	struct frame *frame = cut->frame;
	struct product *product = frame->product;
	struct old_loop *loop = arena_array(&product->arena, 1, sizeof(*loop));
	const uint32_t id = product->events.nr;
	struct event event = {
		EVENT_LOOP,	frame_point(frame, frame->fn->blocks[cut->block].first),
		product->nest,	.pc = state.pc,
		product->facts, .before = state.memory,
		.loop = loop
	};

	*loop = (struct old_loop){ frame->shape, cut->loop, .first_term = product->terms.facts.nr };
	ARENA_NEW(&product->arena, loop->variables, frame->fn->nr_locals + 1);
	loop->nr_variables = list_variables(cut, &state, loop->variables);
	havoc_loop_state(cut, loop->variables, loop->nr_variables, &state);
	event.after = state.memory;
	vec_push(&product->events, event);
	product->nest = id + 1;
	loop->leaves = run_any_iteration(cut, loop->variables, loop->nr_variables, &state);
	loop->goes_on = state.pc;
	loop->last_memory = state.memory;
	loop->last_facts = product->facts;
	loop->end_of_hazards = product->hazards[OLD].nr;
	product->events.at[id].end = product->events.nr;
	if (product->tactic.finds_bounds && state.pc != TERM_FALSE)
		bounds_find(product, &product->events.at[id]);
	return state.pc;
}

static term_id run_new(const struct cut *cut, struct state state)
{
	struct frame *frame = cut->frame;
	struct product *product = frame->product;
	struct loop_match match = { frame, .loop = cut->loop };

	ARENA_NEW(&product->pass_arena, match.variables, frame->fn->nr_locals + 1);
	match.nr_variables = list_variables(cut, &state, match.variables);

	const bool is_paired = product->pairs_loops && invariant_assume(&match, &state);

	if (!is_paired)
		obstacle_note_unpaired_loop(
			product, frame_point(frame, frame->fn->blocks[cut->block].first));
	product->nest = is_paired ? match.event + 1 : UNPAIRED_NEST + product->nr_unpaired_loops++;
	if (is_paired)
		product->hazard_limit = product->events.at[match.event].loop->end_of_hazards;
	else
		havoc_loop_state(cut, match.variables, match.nr_variables, &state);

	/* Only a paired loop is known to terminate whenever the old version does. */
	if (!is_paired)
		product_flag(product, REGION_FAULT);

	const term_id leaves = run_any_iteration(cut, match.variables, match.nr_variables, &state);

	if (is_paired && !product->has_failed)
		invariant_check(&match, &state, leaves);
	return state.pc;
}

/*
 * After the loop, the symbols stand for the last iteration, so the back edge's condition is false.
 * Adding it to one exit thus changes nothing, but makes the exits' path conditions add up to that
 * of the entry.
 */
static void run_to_the_end(const struct cut *cut, struct state state)
{
	struct product *product = cut->frame->product;
	const uint32_t nest = product->nest, hazard_limit = product->hazard_limit;
	const term_id goes_on = (product->side == OLD ? run_old : run_new)(cut, state);
	struct arrival *exit = cut->frame->exits[cut->loop];

	product->nest = nest;
	product->hazard_limit = hazard_limit;
	if (!exit)
		return;
	while (exit->next)
		exit = exit->next;
	exit->state.pc = cond_join(&product->terms, exit->state.pc, goes_on);
	product_learn(product, cond_not(&product->terms, goes_on));
}

static void pass_exits_on(struct frame *frame, uint32_t loop)
{
	struct arrival *in_order = NULL;

	for (struct arrival *exit = frame->exits[loop], *next; exit; exit = next) {
		next = exit->next;
		exit->next = in_order;
		in_order = exit;
	}
	frame->exits[loop] = NULL;
	for (; in_order; in_order = in_order->next)
		frame_send(frame, frame->shape->loops[loop].parent, in_order->block,
			   in_order->state);
}

static void enter_scope(const struct cut *cut, uint32_t outer, uint32_t iteration)
{
	cut->frame->scope = product_scope(cut->frame->product, outer, cut->loop, iteration + 1);
}

/* Unrolls until no run can go on. If that takes too many iterations, the proof fails. */
static void unroll(const struct cut *cut, uint32_t scope, struct state state)
{
	struct product *product = cut->frame->product;

	for (uint32_t i = 0, uncertain = 0; state.pc != TERM_FALSE && !product->has_failed; i++) {
		const term_id before = state.pc;

		enter_scope(cut, scope, i);
		state = iterate(cut, state);
		uncertain += state.pc != before;
		if (state.pc != before &&
		    proves_never(&product->decider,
				 (struct premise){ state.pc, { product->facts } })) {
			struct arrival *last = cut->frame->exits[cut->loop];

			if (last)
				last->state.pc = cond_or(&product->terms, last->state.pc, state.pc);
			return;
		}
		product->has_failed |= i == MAX_UNROLLED || uncertain == MAX_UNCERTAIN;
	}
}

void loop_run(struct frame *frame, uint32_t loop)
{
	const struct shape_loop *about = &frame->shape->loops[loop];
	const struct tactic tactic =
		frame->shape->is_self_contained ? frame->product->tactic : (struct tactic){ 0 };
	const uint32_t scope = frame->scope;
	struct cut cut = { frame, loop, 0, about->header };
	struct state state = frame_receive(frame, about->header);

	if (state.pc == TERM_FALSE)
		return;
	enter_scope(&cut, scope, 0);
	if (tactic.unrolls) {
		unroll(&cut, scope, state);
		state.pc = TERM_FALSE;
	} else if (++frame->product->nr_loops == tactic.peels[frame->product->side]) {
		state = iterate(&cut, state);
	}
	enter_scope(&cut, scope, 1);
	if (tactic.rotates && about->nr_tests) {
		frame_send(frame, loop, about->header, state);
		frame_run_members(frame, loop, 0, about->nr_tests);
		cut.first = about->nr_tests;
		cut.block = frame->shape->members.to[frame->shape->members.first[loop] + cut.first];
		state = frame_receive(frame, cut.block);
	}
	pass_exits_on(frame, loop);
	enter_scope(&cut, scope, 2);
	if (state.pc != TERM_FALSE)
		run_to_the_end(&cut, state);
	pass_exits_on(frame, loop);
	frame->scope = scope;
}
