#include "witness/witness.h"

#include "util/limits.h"
#include "witness/describe.h"
#include "witness/search.h"

enum {
	LEAST_STEPS = 60000,
	LOW_EFFORT_DIVISOR = 4,
	MAX_ENTRIES = 2, /* that are tried for one function */
};

struct witness_finder {
	const struct roots *roots;
	const struct budget *budget;
	const counterexample_vec *counterexamples;
	struct arena *arena, scratch;
	struct versions versions;
	struct trial trial;
	struct graph callers;
	uint64_t steps;
};

struct witness_finder *witness_open(const struct program *program, const struct roots *roots,
				    uint32_t nr_functions, bool is_low_effort,
				    const struct budget *budget, struct arena *arena)
{
	struct witness_finder *finder = xcalloc(1, sizeof(*finder));

	finder->roots = roots;
	finder->budget = budget;
	finder->arena = arena;
	finder->versions = versions_make(&finder->scratch, program);
	finder->callers = graph_reverse(&finder->scratch, &roots->references);
	finder->steps =
		MAX(LEAST_STEPS, MIN(WITNESS_STEPS, WITNESS_STEPS_IN_ALL / MAX(nr_functions, 1)) /
					 (is_low_effort ? LOW_EFFORT_DIVISOR : 1));
	trial_open(&finder->trial, &finder->versions);
	return finder;
}

void witness_close(struct witness_finder *finder)
{
	trial_close(&finder->trial);
	arena_release(&finder->scratch);
	free(finder);
}

/* A witness that calls "entity", and in which "wanted" runs. */
static struct witness *find_from(struct witness_finder *finder, uint32_t entity, uint32_t wanted,
				 uint64_t steps)
{
	struct witness *witness = NULL;
	struct target target;
	cell_vec input = { 0 };

	if (!target_make(&target, &finder->scratch, finder->versions.program, finder->roots,
			 entity))
		return NULL;
	trial_set_target(&finder->trial, &target, wanted);

	const enum mismatch_kind kind = search_input(
		&input, &finder->trial, finder->counterexamples, steps, finder->budget);

	/* Constructors are not run, so what the globals hold is not known. */
	if (kind && !(finder->roots->constructors.nr && finder->trial.reads_globals)) {
		shrink_input(&input, &finder->trial, kind, steps / 2);
		witness = describe_witness(finder->arena, &finder->trial, &input, steps);
	}
	vec_release(&input);
	return witness;
}

/* Tries the entry points that are fewest calls away. */
static struct witness *find_from_entries(struct witness_finder *finder, uint32_t entity)
{
	uint64_t *seen = xcalloc(bits_words(finder->versions.program->entities.nr), sizeof(*seen));
	struct witness *witness = NULL;
	id_vec queue = { 0 };

	vec_push(&queue, entity);
	bits_add(seen, entity);
	for (uint32_t i = 0, nr_tried = 0; i < queue.nr && !witness && nr_tried < MAX_ENTRIES;
	     i++) {
		const uint32_t at = queue.at[i];

		if (i && (id_vec_has(&finder->roots->programs, at) ||
			  id_vec_has(&finder->roots->library, at))) {
			witness = find_from(finder, at, entity, finder->steps / 4);
			witness = witness && witness->is_entry ? witness : NULL;
			nr_tried++;
		}
		graph_each(caller, &finder->callers, at) {
			if (!bits_has(seen, *caller))
				vec_push(&queue, *caller);
			bits_add(seen, *caller);
		}
	}
	vec_release(&queue);
	free(seen);
	return witness;
}

const struct witness *witness_find(struct witness_finder *finder, uint32_t entity,
				   const counterexample_vec *counterexamples)
{
	finder->counterexamples = counterexamples;

	struct witness *witness = find_from(finder, entity, entity, finder->steps);

	if (witness && !witness->is_entry)
		witness->from_entry = find_from_entries(finder, entity);
	return witness;
}
