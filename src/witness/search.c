#include "witness/search.h"

#include "util/hash.h"
#include "util/str.h"
#include "witness/guide.h"

enum {
	NR_FIRST_TRIALS = 24,	 /* random trials, before the guide is used */
	MAX_FUTILE_TRIALS = 600, /* after which to give up, if no trial could be compared */
	RUNS_PER_SEARCH = 150,	 /* a run's first step limit is this share of the search */
	NR_TOO_LONG = 8,	 /* runs at the step limit, after which it may be raised */
	MIN_LARGE_PERCENT = 4,
	SKEW = 341,
};

struct search {
	struct trial *trial;
	struct values values;
	struct guide guide;
	cell_vec input;
	uint32_t nr_trials, nr_too_long, last_lengthened;
	const counterexample_vec *counterexamples;
	uint32_t nr_counterexamples_seen;
};

static bool same_mismatch(const struct mismatch *a, const struct mismatch *b)
{
	const bool has_value = a->kind == DIFFERS_IN_MEMORY || a->kind == DIFFERS_IN_RESULT;

	return a->kind == b->kind &&
	       (!has_value || a->type == IR_PTR ||
		(a->bits[OLD] == b->bits[OLD] && a->bits[NEW] == b->bits[NEW]));
}

static uint64_t hash_effects(const struct trial *trial)
{
	uint64_t hash = 0;

	side_each(side) {
		const struct run *run = &trial->run[side];

		hash = hash_mix(hash, (uint32_t)run->end.exit_status);
		hash = hash_mix(hash, hash_string(buffer_string(&run->calls)));
		hash = hash_mix(hash, hash_string(buffer_string(&run->end.output[INTERP_STDOUT])));
		hash = hash_mix(hash, hash_string(buffer_string(&run->end.output[INTERP_STDERR])));
	}
	return hash;
}

/* Line numbers and the names that the compiler fills in are no behaviour. */
static bool differs_without_source_info(struct trial *trial, const cell_vec *input,
					uint64_t max_steps)
{
	trial->hides_source_info = true;

	const bool differs = trial_run(trial, input, max_steps, 0) &&
			     compare_runs(&(struct mismatch){ 0 }, trial);

	trial->hides_source_info = false;
	return differs;
}

/* Whether the last trial's difference recurs unchanged when every object has another address. */
static bool is_confirmed(struct trial *trial, const struct mismatch *first, uint64_t max_steps)
{
	const uint64_t effects = hash_effects(trial);
	struct mismatch second;
	cell_vec input = { 0 };

	input_copy(&input, &trial->used);

	const bool holds = trial_is_consistent(trial) &&
			   differs_without_source_info(trial, &input, max_steps) &&
			   trial_run(trial, &input, max_steps, SKEW) &&
			   compare_runs(&second, trial) && same_mismatch(first, &second) &&
			   effects == hash_effects(trial);

	vec_release(&input);
	return holds;
}

enum mismatch_kind try_input(struct trial *trial, const cell_vec *input, uint64_t max_steps)
{
	struct mismatch mismatch;

	return trial_run(trial, input, max_steps, 0) && compare_runs(&mismatch, trial) &&
			       is_confirmed(trial, &mismatch, max_steps)
		       ? mismatch.kind
		       : DIFFERS_NOT;
}

static enum ir_type type_of_cell(const struct search *search, const struct cell *cell)
{
	return slot_at(&search->trial->slots, cell->slot)->type;
}

static struct cell *any_cell(struct search *search)
{
	return &search->input.at[values_below(&search->values, search->input.nr)];
}

static void set_number(const struct search *search, struct cell *cell, long double number)
{
	if (type_of_cell(search, cell) != IR_PTR)
		*cell = (struct cell){ value_from_number(type_of_cell(search, cell), number),
				       cell->slot, false };
}

/* Moves one cell by the goal's branch distance, preferring a cell that equals an operand. */
static void reduce_distance(struct search *search, const struct goal *goal)
{
	const uint32_t from = values_below(&search->values, 2);
	const long double gap = goal->operands[!from] - goal->operands[from];
	const int beyond =
		values_chance(&search->values, 50) ? 0 : (int)values_below(&search->values, 3) - 1;
	struct cell *cell = any_cell(search);

	for (uint32_t tries = values_below(&search->values, 4) * search->input.nr; tries; tries--) {
		if (value_to_number(type_of_cell(search, cell), cell->bits) == goal->operands[from])
			break;
		cell = any_cell(search);
	}

	const long double number = value_to_number(type_of_cell(search, cell), cell->bits);
	const uint32_t slope =
		values_chance(&search->values, 70) ? 1 : 2 + values_below(&search->values, 8);

	set_number(search, cell, number + gap / slope + beyond);
}

/* Writes one of the code's string literals into the input, starting at this cell. */
static void insert_string(struct search *search, const struct cell *cell)
{
	struct slot slot = *slot_at(&search->trial->slots, cell->slot);
	const char *text =
		search->values.strings.at[values_below(&search->values, search->values.strings.nr)];

	for (size_t i = 0, length = strlen(text); i <= length && length < 32; i++, slot.offset++)
		vec_push(&search->input,
			 (struct cell){ (uint8_t)text[i],
					intern_add(&search->trial->slots, &slot, sizeof(slot)),
					false });
}

/* Only parameters of one C type are made to point at one object. */
static void copy_cell(struct search *search, struct cell *cell, const struct cell *other)
{
	const struct slot *to = slot_at(&search->trial->slots, cell->slot);
	const struct slot *from = slot_at(&search->trial->slots, other->slot);
	const struct parameter *params = search->trial->target->params;

	if (from->type != IR_PTR)
		set_number(search, cell, value_to_number(from->type, other->bits));
	else if (to->kind == SLOT_PARAMETER && from->kind == SLOT_PARAMETER &&
		 from->offset < to->offset && other->bits == POINTER_OWN &&
		 equals(params[to->offset].c_type, params[from->offset].c_type))
		cell->bits = POINTER_ALIAS + other->slot;
}

static void mutate(struct search *search, const struct goal *goal)
{
	struct values *values = &search->values;
	struct cell *cell = any_cell(search);
	const struct slot *slot = slot_at(&search->trial->slots, cell->slot);
	const uint32_t roll = values_below(values, 100);

	if (roll < 35 && goal && goal->distance > 0)
		reduce_distance(search, goal);
	else if (roll < 45 && slot->type == IR_I8 && slot->kind != SLOT_PARAMETER &&
		 values->strings.nr)
		insert_string(search, cell);
	else if (roll < 60)
		*cell = (struct cell){ values_nudge(values, slot->type, cell->bits), cell->slot,
				       false };
	else if (roll < 70)
		copy_cell(search, cell, any_cell(search));
	else
		*cell = (struct cell){ values_fresh(values, slot), cell->slot, false };
}

/* Takes the numeric arguments of the next candidate counterexample, if there is one. */
static bool take_counterexample(struct search *search)
{
	const struct target *target = search->trial->target;
	const struct counterexample *counterexample = NULL;

	while (!counterexample && search->nr_counterexamples_seen < search->counterexamples->nr) {
		counterexample = &search->counterexamples->at[search->nr_counterexamples_seen++];
		counterexample = counterexample->entity == target->entity ? counterexample : NULL;
	}
	for (uint32_t i = 0; counterexample && i < target->nr_params; i++) {
		const struct parameter *param = &target->params[i];
		const struct slot slot = { SLOT_PARAMETER, 0, i, param->type };

		if (param->type != IR_PTR && param->index[OLD] < MAX_COUNTEREXAMPLE_ARGS)
			vec_push(&search->input,
				 (struct cell){
					 counterexample->args[param->index[OLD]],
					 intern_add(&search->trial->slots, &slot, sizeof(slot)),
					 false });
	}
	return counterexample;
}

static void choose_input(struct search *search)
{
	search->input.nr = 0;
	if (search->nr_trials >= NR_FIRST_TRIALS && search->nr_trials % 2 &&
	    take_counterexample(search))
		return;

	const bool is_guided =
		search->nr_trials >= NR_FIRST_TRIALS && values_chance(&search->values, 75);
	const struct goal *goal = is_guided ? guide_pick(&search->guide, &search->values) : NULL;

	if (is_guided)
		input_copy(&search->input,
			   goal ? &search->guide.inputs.at[goal->input] : &search->trial->used);
	for (bool goes_on = search->input.nr; goes_on; goes_on = values_chance(&search->values, 35))
		mutate(search, goal);
}

static bool met_limit(const struct trial *trial, uint64_t max_steps)
{
	return trial->run[OLD].end.steps > max_steps ||
	       (trial->run[NEW].end.stop == INTERP_LIMIT && trial->run[NEW].end.steps > max_steps);
}

/*
 * After a run met the step limit: makes large numbers rarer, since they make long loops, and
 * returns a higher limit if many runs meet it.
 */
static uint64_t lengthen(struct search *search, uint64_t max_steps)
{
	if (search->values.large_percent > MIN_LARGE_PERCENT)
		search->values.large_percent--;
	if (search->trial->used.nr && ++search->nr_too_long % NR_TOO_LONG)
		return max_steps;

	const bool is_common = search->nr_trials - search->last_lengthened <= 3 * NR_TOO_LONG;

	search->last_lengthened = search->nr_trials;
	return is_common ? 3 * max_steps : max_steps;
}

/* Searches until the trial has spent "end" steps, or a difference other than a fault is found. */
static void explore(struct search *search, cell_vec *found, enum mismatch_kind *best, uint64_t end,
		    const struct budget *budget)
{
	struct trial *trial = search->trial;
	const uint64_t usual = (end - trial->steps) / RUNS_PER_SEARCH;
	uint64_t max_steps = usual;

	trial->nr_compared = search->nr_trials = search->nr_counterexamples_seen = 0;
	search->nr_too_long = search->last_lengthened = 0;
	guide_watch(&search->guide, trial);
	while (trial->steps < end && *best <= DIFFERS_BY_FAULT && !budget_spent(budget) &&
	       (trial->nr_compared || search->nr_trials < MAX_FUTILE_TRIALS)) {
		choose_input(search);

		const enum mismatch_kind kind = try_input(trial, &search->input, max_steps);
		const bool is_too_long = met_limit(trial, max_steps);

		search->nr_trials++;
		guide_learn(&search->guide, &trial->used);
		if (kind > *best) {
			*best = kind;
			input_copy(found, &trial->used);
		}
		if (!trial->used.nr && !is_too_long)
			break;
		if (is_too_long)
			max_steps = MIN(lengthen(search, max_steps), usual * RUNS_PER_SEARCH / 2);
	}
	guide_release(&search->guide, trial);
}

enum mismatch_kind search_input(cell_vec *found, struct trial *trial,
				const counterexample_vec *counterexamples, uint64_t steps,
				const struct budget *budget)
{
	struct search search = { .trial = trial, .counterexamples = counterexamples };
	enum mismatch_kind best = DIFFERS_NOT;

	values_open(&search.values, trial->versions, trial->wanted);
	trial->values = &search.values;
	trial->varies_globals = trial->reads_globals = false;
	explore(&search, found, &best, steps / 2, budget);
	if (best <= DIFFERS_BY_FAULT && trial->steps < steps) {
		trial->varies_globals = trial->reads_globals && !trial->target->is_main;
		explore(&search, found, &best, steps, budget);
	}
	trial->values = NULL;
	values_close(&search.values);
	vec_release(&search.input);
	return best;
}
