/*
 * The precheck decides whether to try proofs on the whole program. Most changes are not
 * refactorings, and analysing only the changed units shows that much sooner. This matters most
 * where tests #include a library's source to reach its static functions, since a proof would be
 * tried for every such copy.
 */
#include "analysis/analysis.h"
#include "match/match.h"
#include "repo/filetype.h"
#include "select/select.h"

static bool includes_changed_source(const struct change *change, const struct source *source)
{
	const struct ir_unit *unit = source->unit[NEW];

	for (uint32_t f = 1; unit && f < unit->nr_files; f++)
		if (file_type_of(ir_path(unit, f)) == TYPE_C_SOURCE &&
		    change_find(change, NEW, ir_path(unit, f)))
			return true;
	return false;
}

/* A function whose signature changed may be equivalent only together with its callers. */
static bool moves_work_across_calls(const struct analysis *analysis)
{
	for (uint32_t id = 0; id < analysis->program.entities.nr; id++) {
		const struct entity *entity = &analysis->program.entities.at[id];

		if (analysis_is_changed(analysis, id) && entity_is_in_both(entity) &&
		    !match_same_signature(entity))
			return true;
	}
	return false;
}

static bool proves_nothing(struct analysis *analysis, bool wants_conditions,
			   const struct budget *budget)
{
	const struct analysis_options options = { 0 };
	bool has_tried = false;

	analysis->seeks_conditions = wants_conditions;
	analysis_run_dataflow(analysis, &options, budget);
	if (analysis->is_finished)
		analysis_prove(analysis, 0, budget);
	for (uint32_t id = 0; id < analysis->program.entities.nr; id++) {
		const struct entity *entity = &analysis->program.entities.at[id];

		if (!entity_is_in_both(entity) || !analysis_is_changed(analysis, id))
			continue;
		if (analysis->statuses[id] != STATUS_UNPROVED || analysis->conditions[id].nr_steps)
			return false;
		has_tried = true;
	}
	return has_tried;
}

/* One copy of each changed file is enough, so skip the slow units that #include changed sources. */
static bool is_sample(const struct change *change, const struct source *source)
{
	return source->unit[OLD] != source->unit[NEW] && !includes_changed_source(change, source);
}

int select_wants_proofs(const struct select_request *request, const struct selection *without,
			bool is_low_effort, struct error *err)
{
	const struct analysis_options options = { 0 };
	bool finished;
	const struct sources *all =
		loader_load(request->loader, LOAD_CHANGED, request->budget, &finished, err);

	if (!all)
		return -1;

	struct sources sample = { .builds_library = all->builds_library };
	struct analysis *analysis = NULL;
	bool has_copies = false;

	vec_each(source, &all->list) {
		has_copies |=
			source->is_auxiliary && includes_changed_source(request->change, source);
		if (is_sample(request->change, source))
			vec_push(&sample.list, *source);
	}
	if (has_copies || is_low_effort)
		analysis = analysis_open(&sample, request->loader, request->change, request->config,
					 &options, err);
	vec_release(&sample.list);
	if (!analysis)
		return has_copies || is_low_effort ? -1 : 1;
	analysis->is_low_effort = is_low_effort;

	const bool is_hopeless =
		(has_copies || !moves_work_across_calls(analysis)) &&
		proves_nothing(analysis, without->conditions_could_help, request->budget);

	analysis_close(analysis);
	return !is_hopeless;
}
