/* The rounds of proofs, and the status that each changed function has earned by them. */
#include "analysis/evidence.h"

#include "match/match.h"
#include "prove/prover.h"
#include "util/phase.h"

enum {
	WIDE_IMPACT =
		1500, /* findings, from which a round costs too much to be run on the off chance */
	LARGE_IMPACT = 250, /* likewise, once a round has gained next to nothing */
	MAX_PROBES = 24,
};

struct rounds {
	struct study *study;
	struct prover *prover;
	const struct budget *budget;
	id_vec changed;	     /* in both versions, callees first */
	id_vec harmless;     /* as far as probes have shown */
	bool has_conditions; /* at entry, which the next round may clear calls by */
};

static void list_changed(struct rounds *rounds)
{
	struct study *study = rounds->study;
	struct arena scratch = { 0 };
	arc_vec arcs = { 0 };

	for (uint32_t id = 0; id < study->program.entities.nr; id++)
		if (entity_is_in_both(&study->program.entities.at[id]) &&
		    study->statuses[id] == STATUS_UNPROVED && study_is_changed(study, id) &&
		    memory_is_live(&study->memory, id))
			vec_push(&arcs, (struct arc){ study->memory.components[id], id });

	const struct graph sorted = graph_make(&scratch, study->program.entities.nr, &arcs);

	for (uint32_t i = 0; i < arcs.nr; i++)
		vec_push(&rounds->changed, sorted.to[i]);
	vec_release(&arcs);
	arena_release(&scratch);
}

static struct rounds open_rounds(struct study *study, const struct budget *budget)
{
	struct rounds rounds = { study,
				 prover_open(&study->memory, &study->suspects, study->obstacles,
					     study->is_hasty, budget),
				 .budget = budget };

	list_changed(&rounds);
	return rounds;
}

/* A function whose proof leans on a callee holds for any caller only if the callee's does. */
static bool leans_on_context(const struct rounds *rounds, uint32_t id)
{
	const struct study *study = rounds->study;
	uint64_t *called = xcalloc(bits_words(study->program.entities.nr), sizeof(*called));
	bool leans = false;

	bits_add(called, id);
	graph_spread(&study->memory.calls, called);
	vec_each(other, &rounds->changed)
		leans |= bits_has(called, *other) &&
			 study->statuses[*other] == STATUS_EQUIVALENT_IN_CONTEXT &&
			 study->memory.components[*other] != study->memory.components[id];
	free(called);
	return leans;
}

static bool yields_pointer(const struct ir_func *fn)
{
	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if (fn->instrs[i].op == IR_STORE && fn->instrs[fn->instrs[i].b].type == IR_PTR)
			return true;
	return fn->type == IR_PTR;
}

static bool takes_unproved(const struct study *study, const struct body *body)
{
	for (uint32_t i = 0; i < body->fn->nr_instrs; i++) {
		const uint32_t id = body_global(body, i);

		if (study->program.entities.at[id].kind == ENTITY_FUNCTION &&
		    match_code_differs(&study->program.entities.at[id]) &&
		    study->statuses[id] != STATUS_EQUIVALENT && !ir_is_callee(body->fn, i))
			return true;
	}
	return false;
}

/* It may give away the address of a table or a function that has changed. */
static bool may_hand_out_change(const struct study *study, uint32_t id)
{
	const struct entity *entities = study->program.entities.at;
	const uint32_t words = bits_words(study->program.entities.nr);
	uint64_t *named = xcalloc(words, sizeof(*named));
	bool has_change = false, has_pointer = false;

	graph_spread_from(&study->roots.references, named, id);
	bits_each(other, named, words) {
		const struct entity *entity = &entities[other];

		if (!entity->body[NEW].fn)
			continue;
		if (takes_unproved(study, &entity->body[NEW]))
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
	uint8_t *statuses = rounds->study->statuses;
	id_vec harmless = { 0 };

	vec_each(id, &rounds->changed)
		if (statuses[*id] != STATUS_EQUIVALENT &&
		    evidence_ask(rounds->study, impact, *id) &&
		    !may_hand_out_change(rounds->study, *id))
			vec_push(&harmless, *id);

	const struct oracle for_any = prover_for_any_caller(rounds->prover);

	vec_each(id, &harmless) {
		const bool is_same = !match_code_differs(&rounds->study->program.entities.at[*id]);

		statuses[*id] =
			!leans_on_context(rounds, *id) &&
					(is_same || impact_is_harmless_by(impact, *id, &for_any))
				? STATUS_EQUIVALENT
				: STATUS_EQUIVALENT_IN_CONTEXT;
	}
	vec_release(&harmless);
}

/* Where no caller can tell the versions apart, neither can it any of the changed functions. */
static void credit_the_rest(struct study *study)
{
	for (uint32_t id = 0; id < study->program.entities.nr; id++)
		if (study->statuses[id] == STATUS_UNPROVED && !study->difference &&
		    !study->sources.gaps.nr)
			study->statuses[id] = STATUS_EQUIVALENT_IN_CONTEXT;
}

static void show_progress(const struct rounds *rounds, int round)
{
	const uint32_t lines = findings_count_lines(&vec_last(&rounds->study->rounds).findings,
						    rounds->study->program.change);

	if (lines)
		budget_progress(rounds->budget, "proving, round %d: %u line%s impacted", round,
				lines, lines == 1 ? "" : "s");
	else
		budget_progress(rounds->budget, "proving, round %d", round);
}

/* The changed functions, and those that call them at up to so many removes. */
static id_vec list_nearest(const struct rounds *rounds, int removes)
{
	const struct study *study = rounds->study;
	id_vec near = { 0 };

	vec_each(id, &rounds->changed)
		vec_push(&near, *id);
	for (uint32_t i = 0; removes-- > 0;)
		for (const uint32_t end = near.nr; i < end; i++)
			graph_each(caller, &study->memory.callers, near.at[i])
				if (near.nr < rounds->changed.nr + MAX_PROBES &&
				    entity_is_in_both(&study->program.entities.at[*caller]))
					id_vec_add(&near, *caller);
	return near;
}

/* A wide impact shrinks only if some function near the change newly turns out to be harmless. */
static bool is_promising(struct rounds *rounds, int round, const struct oracle *oracle)
{
	struct study *study = rounds->study;
	const uint32_t left = vec_last(&study->rounds).findings.nr;
	const uint32_t before = study->rounds.at[MAX(study->rounds.nr, 2) - 2].findings.nr;
	bool has_news = false;
	struct impact probe;

	if (left < LARGE_IMPACT || (left < WIDE_IMPACT && (!round || before > left + left / 32 ||
							   (round == 1 && rounds->has_conditions))))
		return true;

	id_vec near = list_nearest(rounds, round);

	impact_probe(&probe, &study->memory, oracle, rounds->budget);
	vec_each(id, &near)
		if (!id_vec_has(&rounds->harmless, *id) &&
		    study->statuses[*id] == STATUS_UNPROVED && evidence_ask(study, &probe, *id))
			has_news = id_vec_add(&rounds->harmless, *id);
	impact_release(&probe);
	vec_release(&near);
	return has_news || (!round && !rounds->changed.nr);
}

/* Returns whether it was finished in time. */
static bool run_round(struct rounds *rounds, int round)
{
	struct study *study = rounds->study;
	const uint32_t nr_findings = vec_last(&study->rounds).findings.nr;
	const struct oracle oracle =
		prover_start_round(rounds->prover, round, study->troubled, nr_findings);
	struct impact impact;

	show_progress(rounds, round);
	if (!is_promising(rounds, round, &oracle)) {
		if (!budget_spent(rounds->budget))
			study_repeat_round(study);
		return !budget_spent(rounds->budget);
	}
	impact_find(&impact, &study->memory, &oracle, rounds->budget);

	const bool is_finished = impact.is_finished;

	if (is_finished) {
		study_add_round(study, &impact);
		update_statuses(rounds, &impact);
	}
	impact_release(&impact);
	return is_finished;
}

/* Callees come first, since their conditions may clear a call. */
static void find_conditions(struct rounds *rounds)
{
	struct study *study = rounds->study;

	phase_begin("conditions");
	vec_each(id, &rounds->changed)
		if (study->statuses[*id] == STATUS_UNPROVED && !budget_spent(rounds->budget) &&
		    !may_hand_out_change(study, *id) &&
		    prover_find_condition(rounds->prover, *id, rounds->budget,
					  &study->program.arena, &study->conditions[*id]))
			rounds->has_conditions |= !!study->conditions[*id].text;
	phase_end();
}

void study_find_conditions(struct study *study, const struct budget *budget)
{
	if (!study_memory(study, budget))
		return;

	struct rounds rounds = open_rounds(study, budget);

	find_conditions(&rounds);
	prover_close(rounds.prover);
	vec_release(&rounds.changed);
}

bool study_looks_harmless(struct study *study, const struct budget *budget)
{
	struct rounds rounds = open_rounds(study, budget);
	const struct oracle oracle =
		prover_start_round(rounds.prover, 0, study->roots.near_change, 0);
	bool is_harmless = true;
	struct impact probe;

	phase_begin("proofs");
	impact_probe(&probe, &study->memory, &oracle, budget);
	vec_each(id, &rounds.changed) {
		const struct entity *entity = &study->program.entities.at[*id];

		if (!entity->pairing || match_same_signature(entity))
			is_harmless &= evidence_ask(study, &probe, *id);
	}
	impact_release(&probe);
	prover_close(rounds.prover);
	vec_release(&rounds.changed);
	phase_end();
	return is_harmless;
}

void study_prove(struct study *study, int depth, const struct budget *budget)
{
	if (!study->has_memory)
		return;

	struct rounds rounds = open_rounds(study, budget);

	phase_begin("proofs");
	for (int round = 0; round <= depth && !study->is_converged && !study->ran_out; round++) {
		const bool is_finished = run_round(&rounds, round);

		study->ran_out = budget_spent(budget);
		if (!round && study->seeks_conditions)
			find_conditions(&rounds);
		study->is_converged = is_finished && (study_is_clear(study) ||
						      (round == LAST_ROUND && !study->ran_out));
	}
	study->ran_out &= !study->is_converged;
	credit_the_rest(study);
	prover_close(rounds.prover);
	vec_release(&rounds.changed);
	vec_release(&rounds.harmless);
	phase_end();
}
