/* Turns an analysis into the result that reports are made of. */
#include "analysis/describe.h"

#include "analysis/explain.h"
#include "match/match.h"

#include <string.h>

const char *writer_keep(struct writer *writer, const char *text)
{
	const uint32_t id = intern_add_string(&writer->strings, text);

	if (id > writer->copies.nr)
		vec_push(&writer->copies, arena_strdup(&writer->out->arena, text));
	return writer->copies.at[id - 1];
}

static struct condition keep_condition(struct writer *writer, struct condition condition)
{
	if (condition.text)
		condition.text = writer_keep(writer, condition.text);
	if (condition.nr_steps)
		condition.formula = arena_copy(&writer->out->arena, condition.formula,
					       condition.nr_steps, sizeof(*condition.formula));
	if (condition.midway.test) {
		condition.midway.test = writer_keep(writer, condition.midway.test);
		condition.midway.file = writer_keep(writer, condition.midway.file);
	}
	return condition;
}

static struct obstacle keep_obstacle(struct writer *writer, struct obstacle obstacle)
{
	if (obstacle.callee)
		obstacle.callee = writer_keep(writer, obstacle.callee);
	side_each(side)
		if (obstacle.at[side].file)
			obstacle.at[side].file = writer_keep(writer, obstacle.at[side].file);
	return obstacle;
}

static struct changed_function describe_function(struct writer *writer, uint32_t id)
{
	const struct entity *entity = &writer->entities[id];
	const struct body *body = entity_body(entity), *old = &entity->body[OLD];
	struct changed_function function = {
		.name = writer_keep(writer, body_name(body)),
		.file = writer_keep(writer, body_path(body)),
		.line = body->fn->line,
		.end_line = body->fn->end_line,
		.status = !old->fn		       ? STATUS_ADDED
			  : !entity_is_in_both(entity) ? STATUS_REMOVED
						       : writer->analysis->statuses[id],
		.witness = writer->analysis->witnesses ? writer->analysis->witnesses[id] : NULL,
	};

	if (entity->is_unprovable && function.status <= STATUS_EQUIVALENT_IN_CONTEXT)
		function.status = STATUS_UNPROVED;
	function.is_unused = !bits_has(writer->analysis->roots.live, id);
	if (function.status == STATUS_UNPROVED || function.status == STATUS_DIFFERS)
		function.condition = keep_condition(writer, writer->analysis->conditions[id]);
	if (function.status == STATUS_UNPROVED)
		function.obstacle = keep_obstacle(writer, writer->analysis->obstacles[id]);
	if (old->fn) {
		function.old_name = writer_keep(writer, body_name(old));
		function.old_file = writer_keep(writer, body_path(old));
		function.old_line = old->fn->line;
		function.old_end_line = old->fn->end_line;
	}
	return function;
}

static int compare_functions(const void *left, const void *right)
{
	const struct changed_function *a = left, *b = right;

	if (a->file != b->file)
		return strcmp(a->file, b->file);
	if (a->line != b->line)
		return a->line < b->line ? -1 : 1;
	return a->name != b->name ? strcmp(a->name, b->name) : (int)a->status - (int)b->status;
}

/* A unit that newly includes a header gains copies of its functions, which is no change to them. */
static bool is_mere_copy(const struct writer *writer, uint32_t id)
{
	return !entity_is_in_both(&writer->entities[id]) &&
	       !match_text_changed(&writer->analysis->program, &writer->entities[id]);
}

/* Each unit has a copy of a header's function. The copy that is least proved is reported. */
static void add_functions(struct writer *writer)
{
	struct result *out = writer->out;
	uint32_t kept = 0;

	for (uint32_t id = 0; id < writer->analysis->program.entities.nr; id++) {
		if (writer->entities[id].is_excepted &&
		    writer->entities[id].kind == ENTITY_FUNCTION)
			str_vec_add(&out->excepted, writer_keep(writer, writer->entities[id].name));
		if (!analysis_is_changed(writer->analysis, id) || is_mere_copy(writer, id) ||
		    entity_is_in_failed_unit(&writer->analysis->program, &writer->entities[id]))
			continue;
		bits_add(writer->shown, id);
		vec_push(&out->functions, describe_function(writer, id));
	}
	vec_sort(&out->functions, compare_functions);
	vec_each(function, &out->functions) {
		struct changed_function *last = kept ? &out->functions.at[kept - 1] : NULL;

		if (!last || last->file != function->file || last->line != function->line ||
		    last->name != function->name) {
			out->functions.at[kept++] = *function;
		} else if (function->status < STATUS_ADDED) {
			changed_function_join(function, last);
			*last = *function;
		}
		out->only_in_context |= function->status == STATUS_EQUIVALENT_IN_CONTEXT &&
					writer->analysis->roots.programs.nr;
	}
	out->functions.nr = kept;
}

static bool is_proved(const struct result *out, const struct step *step)
{
	vec_each(function, &out->functions)
		if (function->status == STATUS_EQUIVALENT &&
		    !strcmp(function->name, step->function))
			return true;
	return false;
}

/* Words the proved fact that breaks dataflow's chain to a cleared statement. */
static const char *clearing_fact(struct writer *writer, const struct step *step,
				 struct arena *arena)
{
	const finding_vec *left = &vec_last(&writer->analysis->rounds).findings;

	while (step->cause && step->cause->cause &&
	       !findings_at(left, step->cause->file, step->cause->line))
		step = step->cause;

	const struct step *cause = step->cause;

	if (is_proved(writer->out, cause ? cause : step))
		return arena_printf(arena, "'%s' is proved equivalent",
				    (cause ? cause : step)->function);
	if (!cause)
		return arena_printf(arena, "%s:%u is proved to do the same", step->file,
				    step->line);
	if (step->link == LINK_RESULT)
		return arena_printf(arena, "'%s' is proved to return the same", step->subject);
	if (step->link == LINK_ARGUMENT)
		return arena_printf(arena, "'%s' is proved to get the same '%s'", step->function,
				    step->subject);
	if (step->link != LINK_VALUE)
		return arena_printf(arena, "%s:%u is proved to run as before", step->file,
				    step->line);
	if (!*step->subject)
		return arena_printf(arena, "%s:%u is proved to read the same", step->file,
				    step->line);
	return arena_printf(arena, "'%s' is proved the same at %s:%u", step->subject, step->file,
			    step->line);
}

static void add_cleared(struct writer *writer)
{
	struct analysis *analysis = writer->analysis;
	const struct round *first = &analysis->rounds.at[0], *last = &vec_last(&analysis->rounds);
	struct arena scratch = { 0 };

	if (first->findings.nr == last->findings.nr)
		return;

	struct explanation *explanation = analysis_explain(analysis, 0, writer->budget);

	vec_each(finding, &first->findings) {
		const struct impacted *place = &finding->place;
		int round = 0;

		if (findings_at(&last->findings, place->file, place->line))
			continue;
		while (findings_at(&analysis->rounds.at[round + 1].findings, place->file,
				   place->line))
			round++;

		const struct step *step =
			explanation_step(explanation, finding->statement, &scratch);

		bits_add(writer->shown, finding->statement.entity);
		vec_push(&writer->out->cleared,
			 (struct cleared){
				 writer_keep(writer, place->file),
				 writer_keep(writer, place->function), place->line, place->end_line,
				 round,
				 writer_keep(writer, clearing_fact(writer, step, &scratch)) });
	}

	arena_release(&scratch);
}

static void add_calls(struct writer *writer)
{
	const struct graph *calls = &writer->analysis->memory.calls;
	struct shown_function {
		const char *name, *file;
	} *shown = xcalloc(calls->nr, sizeof(*shown));

	bits_each(id, writer->shown, bits_words(calls->nr)) {
		shown[id].name = writer_keep(writer, writer->entities[id].name);
		shown[id].file = writer_keep(writer, body_path(entity_body(&writer->entities[id])));
	}
	bits_each(id, writer->shown, bits_words(calls->nr)) {
		graph_each(to, calls, id) {
			if (!shown[*to].name)
				continue;
			vec_push(&writer->out->calls,
				 (struct call_edge){ shown[id].name, shown[id].file,
						     shown[*to].name, shown[*to].file });
		}
	}
	free(shown);
}

static void add_entries(struct writer *writer, const id_vec *ids, bool is_program)
{
	vec_each(id, ids) {
		const struct entity *entity = &writer->entities[*id];

		if (entity->body[NEW].fn)
			vec_push(&writer->out->entries,
				 (struct entry_point){
					 writer_keep(writer, entity->name),
					 writer_keep(writer, body_path(&entity->body[NEW])),
					 is_program });
	}
}

static void add_gap(struct writer *writer, struct gap gap)
{
	gap.file = writer_keep(writer, gap.file);
	gap.message = writer_keep(writer, gap.message);
	gap.cure = gap.cure ? writer_keep(writer, gap.cure) : NULL;
	vec_each(known, &writer->out->gaps)
		if (known->file == gap.file && known->reason == gap.reason &&
		    gap.reason != GAP_INACTIVE)
			return;
	vec_push(&writer->out->gaps, gap);
}

/*
 * Whether an unparsed unit is a program of its own: a test or example that no other unit uses.
 * Impact on the functions that it names, in our programs, does not reach it.
 */
static bool is_separate_program(const struct analysis *analysis,
				const struct unparsed_unit *unparsed)
{
	const struct roots *roots = &analysis->roots;

	vec_each(id, &roots->constructors)
		if (bits_has(roots->near_change, *id))
			return false;
	bits_each(id, roots->live,
		  unparsed->provided.nr ? bits_words(analysis->program.entities.nr) : 0)
		graph_each(used, &roots->references, id)
			if (id_vec_has(&unparsed->provided, *used) &&
			    &analysis->sources.list
					    .at[entity_body(&analysis->program.entities.at[id])
							->source] != unparsed->source)
				return false;
	return unparsed->source->is_auxiliary;
}

/* Whether impact may reach a use of something that the unparsed unit defines. */
static bool is_used_by_impact(const struct writer *writer, const struct unparsed_unit *unparsed)
{
	const struct analysis *analysis = writer->analysis;

	if (!analysis->rounds.nr || !analysis->is_finished)
		return true;
	for (uint32_t id = 0; id < analysis->program.entities.nr; id++) {
		const struct ir_func *fn = entity_body(&writer->entities[id])->fn;

		for (uint32_t i = 0; fn && i < fn->nr_instrs; i++) {
			if (!id_vec_has(&unparsed->provided,
					body_global(entity_body(&writer->entities[id]), i)))
				continue;
			if (bits_has(writer->shown, id) || !ir_is_callee(fn, i))
				return true;
		}
	}
	return false;
}

/* Whether a difference can get into code that did not parse. */
static bool impact_reaches(const struct writer *writer, const struct unparsed_unit *unparsed)
{
	const struct analysis *analysis = writer->analysis;
	const bool is_separate = is_separate_program(analysis, unparsed);

	if (!analysis->difference)
		return false;
	vec_each(id, &unparsed->named)
		if (bits_has(analysis->roots.near_change, *id) ||
		    (is_separate ? analysis_is_changed(analysis, *id)
				 : bits_has(writer->shown, *id)))
			return true;
	return unparsed->provided.nr && !is_separate && !analysis_is_trivial(analysis) &&
	       is_used_by_impact(writer, unparsed);
}

/* Adds a gap for a load of errno that is marked but not propagated: see memory/errno.c. */
static void add_errno_gap(struct analysis *analysis, uint32_t id)
{
	const struct memory *memory = &analysis->memory;
	const struct body *body = &analysis->program.entities.at[id].body[NEW];

	for (uint32_t i = 0; body->fn && i < body->fn->nr_instrs; i++) {
		const uint32_t number = memory->first_instr[NEW][id] + i;

		if (body->fn->instrs[i].op != IR_LOAD ||
		    !(vec_last(&analysis->rounds).marks[number] & MARK_VALUE) ||
		    analysis->rounds.at[0].marks[number] & MARK_DIFFERS ||
		    !set_meets(&memory->sets, memory->accesses[number].reads,
			       memory->distant_error_number))
			continue;
		vec_push(&analysis->sources.gaps,
			 (struct gap){ body_path(body), GAP_UNMODELLED,
				       .message = arena_printf(
					       &analysis->program.arena,
					       "'%s' reads errno, which the changed output sets if "
					       "it fails; that is followed no further",
					       body_name(body)) });
		return;
	}
}

static void add_gaps(struct writer *writer)
{
	struct analysis *analysis = writer->analysis;

	bits_each(id, analysis->roots.live,
		  analysis->rounds.nr ? bits_words(analysis->program.entities.nr) : 0)
		add_errno_gap(analysis, id);
	vec_each(gap, &writer->analysis->sources.gaps)
		add_gap(writer, *gap);
	vec_each(unparsed, &writer->analysis->roots.unparsed_units)
		if (impact_reaches(writer, unparsed))
			add_gap(writer, gap_of_failure(unparsed->unit, unparsed->source->cure));
}

static void add_counts(const struct analysis *analysis, struct result *out)
{
	const struct change *change = analysis->program.change;

	out->depth = MAX((int)analysis->rounds.nr - 2, -1);
	out->converged = analysis->is_converged;
	out->budget_could_help = analysis->ran_out;
	out->is_stopped_by_depth = analysis->sources.is_whole && !analysis->is_converged &&
				   !analysis->ran_out &&
				   out->depth == analysis->program.config->depth;
	out->dataflow_lines =
		analysis->rounds.nr ? findings_count_lines(&analysis->rounds.at[0].findings, change)
				    : 0;
	for (uint32_t i = 1; i < analysis->rounds.nr; i++)
		vec_push(&out->round_lines,
			 analysis->rounds.at[i].is_repeat && i > 1
				 ? vec_last(&out->round_lines)
				 : findings_count_lines(&analysis->rounds.at[i].findings, change));
	out->is_direct_only = analysis->is_direct_only;
	out->nr_unloaded = analysis->nr_unloaded;
	if (analysis->is_direct_only || (!analysis->sources.is_whole && analysis->rounds.nr > 1))
		out->dataflow_lines = -1;
}

void analysis_describe(struct analysis *analysis, struct result *out, const struct budget *budget)
{
	struct writer writer = { analysis, out, budget, analysis->program.entities.at,
				 .shown = xcalloc(bits_words(analysis->program.entities.nr),
						  sizeof(uint64_t)) };

	add_functions(&writer);
	describe_tiers(&writer);
	if (analysis->rounds.nr) {
		add_cleared(&writer);
		add_calls(&writer);
	}
	if (analysis->sources.is_whole) {
		add_entries(&writer, &analysis->roots.all_programs, true);
		add_entries(&writer, &analysis->roots.all_library, false);
	}
	add_gaps(&writer);
	add_counts(analysis, out);
	out->only_adds = analysis->difference && analysis->difference == analysis->roots.addition;
	out->difference = analysis->difference ? writer_keep(&writer, analysis->difference) : NULL;
	free(writer.shown);
	intern_release(&writer.strings);
	vec_release(&writer.copies);
}
