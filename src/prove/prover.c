/*
 * Decides which contexts are worth a proof, and which tactics to try. All limits count work, not
 * time, so that with enough budget the result is always the same.
 */
#include "prove/prover.h"

#include "match/match.h"
#include "prove/condition.h"
#include "util/limits.h"

#include <string.h>

enum {
	FAR = UINT8_MAX,
	OWN_EFFORT = 400,	   /* solver effort for one proof */
	ROUND_EFFORT = 300,	   /* for a round; past it only changed functions get any */
	IDLE_EFFORT = 450,	   /* once spent in fruitless rounds, later rounds get less */
	ROUND_STEPS = 100000,	   /* as ROUND_EFFORT, in instructions evaluated */
	LOW_EFFORT_WASTE = 120,	   /* all the effort that a low-effort prover may spend in vain */
	CONDITION_STEPS = 400000,  /* for all conditions */
	CONDITION_SIZE = 20000,	   /* instructions, of a function that may get one */
	CONDITION_WASTE = 200,	   /* as LOW_EFFORT_WASTE, for one condition */
	LOW_EFFORT_DIVISOR = 16,   /* divides the three limits above, for a low-effort prover */
	MAX_PEELED = 3,		   /* loops */
	MAX_TACTIC_STEPS = 2500,   /* in a larger proof, loops are cut in one way only */
	MAX_RETRIED_STEPS = 30000, /* a larger proof is never retried with tactics */
};

static const uint32_t efforts[LAST_ROUND + 1] = { 60000, 60000, 60000, 200000 };

struct prover {
	struct planner planner;
	uint8_t *distances; /* by entity: calls from the nearest change, up or down */
	int round;
	uint64_t idle_effort;
	uint32_t nr_findings;
	bool is_low_effort;
	struct obstacle *obstacles;
	uint64_t *has_obstacle; /* the functions whose obstacle is from this round */
	struct condition sought;
	uint64_t *named_only;	  /* functions whose address is never taken; found on demand */
	uint64_t condition_steps; /* spent so far */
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

struct prover *prover_open(struct memory *memory, counterexample_vec *counterexamples,
			   struct obstacle *obstacles, bool is_low_effort,
			   const struct budget *budget)
{
	struct prover *prover = xcalloc(1, sizeof(*prover));
	struct planner *planner = &prover->planner;
	const uint32_t nr = memory->program->entities.nr;

	planner->effort = (uint32_t)memory->program->config->effort;
	prover->is_low_effort = is_low_effort && planner->effort == 1;
	prover->obstacles = obstacles;
	planner->memory = memory;
	planner->counterexamples = counterexamples;
	planner->share.smt = smt_open(budget);
	planner->share.budget = budget;
	planner->share.may_waste = prover->is_low_effort ? LOW_EFFORT_WASTE : INT64_MAX;
	side_each(side)
		ARENA_NEW(&planner->arena, planner->shapes[side], nr);
	ARENA_NEW(&planner->arena, planner->conditions, nr);
	ARENA_NEW(&planner->arena, planner->affected, bits_words(nr));
	ARENA_NEW(&planner->arena, prover->has_obstacle, bits_words(nr));
	find_distances(prover);
	return prover;
}

void prover_close(struct prover *prover)
{
	smt_close(prover->planner.share.smt);
	for (uint32_t id = 0; id < prover->planner.memory->program->entities.nr; id++)
		entry_condition_free(prover->planner.conditions[id]);
	map_release(&prover->planner.ranges);
	vec_release(&prover->planner.bounds);
	arena_release(&prover->planner.arena);
	free(prover);
}

static bool is_clean_call(const struct context *context)
{
	return context->inputs.is_start || (!context->inputs.params && !context->inputs.state);
}

/*
 * Effort is cut where proofs seldom help: a large impact, a partial program, or fruitless rounds.
 */
static unsigned effort_divisor(const struct prover *prover)
{
	const bool is_partial = !prover->planner.memory->program->sources->is_whole;

	if (prover->idle_effort > IDLE_EFFORT)
		return 4;
	return prover->nr_findings > IMPACT_HALF_EFFORT || is_partial ? 2 : 1;
}

static bool has_work_left(const struct prover *prover, uint32_t times)
{
	const uint64_t effort = ROUND_EFFORT / effort_divisor(prover);

	times *= prover->planner.effort;
	return prover->planner.share.spent < times * effort &&
	       prover->planner.nr_steps < (uint64_t)times * ROUND_STEPS;
}

/* A changed function with equal inputs is always tried. Other contexts need work to be left. */
static bool is_worth_a_proof(const struct prover *prover, const struct context *context)
{
	const uint32_t id = context->inputs.entity;

	if (!prover->distances[id])
		return is_clean_call(context) || has_work_left(prover, 2);
	return bits_has(prover->planner.affected, id) && has_work_left(prover, 1) &&
	       (prover->distances[id] <= prover->round || prover->round == LAST_ROUND);
}

typedef VEC(struct tactic) tactic_vec;

static tactic_vec list_tactics(const struct prover *prover, const struct context *context,
			       const struct proof *proof)
{
	const bool is_recursive =
		prover->planner.memory->summaries[context->inputs.entity].is_recursive;
	const bool has_effect = set_has(context->engine->sets, proof->outcome.out, REGION_EFFECT);
	const struct tactic bounded = { .splits_calls = true, .finds_bounds = true };
	tactic_vec tactics = { 0 };

	/* A unit that is not loaded may define a function with the name of a library function. */
	const bool is_whole = prover->planner.memory->program->sources->is_whole;

	if (proof->has_unmatched_loops || proof->has_unpaired_calls || has_effect)
		vec_push(&tactics, (struct tactic){ true, proof->has_unmatched_loops,
						    .unfolds = is_recursive });
	if (proof->has_unused_knowledge)
		vec_push(&tactics,
			 (struct tactic){ true, proof->has_unmatched_loops,
					  .knows_library = is_whole, .uses_ranges = true });
	if (proof->nr_steps > MAX_TACTIC_STEPS * prover->planner.effort)
		return tactics;
	if (proof->has_unmatched_loops && prover->round >= 1) {
		vec_push(&tactics, bounded);
		vec_last(&tactics).rotates = true;
	}
	if ((proof->nr_loops || proof->has_unmatched_loops) && prover->round >= 2)
		vec_push(&tactics, (struct tactic){ .splits_calls = true, .unrolls = true });
	if (!proof->has_unmatched_loops || prover->round < 2 || proof->nr_loops > MAX_PEELED)
		return tactics;
	for (uint32_t loop = 1; loop <= MAX(proof->nr_loops, 1); loop++) {
		side_each(side) {
			vec_push(&tactics, bounded);
			vec_last(&tactics).rotates = true;
			vec_last(&tactics).peels[side] = loop;
		}
	}
	return tactics;
}

static bool try_tactics(struct prover *prover, struct context *context, const struct plan *plan,
			struct proof *proof)
{
	tactic_vec tactics = list_tactics(prover, context, proof);
	const struct outcome plain = proof->outcome;
	struct plan eager = *plan;
	bool is_better = false;

	eager.allowance.exact_queries = MAX(eager.allowance.exact_queries, MANY_EXACT_QUERIES);

	for (uint32_t i = 0; i < tactics.nr && !is_better &&
			     has_work_left(prover, effort_divisor(prover) == 1 ? 3 : 2);
	     i++)
		is_better = product_prove(context, &eager, tactics.at[i], &plain, proof);
	vec_release(&tactics);
	return is_better;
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

/*
 * Keeps a round's first obstacle, since the consequences of a difference soon hide its cause. A
 * later round inlines more, so its obstacle replaces an earlier one, unless it only blames size or
 * a callee.
 */
static void note_obstacle(struct prover *prover, const struct context *context,
			  struct obstacle obstacle)
{
	const uint32_t id = context->inputs.entity;
	const struct entity *entity = &context->engine->entities[id];
	struct obstacle *known = &prover->obstacles[id];

	if (entity->pairing && !match_same_signature(entity))
		obstacle = (struct obstacle){ .kind = OBSTACLE_SIGNATURE };
	if (!obstacle.kind || bits_has(prover->has_obstacle, id))
		return;
	if (!known->kind || (is_clean_call(context) && obstacle.kind != OBSTACLE_SIZE_LIMIT &&
			     obstacle.kind != OBSTACLE_CALLEE))
		*known = obstacle;
	if (is_clean_call(context))
		bits_add(prover->has_obstacle, id);
}

static uint32_t steps_worth_retrying(const struct prover *prover, const struct context *context)
{
	const uint32_t steps = prover->distances[context->inputs.entity]    ? MAX_TACTIC_STEPS / 6
			       : prover->is_low_effort || prover->round > 0 ? MAX_TACTIC_STEPS
									    : MAX_RETRIED_STEPS;

	return steps * prover->planner.effort;
}

static bool analyse_with(struct prover *prover, struct context *context, bool any_alias,
			 struct outcome *outcome)
{
	struct plan plan;
	struct proof proof;

	if (!is_worth_a_proof(prover, context))
		return false;

	const enum obstacle_kind refusal =
		plan_make(&plan, &prover->planner, context->inputs.entity, prover->round);

	if (refusal) {
		note_obstacle(prover, context, (struct obstacle){ .kind = refusal });
		return false;
	}
	plan.any_alias = any_alias;
	plan.allowance = (struct allowance){ OWN_EFFORT / 8, 0 };
	if (plan.sees_change && is_clean_call(context) && has_work_left(prover, 3))
		plan.allowance = (struct allowance){ (int)(OWN_EFFORT * prover->planner.effort /
							   effort_divisor(prover)),
						     (int)(1 + prover->planner.effort) };

	const bool is_done = product_prove(context, &plan, (struct tactic){ 0 }, NULL, &proof);

	if (is_done && plan.sees_change && is_clean_call(context) &&
	    proof.nr_steps <= steps_worth_retrying(prover, context) &&
	    !outcome_is_settled(context, &proof.outcome))
		improve(prover, context, &plan, &proof);
	if (!any_alias && !budget_spent(context->engine->budget))
		note_obstacle(prover, context, proof.obstacle);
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

struct oracle prover_start_round(struct prover *prover, int round, const uint64_t *affected,
				 uint32_t nr_findings)
{
	struct planner *planner = &prover->planner;
	const uint32_t words = bits_words(planner->memory->program->entities.nr);

	/*
	 * An inlined function has no context and would seem unaffected, so later rounds only add.
	 */
	if (round <= 1)
		memset(planner->affected, 0, words * sizeof(*affected));
	memset(prover->has_obstacle, 0, words * sizeof(*affected));
	bits_merge(planner->affected, affected, words);
	if (nr_findings + nr_findings / 32 < prover->nr_findings)
		prover->idle_effort = 0;
	else
		prover->idle_effort += planner->share.spent * effort_divisor(prover);
	prover->nr_findings = nr_findings;
	prover->round = round;
	planner->share.effort =
		efforts[prover->idle_effort > IDLE_EFFORT ? 0 : round] * planner->effort;
	planner->share.spent = planner->nr_steps = 0;
	return (struct oracle){ analyse, prover };
}

struct oracle prover_for_any_caller(struct prover *prover)
{
	prover->idle_effort += prover->planner.share.spent * effort_divisor(prover);
	prover->planner.share.spent = prover->planner.nr_steps = 0;
	return (struct oracle){ analyse_for_any_caller, prover };
}

static bool analyse_where_same(void *data, struct context *context, struct outcome *outcome)
{
	struct prover *prover = data;
	struct plan plan;

	entry_condition_free(prover->planner.candidate);
	prover->planner.candidate = NULL;
	if (plan_make(&plan, &prover->planner, context->inputs.entity, 0))
		return false;
	plan.any_alias = true;
	plan.allowance = (struct allowance){ OWN_EFFORT / 4, 1 };

	const bool is_found = condition_find(context, &plan, &prover->sought, outcome);

	plan_release(&plan);
	return is_found;
}

static void drop_taken(uint64_t *functions, const struct body *body)
{
	for (uint32_t i = 0; i < body->fn->nr_instrs; i++)
		if (body_global(body, i) && bits_has(functions, body_global(body, i)) &&
		    !ir_is_callee(body->fn, i))
			bits_remove(functions, body_global(body, i));
}

/*
 * The functions whose address is never taken. Outside code can call one of these only by name, and
 * that call is judged by the function's own condition.
 */
static const uint64_t *find_named_only(struct prover *prover)
{
	const struct program *program = prover->planner.memory->program;

	if (prover->named_only)
		return prover->named_only;
	ARENA_NEW(&prover->planner.arena, prover->named_only, bits_words(program->entities.nr));
	for (uint32_t id = 1; id < program->entities.nr; id++)
		if (program->entities.at[id].kind == ENTITY_FUNCTION)
			bits_add(prover->named_only, id);
	vec_each(entity, &program->entities)
		side_each(side)
			if (entity_has_own(entity, side))
				drop_taken(prover->named_only, &entity->body[side]);
	return prover->named_only;
}

bool prover_find_condition(struct prover *prover, uint32_t id, const struct budget *budget,
			   struct arena *arena, struct condition *out)
{
	struct planner *planner = &prover->planner;
	const struct entity *entity = &planner->memory->program->entities.at[id];
	const struct oracle oracle = { analyse_where_same, prover };
	const struct solver_share share = planner->share;
	const uint64_t nr_steps = planner->nr_steps;
	const uint32_t divisor = prover->is_low_effort ? LOW_EFFORT_DIVISOR : 1;
	struct impact probe;

	if (entity->is_unprovable || ir_is_renumbered(entity->body[NEW].fn) ||
	    (entity->pairing && !match_same_signature(entity)) ||
	    entity->body[NEW].fn->nr_instrs > CONDITION_SIZE / divisor ||
	    prover->condition_steps > CONDITION_STEPS / divisor)
		return false;
	for (uint32_t i = 0; i < entity->body[NEW].fn->nr_params; i++)
		if (match_param(entity, NEW, i) != i)
			return false;
	planner->share.effort = efforts[0];
	planner->share.may_waste = CONDITION_WASTE / MIN(divisor, 4);
	impact_probe(&probe, planner->memory, NULL, budget);
	impact_skip_callbacks(&probe, find_named_only(prover));

	const bool is_found = impact_is_harmless_by(&probe, id, &oracle);
	const bool clears_calls = is_found && !impact_has_skipped(&probe);

	impact_release(&probe);
	prover->condition_steps += planner->nr_steps - nr_steps;
	planner->nr_steps = nr_steps;
	planner->share = share;
	if (is_found) {
		*out = prover->sought;
		out->text = out->text ? arena_strdup(arena, out->text) : NULL;
		out->midway.test = out->midway.test ? arena_strdup(arena, out->midway.test) : NULL;
	}
	if (is_found && planner->candidate)
		condition_flatten(out, planner->candidate, arena);
	if (clears_calls)
		planner->conditions[id] = planner->candidate;
	else
		entry_condition_free(planner->candidate);
	planner->candidate = NULL;
	return is_found;
}
