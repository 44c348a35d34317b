/* Runs the rounds of proofs, and derives the status of each changed function from them. */
#include "analysis/evidence.h"

#include "match/match.h"
#include "prove/prover.h"
#include "util/limits.h"
#include "util/phase.h"

enum {
	MAX_PROBES = 24,
};

struct rounds {
	struct analysis *analysis;
	struct prover *prover;
	const struct budget *budget;
	id_vec changed;	     /* in both versions, callees first */
	id_vec harmless;     /* those that is_promising() has found to behave the same */
	bool has_conditions; /* entry conditions, by which the next round may clear calls */
};

static void list_changed(struct rounds *rounds)
{
	struct analysis *analysis = rounds->analysis;
	struct arena scratch = { 0 };
	arc_vec arcs = { 0 };

	for (uint32_t id = 0; id < analysis->program.entities.nr; id++)
		if (entity_is_in_both(&analysis->program.entities.at[id]) &&
		    analysis->statuses[id] == STATUS_UNPROVED &&
		    analysis_is_changed(analysis, id) && memory_is_live(&analysis->memory, id))
			vec_push(&arcs, (struct arc){ analysis->memory.components[id], id });

	const struct graph sorted = graph_make(&scratch, analysis->program.entities.nr, &arcs);

	for (uint32_t i = 0; i < arcs.nr; i++)
		vec_push(&rounds->changed, sorted.to[i]);
	vec_release(&arcs);
	arena_release(&scratch);
}

static struct rounds open_rounds(struct analysis *analysis, const struct budget *budget)
{
	struct rounds rounds = { analysis,
				 prover_open(&analysis->memory, &analysis->counterexamples,
					     analysis->obstacles, analysis->is_low_effort, budget),
				 .budget = budget };

	list_changed(&rounds);
	return rounds;
}

static void close_rounds(struct rounds *rounds)
{
	prover_close(rounds->prover);
	vec_release(&rounds->changed);
	vec_release(&rounds->harmless);
}

/* Whether the function calls one that is equivalent only in context. If so, it is too. */
static bool depends_on_context(const struct rounds *rounds, uint32_t id)
{
	const struct analysis *analysis = rounds->analysis;
	uint64_t *called = xcalloc(bits_words(analysis->program.entities.nr), sizeof(*called));
	bool depends = false;

	bits_add(called, id);
	graph_spread(&analysis->memory.calls, called);
	vec_each(other, &rounds->changed)
		depends |= bits_has(called, *other) &&
			   analysis->statuses[*other] == STATUS_EQUIVALENT_IN_CONTEXT &&
			   analysis->memory.components[*other] != analysis->memory.components[id];
	free(called);
	return depends;
}

static bool yields_pointer(const struct ir_func *fn)
{
	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if (fn->instrs[i].op == IR_STORE && fn->instrs[fn->instrs[i].b].type == IR_PTR)
			return true;
	return fn->type == IR_PTR;
}

static bool takes_unproved(const struct analysis *analysis, const struct body *body)
{
	for (uint32_t i = 0; i < body->fn->nr_instrs; i++) {
		const uint32_t id = body_global(body, i);

		if (analysis->program.entities.at[id].kind == ENTITY_FUNCTION &&
		    match_code_differs(&analysis->program.entities.at[id]) &&
		    analysis->statuses[id] != STATUS_EQUIVALENT && !ir_is_callee(body->fn, i))
			return true;
	}
	return false;
}

/* Whether the function may let the address of a changed table or function escape. */
static bool may_let_change_escape(const struct analysis *analysis, uint32_t id)
{
	const struct entity *entities = analysis->program.entities.at;
	const uint32_t words = bits_words(analysis->program.entities.nr);
	uint64_t *named = xcalloc(words, sizeof(*named));
	bool has_change = false, has_pointer = false;

	graph_spread_from(&analysis->roots.references, named, id);
	bits_each(other, named, words) {
		const struct entity *entity = &entities[other];

		if (!entity->body[NEW].fn)
			continue;
		if (takes_unproved(analysis, &entity->body[NEW]))
			has_change = has_pointer = true;
		else if (entity->kind == ENTITY_OBJECT)
			has_change |= entity_is_in_both(entity) && match_code_differs(entity);
		else
			has_pointer |= yields_pointer(entity->body[NEW].fn);
	}
	free(named);
	return has_change && has_pointer;
}

static void update_statuses(const struct rounds *rounds, struct impact *impact)
{
	uint8_t *statuses = rounds->analysis->statuses;
	id_vec harmless = { 0 };

	vec_each(id, &rounds->changed)
		if (statuses[*id] != STATUS_EQUIVALENT &&
		    evidence_ask(rounds->analysis, impact, *id) &&
		    !may_let_change_escape(rounds->analysis, *id))
			vec_push(&harmless, *id);

	const struct oracle for_any = prover_for_any_caller(rounds->prover);

	vec_each(id, &harmless) {
		const struct entity *entity = &rounds->analysis->program.entities.at[*id];
		const bool is_same = !match_code_differs(entity);

		statuses[*id] =
			!depends_on_context(rounds, *id) &&
					!ir_is_renumbered(entity->body[NEW].fn) &&
					(is_same || impact_is_harmless_by(impact, *id, &for_any))
				? STATUS_EQUIVALENT
				: STATUS_EQUIVALENT_IN_CONTEXT;
	}
	vec_release(&harmless);
}

/* If the whole program is equivalent, every unproved function is equivalent in context. */
static void prove_rest_in_context(struct analysis *analysis)
{
	for (uint32_t id = 0; id < analysis->program.entities.nr; id++)
		if (analysis->statuses[id] == STATUS_UNPROVED && !analysis->difference &&
		    !analysis->sources.gaps.nr)
			analysis->statuses[id] = STATUS_EQUIVALENT_IN_CONTEXT;
}

static void show_progress(const struct rounds *rounds, int round)
{
	const uint32_t lines = findings_count_lines(&vec_last(&rounds->analysis->rounds).findings,
						    rounds->analysis->program.change);

	if (lines)
		budget_progress(rounds->budget, "proving, round %d: %u line%s impacted", round,
				lines, lines == 1 ? "" : "s");
	else
		budget_progress(rounds->budget, "proving, round %d", round);
}

/* The changed functions, and their callers up to "levels" calls away. */
static id_vec list_nearest(const struct rounds *rounds, int levels)
{
	const struct analysis *analysis = rounds->analysis;
	id_vec near = { 0 };

	vec_each(id, &rounds->changed)
		vec_push(&near, *id);
	for (uint32_t i = 0; levels-- > 0;)
		for (const uint32_t end = near.nr; i < end; i++)
			graph_each(caller, &analysis->memory.callers, near.at[i])
				if (near.nr < rounds->changed.nr + MAX_PROBES &&
				    entity_is_in_both(&analysis->program.entities.at[*caller]))
					id_vec_add(&near, *caller);
	return near;
}

/*
 * Whether a round is worth running. A wide impact shrinks only if some function near the change is
 * newly proved harmless, which a cheap probe can tell.
 */
static bool is_promising(struct rounds *rounds, int round, const struct oracle *oracle)
{
	struct analysis *analysis = rounds->analysis;
	const uint32_t left = vec_last(&analysis->rounds).findings.nr;
	const uint32_t before = analysis->rounds.at[MAX(analysis->rounds.nr, 2) - 2].findings.nr;
	bool has_new_proof = false;
	struct impact probe;

	if (left < IMPACT_PROBE_IF_STALLED ||
	    (left < IMPACT_PROBE_ALWAYS &&
	     (!round || before > left + left / 32 || (round == 1 && rounds->has_conditions))))
		return true;

	id_vec near = list_nearest(rounds, round);

	impact_probe(&probe, &analysis->memory, oracle, rounds->budget);
	vec_each(id, &near)
		if (!id_vec_has(&rounds->harmless, *id) &&
		    analysis->statuses[*id] == STATUS_UNPROVED &&
		    evidence_ask(analysis, &probe, *id))
			has_new_proof = id_vec_add(&rounds->harmless, *id);
	impact_release(&probe);
	vec_release(&near);
	return has_new_proof || (!round && !rounds->changed.nr);
}

/* Returns whether the round finished within the budget. */
static bool run_round(struct rounds *rounds, int round)
{
	struct analysis *analysis = rounds->analysis;
	const uint32_t nr_findings = vec_last(&analysis->rounds).findings.nr;
	const struct oracle oracle =
		prover_start_round(rounds->prover, round, analysis->affected, nr_findings);
	struct impact impact;

	show_progress(rounds, round);
	if (!is_promising(rounds, round, &oracle)) {
		if (!budget_spent(rounds->budget))
			analysis_repeat_round(analysis);
		return !budget_spent(rounds->budget);
	}
	impact_find(&impact, &analysis->memory, &oracle, rounds->budget);

	const bool is_finished = impact.is_finished;

	if (is_finished) {
		analysis_add_round(analysis, &impact);
		update_statuses(rounds, &impact);
	}
	impact_release(&impact);
	return is_finished;
}

/* Callees come first, since their conditions may clear a call. */
static void find_conditions(struct rounds *rounds)
{
	struct analysis *analysis = rounds->analysis;

	phase_begin("conditions");
	vec_each(id, &rounds->changed)
		if (analysis->statuses[*id] == STATUS_UNPROVED && !budget_spent(rounds->budget) &&
		    !may_let_change_escape(analysis, *id) &&
		    prover_find_condition(rounds->prover, *id, rounds->budget,
					  &analysis->program.arena, &analysis->conditions[*id]))
			rounds->has_conditions |= !!analysis->conditions[*id].text;
	phase_end();
}

void analysis_find_conditions(struct analysis *analysis, const struct budget *budget)
{
	if (!analysis_cut_memory(analysis, budget))
		return;

	struct rounds rounds = open_rounds(analysis, budget);

	find_conditions(&rounds);
	close_rounds(&rounds);
}

bool analysis_looks_harmless(struct analysis *analysis, const struct budget *budget)
{
	struct rounds rounds = open_rounds(analysis, budget);
	const struct oracle oracle =
		prover_start_round(rounds.prover, 0, analysis->roots.near_change, 0);
	bool is_harmless = true;
	struct impact probe;

	phase_begin("proofs");
	impact_probe(&probe, &analysis->memory, &oracle, budget);
	vec_each(id, &rounds.changed) {
		const struct entity *entity = &analysis->program.entities.at[*id];

		if (!entity->pairing || match_same_signature(entity))
			is_harmless &= evidence_ask(analysis, &probe, *id);
	}
	impact_release(&probe);
	close_rounds(&rounds);
	phase_end();
	return is_harmless;
}

void analysis_prove(struct analysis *analysis, int depth, const struct budget *budget)
{
	if (!analysis->has_memory)
		return;

	struct rounds rounds = open_rounds(analysis, budget);

	phase_begin("proofs");
	for (int round = 0; round <= depth && !analysis->is_converged && !analysis->ran_out;
	     round++) {
		const bool is_finished = run_round(&rounds, round);

		analysis->ran_out = budget_spent(budget);
		if (!round && analysis->seeks_conditions)
			find_conditions(&rounds);
		analysis->is_converged =
			is_finished && (analysis_is_clear(analysis) ||
					(round == LAST_ROUND && !analysis->ran_out));
	}
	analysis->ran_out &= !analysis->is_converged;
	prove_rest_in_context(analysis);
	close_rounds(&rounds);
	phase_end();
}
