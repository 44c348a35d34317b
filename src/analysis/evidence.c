#include "analysis/evidence.h"

#include "impact/context.h"
#include "match/match.h"
#include "util/phase.h"

static void note(struct study *study, const void *thing)
{
	map_put(&study->proved, (uintptr_t)thing, 1);
}

static bool is_noted(const struct study *study, const void *thing)
{
	return map_get(&study->proved, (uintptr_t)thing);
}

static void note_same_outputs(struct study *study, uint32_t id, enum side side,
			      struct outcome outcome)
{
	struct memory *memory = &study->memory;
	const struct ir_func *fn = study->program.entities.at[id].body[side].fn;
	const struct access *accesses = memory_accesses(memory, id, side);
	set_id differs = set_union(&memory->sets, outcome.at_stop, outcome.at_jump);

	/* What is freed shows in no outcome. */
	differs = set_union(&memory->sets, differs, memory->specials[REGION_FREE]);
	differs = set_union(&memory->sets, differs, outcome.out);
	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		const struct access *access = &accesses[i];
		const set_id writes = access->site ? call_writes(memory, access) : access->writes;

		if (fn->instrs[i].op == IR_RET
			    ? !outcome.result
			    : writes && !set_meets(&memory->sets, writes, differs) &&
				      !memory->sites.at[access->site].may_free)
			note(study, &fn->instrs[i]);
	}
}

bool evidence_ask(struct study *study, struct impact *impact, uint32_t id)
{
	const struct entity *entity = &study->program.entities.at[id];
	struct outcome outcome;

	if (!impact_outcome(impact, id, &outcome))
		return false;
	if (entity->pairing && match_same_signature(entity))
		side_each(side)
			note_same_outputs(study, id, side, outcome);
	return impact_shows_nothing(impact, id, outcome);
}

static bool has_findings(const struct study *study)
{
	return study->is_finished && study->rounds.nr;
}

static bool is_found(const struct study *study, struct statement statement)
{
	return findings_find(&vec_last(&study->rounds).findings, &study->program, statement);
}

static void adopt_function(struct study *study, uint32_t id, const struct study *earlier,
			   uint32_t was)
{
	const struct entity *entity = &earlier->program.entities.at[was];

	if (earlier->statuses[was] != STATUS_UNPROVED)
		study->statuses[id] = earlier->statuses[was];
	if (!study->conditions[id].text && !study->conditions[id].midway.test)
		study->conditions[id] = earlier->conditions[was];
	if (!study->obstacles[id].kind)
		study->obstacles[id] = earlier->obstacles[was];
	vec_each(suspect, &earlier->suspects) {
		if (suspect->entity != was)
			continue;
		vec_push(&study->suspects, *suspect);
		vec_last(&study->suspects).entity = id;
	}
	side_each(side)
		for (uint32_t i = 0; i < entity->body[side].fn->nr_instrs; i++)
			if (is_noted(earlier, &entity->body[side].fn->instrs[i]))
				note(study, &entity->body[side].fn->instrs[i]);
	for (uint32_t s = 0; has_findings(earlier) && s < entity->body[NEW].fn->nr_stmts; s++)
		if (!is_found(earlier, (struct statement){ was, s, NEW }))
			note(study, &entity->body[NEW].fn->stmts[s]);
}

void evidence_adopt(struct study *study, const struct study *earlier)
{
	struct map ids = { 0 };

	bits_each(id, earlier->roots.live, bits_words(earlier->program.entities.nr))
		if (entity_is_in_both(&earlier->program.entities.at[id]) &&
		    study_is_changed(earlier, id))
			map_put(&ids, (uintptr_t)earlier->program.entities.at[id].body[NEW].fn, id);
	for (uint32_t id = 0; id < study->program.entities.nr; id++) {
		const struct entity *entity = &study->program.entities.at[id];
		const uint32_t was = map_get(&ids, (uintptr_t)entity->body[NEW].fn);

		if (was && entity->body[OLD].fn == earlier->program.entities.at[was].body[OLD].fn)
			adopt_function(study, id, earlier, was);
	}
	map_release(&ids);
}

static bool is_cleared(const struct evidence *evidence, struct statement at)
{
	const struct study *study = evidence->data;

	if (has_findings(study))
		return !is_found(study, at);
	return is_noted(study, &study->program.entities.at[at.entity].body[NEW].fn->stmts[at.stmt]);
}

static bool is_harmless(const struct evidence *evidence, uint32_t id)
{
	const struct study *study = evidence->data;

	return study->statuses[id] == STATUS_EQUIVALENT ||
	       study->statuses[id] == STATUS_EQUIVALENT_IN_CONTEXT;
}

static bool is_same(const struct evidence *evidence, const struct ir_func *fn, uint32_t instr)
{
	return is_noted(evidence->data, &fn->instrs[instr]);
}

static const struct condition *condition_of(const struct evidence *evidence, uint32_t id)
{
	const struct study *study = evidence->data;

	return &study->conditions[id];
}

void evidence_find_direct(struct study *study)
{
	const struct evidence evidence = { is_cleared, is_harmless, is_same, condition_of, study };

	direct_release(&study->direct);
	if (study_is_trivial(study))
		return;
	phase_begin("direct");
	direct_find(&study->direct, &study->program, &study->roots, &evidence);
	phase_end();
}
