/*
 * The three stages of a run. Each loads more, and leaves a result that can be printed.
 *
 * 1. The units whose code changed, with all the rest as outside code: what differs, or a proof.
 * 2. The units that name what differs: the direct lines. A small tree is loaded whole for them.
 * 3. The whole program: every impacted line, and proofs in context.
 */
#include "analysis/evidence.h"

#include "util/phase.h"

enum {
	STUDY_SHARE = 90,     /* percent of the budget, for all but describing the result */
	FEW_UNITS = 40,	      /* more are not worth a study of their own */
	FEW_INSTRS = 40000,   /* nor are more of these, unless the change looks harmless */
	QUICK_INSTRS = 25000, /* a program of this many is followed in about a second */
	VAST_INSTRS = 500000, /* in more, what stage 1 could not prove gets a hasty try */
	FEW_FINDINGS = 200, /* with more, that study gets only round 0 of the proofs; else also 1 */
	NEARBY_SHARE = 30,  /* percent of the time that is left, for those proofs */
	PARSING_SHARE = 75, /* and for parsing */
	PROOF_PARSING_MS = 5000, /* the most that a quick run parses in the hope of a proof */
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

static struct study *load(const struct job *job, enum load_scope scope, bool *is_loaded)
{
	const struct budget share = share_of(job->budget, PARSING_SHARE);
	const struct sources *sources =
		loader_load(job->loader, scope, &share, is_loaded, job->err);

	if (!sources)
		return NULL;

	struct study *study =
		study_open(sources, job->loader, job->change, job->config, job->options, job->err);
	const int status = study && *is_loaded && study->roots.offers_library
				   ? loader_compare_interface(&study->interface, job->loader,
							      job->budget, job->err)
				   : 1;

	*is_loaded &= status > 0;
	if (status >= 0)
		return study;
	study_close(study);
	return NULL;
}

static void study_whole(const struct job *job, struct study *study, struct result *out)
{
	study_dataflow(study, job->options, job->budget);
	if (job->options->dataflow_only || !study->is_finished)
		return;
	study_prove(study, job->config->depth, job->budget);
	if (!job->options->only_verdict)
		study_find_witnesses(study, &out->arena, job->budget);
}

static bool can_settle(const struct job *job, struct study *study)
{
	return !job->options->dataflow_only && !study_outward_difference(study);
}

static bool looks_harmless(const struct job *job, struct study *study)
{
	return can_settle(job, study) && study->sources.list.nr <= FEW_UNITS &&
	       study_memory(study, job->budget) && study_looks_harmless(study, job->budget);
}

/* What it finds also serves as a partial result, should the budget end before a better one. */
static void study_nearby(const struct job *job, struct study *study)
{
	const bool is_useful = can_settle(job, study) || job->budget->deadline_ms != BUDGET_NONE ||
			       job->options->scope != SCOPE_WHOLE;

	if (!study_is_trivial(study) && (study->sources.list.nr > FEW_UNITS || !is_useful))
		return;
	if (study_size(study) > FEW_INSTRS && !looks_harmless(job, study))
		return;
	study_dataflow(study, job->options, job->budget);

	const struct budget share = share_of(job->budget, NEARBY_SHARE);

	if (can_settle(job, study) && study->is_finished) {
		const bool is_narrow =
			!study->rounds.nr || study->rounds.at[0].findings.nr < FEW_FINDINGS;

		study_prove(study, MIN(job->config->depth, is_narrow), &share);
	} else if (study->is_finished && !job->options->dataflow_only &&
		   job->options->scope != SCOPE_WHOLE) {
		study_find_conditions(study, &share);
	}
}

static void add_uncompared_gap(const struct study *study, struct result *out)
{
	const uint32_t nr = study->sources.nr_uncompared;

	vec_push(&out->gaps,
		 (struct gap){ "", GAP_LIMIT,
			       arena_printf(&out->arena, "%u more file%s may include what changed",
					    nr, nr == 1 ? "" : "s"),
			       .cure = "--all compares every one" });
	out->only_adds = false;
}

static void conclude(const struct job *job, struct study *study, bool is_complete,
		     struct result *out)
{
	if (!study->is_direct_only && !job->options->only_verdict)
		evidence_find_direct(study);
	phase_begin("explain");
	study_describe(study, out, job->whole_budget);
	if (is_complete && !job->options->only_verdict)
		study_find_untested(study, job->loader, out);
	phase_end();
	if (!is_complete) {
		vec_push(&out->gaps,
			 (struct gap){ "", GAP_BUDGET,
				       .message = "the budget ended before the change was followed "
						  "through the whole program" });
		out->converged = false;
		out->budget_could_help = true;
	}
	if (is_complete && study->sources.nr_uncompared && (!study->difference || out->only_adds))
		add_uncompared_gap(study, out);
	out->only_adds &= !study->sources.has_sketches;
	out->is_large = study_size(study) > QUICK_INSTRS ||
			(!study->sources.is_whole && loader_is_large(job->loader));
	out->equivalent = !out->gaps.nr && !study->difference;
}

static bool is_too_large(const struct job *job, const struct study *study)
{
	return job->options->scope != SCOPE_WHOLE && study_size(study) > QUICK_INSTRS;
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

/* With nothing to show, the whole program may yet give a proof. */
static bool ends_at_direct_lines(const struct job *job, const struct study *study)
{
	return job->options->scope == SCOPE_DIRECT ||
	       (job->options->scope == SCOPE_QUICK &&
		(has_differences(&study->direct) || !may_parse(job, LOAD_ALL)));
}

static void conclude_at_direct_lines(const struct job *job, struct study *study,
				     const struct study *first, bool is_complete,
				     struct result *out)
{
	study_end_early(study, first);
	if (!job->options->dataflow_only)
		study_find_witnesses(study, &out->arena, job->budget);
	conclude(job, study, is_complete, out);
}

/* Stages 2 and 3, once all is loaded. Returns false if the budget left no result. */
static bool study_loaded(const struct job *job, struct study *whole, const struct study *first,
			 struct result *out)
{
	if (is_too_large(job, whole) && (whole != first || !looks_harmless(job, whole))) {
		if (whole != first)
			evidence_adopt(whole, first);
		evidence_find_direct(whole);
		if (ends_at_direct_lines(job, whole)) {
			conclude_at_direct_lines(job, whole, first, true, out);
			return true;
		}
		study_assume_unproved(whole);
	}
	whole->is_hasty = whole != first && study_size(whole) > VAST_INSTRS;
	study_whole(job, whole, out);
	if (!whole->is_finished && whole != first &&
	    (first->is_finished || loader_is_large(job->loader)))
		return false;
	conclude(job, whole, whole->is_finished, out);
	return true;
}

/* The public headers are the library's, unless a unit that is not loaded makes it a program. */
static void adopt_interface(struct study *study, const struct study *first)
{
	vec_each(change, &first->interface)
		if (study->roots.offers_library)
			vec_push(&study->interface, *change);
}

/* Stage 2 in a large tree. Returns the study of the most units, which may be "first"; or NULL. */
static struct study *follow_leads(const struct job *job, struct study *first, bool *is_finished)
{
	const struct budget share = share_of(job->budget, PARSING_SHARE);
	struct following following = { .is_finished = true };
	struct study *study = first;

	evidence_find_direct(first);
	if (first->interface.nr && !first->sources.builds_library)
		vec_push(&first->direct.leads, (struct lead){ LEAD_DEFINITION, .name = "main" });
	while (following.is_finished) {
		const struct sources *sources = loader_follow(job->loader, &study->direct.leads,
							      &share, &following, job->err);

		if (sources && !following.nr_added)
			break;
		if (study != first)
			study_close(study);
		study = sources ? study_open(sources, job->loader, job->change, job->config,
					     job->options, job->err)
				: NULL;
		if (!study)
			return NULL;
		adopt_interface(study, first);
		evidence_adopt(study, first);
		evidence_find_direct(study);
	}
	study->nr_passed = following.nr_passed;
	*is_finished = following.is_finished;
	return study;
}

/* Returns 1 if it gave a result, 0 if the budget ended first, or -1. */
static int run_stage_3(const struct job *job, const struct study *first, struct result *out)
{
	bool is_loaded = false;
	struct study *whole = budget_spent(job->budget) ? NULL : load(job, LOAD_ALL, &is_loaded);
	int status = 0;

	if (!whole)
		return budget_spent(job->budget) ? 0 : -1;
	if (is_loaded) {
		status = study_loaded(job, whole, first, out);
	} else if (!loader_is_large(job->loader)) {
		study_dataflow(whole, job->options, job->budget);
		status = whole->is_finished || !first->is_finished;
		if (status)
			conclude(job, whole, false, out);
	}
	study_close(whole);
	return status;
}

/* A run that must go on to stage 3 needs the second only as something to print. */
static bool needs_stage_2(const struct job *job)
{
	return loader_is_large(job->loader) && !job->options->only_verdict &&
	       (job->options->scope != SCOPE_WHOLE || job->budget->deadline_ms != BUDGET_NONE);
}

static int widen(const struct job *job, struct study *first, struct result *out)
{
	bool is_finished = false;
	struct study *second = needs_stage_2(job) ? follow_leads(job, first, &is_finished) : first;

	if (!second)
		return -1;

	const bool is_last = needs_stage_2(job) && ends_at_direct_lines(job, second);
	const int status = is_last ? 0 : run_stage_3(job, first, out);

	if (!status && needs_stage_2(job))
		conclude_at_direct_lines(job, second, first, is_last && is_finished, out);
	else if (!status)
		conclude(job, first, false, out);
	if (second != first)
		study_close(second);
	return MIN(status, 0);
}

/* The whole program might clear what is still impacted, but cannot undo the proof. */
static bool is_settled(const struct job *job, const struct study *study)
{
	return study_is_clear(study) ||
	       (study->is_finished && !study->difference && !may_parse(job, LOAD_ALL));
}

/* "proved" is a study of fewer units that found no difference, or NULL. */
static int run_stage_1(const struct job *job, enum load_scope scope, struct study *proved,
		       struct result *out)
{
	bool is_loaded = false;
	struct study *study = load(job, scope, &is_loaded);
	int status = 0;

	if (!study)
		return -1;
	if (!is_loaded) {
		if (!proved)
			study_dataflow(study, job->options, job->budget);
		conclude(job, proved ? proved : study, false, out);
	} else if (study->sources.is_whole) {
		study_loaded(job, study, study, out);
	} else {
		study->is_hasty = job->options->scope != SCOPE_WHOLE && !proved &&
				  loader_is_large(job->loader);
		study_nearby(job, study);
		if (!is_settled(job, study))
			status = widen(job, study, out);
		else if (study->sources.nr_uncompared ? may_parse(job, LOAD_CHANGED)
						      : study->sources.has_sketches)
			status = run_stage_1(job, LOAD_CHANGED, study, out);
		else
			conclude(job, study, true, out);
	}
	study_close(study);
	return status;
}

int analysis_run_one(struct result *out, struct loader *loader, const struct change *change,
		     const struct config *config, const struct analysis_options *options,
		     const struct budget *budget, struct error *err)
{
	const struct budget share = share_of(budget, STUDY_SHARE);
	const struct job job = { loader, change, config, options, &share, budget, err };
	const enum load_scope scope = options->load_all ? LOAD_ALL
				      : options->scope == SCOPE_WHOLE || options->only_verdict
					      ? LOAD_NEAREST
					      : LOAD_SKETCHES;

	return run_stage_1(&job, scope, NULL, out);
}
