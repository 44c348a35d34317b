/*
 * First the units that read a changed file are studied alone, with all the rest as outside code.
 * Only if that leaves a difference is the whole repository loaded, and searched for the direct
 * lines. Following the change through all of it comes last, and may be left out.
 */
#include "analysis/evidence.h"

#include "util/phase.h"

enum {
	STUDY_SHARE = 90,     /* percent of the budget, for all but describing the result */
	FEW_UNITS = 40,	      /* more are not worth a study of their own */
	FEW_INSTRS = 40000,   /* nor are more of these, unless the change looks harmless */
	QUICK_INSTRS = 25000, /* a program of this many is followed in about a second */
	FEW_FINDINGS = 200, /* with more, that study gets only round 0 of the proofs; else also 1 */
	NEARBY_SHARE = 30,  /* percent of the time that is left, for those proofs */
	PARSING_SHARE = 75, /* and for parsing */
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
	const bool is_useful = can_settle(job, study) || job->budget->deadline_ms != BUDGET_NONE;

	if (!study_is_trivial(study) && (study->sources.list.nr > FEW_UNITS || !is_useful))
		return;
	if (study_size(study) > FEW_INSTRS && !looks_harmless(job, study))
		return;
	study_dataflow(study, job->options, job->budget);
	if (can_settle(job, study) && study->is_finished) {
		const struct budget share = share_of(job->budget, NEARBY_SHARE);
		const bool is_narrow =
			!study->rounds.nr || study->rounds.at[0].findings.nr < FEW_FINDINGS;

		study_prove(study, MIN(job->config->depth, is_narrow), &share);
	}
}

static void conclude(const struct job *job, struct study *study, bool is_complete,
		     struct result *out)
{
	if (!study->is_direct_only && !job->options->only_verdict)
		evidence_find_direct(study);
	phase_begin("explain");
	study_describe(study, out, job->whole_budget);
	phase_end();
	if (!is_complete) {
		vec_push(&out->gaps,
			 (struct gap){ "", GAP_BUDGET,
				       .message = "the budget ended before the change was followed "
						  "through the whole program" });
		out->converged = false;
		out->budget_could_help = true;
	}
	out->is_large = study_size(study) > QUICK_INSTRS;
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

/* Returns false if there is nothing to show, so that the whole program may yet give a proof. */
static bool end_early(const struct job *job, struct study *whole, const struct study *nearby,
		      struct result *out)
{
	if (whole != nearby)
		evidence_adopt(whole, nearby);
	evidence_find_direct(whole);
	if (job->options->scope != SCOPE_DIRECT && !has_differences(&whole->direct)) {
		study_assume_unproved(whole);
		return false;
	}
	study_end_early(whole, nearby);
	if (!job->options->dataflow_only)
		study_find_witnesses(whole, &out->arena, job->budget);
	conclude(job, whole, true, out);
	return true;
}

/* The first units to be loaded are all that there are. */
static void study_alone(const struct job *job, struct study *study, struct result *out)
{
	if (is_too_large(job, study) && !looks_harmless(job, study) &&
	    end_early(job, study, study, out))
		return;
	study_whole(job, study, out);
	conclude(job, study, study->is_finished, out);
}

static int widen(const struct job *job, struct study *nearby, struct result *out)
{
	bool is_loaded = false;
	struct study *whole = budget_spent(job->budget) ? NULL : load(job, LOAD_ALL, &is_loaded);

	if (!whole && !budget_spent(job->budget))
		return -1;
	if (whole && is_loaded && is_too_large(job, whole) && end_early(job, whole, nearby, out)) {
		study_close(whole);
		return 0;
	}
	if (whole && is_loaded)
		study_whole(job, whole, out);
	else if (whole)
		study_dataflow(whole, job->options, job->budget);
	if (whole && (whole->is_finished || !nearby->is_finished))
		conclude(job, whole, is_loaded && whole->is_finished, out);
	else
		conclude(job, nearby, false, out);
	study_close(whole);
	return 0;
}

int analysis_run_one(struct result *out, struct loader *loader, const struct change *change,
		     const struct config *config, const struct analysis_options *options,
		     const struct budget *budget, struct error *err)
{
	const struct budget share = share_of(budget, STUDY_SHARE);
	const struct job job = { loader, change, config, options, &share, budget, err };
	bool is_loaded = false;
	struct study *study = load(&job, options->load_all ? LOAD_ALL : LOAD_CHANGED, &is_loaded);
	int status = 0;

	if (!study)
		return -1;
	if (!is_loaded) {
		study_dataflow(study, options, &share);
		conclude(&job, study, false, out);
	} else if (study->sources.is_whole) {
		study_alone(&job, study, out);
	} else {
		study_nearby(&job, study);
		if (study_is_clear(study))
			conclude(&job, study, true, out);
		else
			status = widen(&job, study, out);
	}
	study_close(study);
	return status;
}
