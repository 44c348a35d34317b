/* Functions that unseen code calls in any order: a library's entry points, and callbacks. */
#include "impact/context.h"

enum {
	PASSES_PER_WORKLIST = 8, /* every so many passes, propagate_by_worklist() runs */
};

/* Passes only the function's inputs, to avoid building a set for the rest of the state. */
static struct outcome call_once(struct context *context, uint32_t id, set_id state)
{
	struct engine *engine = context->engine;
	const struct summary *summary = &engine->memory->summaries[id];

	if (engine->skipped_callbacks && bits_has(engine->skipped_callbacks, id) && !state &&
	    !engine->always) {
		engine->has_left_out |= bits_has(engine->reaches_change, id);
		return (struct outcome){ 0 };
	}

	struct outcome outcome = call_from_outside(
		context, id, set_intersect(engine->sets, state, summary->inputs), false);

	if (id == OUTSIDE_CODE || entity_is_in_both(&engine->entities[id]))
		outcome_add_at_exits(engine, &outcome, summary->writes, state);
	return outcome;
}

/* From each region that does not differ yet to the functions that read it. */
static struct graph index_readers(struct arena *arena, const struct engine *engine,
				  const id_vec *ids, set_id state)
{
	const set_id open =
		set_subtract(engine->sets, callback_inputs(engine, engine->memory->written), state);
	arc_vec arcs = { 0 };

	vec_each(id, ids) {
		const set_id inputs =
			set_intersect(engine->sets, open, engine->memory->summaries[*id].inputs);

		set_each(region, engine->sets, inputs)
			vec_push(&arcs, (struct arc){ region, *id });
	}

	const struct graph readers = graph_make(arena, engine->memory->nr_regions, &arcs);

	vec_release(&arcs);
	return readers;
}

static set_id members_among(struct sets *sets, set_id set, const uint64_t *bits)
{
	id_vec members = { 0 };

	set_each(region, sets, set)
		if (bits_has(bits, region))
			vec_push(&members, region);
	set = set_from_ids(sets, members.at, members.nr);
	vec_release(&members);
	return set;
}

/*
 * If each function passes a difference on to the next, whole passes take quadratic time. This
 * follows such a chain with a work list, and returns a state at or below the fixed point.
 */
static set_id propagate_by_worklist(struct context *context, const id_vec *ids, set_id state)
{
	struct engine *engine = context->engine;
	const uint32_t words = bits_words(engine->memory->nr_regions);
	struct arena arena = { 0 };
	const struct graph readers = index_readers(&arena, engine, ids, state);
	uint64_t *differs = arena_array(&arena, words, sizeof(*differs));
	bool *is_queued =
		arena_array(&arena, engine->memory->program->entities.nr, sizeof(*is_queued));
	id_vec queue = { 0 };

	set_add_to(differs, engine->sets, state);
	vec_each(id, ids)
		vec_push(&queue, *id);
	for (uint32_t i = 0; i < queue.nr && !engine_must_stop(engine); i++) {
		const uint32_t id = queue.at[i];
		const set_id inputs =
			members_among(engine->sets, engine->memory->summaries[id].inputs, differs);
		const set_id out =
			callback_inputs(engine, call_from_outside(context, id, inputs, false).out);

		is_queued[id] = false;
		set_each(region, engine->sets, out) {
			if (bits_has(differs, region))
				continue;
			bits_add(differs, region);
			graph_each(reader, &readers, region) {
				if (!is_queued[*reader])
					vec_push(&queue, *reader);
				is_queued[*reader] = true;
			}
		}
	}
	state = set_from_bits(engine->sets, differs, words);
	vec_release(&queue);
	arena_release(&arena);
	return state;
}

/* Once one version may have exited or jumped away, the other alone may call each function. */
static void add_skipped_calls(struct context *context, const id_vec *ids, struct outcome *outcome)
{
	const struct engine *engine = context->engine;
	const unsigned marks = marks_after_leaving(engine, outcome->out);

	for (uint32_t i = 0; marks && i < ids->nr; i++) {
		const set_id writes = engine->memory->summaries[ids->at[i]].writes;
		const struct outcome skipped = unaligned_outcome(context, 0, writes);

		context_mark_closure(context, ids->at[i], marks);
		if (engine->memory->runs_after_exit)
			outcome->at_stop = set_union(engine->sets, outcome->at_stop, skipped.out);
		if (engine->memory->catches_jumps &&
		    set_has(engine->sets, outcome->out, REGION_JUMP))
			outcome->at_jump = set_union(engine->sets, outcome->at_jump, skipped.out);
	}
}

struct outcome call_repeatedly(struct context *context, const id_vec *ids, set_id state)
{
	struct engine *engine = context->engine;
	const uint32_t nr_callees = context->notes.callees.nr;
	struct outcome outcome = { .out = state };
	uint32_t nr_passes = 0;

	do {
		if (++nr_passes % PASSES_PER_WORKLIST == 0)
			outcome.out = set_union(
				engine->sets, outcome.out,
				propagate_by_worklist(context, ids,
						      callback_inputs(engine, outcome.out)));
		state = callback_inputs(engine, outcome.out);
		context->notes.callees.nr = nr_callees;
		vec_each(id, ids)
			outcome_join(engine->sets, &outcome, call_once(context, *id, state));
	} while (state != callback_inputs(engine, outcome.out) && !engine->is_cut_short);
	add_skipped_calls(context, ids, &outcome);
	return outcome;
}
