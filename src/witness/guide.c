#include "witness/guide.h"

#include "util/hash.h"

#include <math.h>

enum ordering {
	LESS,
	EQUAL,
	GREATER,
	NR_ORDERINGS
};

enum {
	MAX_CASES = 32,
	NR_CANDIDATES = 12,
	STEPS_PER_COMPARISON = 3,
};

static void update_distances(struct guide *guide, uint64_t key, long double a, long double b)
{
	if (!isfinite(a - b))
		return;
	if (!map_get(&guide->goal_of, key)) {
		for (uint32_t i = 0; guide->is_in_wanted && i < NR_ORDERINGS; i++)
			vec_push(&guide->wanted, guide->goals.nr + i);
		map_put(&guide->goal_of, key, guide->goals.nr + 1);
		for (int i = 0; i < NR_ORDERINGS; i++)
			vec_push(&guide->goals, (struct goal){ .distance = INFINITY });
	}

	struct goal *goals = &guide->goals.at[map_get(&guide->goal_of, key) - 1];
	const enum ordering ordering = a < b ? LESS : a > b ? GREATER : EQUAL;

	for (enum ordering i = LESS; i < NR_ORDERINGS; i++) {
		const long double distance = i == ordering ? 0 : fabsl(a - b) + 0x1p-1000L;

		if (distance < goals[i].distance) {
			goals[i] = (struct goal){
				{ a, b }, distance, guide->inputs.nr, goals[i].nr_tries / 2
			};
			guide->has_gained = true;
		}
	}
}

static void see(void *data, const struct run *run, const struct interp_event *event)
{
	struct guide *guide = data;
	const struct ir_func *fn =
		run->trial->versions->image[run->side].globals[event->function].fn;
	const struct ir_instr *instr = event->instr;
	const enum ir_type type = fn->instrs[instr->a].type;
	const uint64_t key = hash_mix(hash_mix(event->function, run->side), event->index);
	const ir_bits a = event->values[instr->a].bits;

	run->trial->steps += STEPS_PER_COMPARISON;
	guide->is_in_wanted = event->function == run->trial->wanted &&
			      event->function != run->trial->target->entity;
	if (instr->op == IR_SWITCH) {
		const struct ir_block *block = fn->blocks;

		while (block->first + block->nr <= event->index)
			block++;
		for (uint32_t i = 0; i + 1 < MIN(block->nr_edges, MAX_CASES); i++)
			update_distances(guide, hash_mix(key, i), value_to_number(type, a),
					 fn->edges[block->first_edge + i].low);
		run->trial->steps += block->nr_edges;
	} else if (type == IR_PTR) {
		update_distances(guide, key, a == event->values[instr->b].bits, 1);
	} else {
		update_distances(guide, key, value_to_number(type, a),
				 value_to_number(type, event->values[instr->b].bits));
	}
}

void guide_watch(struct guide *guide, struct trial *trial)
{
	*guide = (struct guide){ 0 };
	trial->watcher = (struct watcher){ COMPARISON_OPS | INTERP_OP(IR_SWITCH), see, guide };
}

void guide_release(struct guide *guide, struct trial *trial)
{
	trial->watcher = (struct watcher){ 0 };
	vec_each(input, &guide->inputs)
		vec_release(input);
	vec_release(&guide->inputs);
	vec_release(&guide->goals);
	vec_release(&guide->wanted);
	map_release(&guide->goal_of);
}

void guide_learn(struct guide *guide, const cell_vec *input)
{
	cell_vec copy = { 0 };

	if (!guide->has_gained)
		return;
	input_copy(&copy, input);
	vec_push(&guide->inputs, copy);
	guide->has_gained = false;
}

const struct goal *guide_pick(struct guide *guide, struct values *values)
{
	const bool wants_unmet = values_chance(values, 70);
	const bool is_aimed = guide->wanted.nr && values_chance(values, 60);
	struct goal *best = NULL;

	for (int i = 0; i < NR_CANDIDATES && guide->goals.nr; i++) {
		struct goal *goal =
			&guide->goals.at[is_aimed ? guide->wanted.at[values_below(values,
										  guide->wanted.nr)]
						  : values_below(values, guide->goals.nr)];
		const bool fits = (goal->distance > 0) == wants_unmet;

		if (!best || (fits && ((best->distance > 0) != wants_unmet ||
				       goal->nr_tries < best->nr_tries)))
			best = goal;
	}
	if (best)
		best->nr_tries++;
	return best;
}
