/* Which regions threads, signal handlers and other processes may share with the running code. */
#include "memory/pointers.h"

/* A function that no "main" reaches may be an interrupt handler, sharing volatile variables. */
static set_id shared_with_unreached(struct memory *memory)
{
	struct sets *sets = &memory->sets;
	set_id touched = 0, shared = 0;

	vec_each(id, &memory->roots->unreached)
		touched = set_union(sets, touched,
				    set_union(sets, memory->summaries[*id].inputs,
					      memory->summaries[*id].writes));
	bits_each(id, memory->roots->live, touched ? bits_words(memory->program->entities.nr) : 0) {
		const struct ir_func *fn = memory->program->entities.at[id].body[NEW].fn;

		for (uint32_t i = 0; fn && i < fn->nr_instrs; i++) {
			const struct access *access = &memory_accesses(memory, id, NEW)[i];

			if (fn->instrs[i].flags & IR_VOLATILE && fn->instrs[i].op <= IR_STORE &&
			    memory_is_variable(fn, fn->instrs[i].a))
				shared = set_union(sets, shared,
						   set_union(sets, access->reads, access->writes));
		}
	}
	return set_intersect(sets, shared, touched);
}

/* Another process shares the files and their mappings, and after vfork() all memory. */
static set_id shared_with_processes(const struct pointers *pointers)
{
	struct memory *memory = pointers->memory;
	const set_id files = memory->object_regions[pointers->states[STATE_FILES]];

	if (program_find_outside(memory->program, "vfork", memory->roots->live))
		return memory->all;
	if (pointers->forks)
		memory->child_status = memory->object_regions[pointers->states[STATE_PROCESS]];
	return set_union(&memory->sets, memory->child_status,
			 pointers->forks || pointers->has_mapping ? files : 0);
}

static void find_shared(struct pointers *pointers)
{
	struct memory *memory = pointers->memory;
	struct sets *sets = &memory->sets;

	vec_each(id, &pointers->async)
		memory->shared = set_union(sets, memory->shared,
					   set_union(sets, memory->summaries[*id].inputs,
						     memory->summaries[*id].writes));
	memory->shared = set_union(sets, memory->shared, shared_with_unreached(memory));
	memory->shared = set_union(sets, memory->shared, shared_with_processes(pointers));
	memory->shared = set_subtract(sets, memory->shared, memory->special);
	memory->shared = set_subtract(sets, memory->shared, memory->error_number);
	memory->shared = set_subtract(sets, memory->shared, memory->own_error_number);
	memory->shared = set_intersect(sets, memory->shared, memory->written);
	for (uint32_t i = 0; memory->shared && i < memory->nr_instrs; i++)
		memory->accesses[i].kills =
			set_subtract(sets, memory->accesses[i].kills, memory->shared);
}

static void find_guarded(struct memory *memory)
{
	const uint32_t nr = memory->program->entities.nr;
	struct sets *sets = &memory->sets;
	uint64_t *syncing = xcalloc(bits_words(nr), sizeof(*syncing));
	uint64_t *private = xcalloc(bits_words(memory->nr_regions), sizeof(*private));

	for (uint32_t id = 0; id < nr; id++)
		if (memory->summaries[id].syncs)
			bits_add(syncing, id);
	graph_spread(&memory->callers, syncing);
	bits_each(id, syncing, bits_words(nr)) {
		memory->summaries[id].syncs = true;
		memory->guarded = set_intersect(sets, memory->written, memory->all);
	}
	set_add_to(private, sets, memory->hidden);
	for (uint32_t id = 0; id < nr; id++)
		set_add_to(private, sets, memory->summaries[id].locals);
	memory->guarded =
		set_subtract(sets, memory->guarded,
			     set_from_bits(sets, private, bits_words(memory->nr_regions)));
	free(private);
	free(syncing);
}

void sharing_find(struct pointers *pointers)
{
	find_shared(pointers);
	if (pointers->memory->roots->library.nr)
		find_guarded(pointers->memory);
}
