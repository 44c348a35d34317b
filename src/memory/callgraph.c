/* Builds the call graph from the resolved call sites, and finds its recursive components. */
#include "memory/calls.h"

/* "last_caller" is by entity, and keeps out repeated arcs, as one caller's sites come together. */
static void add_calls(struct call_site *site, uint32_t caller, arc_vec *arcs, uint32_t *last_caller)
{
	id_vec *const lists[] = { &site->targets, &site->callbacks };

	/* An indirect call with an empty points-to set is taken to call outside code. */
	if (!site->targets.nr && !site->is_modelled)
		vec_push(&site->targets, OUTSIDE_CODE);
	for (size_t i = 0; i < ARRAY_SIZE(lists); i++) {
		id_vec_sort(lists[i]);
		vec_each(target, lists[i]) {
			if (last_caller[*target] != caller)
				vec_push(arcs, (struct arc){ caller, *target });
			last_caller[*target] = caller;
		}
	}
}

/* Raising a signal or waking a thread counts as a call of every handler and thread. */
static void add_wakers(const struct pointers *pointers, arc_vec *arcs)
{
	vec_each(id, &pointers->async) {
		vec_push(arcs, (struct arc){ OUTSIDE_CODE, *id });
		vec_each(site, &pointers->memory->sites)
			if (site->model_flags & MODEL_WAKES)
				vec_push(&site->callbacks, *id);
	}
}

static void number_callback_lists(struct memory *memory)
{
	struct intern lists = { 0 };

	vec_each(site, &memory->sites)
		if (site->callbacks.nr)
			site->callback_list =
				intern_add(&lists, site->callbacks.at,
					   site->callbacks.nr * sizeof(*site->callbacks.at));
	intern_release(&lists);
}

void callgraph_make(struct pointers *pointers)
{
	struct memory *memory = pointers->memory;
	const uint32_t nr = memory->program->entities.nr;
	uint32_t *last_caller = arena_array(&pointers->arena, nr, sizeof(*last_caller));
	arc_vec arcs = { 0 };

	/* A library's user may call it again from a callback. */
	vec_each(id, &memory->roots->library)
		if (pointers->calls_outside_pointer)
			vec_push(&memory->escaped_functions, *id);
	id_vec_sort(&memory->escaped_functions);

	/* These run a function concurrently with the caller, or resume it halfway. */
	if (program_find_outside(
		    memory->program,
		    "makecontext clone timer_create mq_notify aio_read aio_write lio_listio sigset",
		    memory->roots->live))
		vec_each(id, &memory->escaped_functions)
			id_vec_add(&pointers->async, *id);
	vec_each(id, &memory->escaped_functions)
		vec_push(&arcs, (struct arc){ OUTSIDE_CODE, *id });
	add_wakers(pointers, &arcs);
	vec_each(call, &pointers->calls)
		add_calls(site_of(pointers, *call), call->entity, &arcs, last_caller);
	number_callback_lists(memory);
	memory->calls = graph_make(&memory->arena, nr, &arcs);
	memory->callers = graph_reverse(&memory->arena, &memory->calls);
	memory->components = graph_components(&memory->arena, &memory->calls);

	ARENA_NEW(&memory->arena, memory->summaries, nr);
	vec_each(arc, &arcs)
		if (memory->components[arc->from] == memory->components[arc->to])
			memory->summaries[arc->from].is_recursive = true;
	vec_release(&arcs);
}
