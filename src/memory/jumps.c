/*
 * At which setjmp a longjmp may land. Each setjmp has an abstract object, its "landing", whose
 * address it stores in its buffer. Points-to then follows the landing through copies of the buffer,
 * and tells whether it escapes.
 */
#include "memory/pointers.h"

static set_id find_escaped(const struct pointers *pointers, set_id *all)
{
	struct memory *memory = pointers->memory;
	set_id escaped = 0;

	vec_each(jump, &pointers->jumps) {
		if (!(memory->sites.at[jump->site].model_flags & MODEL_SETJMP))
			continue;
		vec_each(location, &pointers->solver.nodes.at[jump->node].locations) {
			const uint32_t id = solver_location(&pointers->solver, *location).object;

			*all = set_union(&memory->sets, *all, set_of(&memory->sets, id));
			if (pointers->solver.objects.at[id].has_escaped)
				escaped = set_union(&memory->sets, escaped,
						    set_of(&memory->sets, id));
		}
	}
	return escaped;
}

static void find_sites(const struct pointers *pointers, set_id all, set_id escaped)
{
	struct memory *memory = pointers->memory;
	struct sets *sets = &memory->sets;

	vec_each(site, &memory->sites)
		if (site->calls_system && site->model_flags & MODEL_JUMPS)
			site->landings = escaped;
	vec_each(jump, &pointers->jumps) {
		struct call_site *site = &memory->sites.at[jump->site];
		const id_vec *locations = &pointers->solver.nodes.at[jump->node].locations;

		if (!locations->nr)
			site->landings = all;
		vec_each(location, locations) {
			const uint32_t id = solver_location(&pointers->solver, *location).object;

			site->landings = set_union(
				sets, site->landings,
				id == OUTSIDE_OBJECT ? escaped
						     : set_intersect(sets, all, set_of(sets, id)));
		}
	}
}

static void spread_to_callers(struct memory *memory, uint32_t landing)
{
	const uint32_t nr = memory->program->entities.nr;
	uint64_t *jumping = xcalloc(bits_words(nr), sizeof(*jumping));

	for (uint32_t id = 0; id < nr; id++)
		if (set_has(&memory->sets, memory->summaries[id].landings, landing))
			bits_add(jumping, id);
	graph_spread(&memory->callers, jumping);
	bits_each(id, jumping, bits_words(nr))
		memory->summaries[id].landings =
			set_union(&memory->sets, memory->summaries[id].landings,
				  set_of(&memory->sets, landing));
	free(jumping);
}

void jumps_find(struct pointers *pointers)
{
	struct memory *memory = pointers->memory;
	set_id all = 0;
	const set_id escaped = find_escaped(pointers, &all);

	if (!all)
		return;
	find_sites(pointers, all, escaped);
	memory->summaries[OUTSIDE_CODE].landings = escaped;
	vec_each(call, &pointers->calls) {
		const struct call_site *site =
			&memory->sites.at[memory->accesses[spot_number(pointers, *call)].site];
		struct summary *summary = &memory->summaries[call->entity];
		set_id *set =
			site->model_flags & MODEL_SETJMP ? &summary->setjmps : &summary->landings;

		*set = set_union(&memory->sets, *set, site->landings);
	}
	set_each(landing, &memory->sets, all)
		spread_to_callers(memory, landing);
	vec_each(id, &pointers->async)
		memory->async_landings = set_union(&memory->sets, memory->async_landings,
						   memory->summaries[*id].landings);
}

bool memory_may_land(const struct memory *memory, const struct access *call, uint32_t entity)
{
	const struct call_site *site = &memory->sites.at[call->site];
	const set_id setjmps = memory->summaries[entity].setjmps;
	const id_vec *const lists[] = { &site->targets, &site->callbacks };

	for (size_t i = 0; i < ARRAY_SIZE(lists); i++)
		vec_each(id, lists[i])
			if (set_meets(&memory->sets, memory->summaries[*id].landings, setjmps))
				return true;
	return set_meets(&memory->sets, site->landings, setjmps) ||
	       set_meets(&memory->sets, memory->async_landings, setjmps);
}
