#include "memory/moved-locals.h"
#include "memory/pointers.h"
#include "util/parallel.h"

#include <string.h>

/*
 * The solver is tried with ever smaller limits on a points-to set, until it ends within its limit
 * on work. Counting work, not time, keeps the result the same on every run.
 */
static const uint32_t location_limits[] = { 1000, 48, 16, 6 };

/* The passes that follow the solver, in order. */
static void (*const steps[])(struct pointers *) = {
	casts_survey_calls, parties_find, callgraph_make, jumps_find, regions_make, summaries_make,
};

enum {
	WORK_PER_ATTEMPT = 4 << 20,
	WORTH_A_THREAD = 5000,	/* instructions */
	LARGE_PROGRAM = 400000, /* instructions, past which the first limit is hopeless */
	VAST_PROGRAM = 1000000, /* and past which the second costs much and gains little */
};

static uint32_t number_bodies(struct memory *memory)
{
	const struct program *program = memory->program;
	uint32_t nr_locals = 0;

	side_each(side) {
		ARENA_NEW(&memory->arena, memory->first_instr[side], program->entities.nr);
		ARENA_NEW(&memory->arena, memory->first_local[side], program->entities.nr);
	}
	bits_each(id, memory->roots->live, bits_words(program->entities.nr)) {
		const struct entity *entity = &program->entities.at[id];

		side_each(side) {
			memory->first_instr[side][id] = memory->nr_instrs;
			memory->first_local[side][id] = nr_locals;
			if (entity_has_own(entity, side)) {
				memory->nr_instrs += entity->body[side].fn->nr_instrs;
				nr_locals += entity->body[side].fn->nr_locals;
			}
		}
	}
	ARENA_NEW(&memory->arena, memory->accesses, memory->nr_instrs);
	ARENA_NEW(&memory->arena, memory->local_objects, nr_locals);
	ARENA_NEW(&memory->arena, memory->global_objects, program->entities.nr);
	return nr_locals;
}

static void forget_calls(struct memory *memory)
{
	vec_each(site, &memory->sites) {
		vec_release(&site->targets);
		vec_release(&site->callbacks);
		vec_release(&site->at_exit);
	}
	vec_release(&memory->sites);
	vec_release(&memory->escaped_functions);
	vec_release(&memory->at_exit);
}

static void pointers_init(struct pointers *pointers, struct memory *memory, uint32_t nr_locals,
			  uint32_t max_locations)
{
	*pointers = (struct pointers){ .memory = memory,
				       .program = memory->program,
				       .nr_locals = nr_locals };
	solver_init(&pointers->solver, max_locations);
	pointers->solver.on_call = pointers_on_call;
	pointers->solver.on_escape = pointers_on_escape;
	pointers->solver.data = pointers;
	pointers->library_globals = solver_node(&pointers->solver);
	pointers->stream_buffers = solver_node(&pointers->solver);
	pointers->kept = solver_node(&pointers->solver);
	pointers->sent = solver_node(&pointers->solver);
	ARENA_NEW(&pointers->arena, pointers->values, memory->nr_instrs);
	ARENA_NEW(&pointers->arena, pointers->is_returned, memory->nr_instrs);
	ARENA_NEW(&pointers->arena, pointers->registers, nr_locals);
	ARENA_NEW(&pointers->arena, pointers->functions, memory->program->entities.nr);
	memset(memory->local_objects, 0, nr_locals * sizeof(*memory->local_objects));
	forget_calls(memory);
	vec_push(&memory->sites, (struct call_site){ 0 });
}

static void pointers_release(struct pointers *pointers)
{
	casts_release(pointers->survey);
	solver_release(&pointers->solver);
	intern_release(&pointers->embedded);
	vec_each(locations, &pointers->embedded_at)
		vec_release(locations);
	vec_release(&pointers->embedded_at);
	map_release(&pointers->heap_objects);
	map_release(&pointers->connected);
	vec_release(&pointers->touches);
	vec_release(&pointers->calls);
	vec_release(&pointers->call_rules);
	vec_release(&pointers->jumps);
	vec_release(&pointers->async);
	arena_release(&pointers->arena);
}

static void collect_types(void *data)
{
	struct memory *memory = data;

	types_collect(&memory->types, memory->program);
}

static void make_flow_graphs(void *data)
{
	struct memory *memory = data;
	struct program *program = memory->program;

	bits_each(id, memory->roots->live, bits_words(program->entities.nr))
		side_each(side)
			if (entity_has_own(&program->entities.at[id], side))
				body_cfg(program, &program->entities.at[id].body[side]);
}

struct attempt {
	struct pointers pointers;
	uint64_t max_work;
	const struct budget *budget;
	bool is_solved;
};

static void solve(void *data)
{
	struct attempt *attempt = data;

	attempt->is_solved =
		solver_run(&attempt->pointers.solver, attempt->max_work, attempt->budget);
}

static void survey_code(void *data)
{
	casts_survey_code(&((struct attempt *)data)->pointers);
}

bool memory_analyse(struct memory *memory, struct program *program, const struct roots *roots,
		    const struct budget *budget)
{
	*memory = (struct memory){ .program = program, .roots = roots };

	const uint32_t nr_locals = number_bodies(memory);
	const unsigned jobs = memory->nr_instrs > WORTH_A_THREAD ? budget->jobs : 1;
	bool solved = false;

	moved_locals_find(memory);
	parallel_both(jobs, collect_types, make_flow_graphs, memory);
	for (size_t i = (memory->nr_instrs > LARGE_PROGRAM) + (memory->nr_instrs > VAST_PROGRAM);
	     i < ARRAY_SIZE(location_limits) && !solved && !budget_spent(budget); i++) {
		const bool is_last = i + 1 == ARRAY_SIZE(location_limits);
		struct attempt attempt = {
			.max_work = is_last ? UINT64_MAX
					    : WORK_PER_ATTEMPT + 8 * (uint64_t)memory->nr_instrs,
			.budget = budget
		};

		pointers_init(&attempt.pointers, memory, nr_locals, location_limits[i]);
		attempt.pointers.jobs = jobs;
		pointers_constrain(&attempt.pointers);
		parallel_both(jobs, solve, survey_code, &attempt);
		solved = attempt.is_solved;
		for (size_t step = 0; solved && step < ARRAY_SIZE(steps); step++)
			if ((solved = !budget_spent(budget)))
				steps[step](&attempt.pointers);
		pointers_release(&attempt.pointers);
	}
	return solved;
}

void memory_release(struct memory *memory)
{
	forget_calls(memory);
	types_release(&memory->types);
	vec_release(&memory->region_names);
	vec_release(&memory->moved_locals);
	vec_release(&memory->moved_objects);
	map_release(&memory->moved_at);
	sets_release(&memory->sets);
	arena_release(&memory->arena);
}
