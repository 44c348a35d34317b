#include "prove/frame.h"

#include "match/match.h"
#include "prove/loop.h"
#include "prove/observe.h"
#include "prove/tests.h"

enum {
	MAX_STEPS = 60000
};

term_id frame_register(const struct frame *frame, const struct state *state, uint32_t local)
{
	if (state->registers[local])
		return state->registers[local];

	/*
	 * An uninitialised local holds an arbitrary value, but the same as its partner in the other
	 * version.
	 */
	const struct pairing *pairing = frame->product->entities[frame->entity].pairing;
	const uint32_t partner = pairing ? pairing->side[frame->side].local_partner[local] : local;
	const bool as_old = frame->side == OLD || partner != IR_NONE;

	return term_symbol(&frame->product->terms,
			   sort_of_type(&frame->product->terms, frame->fn->locals[local].type),
			   map_key(frame->entity, frame->side == NEW && as_old ? partner : local),
			   ROLE_UNSET, !as_old);
}

void frame_send(struct frame *frame, uint32_t loop, uint32_t block, struct state state)
{
	struct arrival **list = block != IR_NONE && shape_contains(frame->shape, loop, block)
					? &frame->arrivals[block]
					: &frame->exits[loop];
	const struct arrival arrival = { *list, block, .state = state };

	if (state.pc != TERM_FALSE)
		*list = arena_copy(&frame->product->pass_arena, &arrival, 1, sizeof(arrival));
}

/* Merges "other" into "into". "live" names the registers that matter, if any do. */
static void merge(struct frame *frame, struct arrival *into, const struct arrival *other,
		  const uint64_t *live)
{
	struct terms *terms = &frame->product->terms;
	struct state *state = &into->state;
	const term_id pc = cond_join(terms, state->pc, other->state.pc);
	const term_id cond = cond_given(terms, other->state.pc, pc);

	bits_each(local, live, live ? frame->shape->words : 0) {
		if (state->registers[local] == other->state.registers[local])
			continue;

		const term_id theirs = frame_register(frame, &other->state, local);

		state->registers[local] =
			term_ite(terms, cond, theirs, frame_register(frame, state, local));
	}
	if (into->result && other->result)
		into->result = term_ite(terms, cond, other->result, into->result);
	state->pc = pc;
	state->memory = term_ite(terms, cond, other->state.memory, state->memory);
	state->epoch = term_ite(terms, cond, other->state.epoch, state->epoch);
	state->last_free = MAX(state->last_free, other->state.last_free);
	state->dead = set_union(frame->product->sets, state->dead, other->state.dead);
}

struct state frame_receive(struct frame *frame, uint32_t block)
{
	struct arrival *first = frame->arrivals[block];

	if (!first)
		return (struct state){ .pc = TERM_FALSE };
	frame->arrivals[block] = NULL;
	for (const struct arrival *other = first->next; other; other = other->next)
		merge(frame, first, other, shape_live(frame->shape, block));
	return first->state;
}

static term_id case_holds(struct terms *terms, term_id value, const struct ir_edge *edge)
{
	const unsigned sort = term_sort(terms, value);
	const term_id low = term_const(terms, sort, (ir_bits)edge->low);

	if (edge->low == edge->high)
		return term_compare(terms, IR_EQ, value, low);

	const term_id offset = term_binary(terms, IR_SUB, value, low);

	return term_compare(terms, IR_ULE, offset,
			    term_const(terms, sort, (ir_bits)edge->high - (ir_bits)edge->low));
}

/* A path that returns no value from a non-void function returns an arbitrary one. */
static void run_return(struct frame *frame, term_id value, struct state state)
{
	if (!value && frame->fn->type != IR_VOID)
		value = term_symbol(&frame->product->terms,
				    sort_of_type(&frame->product->terms, frame->fn->type),
				    map_key(frame->entity, IR_NONE), ROLE_UNSET, false);
	frame_send(frame, 0, IR_NONE, state);
	frame->exits[0]->result = value;
}

static void run_terminator(struct frame *frame, uint32_t loop, uint32_t b, struct state state)
{
	struct terms *terms = &frame->product->terms;
	const struct ir_block *block = &frame->fn->blocks[b];
	const uint32_t index = ir_terminator(frame->fn, b);
	const struct ir_instr *instr = &frame->fn->instrs[index];
	term_id value = instr->a == IR_NONE ? 0 : frame->values[instr->a];
	const term_id given = frame->product->given ? frame->product->given : TERM_TRUE;

	frame->product->given = 0;
	if (instr->op == IR_BRANCH)
		value = cond_given(terms, term_is_nonzero(terms, value), given);
	observe(frame, index, &state, value, 0);
	if (instr->op == IR_RET)
		run_return(frame, value, state);
	for (uint32_t e = 0; e < block->nr_edges; e++) {
		const struct ir_edge *edge = &frame->fn->edges[block->first_edge + e];
		struct state taken = state;

		if (e + 1 < block->nr_edges) {
			const term_id cond =
				instr->op == IR_BRANCH
					? value
					: cond_given(terms, case_holds(terms, value, edge), given);

			taken.pc = cond_and(terms, state.pc, cond);
			taken.registers = arena_copy(&frame->product->pass_arena, state.registers,
						     frame->fn->nr_locals + 1, sizeof(term_id));
			state.pc = cond_unless(terms, state.pc, cond);
		}
		frame_send(frame, loop, edge->to, taken);
	}
}

static void run_block(struct frame *frame, uint32_t loop, uint32_t block)
{
	struct product *product = frame->product;
	struct state state = frame_receive(frame, block);

	if (state.pc == TERM_FALSE)
		return;
	product->nr_steps += frame->fn->blocks[block].nr;
	product->has_failed |= product->nr_steps > MAX_STEPS * product->plan->planner->effort ||
			       decider_gives_up(&product->decider);
	for (uint32_t i = frame->fn->blocks[block].first;
	     state.pc != TERM_FALSE && !product->has_failed; i++) {
		if (i == ir_terminator(frame->fn, block)) {
			run_terminator(frame, loop, block, state);
			break;
		}
		product->current = frame_point(frame, i);
		instr_run(frame, i, &state);
		if (product->seeks_condition && !frame->caller && !product->values_only)
			tests_note(frame, i, &state);
	}
}

void frame_run_members(struct frame *frame, uint32_t loop, uint32_t first, uint32_t end)
{
	const struct graph *members = &frame->shape->members;

	end = MIN(end, members->first[loop + 1] - members->first[loop]);
	for (uint32_t i = first; i < end && !frame->product->has_failed; i++) {
		const uint32_t block = members->to[members->first[loop] + i];

		if (frame->shape->loop_of[block] == loop)
			run_block(frame, loop, block);
		else if (!frame->product->values_only)
			loop_run(frame, frame->shape->loop_of[block]);
	}
}

static set_id objects_of(const struct frame *frame)
{
	const struct memory *memory = frame->product->memory;
	const uint32_t *objects =
		memory->local_objects + memory->first_local[frame->side][frame->entity];
	set_id set = 0;

	for (uint32_t i = 0; i < frame->fn->nr_locals; i++)
		if (objects[i])
			set = set_union(frame->product->sets, set,
					set_of(frame->product->sets, objects[i]));
	return set;
}

term_id frame_run(struct product *product, const struct frame *caller, uint32_t entity,
		  uint32_t scope, const term_id *args, struct state *state)
{
	const enum side side = entity_side(&product->entities[entity], product->side);
	const struct body *body = &product->entities[entity].body[side];
	term_id *const registers = state->registers;
	struct frame frame = { product,
			       caller,
			       entity,
			       side,
			       body,
			       body->fn,
			       planner_shape(product->plan->planner, entity, side),
			       memory_accesses(product->memory, entity, side),
			       .scope = scope };

	ARENA_NEW(&product->pass_arena, frame.values, frame.fn->nr_instrs);
	ARENA_NEW(&product->pass_arena, frame.arrivals, frame.fn->nr_blocks);
	ARENA_NEW(&product->pass_arena, frame.exits, frame.shape->nr_loops);
	ARENA_NEW(&product->pass_arena, state->registers, frame.fn->nr_locals + 1);
	for (uint32_t i = 0; i < frame.fn->nr_params; i++)
		state->registers[i] = args[i];
	state->dead = set_subtract(product->sets, state->dead, objects_of(&frame));
	frame_send(&frame, 0, 0, *state);
	frame_run_members(&frame, 0, 0, UINT32_MAX);

	struct arrival *returned = frame.exits[0];

	for (const struct arrival *other = returned ? returned->next : NULL; other;
	     other = other->next)
		merge(&frame, returned, other, NULL);
	if (returned)
		*state = returned->state;
	else
		state->pc = TERM_FALSE;
	state->registers = registers;
	state->dead = set_union(product->sets, state->dead, objects_of(&frame));
	return returned ? returned->result : 0;
}
