/*
 * Mod/ref summaries (see struct summary): what each function reads and writes together with all
 * that it calls. They are computed bottom-up over the components of the call graph.
 */
#include "memory/pointers.h"

#include <string.h>

bool memory_is_variable(const struct ir_func *fn, uint32_t address)
{
	while (fn->instrs[address].op == IR_FIELD)
		address = fn->instrs[address].a;
	return fn->instrs[address].op == IR_GLOBAL || fn->instrs[address].op == IR_LOCAL ||
	       fn->instrs[address].op == IR_STRING;
}

bool memory_may_fault(const struct ir_func *fn, const struct ir_instr *instr)
{
	switch (instr->op) {
	case IR_SDIV:
	case IR_UDIV:
	case IR_SREM:
	case IR_UREM:
		return fn->instrs[instr->b].op != IR_CONST || fn->instrs[instr->b].imm == 0 ||
		       fn->instrs[instr->b].imm == -1;
	case IR_COPY:
		return !memory_is_variable(fn, instr->a) || !memory_is_variable(fn, instr->b);
	case IR_LOAD:
	case IR_STORE:
	case IR_ZERO:
		return !memory_is_variable(fn, instr->a) || instr->flags & IR_PUNNED;
	default:
		return false;
	}
}

static bool syncs(const struct memory *memory, const struct ir_instr *instr,
		  const struct access *access)
{
	const struct call_site *site = &memory->sites.at[access->site];

	vec_each(id, &site->targets)
		if (memory->summaries[*id].syncs)
			return true;
	return site->model_flags & MODEL_SYNCS || instr->flags & IR_ATOMIC;
}

set_id memory_guarded(const struct memory *memory, const struct ir_instr *instr,
		      const struct access *access)
{
	return memory->guarded && syncs(memory, instr, access) ? memory->guarded : 0;
}

static set_id with_special(struct memory *memory, set_id set, enum special_region region,
			   bool wanted)
{
	return wanted ? set_union(&memory->sets, set, memory->specials[region]) : set;
}

static void add_special_effects(struct memory *memory, const struct ir_func *fn,
				const struct ir_instr *instr, struct access *access)
{
	const struct call_site *site = &memory->sites.at[access->site];
	const bool is_volatile = instr->flags & IR_VOLATILE;
	bool has_pointer = site->calls_system ||
			   (instr->op == IR_CALL && fn->instrs[instr->a].op != IR_GLOBAL);

	for (uint32_t n = 0; site->is_modelled && n < instr->nr_args; n++)
		has_pointer |= fn->instrs[ir_arg(fn, instr, n)].type == IR_PTR;

	if (site->calls_system) {
		access->reads = set_union(&memory->sets, access->reads, memory->system);
		access->writes = set_union(
			&memory->sets, access->writes,
			set_union(&memory->sets, memory->error_number,
				  set_subtract(&memory->sets, memory->system, memory->constants)));
	}

	/* A volatile read may change a device's state, so it counts as a write. */
	if (is_volatile && instr->op == IR_LOAD)
		access->writes = set_intersect(&memory->sets, access->reads,
					       memory->object_regions[OUTSIDE_OBJECT]);
	access->writes = with_special(memory, access->writes, REGION_EFFECT,
				      site->model_flags & (MODEL_EFFECT | MODEL_SYNCS) ||
					      is_volatile || instr->op == IR_ALLOCA);
	access->writes =
		with_special(memory, access->writes, REGION_STOP, site->model_flags & MODEL_STOPS);
	access->writes =
		with_special(memory, access->writes, REGION_JUMP, site->model_flags & MODEL_JUMPS);
	access->writes = with_special(memory, access->writes, REGION_FAULT,
				      has_pointer || instr->op == IR_VA_ARG);
	access->writes = with_special(memory, access->writes, REGION_FREE, site->may_free);
}

static bool may_have_effect(const struct ir_instr *instr)
{
	return instr->op >= IR_LOAD && instr->op < IR_JUMP;
}

static void add_summary(uint64_t *inputs, uint64_t *writes, const struct memory *memory,
			uint32_t id)
{
	set_add_to(inputs, &memory->sets, memory->summaries[id].inputs);
	set_add_to(writes, &memory->sets, memory->summaries[id].writes);
}

/* "read" and "written" gather those of the whole program. */
static void summarise_body(struct memory *memory, uint32_t id, enum side side, uint64_t *read,
			   uint64_t *written)
{
	const struct ir_func *fn = memory->program->entities.at[id].body[side].fn;
	const struct cfg *cfg = memory->program->entities.at[id].body[side].cfg;
	struct access *accesses = memory->accesses + memory->first_instr[side][id];
	struct summary *summary = &memory->summaries[id];
	struct sets *sets = &memory->sets;
	const uint32_t words = bits_words(memory->nr_regions);
	uint64_t *inputs = xcalloc(2 * (size_t)words, sizeof(*inputs)), *writes = inputs + words;

	errno_complete(memory, id, side);
	add_summary(inputs, writes, memory, id);
	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		struct access *access = &accesses[i];

		if (memory_may_fault(fn, &fn->instrs[i]))
			bits_add(writes, REGION_FAULT);
		if (!may_have_effect(&fn->instrs[i]))
			continue;
		add_special_effects(memory, fn, &fn->instrs[i], access);
		set_add_to(read, sets, access->reads);
		set_add_to(inputs, sets, access->reads);
		set_add_to(inputs, sets, access->kills);
		set_add_to(writes, sets, access->writes);
		summary->syncs |= syncs(memory, &fn->instrs[i], access);
		summary->calls_pointer |= memory->sites.at[access->site].callbacks.nr ||
					  (fn->instrs[i].op == IR_CALL &&
					   fn->instrs[fn->instrs[i].a].op != IR_GLOBAL);
		summary->has_setjmp |=
			!!(memory->sites.at[access->site].model_flags & MODEL_SETJMP);
	}
	if (summary->is_recursive || cfg_has_loop(cfg))
		bits_add(writes, REGION_FAULT);
	if (cfg_has_endless_loop(cfg))
		bits_add(writes, REGION_STOP);
	summary->inputs = set_from_bits(sets, inputs, words);
	summary->writes = set_from_bits(sets, writes, words);
	free(inputs);
	memory->has_setjmp |= summary->has_setjmp;
	if (!(fn->flags & IR_INITIALISER))
		set_add_to(written, sets, summary->writes);
}

static bool site_never_returns(const struct memory *memory, const struct body *body, uint32_t instr,
			       const struct call_site *site)
{
	const struct ir_instr *call = &body->fn->instrs[instr];
	const struct entity *callee =
		&memory->program->entities.at[call->op == IR_CALL ? body_global(body, call->a) : 0];

	if (callee->model)
		return callee->model->flags & MODEL_NORETURN;
	if (callee->kind != ENTITY_FUNCTION)
		return false;
	return entity_is_defined(callee) ? memory->summaries[site->targets.at[0]].never_returns
					 : callee->flags & IR_NORETURN;
}

/* Also notes the calls that never return. */
static bool may_return(struct memory *memory, uint32_t id, enum side side)
{
	const struct body *body = &memory->program->entities.at[id].body[side];
	const struct access *accesses = memory_accesses(memory, id, side);
	bool *is_reached = xcalloc(body->fn->nr_blocks, sizeof(*is_reached));
	bool returns = false;
	id_vec pending = { 0 };

	vec_push(&pending, 0);
	while (pending.nr) {
		const uint32_t b = vec_pop(&pending);
		bool goes_on = !is_reached[b];

		is_reached[b] = true;
		for (uint32_t i = body->fn->blocks[b].first;
		     goes_on && i < ir_terminator(body->fn, b); i++) {
			struct call_site *site = &memory->sites.at[accesses[i].site];

			if (accesses[i].site)
				site->never_returns = site_never_returns(memory, body, i, site);
			goes_on = !site->never_returns;
		}
		returns |= goes_on && !body->fn->blocks[b].nr_edges;
		graph_each(next, &body->cfg->successors, b)
			if (goes_on)
				vec_push(&pending, *next);
	}
	vec_release(&pending);
	free(is_reached);
	return returns;
}

static bool may_leave(const struct memory *memory, uint32_t id)
{
	return memory_writes(memory, id, REGION_STOP) || memory_writes(memory, id, REGION_JUMP);
}

static bool is_declared_noreturn(const struct entity *entity)
{
	side_each(side)
		if (entity->body[side].fn && !(entity->body[side].symbol->flags & IR_NORETURN))
			return false;
	return entity_is_defined(entity);
}

/*
 * The members of a recursive component share one summary, apart from their own locals. "added_to"
 * has, by function, the last component that took in its summary.
 */
static void summarise_component(struct memory *memory, const uint32_t *members, const uint32_t *end,
				const uint32_t **added_to)
{
	struct sets *sets = &memory->sets;
	const uint32_t words = bits_words(memory->nr_regions);
	uint64_t *inputs = xcalloc(2 * (size_t)words, sizeof(*inputs)), *writes = inputs + words;

	for (const uint32_t *id = members; id < end; id++) {
		add_summary(inputs, writes, memory, *id);
		graph_each(callee, &memory->calls, *id)
			if (memory->components[*callee] != memory->components[*id] &&
			    added_to[*callee] != members) {
				added_to[*callee] = members;
				add_summary(inputs, writes, memory, *callee);
			}
	}

	const set_id all_inputs = set_from_bits(sets, inputs, words);
	const set_id all_writes = set_from_bits(sets, writes, words);

	for (const uint32_t *id = members; id < end; id++) {
		struct summary *summary = &memory->summaries[*id];

		summary->inputs = set_subtract(sets, all_inputs, summary->locals);
		summary->writes = set_subtract(sets, all_writes, summary->locals);
		summary->never_returns = may_leave(memory, *id) &&
					 is_declared_noreturn(&memory->program->entities.at[*id]);
	}
	for (const uint32_t *id = members; id < end; id++) {
		bool returns = *id == OUTSIDE_CODE;

		side_each(side)
			if (entity_has_own(&memory->program->entities.at[*id], side))
				returns |= may_return(memory, *id, side);
		memory->summaries[*id].never_returns |= !returns && may_leave(memory, *id);
	}
	free(inputs);
}

static void summarise_bottom_up(struct memory *memory)
{
	const uint32_t nr = memory->program->entities.nr;
	struct arena scratch = { 0 };
	arc_vec arcs = { 0 };

	for (uint32_t id = 0; id < nr; id++)
		if (id == OUTSIDE_CODE || memory_is_live(memory, id))
			vec_push(&arcs, (struct arc){ memory->components[id], id });

	const struct graph members = graph_make(&scratch, nr, &arcs);
	const uint32_t **added_to = arena_array(&scratch, nr, sizeof(*added_to));

	for (uint32_t c = 0; c < nr; c++)
		if (members.first[c] < members.first[c + 1])
			summarise_component(memory, members.to + members.first[c],
					    members.to + members.first[c + 1], added_to);
	vec_release(&arcs);
	arena_release(&scratch);
}

static void find_pointer_calls(struct memory *memory)
{
	const uint32_t nr = memory->program->entities.nr;
	uint64_t *callers = xcalloc(bits_words(nr), sizeof(*callers));

	for (uint32_t id = 0; id < nr; id++)
		if (id == OUTSIDE_CODE || memory->summaries[id].calls_pointer)
			bits_add(callers, id);
	graph_spread(&memory->callers, callers);
	bits_each(id, callers, bits_words(nr))
		memory->summaries[id].calls_pointer = true;
	free(callers);
}

/*
 * Finds the regions of the library's hidden state, which callers can see. Incidental values of
 * errno are visible only if a unit that is not loaded could read them.
 */
static void find_hidden(const struct pointers *pointers)
{
	struct memory *memory = pointers->memory;
	struct sets *sets = &memory->sets;

	memory->output_error_number = memory->object_regions[pointers->states[STATE_OUTPUT_ERRNO]];
	memory->distant_error_number =
		memory->object_regions[pointers->states[STATE_DISTANT_ERRNO]];
	memory->error_number = set_union(
		sets, memory->object_regions[pointers->states[STATE_ERRNO]],
		set_union(sets, memory->output_error_number, memory->distant_error_number));
	memory->own_error_number = memory->object_regions[pointers->states[STATE_OWN_ERRNO]];
	memory->exit_handlers = memory->object_regions[pointers->states[STATE_HANDLERS]];
	for (unsigned s = 0; s < NR_STATES; s++)
		memory->hidden = set_union(sets, memory->hidden,
					   memory->object_regions[pointers->states[s]]);
	memory->visible = set_union(sets, memory->visible, memory->hidden);
	if (memory->program->sources->is_whole)
		memory->visible = set_subtract(sets, memory->visible, memory->error_number);
}

/* Beside their arguments, system libraries reach the C library's state, variables and streams. */
static void complete_system(const struct pointers *pointers)
{
	struct memory *memory = pointers->memory;

	for (uint32_t id = 0; id < pointers->solver.objects.nr; id++) {
		const struct object *object = &pointers->solver.objects.at[id];

		if (object->kind == OBJECT_STATE ||
		    (object->kind == OBJECT_STREAM && object->has_escaped) ||
		    (object->kind == OBJECT_GLOBAL &&
		     memory->program->entities.at[object->entity].flags & IR_SYSTEM))
			memory->system = set_union(&memory->sets, memory->system,
						   memory->object_regions[id]);
	}
	memory->system = set_subtract(&memory->sets, memory->system, memory->error_number);
}

void summaries_make(struct pointers *pointers)
{
	struct memory *memory = pointers->memory;
	struct sets *sets = &memory->sets;
	const struct roots *roots = memory->roots;
	uint64_t *all = arena_array(&pointers->arena, bits_words(memory->nr_regions), sizeof(*all));
	uint64_t *read =
		arena_array(&pointers->arena, bits_words(memory->nr_regions), sizeof(*read));
	uint64_t *written =
		arena_array(&pointers->arena, bits_words(memory->nr_regions), sizeof(*written));

	for (uint32_t r = NR_SPECIAL_REGIONS; r < memory->nr_regions; r++)
		bits_add(all, r);
	memory->all = set_from_bits(sets, all, bits_words(memory->nr_regions));
	for (uint32_t r = 0; r < NR_SPECIAL_REGIONS; r++) {
		memory->specials[r] = set_of(sets, r);
		memory->special = set_union(sets, memory->special, memory->specials[r]);
	}

	const set_id changeable = set_subtract(sets, memory->outside, memory->constants);

	memory->summaries[OUTSIDE_CODE].writes = set_union(sets, changeable, memory->special);
	memory->summaries[OUTSIDE_CODE].syncs = true;
	set_add_to(read, sets, memory->outside);
	set_add_to(written, sets, changeable);
	find_hidden(pointers);
	memory->outside = set_subtract(sets, memory->outside, memory->error_number);
	memory->summaries[OUTSIDE_CODE].inputs = memory->outside;
	complete_system(pointers);
	bits_each(id, roots->live, bits_words(memory->program->entities.nr))
		side_each(side)
			if (entity_has_own(&memory->program->entities.at[id], side))
				summarise_body(memory, id, side, read, written);
	memory->read = set_from_bits(sets, read, bits_words(memory->nr_regions));
	memory->written = set_from_bits(sets, written, bits_words(memory->nr_regions));
	summarise_bottom_up(memory);
	memory->unknown = memory->object_regions[OUTSIDE_OBJECT];
	find_pointer_calls(memory);
	sharing_find(pointers);
	memory->catches_jumps =
		memory->has_setjmp || roots->library.nr || memory->escaped_functions.nr;
	memory->runs_after_exit =
		memory->catches_jumps || memory->at_exit.nr || roots->destructors.nr;
}
