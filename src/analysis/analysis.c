#include "analysis/analysis.h"

#include "analysis/dump.h"
#include "load/exposure.h"
#include "match/match.h"
#include "program/declarations.h"
#include "util/phase.h"

#include <string.h>

/* The loader's lists are valid only until its next call. */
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

static void keep_gaps(struct analysis *analysis)
{
	vec_each(gap, &analysis->sources.gaps) {
		gap->file = arena_strdup(&analysis->program.arena, gap->file);
		gap->message = arena_strdup(&analysis->program.arena, gap->message);
	}
}

/*
 * Adds the entity to "indirect" if it calls through a pointer, or calls outside code that may call
 * back. Returns whether it takes the address of a function that can reach the change.
 */
static bool survey_calls(const struct analysis *analysis, uint32_t id, uint64_t *indirect)
{
	const struct entity *entities = analysis->program.entities.at;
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
			 bits_has(analysis->roots.near_change, named) && !ir_is_callee(body->fn, i);
	}
	return takes;
}

/* A function is unproved if it can reach the change, by name or through a function pointer. */
void analysis_assume_unproved(struct analysis *analysis)
{
	const uint32_t nr = analysis->program.entities.nr;
	uint64_t *indirect = xcalloc(bits_words(nr), sizeof(*indirect));
	struct arena scratch = { 0 };
	const struct graph users = graph_reverse(&scratch, &analysis->roots.references);
	bool is_taken = false;

	for (uint32_t id = 0; id < nr; id++)
		is_taken |= survey_calls(analysis, id, indirect);
	graph_spread(&users, indirect);
	for (uint32_t id = 0; id < nr; id++)
		analysis->statuses[id] = bits_has(analysis->roots.near_change, id) ||
							 (is_taken && bits_has(indirect, id))
						 ? STATUS_UNPROVED
						 : STATUS_EQUIVALENT;
	arena_release(&scratch);
	free(indirect);
}

struct analysis *analysis_open(const struct sources *sources, const struct loader *loader,
			       const struct change *change, const struct config *config,
			       const struct analysis_options *options, struct error *err)
{
	struct analysis *analysis = xcalloc(1, sizeof(*analysis));

	analysis->seeks_conditions = !options->only_verdict || options->with_conditions;
	phase_begin("link");
	copy_sources(&analysis->sources, sources);
	program_collect(&analysis->program, &analysis->sources, change, config);
	keep_gaps(analysis);
	match_program(&analysis->program, options->map_functions, &options->excepted);
	dump_mapping(&analysis->program);
	declarations_add_gaps(&analysis->sources.gaps, &analysis->program);
	exposure_add_gaps(&analysis->sources.gaps, &analysis->sources, &analysis->program.arena);

	const int status = roots_find(&analysis->roots, &analysis->program, loader, err);

	phase_end();
	if (status < 0) {
		analysis_close(analysis);
		return NULL;
	}
	analysis->statuses = xcalloc(analysis->program.entities.nr, sizeof(*analysis->statuses));
	analysis->conditions =
		xcalloc(analysis->program.entities.nr, sizeof(*analysis->conditions));
	analysis->obstacles = xcalloc(analysis->program.entities.nr, sizeof(*analysis->obstacles));
	analysis_assume_unproved(analysis);
	return analysis;
}

void analysis_close(struct analysis *analysis)
{
	if (!analysis)
		return;
	vec_each(round, &analysis->rounds) {
		if (round->is_repeat)
			continue;
		explanation_release(round->explanation);
		free(round->marks);
		vec_release(&round->findings);
	}
	vec_release(&analysis->rounds);
	free(analysis->affected);
	free(analysis->statuses);
	free(analysis->conditions);
	free(analysis->obstacles);
	map_release(&analysis->proved);
	direct_release(&analysis->direct);
	vec_release(&analysis->counterexamples);
	vec_release(&analysis->interface);
	memory_release(&analysis->memory);
	roots_release(&analysis->roots);
	program_release(&analysis->program);
	vec_release(&analysis->sources.list);
	vec_release(&analysis->sources.outside_names);
	vec_release(&analysis->sources.gaps);
	free(analysis);
}

bool analysis_is_trivial(const struct analysis *analysis)
{
	bits_each(id, analysis->roots.live, bits_words(analysis->program.entities.nr))
		if (analysis->program.entities.at[id].pairing)
			return false;
	return true;
}

uint64_t analysis_size(const struct analysis *analysis)
{
	uint64_t size = 0;

	bits_each(id, analysis->roots.live, bits_words(analysis->program.entities.nr))
		if (entity_is_defined(&analysis->program.entities.at[id]))
			size += entity_body(&analysis->program.entities.at[id])->fn->nr_instrs;
	return analysis_is_trivial(analysis) ? 0 : size;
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

/* A record with a new layout that another unit may define too, with the old layout. Or NULL. */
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

const char *analysis_outward_difference(struct analysis *analysis)
{
	struct program *program = &analysis->program;

	if (analysis->roots.difference)
		return analysis->roots.difference;
	if (shared_reshaped_record(&analysis->sources))
		return arena_printf(&program->arena, "'%s' has another layout",
				    shared_reshaped_record(&analysis->sources));
	vec_each(change, &analysis->interface)
		if (change->effect > INTERFACE_ADDED)
			return arena_printf(&program->arena, "'%s' has changed in a public header",
					    change->name);
	bits_each(id, analysis->roots.live, bits_words(program->entities.nr)) {
		const struct entity *entity = &program->entities.at[id];
		const char *record = entity->pairing ? moved_record_in(program, entity) : NULL;

		if (record)
			return arena_printf(&program->arena, "'%s' has another layout", record);
		if (entity->pairing && entity_is_in_both(entity) && !match_same_declaration(entity))
			return arena_printf(&program->arena, "'%s' has another size or attribute",
					    entity->name);
	}
	return analysis->roots.addition;
}

static bool has_only_additions(const struct analysis *analysis)
{
	return !analysis->difference || analysis->difference == analysis->roots.addition;
}

void analysis_add_round(struct analysis *analysis, struct impact *impact)
{
	struct round round = { impact->marks,
			       .findings = findings_collect(&analysis->memory, impact->marks) };
	const bool was_equivalent = analysis->rounds.nr && has_only_additions(analysis);

	free(analysis->affected);
	analysis->affected = impact->affected;
	impact->affected = NULL;
	impact->marks = NULL;
	if (analysis->rounds.nr)
		findings_intersect(&round.findings, &vec_last(&analysis->rounds).findings);
	vec_push(&analysis->rounds, round);
	analysis->difference = analysis_outward_difference(analysis);
	if (has_only_additions(analysis) && impact->difference && !was_equivalent)
		analysis->difference = arena_printf(
			&analysis->program.arena, "'%s' %s",
			impact->differing_entry
				? analysis->program.entities.at[impact->differing_entry].name
				: "outside code",
			impact->difference);
}

void analysis_repeat_round(struct analysis *analysis)
{
	vec_push(&analysis->rounds, vec_last(&analysis->rounds));
	vec_last(&analysis->rounds).is_repeat = true;
}

struct explanation *analysis_explain(struct analysis *analysis, uint32_t number,
				     const struct budget *budget)
{
	struct round *round = &analysis->rounds.at[number];

	while (round->is_repeat)
		round--;
	if (!round->explanation)
		explanation_search(round->explanation = explanation_open(&analysis->memory,
									 round->marks, budget));
	return round->explanation;
}

/* Without proofs, only the same code counts as the same behaviour. */
static const char *first_change(struct analysis *analysis)
{
	bits_each(id, analysis->roots.live, bits_words(analysis->program.entities.nr))
		if (match_code_differs(&analysis->program.entities.at[id]))
			return arena_printf(&analysis->program.arena, "'%s' has changed",
					    analysis->program.entities.at[id].name);
	return NULL;
}

bool analysis_cut_memory(struct analysis *analysis, const struct budget *budget)
{
	if (analysis->has_memory || analysis->memory.program || analysis_is_trivial(analysis))
		return analysis->has_memory;
	budget_progress(budget, "following pointers");
	phase_begin("points-to");
	analysis->has_memory =
		memory_analyse(&analysis->memory, &analysis->program, &analysis->roots, budget);
	if (analysis->has_memory) {
		impact_settle_orders(&analysis->memory);
		dump_memory(&analysis->memory);
	}
	phase_end();
	return analysis->has_memory;
}

void analysis_run_dataflow(struct analysis *analysis, const struct analysis_options *options,
			   const struct budget *budget)
{
	struct impact impact;

	if (analysis_is_trivial(analysis)) {
		analysis->difference = analysis_outward_difference(analysis);
		analysis->is_finished = analysis->is_converged = true;
		return;
	}
	if (!analysis_cut_memory(analysis, budget))
		return;
	if (options->map_functions)
		match_whole_functions(&analysis->program);
	budget_progress(budget, "following the change");
	phase_begin("dataflow");
	impact_find(&impact, &analysis->memory, NULL, budget);
	dump_impact(&analysis->memory, &impact, budget);
	analysis->is_finished = impact.is_finished;
	analysis_add_round(analysis, &impact);
	impact_release(&impact);
	phase_end();
	if (!analysis->difference)
		analysis->difference = first_change(analysis);
}

void analysis_end_early(struct analysis *analysis, const struct analysis *nearby)
{
	analysis->is_direct_only = true;
	analysis->ran_out = nearby->ran_out;
	analysis->difference = nearby->difference;
	if (!analysis->difference)
		analysis->difference = analysis_outward_difference(analysis);
	if (!analysis->difference)
		analysis->difference = first_change(analysis);
}

bool analysis_is_changed(const struct analysis *analysis, uint32_t id)
{
	const struct entity *entity = &analysis->program.entities.at[id];

	if (entity->kind != ENTITY_FUNCTION || !entity_is_defined(entity) || entity->is_excepted)
		return false;
	if (!entity_is_in_both(entity))
		return true;

	const struct source *source = &analysis->sources.list.at[entity->body[NEW].source];

	side_each(side)
		for (uint32_t s = 0;
		     match_code_differs(entity) && s < entity->body[side].fn->nr_stmts; s++)
			if (entity->pairing->side[side].is_altered[s])
				return true;
	return source->unit[OLD] != source->unit[NEW] &&
	       match_text_changed(&analysis->program, entity);
}

bool analysis_is_clear(const struct analysis *analysis)
{
	return analysis->is_finished && !analysis->difference &&
	       (!analysis->rounds.nr || !vec_last(&analysis->rounds).findings.nr);
}
