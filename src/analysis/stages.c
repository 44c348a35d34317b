/*
 * The three stages of a run. Each loads more, and leaves a result that can be printed.
 *
 * 1. The units whose code changed, with all the rest as outside code: what differs, or a proof.
 * 2. The units that name what differs: the direct lines. A small tree is loaded whole for them.
 * 3. The whole program: every impacted line, and proofs in context.
 */
#include "analysis/evidence.h"

#include "util/limits.h"
#include "util/parallel.h"
#include "util/phase.h"

enum {
	ANALYSIS_SHARE = 90,	      /* percent of the budget, for all but describing the result */
	CHAINS_WORTH_A_THREAD = 1000, /* findings */
	FEW_UNITS = 40,		      /* the most units for dataflow in stage 1 */
	FEW_INSTRS = 40000,	      /* the most instructions, unless it looks harmless */
	NEARBY_SHARE = 30,	      /* percent of the remaining time, for stage 1's proofs */
	PARSING_SHARE = 75,	      /* percent of the remaining time, for parsing */
};

struct job {
	struct loader *loader;
	const struct change *change;
	const struct config *config;
	const struct analysis_options *options;
	const struct budget *budget; /* less what is kept for describing the result */
	const struct budget *whole_budget;
	struct error *err;
};

static struct budget share_of(const struct budget *budget, int percent)
{
	struct budget share = *budget;

	if (share.deadline_ms != BUDGET_NONE)
		share.deadline_ms = now_ms() + budget_left_ms(budget) * percent / 100;
	return share;
}

static struct analysis *load(const struct job *job, enum load_scope scope, bool *is_loaded)
{
	const struct budget share = share_of(job->budget, PARSING_SHARE);
	const struct sources *sources =
		loader_load(job->loader, scope, &share, is_loaded, job->err);

	if (!sources)
		return NULL;

	struct analysis *analysis = analysis_open(sources, job->loader, job->change, job->config,
						  job->options, job->err);
	const int status = analysis && *is_loaded && analysis->roots.offers_library
				   ? loader_compare_interface(&analysis->interface, job->loader,
							      job->budget, job->err)
				   : 1;

	*is_loaded &= status > 0;
	if (status >= 0)
		return analysis;
	analysis_close(analysis);
	return NULL;
}

/* What follows dataflow in stage 3. */
struct refinement {
	const struct job *job;
	struct analysis *analysis;
	struct result *out;
	struct explanation *explanation; /* of dataflow's findings, or NULL */
};

static void refine(void *data)
{
	const struct refinement *it = data;

	analysis_prove(it->analysis, it->job->config->depth, it->job->budget);
	if (it->job->options->only_verdict)
		return;
	analysis_find_witnesses(it->analysis, &it->out->arena, it->job->budget);
	evidence_find_direct(it->analysis);
	it->analysis->has_final_direct = true;
}

static void find_chains(void *data)
{
	const struct refinement *it = data;

	if (it->explanation)
		explanation_search(it->explanation);
}

/* Dataflow's chains are mostly needed, for the lines that stay or for those that are cleared. */
static void analyse_whole(const struct job *job, struct analysis *analysis, struct result *out)
{
	struct refinement refinement = { job, analysis, out, NULL };

	analysis_run_dataflow(analysis, job->options, job->budget);
	if (job->options->dataflow_only || !analysis->is_finished)
		return;
	if (job->budget->jobs > 1 && analysis->rounds.nr &&
	    analysis->rounds.at->findings.nr > CHAINS_WORTH_A_THREAD)
		analysis->rounds.at->explanation = refinement.explanation = explanation_open(
			&analysis->memory, analysis->rounds.at->marks, job->whole_budget);
	parallel_both(refinement.explanation ? job->budget->jobs : 1, refine, find_chains,
		      &refinement);
}

static bool can_settle(const struct job *job, struct analysis *analysis)
{
	return !job->options->dataflow_only && !analysis_outward_difference(analysis);
}

static bool looks_harmless(const struct job *job, struct analysis *analysis)
{
	return can_settle(job, analysis) && analysis->sources.list.nr <= FEW_UNITS &&
	       analysis_cut_memory(analysis, job->budget) &&
	       analysis_looks_harmless(analysis, job->budget);
}

/* Stage 1. Its findings also serve as a partial result, if the budget ends before a better one. */
static void analyse_nearby(const struct job *job, struct analysis *analysis)
{
	const bool is_useful = can_settle(job, analysis) ||
			       job->budget->deadline_ms != BUDGET_NONE ||
			       job->options->scope != SCOPE_WHOLE;

	if (!analysis_is_trivial(analysis) && (analysis->sources.list.nr > FEW_UNITS || !is_useful))
		return;
	if (analysis_size(analysis) > FEW_INSTRS && !looks_harmless(job, analysis))
		return;
	analysis_run_dataflow(analysis, job->options, job->budget);

	const struct budget share = share_of(job->budget, NEARBY_SHARE);

	if (can_settle(job, analysis) && analysis->is_finished) {
		const bool is_narrow = !analysis->rounds.nr ||
				       analysis->rounds.at[0].findings.nr < IMPACT_FIRST_ROUND_ONLY;

		analysis_prove(analysis, MIN(job->config->depth, is_narrow), &share);
	} else if (analysis->is_finished && !job->options->dataflow_only &&
		   job->options->scope != SCOPE_WHOLE) {
		analysis_find_conditions(analysis, &share);
	}
}

static void add_uncompared_gap(const struct analysis *analysis, struct result *out)
{
	const uint32_t nr = analysis->sources.nr_uncompared;

	vec_push(&out->gaps,
		 (struct gap){ "", GAP_LIMIT,
			       arena_printf(&out->arena, "%u more file%s may include what changed",
					    nr, nr == 1 ? "" : "s"),
			       .cure = "--all compares every one" });
	out->only_adds = false;
}

static void conclude(const struct job *job, struct analysis *analysis, bool is_complete,
		     struct result *out)
{
	if (!analysis->is_direct_only && !job->options->only_verdict && !analysis->has_final_direct)
		evidence_find_direct(analysis);
	phase_begin("explain");
	analysis_describe(analysis, out, job->whole_budget);
	if (is_complete && !job->options->only_verdict)
		analysis_find_untested(analysis, job->loader, out);
	phase_end();
	if (!is_complete) {
		vec_push(&out->gaps,
			 (struct gap){ "", GAP_BUDGET,
				       .message = "the budget ended before the change was followed "
						  "through the whole program" });
		out->converged = false;
		out->budget_could_help = true;
	}
	if (is_complete && analysis->sources.nr_uncompared &&
	    (!analysis->difference || out->only_adds))
		add_uncompared_gap(analysis, out);
	out->only_adds &= !analysis->sources.has_sketches;
	out->is_large = analysis_size(analysis) > QUICK_INSTRS ||
			(!analysis->sources.is_whole && loader_is_large(job->loader));
	out->equivalent = !out->gaps.nr && !analysis->difference;
}

static bool is_too_large(const struct job *job, const struct analysis *analysis)
{
	return job->options->scope != SCOPE_WHOLE && analysis_size(analysis) > QUICK_INSTRS;
}

static bool has_differences(const struct direct *direct)
{
	vec_each(edit, &direct->edits)
		if ((*edit)->nr_differences || (*edit)->has_other_layout)
			return true;
	return false;
}

static bool may_parse(const struct job *job, enum load_scope scope)
{
	return job->options->scope == SCOPE_WHOLE ||
	       loader_fits(job->loader, scope, PROOF_PARSING_MS);
}

/* A quick run that has found no difference goes on, since the whole program may give a proof. */
static bool ends_at_direct_lines(const struct job *job, const struct analysis *analysis)
{
	return job->options->scope == SCOPE_DIRECT ||
	       (job->options->scope == SCOPE_QUICK &&
		(has_differences(&analysis->direct) || !may_parse(job, LOAD_ALL)));
}

static void conclude_at_direct_lines(const struct job *job, struct analysis *analysis,
				     const struct analysis *first, bool is_complete,
				     struct result *out)
{
	analysis_end_early(analysis, first);
	if (!job->options->dataflow_only)
		analysis_find_witnesses(analysis, &out->arena, job->budget);
	conclude(job, analysis, is_complete, out);
}

/* Stages 2 and 3, once all is loaded. Returns false if the budget left no result. */
static bool analyse_loaded(const struct job *job, struct analysis *whole,
			   const struct analysis *first, struct result *out)
{
	if (is_too_large(job, whole) && (whole != first || !looks_harmless(job, whole))) {
		if (whole != first)
			evidence_adopt(whole, first);
		evidence_find_direct(whole);
		if (ends_at_direct_lines(job, whole)) {
			conclude_at_direct_lines(job, whole, first, true, out);
			return true;
		}
		analysis_assume_unproved(whole);
	}
	whole->is_low_effort = whole != first && analysis_size(whole) > VAST_INSTRS;
	analyse_whole(job, whole, out);
	if (!whole->is_finished && whole != first &&
	    (first->is_finished || loader_is_large(job->loader)))
		return false;
	conclude(job, whole, whole->is_finished, out);
	return true;
}

/* Keeps the changes to public headers, unless the units now loaded show that it is no library. */
static void adopt_interface(struct analysis *analysis, const struct analysis *first)
{
	vec_each(change, &first->interface)
		if (analysis->roots.offers_library)
			vec_push(&analysis->interface, *change);
}

/* Stage 2 in a large tree. Returns the last analysis, which may be "first", or NULL on error. */
static struct analysis *follow_leads(const struct job *job, struct analysis *first,
				     bool *is_finished)
{
	const struct budget share = share_of(job->budget, PARSING_SHARE);
	struct following following = { .is_finished = true };
	struct analysis *analysis = first;

	evidence_find_direct(first);
	if (first->interface.nr && !first->sources.builds_library)
		vec_push(&first->direct.leads, (struct lead){ LEAD_DEFINITION, .name = "main" });
	while (following.is_finished) {
		const struct sources *sources = loader_follow(job->loader, &analysis->direct.leads,
							      &share, &following, job->err);

		if (sources && !following.nr_added)
			break;
		if (analysis != first)
			analysis_close(analysis);
		analysis = sources ? analysis_open(sources, job->loader, job->change, job->config,
						   job->options, job->err)
				   : NULL;
		if (!analysis)
			return NULL;
		adopt_interface(analysis, first);
		evidence_adopt(analysis, first);
		evidence_find_direct(analysis);
	}
	analysis->nr_unloaded = following.nr_unloaded;
	*is_finished = following.is_finished;
	return analysis;
}

/* Returns 1 if there is a result, 0 if the budget ended first, or -1 on error. */
static int run_stage_3(const struct job *job, const struct analysis *first, struct result *out)
{
	bool is_loaded = false;
	struct analysis *whole = budget_spent(job->budget) ? NULL : load(job, LOAD_ALL, &is_loaded);
	int status = 0;

	if (!whole)
		return budget_spent(job->budget) ? 0 : -1;
	if (is_loaded) {
		status = analyse_loaded(job, whole, first, out);
	} else if (!loader_is_large(job->loader)) {
		analysis_run_dataflow(whole, job->options, job->budget);
		status = whole->is_finished || !first->is_finished;
		if (status)
			conclude(job, whole, false, out);
	}
	analysis_close(whole);
	return status;
}

/* A run that must reach stage 3 needs stage 2 only as a fallback, in case the budget ends. */
static bool needs_stage_2(const struct job *job)
{
	return loader_is_large(job->loader) && !job->options->only_verdict &&
	       (job->options->scope != SCOPE_WHOLE || job->budget->deadline_ms != BUDGET_NONE);
}

static int widen(const struct job *job, struct analysis *first, struct result *out)
{
	bool is_finished = false;
	struct analysis *second =
		needs_stage_2(job) ? follow_leads(job, first, &is_finished) : first;

	if (!second)
		return -1;

	const bool is_last = needs_stage_2(job) && ends_at_direct_lines(job, second);
	const int status = is_last ? 0 : run_stage_3(job, first, out);

	if (!status && needs_stage_2(job))
		conclude_at_direct_lines(job, second, first, is_last && is_finished, out);
	else if (!status)
		conclude(job, first, false, out);
	if (second != first)
		analysis_close(second);
	return MIN(status, 0);
}

/* Whether stage 1 is enough. More units could clear impacted lines, but cannot undo its proof. */
static bool is_settled(const struct job *job, const struct analysis *analysis)
{
	return analysis_is_clear(analysis) ||
	       (analysis->is_finished && !analysis->difference && !may_parse(job, LOAD_ALL));
}

/* "proved" is an analysis of fewer units that found no difference, or NULL. */
static int run_stage_1(const struct job *job, enum load_scope scope, struct analysis *proved,
		       struct result *out)
{
	bool is_loaded = false;
	struct analysis *analysis = load(job, scope, &is_loaded);
	int status = 0;

	if (!analysis)
		return -1;
	if (!is_loaded) {
		if (!proved)
			analysis_run_dataflow(analysis, job->options, job->budget);
		conclude(job, proved ? proved : analysis, false, out);
	} else if (analysis->sources.is_whole) {
		analyse_loaded(job, analysis, analysis, out);
	} else {
		analysis->is_low_effort = job->options->scope != SCOPE_WHOLE && !proved &&
					  loader_is_large(job->loader);
		analyse_nearby(job, analysis);
		if (!is_settled(job, analysis))
			status = widen(job, analysis, out);
		else if (analysis->sources.nr_uncompared ? may_parse(job, LOAD_CHANGED)
							 : analysis->sources.has_sketches)
			status = run_stage_1(job, LOAD_CHANGED, analysis, out);
		else
			conclude(job, analysis, true, out);
	}
	analysis_close(analysis);
	return status;
}

int stages_run_one(struct result *out, struct loader *loader, const struct change *change,
		   const struct config *config, const struct analysis_options *options,
		   const struct budget *budget, struct error *err)
{
	const struct budget share = share_of(budget, ANALYSIS_SHARE);
	const struct job job = { loader, change, config, options, &share, budget, err };
	const enum load_scope scope = options->load_all ? LOAD_ALL
				      : options->scope == SCOPE_WHOLE || options->only_verdict
					      ? LOAD_NEAREST
					      : LOAD_SKETCHES;

	return run_stage_1(&job, scope, NULL, out);
}
