#include "analysis/evidence.h"

#include "impact/context.h"
#include "match/match.h"
#include "util/phase.h"

static void note(struct analysis *analysis, const void *thing)
{
	map_put(&analysis->proved, (uintptr_t)thing, 1);
}

static bool is_noted(const struct analysis *analysis, const void *thing)
{
	return map_get(&analysis->proved, (uintptr_t)thing);
}

static void note_same_outputs(struct analysis *analysis, uint32_t id, enum side side,
			      struct outcome outcome)
{
	struct memory *memory = &analysis->memory;
	const struct ir_func *fn = analysis->program.entities.at[id].body[side].fn;
	const struct access *accesses = memory_accesses(memory, id, side);
	set_id differs = set_union(&memory->sets, outcome.at_stop, outcome.at_jump);

	/* An outcome does not record frees, so assume that they differ. */
	differs = set_union(&memory->sets, differs, memory->specials[REGION_FREE]);
	differs = set_union(&memory->sets, differs, outcome.out);
	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		const struct access *access = &accesses[i];
		const set_id writes = access->site ? call_writes(memory, access) : access->writes;

		if (fn->instrs[i].op == IR_RET
			    ? !outcome.result
			    : writes && !set_meets(&memory->sets, writes, differs) &&
				      !memory->sites.at[access->site].may_free)
			note(analysis, &fn->instrs[i]);
	}
}

bool evidence_ask(struct analysis *analysis, struct impact *impact, uint32_t id)
{
	const struct entity *entity = &analysis->program.entities.at[id];
	struct outcome outcome;

	if (!impact_outcome(impact, id, &outcome))
		return false;
	if (entity->pairing && match_same_signature(entity))
		side_each(side)
			note_same_outputs(analysis, id, side, outcome);
	return impact_is_equivalent(impact, id, outcome);
}

static bool has_findings(const struct analysis *analysis)
{
	return analysis->is_finished && analysis->rounds.nr;
}

static bool is_found(const struct analysis *analysis, struct statement statement)
{
	return findings_find(&vec_last(&analysis->rounds).findings, &analysis->program, statement);
}

static void adopt_function(struct analysis *analysis, uint32_t id, const struct analysis *earlier,
			   uint32_t was)
{
	const struct entity *entity = &earlier->program.entities.at[was];

	if (earlier->statuses[was] != STATUS_UNPROVED)
		analysis->statuses[id] = earlier->statuses[was];
	if (!analysis->conditions[id].text && !analysis->conditions[id].midway.test)
		analysis->conditions[id] = earlier->conditions[was];
	if (!analysis->obstacles[id].kind)
		analysis->obstacles[id] = earlier->obstacles[was];
	vec_each(counterexample, &earlier->counterexamples) {
		if (counterexample->entity != was)
			continue;
		vec_push(&analysis->counterexamples, *counterexample);
		vec_last(&analysis->counterexamples).entity = id;
	}
	side_each(side)
		for (uint32_t i = 0; i < entity->body[side].fn->nr_instrs; i++)
			if (is_noted(earlier, &entity->body[side].fn->instrs[i]))
				note(analysis, &entity->body[side].fn->instrs[i]);
	for (uint32_t s = 0; has_findings(earlier) && s < entity->body[NEW].fn->nr_stmts; s++)
		if (!is_found(earlier, (struct statement){ was, s, NEW }))
			note(analysis, &entity->body[NEW].fn->stmts[s]);
}

void evidence_adopt(struct analysis *analysis, const struct analysis *earlier)
{
	struct map ids = { 0 };

	bits_each(id, earlier->roots.live, bits_words(earlier->program.entities.nr))
		if (entity_is_in_both(&earlier->program.entities.at[id]) &&
		    analysis_is_changed(earlier, id))
			map_put(&ids, (uintptr_t)earlier->program.entities.at[id].body[NEW].fn, id);
	for (uint32_t id = 0; id < analysis->program.entities.nr; id++) {
		const struct entity *entity = &analysis->program.entities.at[id];
		const uint32_t was = map_get(&ids, (uintptr_t)entity->body[NEW].fn);

		if (was && entity->body[OLD].fn == earlier->program.entities.at[was].body[OLD].fn)
			adopt_function(analysis, id, earlier, was);
	}
	map_release(&ids);
}

static bool is_cleared(const struct evidence *evidence, struct statement at)
{
	const struct analysis *analysis = evidence->data;

	if (has_findings(analysis))
		return !is_found(analysis, at);
	return is_noted(analysis,
			&analysis->program.entities.at[at.entity].body[NEW].fn->stmts[at.stmt]);
}

static bool is_harmless(const struct evidence *evidence, uint32_t id)
{
	const struct analysis *analysis = evidence->data;

	return analysis->statuses[id] == STATUS_EQUIVALENT ||
	       analysis->statuses[id] == STATUS_EQUIVALENT_IN_CONTEXT;
}

static bool is_same(const struct evidence *evidence, const struct ir_func *fn, uint32_t instr)
{
	return is_noted(evidence->data, &fn->instrs[instr]);
}

static const struct condition *condition_of(const struct evidence *evidence, uint32_t id)
{
	const struct analysis *analysis = evidence->data;

	return &analysis->conditions[id];
}

void evidence_find_direct(struct analysis *analysis)
{
	const struct evidence evidence = { is_cleared, is_harmless, is_same, condition_of,
					   analysis };

	direct_release(&analysis->direct);
	if (analysis_is_trivial(analysis))
		return;
	phase_begin("direct");
	direct_find(&analysis->direct, &analysis->program, &analysis->roots, &evidence);
	phase_end();
}
