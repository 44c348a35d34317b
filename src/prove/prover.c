/*
 * Decides which contexts are worth a proof, and which tactics to try. All limits count work, not
 * time, so that with enough budget the result is always the same.
 */
#include "prove/prover.h"

#include "match/match.h"
#include "prove/product.h"

#include <string.h>

enum {
	FAR = UINT8_MAX,
	OWN_ALLOWANCE = 150,	 /* of solver questions, for one proof */
	ROUND_ALLOWANCE = 400,	 /* and for a round; past it only changed functions get any */
	ROUND_STEPS = 150000,	 /* instructions evaluated, likewise */
	MAX_TACTIC_STEPS = 2500, /* a larger proof is tried in one way only */
};

static const uint32_t efforts[LAST_ROUND + 1] = { 100000, 100000, 200000, 400000 };

struct prover {
	struct planner planner;
	uint8_t *distances; /* by entity: calls from the nearest change, up or down */
	int round;
};

static void find_distances(struct prover *prover)
{
	const struct memory *memory = prover->planner.memory;
	const struct graph *const graphs[] = { &memory->callers, &memory->calls };
	const uint32_t nr = memory->program->entities.nr;
	id_vec queue = { 0 };

	memset(ARENA_NEW(&prover->planner.arena, prover->distances, nr), FAR, nr);
	bits_each(id, memory->roots->live, bits_words(nr)) {
		if (memory->program->entities.at[id].pairing) {
			prover->distances[id] = 0;
			vec_push(&queue, id);
		}
	}
	for (uint32_t i = 0; i < queue.nr; i++) {
		const uint32_t id = queue.at[i];
		const bool is_object = memory->program->entities.at[id].kind == ENTITY_OBJECT;

		for (size_t g = 0;
		     g < ARRAY_SIZE(graphs) && !is_object && prover->distances[id] < LAST_ROUND;
		     g++) {
			graph_each(next, graphs[g], id) {
				if (prover->distances[*next] == FAR && *next != OUTSIDE_CODE) {
					prover->distances[*next] = prover->distances[id] + 1;
					vec_push(&queue, *next);
				}
			}
		}
	}
	vec_release(&queue);
}

struct prover *prover_open(struct memory *memory, suspect_vec *suspects,
			   const struct budget *budget)
{
	struct prover *prover = xcalloc(1, sizeof(*prover));
	struct planner *planner = &prover->planner;
	const uint32_t nr = memory->program->entities.nr;

	planner->memory = memory;
	planner->suspects = suspects;
	planner->share.smt = smt_open(budget);
	side_each(side)
		ARENA_NEW(&planner->arena, planner->shapes[side], nr);
	ARENA_NEW(&planner->arena, planner->troubled, bits_words(nr));
	find_distances(prover);
	return prover;
}

void prover_close(struct prover *prover)
{
	smt_close(prover->planner.share.smt);
	map_release(&prover->planner.share.failures);
	arena_release(&prover->planner.arena);
	free(prover);
}

static bool is_clean_call(const struct context *context)
{
	return context->inputs.is_start || (!context->inputs.params && !context->inputs.state);
}

static bool has_work_left(const struct prover *prover, uint32_t times)
{
	return prover->planner.share.spent < (uint64_t)times * ROUND_ALLOWANCE &&
	       prover->planner.nr_steps < (uint64_t)times * ROUND_STEPS;
}

/* Hard proofs far away never starve the one that matters most: a changed function by itself. */
static bool is_worth_a_proof(const struct prover *prover, const struct context *context)
{
	const uint32_t id = context->inputs.entity;

	if (!prover->distances[id])
		return is_clean_call(context) || has_work_left(prover, 2);
	return bits_has(prover->planner.troubled, id) && has_work_left(prover, 1) &&
	       (prover->distances[id] <= prover->round || prover->round == LAST_ROUND);
}

static bool is_settled(const struct context *context, const struct outcome *outcome)
{
	struct sets *sets = context->engine->sets;
	const set_id harmless =
		set_union(sets, context->inputs.state, context->engine->memory->error_number);

	return !outcome->result && !set_subtract(sets, outcome->out, harmless);
}

static bool try_tactics(struct prover *prover, struct context *context, const struct plan *plan,
			struct proof *proof)
{
	const bool is_recursive =
		prover->planner.memory->summaries[context->inputs.entity].is_recursive;
	const struct {
		bool applies;
		int first_round;
		struct tactic tactic;
	} tactics[] = {
		{ proof->has_loops || proof->has_lone_calls ||
			  set_has(context->engine->sets, proof->outcome.out, REGION_EFFECT),
		  0,
		  { true, true, .unfolds = is_recursive } },
		{ proof->has_loops, 1, { true, true, .rotates = true } },
		{ proof->has_loops, 2, { true, true, .peels[OLD] = true } },
		{ proof->has_loops, 2, { true, true, .peels[NEW] = true } },
		{ proof->has_loops, 2, { true, .unrolls = true } },
	};
	const struct outcome plain = proof->outcome;

	for (size_t i = 0; i < ARRAY_SIZE(tactics) && has_work_left(prover, 2); i++)
		if (tactics[i].applies && prover->round >= tactics[i].first_round &&
		    product_prove(context, plan, tactics[i].tactic, &plain, proof))
			return true;
	return false;
}

/* If no tactic does better, the first proof stands, with its notes. */
static void improve(struct prover *prover, struct context *context, const struct plan *plan,
		    struct proof *proof)
{
	struct notes first = context->notes;
	struct proof better = *proof;

	context->notes = (struct notes){ 0 };
	if (try_tactics(prover, context, plan, &better)) {
		notes_release(&first);
		*proof = better;
	} else {
		notes_release(&context->notes);
		context->notes = first;
	}
}

static bool analyse_with(struct prover *prover, struct context *context, bool any_alias,
			 struct outcome *outcome)
{
	struct plan plan;
	struct proof proof;

	if (!is_worth_a_proof(prover, context) ||
	    !plan_make(&plan, &prover->planner, context->inputs.entity, prover->round))
		return false;
	plan.any_alias = any_alias;
	plan.allowance = has_work_left(prover, 2) ? OWN_ALLOWANCE : OWN_ALLOWANCE / 8;

	const bool is_done = product_prove(context, &plan, (struct tactic){ 0 }, NULL, &proof);

	if (is_done && plan.sees_change && is_clean_call(context) &&
	    proof.nr_steps <= MAX_TACTIC_STEPS && !is_settled(context, &proof.outcome))
		improve(prover, context, &plan, &proof);
	*outcome = proof.outcome;
	plan_release(&plan);
	return is_done;
}

static bool analyse(void *data, struct context *context, struct outcome *outcome)
{
	return analyse_with(data, context, false, outcome);
}

static bool analyse_for_any_caller(void *data, struct context *context, struct outcome *outcome)
{
	return analyse_with(data, context, true, outcome);
}

struct oracle prover_start_round(struct prover *prover, int round, const uint64_t *troubled)
{
	struct planner *planner = &prover->planner;
	const uint32_t words = bits_words(planner->memory->program->entities.nr);

	/* What a later round inlines has no context, and so would seem to have no trouble. */
	if (round <= 1)
		memset(planner->troubled, 0, words * sizeof(*troubled));
	bits_merge(planner->troubled, troubled, words);
	prover->round = round;
	planner->share.effort = efforts[round];
	planner->share.spent = planner->nr_steps = 0;
	return (struct oracle){ analyse, prover };
}

struct oracle prover_for_any_caller(struct prover *prover)
{
	prover->planner.share.spent = prover->planner.nr_steps = 0;
	return (struct oracle){ analyse_for_any_caller, prover };
}
