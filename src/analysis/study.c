#include "analysis/study.h"

#include "analysis/dump.h"
#include "load/exposure.h"
#include "match/match.h"
#include "program/declarations.h"
#include "util/phase.h"

#include <string.h>

/* The loader's answer does not outlast its next call. */
static void copy_sources(struct sources *to, const struct sources *from)
{
	*to = (struct sources){ .is_whole = from->is_whole,
				.builds_library = from->builds_library };
	vec_each(source, &from->list)
		vec_push(&to->list, *source);
	vec_each(name, &from->outside_names)
		vec_push(&to->outside_names, *name);
	vec_each(gap, &from->gaps)
		vec_push(&to->gaps, *gap);
}

static void keep_gaps(struct study *study)
{
	vec_each(gap, &study->sources.gaps) {
		gap->file = arena_strdup(&study->program.arena, gap->file);
		gap->message = arena_strdup(&study->program.arena, gap->message);
	}
}

/* Returns whether it takes the address of a function that can involve the change. */
static bool survey_calls(const struct study *study, uint32_t id, uint64_t *indirect)
{
	const struct entity *entities = study->program.entities.at;
	const struct body *body = entity_body(&entities[id]);
	bool takes = false;

	for (uint32_t i = 0; body->fn && i < body->fn->nr_instrs; i++) {
		const struct ir_instr *instr = &body->fn->instrs[i];
		const uint32_t named = body_global(body, instr->op == IR_CALL ? instr->a : i);
		const struct entity *entity = &entities[named];

		if (instr->op == IR_CALL && !entity_is_defined(entity) &&
		    (!entity->model || strchr(entity->model->uses, USE_CALL)))
			bits_add(indirect, id);
		takes |= instr->op == IR_GLOBAL && entity->kind != ENTITY_OBJECT &&
			 bits_has(study->roots.near_change, named) && !ir_is_callee(body->fn, i);
	}
	return takes;
}

/* A function meets the change by naming what does, or by a call through a pointer to it. */
void study_assume_unproved(struct study *study)
{
	const uint32_t nr = study->program.entities.nr;
	uint64_t *indirect = xcalloc(bits_words(nr), sizeof(*indirect));
	struct arena scratch = { 0 };
	const struct graph users = graph_reverse(&scratch, &study->roots.references);
	bool is_taken = false;

	for (uint32_t id = 0; id < nr; id++)
		is_taken |= survey_calls(study, id, indirect);
	graph_spread(&users, indirect);
	for (uint32_t id = 0; id < nr; id++)
		study->statuses[id] = bits_has(study->roots.near_change, id) ||
						      (is_taken && bits_has(indirect, id))
					      ? STATUS_UNPROVED
					      : STATUS_EQUIVALENT;
	arena_release(&scratch);
	free(indirect);
}

struct study *study_open(const struct sources *sources, const struct loader *loader,
			 const struct change *change, const struct config *config,
			 const struct analysis_options *options, struct error *err)
{
	struct study *study = xcalloc(1, sizeof(*study));

	study->seeks_conditions = !options->only_verdict || options->with_conditions;
	phase_begin("link");
	copy_sources(&study->sources, sources);
	program_collect(&study->program, &study->sources, change, config);
	keep_gaps(study);
	match_program(&study->program, options->map_functions, &options->excepted);
	dump_mapping(&study->program);
	declarations_add_gaps(&study->sources.gaps, &study->program);
	exposure_add_gaps(&study->sources.gaps, &study->sources, &study->program.arena);

	const int status = roots_find(&study->roots, &study->program, loader, err);

	phase_end();
	if (status < 0) {
		study_close(study);
		return NULL;
	}
	study->statuses = xcalloc(study->program.entities.nr, sizeof(*study->statuses));
	study->conditions = xcalloc(study->program.entities.nr, sizeof(*study->conditions));
	study->obstacles = xcalloc(study->program.entities.nr, sizeof(*study->obstacles));
	study_assume_unproved(study);
	return study;
}

void study_close(struct study *study)
{
	if (!study)
		return;
	vec_each(round, &study->rounds) {
		free(round->marks);
		vec_release(&round->findings);
	}
	vec_release(&study->rounds);
	free(study->troubled);
	free(study->statuses);
	free(study->conditions);
	free(study->obstacles);
	map_release(&study->proved);
	direct_release(&study->direct);
	vec_release(&study->suspects);
	vec_release(&study->interface);
	memory_release(&study->memory);
	roots_release(&study->roots);
	program_release(&study->program);
	vec_release(&study->sources.list);
	vec_release(&study->sources.outside_names);
	vec_release(&study->sources.gaps);
	free(study);
}

bool study_is_trivial(const struct study *study)
{
	bits_each(id, study->roots.live, bits_words(study->program.entities.nr))
		if (study->program.entities.at[id].pairing)
			return false;
	return true;
}

uint64_t study_size(const struct study *study)
{
	uint64_t size = 0;

	bits_each(id, study->roots.live, bits_words(study->program.entities.nr))
		if (entity_is_defined(&study->program.entities.at[id]))
			size += entity_body(&study->program.entities.at[id])->fn->nr_instrs;
	return study_is_trivial(study) ? 0 : size;
}

static const char *moved_record_in(const struct program *program, const struct entity *entity)
{
	const struct body *body = entity_body(entity);

	for (uint32_t i = 0; program->moved_records.items.nr && i < body->fn->nr_instrs; i++) {
		const uint32_t record = match_moved_record(program, body, &body->fn->instrs[i]);

		if (record)
			return intern_bytes(&program->moved_records, record);
	}
	return NULL;
}

static bool has_fields_of(const struct ir_unit *unit, const char *record)
{
	for (uint32_t i = 0; unit && i < unit->nr_fields; i++)
		if (equals(ir_string(unit, unit->fields[i].record), record))
			return true;
	return false;
}

/* A file's own record may still be defined once more in another, with the layout that it had. */
static const char *shared_reshaped_record(const struct sources *sources)
{
	vec_each(source, &sources->list)
		vec_each(record, &source->reshaped)
			vec_each(other, &sources->list)
				if (!sources->is_whole ||
				    (other != source && has_fields_of(other->unit[NEW], *record)))
					return *record;
	return NULL;
}

const char *study_outward_difference(struct study *study)
{
	struct program *program = &study->program;

	if (study->roots.difference)
		return study->roots.difference;
	if (shared_reshaped_record(&study->sources))
		return arena_printf(&program->arena, "'%s' has another layout",
				    shared_reshaped_record(&study->sources));
	vec_each(change, &study->interface)
		if (change->effect > INTERFACE_ADDED)
			return arena_printf(&program->arena, "'%s' has changed in a public header",
					    change->name);
	bits_each(id, study->roots.live, bits_words(program->entities.nr)) {
		const struct entity *entity = &program->entities.at[id];
		const char *record = entity->pairing ? moved_record_in(program, entity) : NULL;

		if (record)
			return arena_printf(&program->arena, "'%s' has another layout", record);
		if (entity->pairing && entity_is_in_both(entity) && !match_same_declaration(entity))
			return arena_printf(&program->arena, "'%s' has another size or attribute",
					    entity->name);
	}
	return study->roots.addition;
}

static bool has_only_additions(const struct study *study)
{
	return !study->difference || study->difference == study->roots.addition;
}

void study_add_round(struct study *study, struct impact *impact)
{
	struct round round = { impact->marks, findings_collect(&study->memory, impact->marks) };
	const bool was_equivalent = study->rounds.nr && has_only_additions(study);

	free(study->troubled);
	study->troubled = impact->troubled;
	impact->troubled = NULL;
	impact->marks = NULL;
	if (study->rounds.nr)
		findings_intersect(&round.findings, &vec_last(&study->rounds).findings);
	vec_push(&study->rounds, round);
	study->difference = study_outward_difference(study);
	if (has_only_additions(study) && impact->symptom && !was_equivalent)
		study->difference = arena_printf(
			&study->program.arena, "'%s' %s",
			impact->culprit ? study->program.entities.at[impact->culprit].name
					: "outside code",
			impact->symptom);
}

void study_repeat_round(struct study *study)
{
	const struct round *last = &vec_last(&study->rounds);
	struct round round = { .marks = xcalloc(study->memory.nr_instrs, sizeof(*round.marks)) };

	memcpy(round.marks, last->marks, study->memory.nr_instrs);
	vec_each(finding, &last->findings)
		vec_push(&round.findings, *finding);
	vec_push(&study->rounds, round);
}

/* Without proofs, only the same code counts as the same behaviour. */
static const char *first_change(struct study *study)
{
	bits_each(id, study->roots.live, bits_words(study->program.entities.nr))
		if (match_code_differs(&study->program.entities.at[id]))
			return arena_printf(&study->program.arena, "'%s' has changed",
					    study->program.entities.at[id].name);
	return NULL;
}

bool study_memory(struct study *study, const struct budget *budget)
{
	if (study->has_memory || study->memory.program || study_is_trivial(study))
		return study->has_memory;
	budget_progress(budget, "following pointers");
	phase_begin("points-to");
	study->has_memory = memory_analyse(&study->memory, &study->program, &study->roots, budget);
	if (study->has_memory) {
		impact_settle_orders(&study->memory);
		dump_memory(&study->memory);
	}
	phase_end();
	return study->has_memory;
}

void study_dataflow(struct study *study, const struct analysis_options *options,
		    const struct budget *budget)
{
	struct impact impact;

	if (study_is_trivial(study)) {
		study->difference = study_outward_difference(study);
		study->is_finished = study->is_converged = true;
		return;
	}
	if (!study_memory(study, budget))
		return;
	if (options->map_functions)
		match_whole_functions(&study->program);
	budget_progress(budget, "following the change");
	phase_begin("dataflow");
	impact_find(&impact, &study->memory, NULL, budget);
	dump_impact(&study->memory, &impact, budget);
	study->is_finished = impact.is_finished;
	study_add_round(study, &impact);
	impact_release(&impact);
	phase_end();
	if (!study->difference)
		study->difference = first_change(study);
}

void study_end_early(struct study *study, const struct study *nearby)
{
	study->is_direct_only = true;
	study->ran_out = nearby->ran_out;
	study->difference = nearby->difference;
	if (!study->difference)
		study->difference = study_outward_difference(study);
	if (!study->difference)
		study->difference = first_change(study);
}

bool study_is_changed(const struct study *study, uint32_t id)
{
	const struct entity *entity = &study->program.entities.at[id];

	if (entity->kind != ENTITY_FUNCTION || !entity_is_defined(entity) || entity->is_excepted)
		return false;
	if (!entity_is_in_both(entity))
		return true;

	const struct source *source = &study->sources.list.at[entity->body[NEW].source];

	side_each(side)
		for (uint32_t s = 0;
		     match_code_differs(entity) && s < entity->body[side].fn->nr_stmts; s++)
			if (entity->pairing->side[side].is_altered[s])
				return true;
	return source->unit[OLD] != source->unit[NEW] &&
	       match_text_changed(&study->program, entity);
}

bool study_is_clear(const struct study *study)
{
	return study->is_finished && !study->difference &&
	       (!study->rounds.nr || !vec_last(&study->rounds).findings.nr);
}
