/* Builds the call graph from the resolved call sites, and finds its recursive components. */
#include "memory/pointers.h"

static void add_calls(const struct memory *memory, uint32_t id, enum side side, arc_vec *arcs)
{
	const struct ir_func *fn = memory->program->entities.at[id].body[side].fn;
	const struct access *accesses = memory_accesses(memory, id, side);

	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		struct call_site *site = &memory->sites.at[accesses[i].site];

		/* An indirect call with an empty points-to set is taken to call outside code. */
		if (accesses[i].site && !site->targets.nr && !site->is_modelled)
			vec_push(&site->targets, OUTSIDE_CODE);
		id_vec_sort(&site->targets);
		id_vec_sort(&site->callbacks);
		vec_each(target, &site->targets)
			vec_push(arcs, (struct arc){ id, *target });
		vec_each(target, &site->callbacks)
			vec_push(arcs, (struct arc){ id, *target });
	}
}

/* Raising a signal or waking a thread counts as a call of every handler and thread. */
static void add_wakers(const struct pointers *pointers, arc_vec *arcs)
{
	vec_each(id, &pointers->async) {
		vec_push(arcs, (struct arc){ OUTSIDE_CODE, *id });
		vec_each(site, &pointers->memory->sites)
			if (site->model_flags & MODEL_WAKES)
				id_vec_add(&site->callbacks, *id);
	}
}

void callgraph_make(struct pointers *pointers)
{
	struct memory *memory = pointers->memory;
	const uint32_t nr = memory->program->entities.nr;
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
	bits_each(id, memory->roots->live, bits_words(nr))
		side_each(side)
			if (entity_has_own(&memory->program->entities.at[id], side))
				add_calls(memory, id, side, &arcs);
	memory->calls = graph_make(&memory->arena, nr, &arcs);
	memory->callers = graph_reverse(&memory->arena, &memory->calls);
	memory->components = graph_components(&memory->arena, &memory->calls);

	ARENA_NEW(&memory->arena, memory->summaries, nr);
	vec_each(arc, &arcs)
		if (memory->components[arc->from] == memory->components[arc->to])
			memory->summaries[arc->from].is_recursive = true;
	vec_release(&arcs);
}
