/* Analyses the default configuration, then each other one that the change calls for. */
#include "analysis/stages.h"

#include "load/variants.h"
#include "util/limits.h"
#include "util/phase.h"
#include "util/str.h"

enum {
	NAMES_SHOWN = 4,
	FIRST_SHARE = 60, /* percent of the time, for the default where the user names others */
};

struct job {
	struct result *out;
	struct loader *loader;
	const struct change *change;
	const struct config *config;
	const struct analysis_options *options;
	const struct budget *budget;
	str_vec untried; /* the names of variants */
	const char *untried_file;
	struct error *err;
};

static const char *keep(struct job *job, const char *text)
{
	return text ? arena_strdup(&job->out->arena, text) : NULL;
}

static void add_gap(struct job *job, struct gap gap)
{
	vec_each(known, &job->out->gaps)
		if (known->reason == gap.reason && equals(known->file, gap.file) &&
		    equals(known->message, gap.message))
			return;
	vec_push(&job->out->gaps,
		 (struct gap){ keep(job, gap.file), gap.reason, keep(job, gap.message),
			       .cure = keep(job, gap.cure) });
}

static void add_generated(struct job *job, const struct loader *loader)
{
	const char *last = "";

	vec_each(statement, &job->out->impacted) {
		struct generated_file file = { .path = statement->file };

		if (!equals(last, file.path) &&
		    (file.text = loader_read_generated(loader, file.path, &file.size))) {
			file.text = arena_strndup(&job->out->arena, file.text, file.size);
			vec_push(&job->out->generated, file);
		}
		last = file.path;
	}
}

static void note_configuration(struct job *job, const struct loader *loader, const char *name,
			       bool equivalent)
{
	const struct build_summary summary = loader_summary(loader);
	struct result *out = job->out;
	const uint32_t nr_warnings = out->warnings.nr;

	vec_push(&out->configurations,
		 (struct configuration){ keep(job, name), keep(job, summary.target),
					 keep(job, summary.origin), equivalent });
	loader_add_warnings(&out->warnings, loader);
	for (uint32_t i = nr_warnings; i < out->warnings.nr; i++) {
		out->warnings.at[i].file = keep(job, out->warnings.at[i].file);
		out->warnings.at[i].message = keep(job, out->warnings.at[i].message);
	}
	add_generated(job, loader);
}

static void give_up(struct job *job, const struct variant *variant, const char *why)
{
	add_gap(job, (struct gap){ variant->file,
				   variant->cause == CAUSE_SETTING ? GAP_PARSE_ERROR : GAP_INACTIVE,
				   .message = arena_printf(&job->out->arena, "under %s, %s",
							   variant->name, why) });
}

static bool has_gap(const struct result *result, const struct gap *wanted)
{
	vec_each(gap, &result->gaps)
		if (gap->reason == wanted->reason && equals(gap->file, wanted->file))
			return true;
	return false;
}

/* Takes over a variant's gaps. Inactive code is judged in the default configuration only. */
static void take_gaps(struct job *job, const struct variant *variant, const struct result *other)
{
	vec_each(gap, &other->gaps) {
		if (gap->reason == GAP_BUDGET)
			job->out->budget_could_help = true;
		if (gap->reason == GAP_BUDGET ||
		    (gap->reason != GAP_INACTIVE && !has_gap(job->out, gap)))
			give_up(job, variant, gap->message);
	}
}

/* Drops the gap of an edited file that the default does not build, if the variant builds it. */
static void close_gaps(struct job *job, const struct result *other)
{
	gap_vec *gaps = &job->out->gaps;
	uint32_t kept = 0;

	vec_each(gap, gaps)
		if (!gap->is_of_file || has_gap(other, gap))
			gaps->at[kept++] = *gap;
	gaps->nr = kept;
}

static int analyse_variant(struct job *job, struct loader *loader, const struct variant *variant)
{
	struct result *other = xcalloc(1, sizeof(*other));
	const int status = stages_run_one(other, loader, job->change, job->config, job->options,
					  job->budget, job->err);
	const char *fault = status ? NULL : variant_fault(loader);

	if (fault)
		give_up(job, variant, fault);
	if (!has_gap(other, &(struct gap){ "", .reason = GAP_BUDGET }) && !fault)
		close_gaps(job, other);
	take_gaps(job, variant, other);
	result_merge(job->out, other, keep(job, variant->name));
	note_configuration(job, loader, variant->name, !other->difference && !fault);
	return status;
}

/*
 * Loads the affected units first: they may show that the variant is broken, or has the same code.
 */
static int try_variant(struct job *job, const struct variant *variant)
{
	struct error cause;
	struct loader *loader = loader_open_variant(job->loader, variant, &cause);
	bool is_loaded = false;
	int status = 0;

	if (!loader) {
		give_up(job, variant, cause.message);
		return 0;
	}
	if (!loader_load(loader, variant_scope(loader), job->budget, &is_loaded, job->err))
		status = -1;
	else if (!is_loaded)
		vec_push(&job->untried, variant->name);
	else if (variant_fault(loader))
		give_up(job, variant, variant_fault(loader));
	else if (variant->cause == CAUSE_COMMAND && variant_is_same_code(loader))
		note_configuration(job, loader, variant->name,
				   job->out->configurations.at->equivalent);
	else
		status = analyse_variant(job, loader, variant);
	job->out->budget_could_help |= !is_loaded;
	loader_close(loader);
	return status;
}

/*
 * Variants that the user did not ask for are limited in number. Once a large program is known to
 * differ, only those that hold edited code are tried.
 */
static bool is_worth_trying(const struct job *job, const struct variant *variant, uint32_t nr_tried)
{
	if (variant->cause <= CAUSE_COMMAND || job->options->tries_all)
		return true;
	return nr_tried < MAX_UNASKED_VARIANTS &&
	       (variant->cause == CAUSE_EDIT || !job->out->difference || !job->out->is_large);
}

static void add_untried(struct job *job)
{
	struct buffer names = { 0 };

	for (uint32_t i = 0; i < MIN(job->untried.nr, NAMES_SHOWN); i++)
		buffer_printf(&names, "%s%s", i ? ", " : "", job->untried.at[i]);
	if (job->untried.nr > NAMES_SHOWN)
		buffer_printf(&names, " and %u more", job->untried.nr - NAMES_SHOWN);
	if (job->untried.nr)
		add_gap(job, (struct gap){ job->untried_file, GAP_INACTIVE,
					   arena_printf(&job->out->arena,
							"the change also bears on the code for %s",
							names.bytes),
					   .cure = budget_spent(job->budget)
							   ? "a larger --budget follows it there"
							   : "--all follows it there" });
	buffer_release(&names);
}

/* Also drops the gaps of inactive branches, which the variants are to cover. */
static struct variant_clues gather_clues(struct result *out)
{
	struct variant_clues clues = { 0 };
	uint32_t kept = 0;

	vec_each(gap, &out->gaps)
		if (!gap->is_of_branch)
			out->gaps.at[kept++] = *gap;
	out->gaps.nr = kept;
	clues.is_proof = !kept && !out->difference;
	vec_each(function, &out->functions) {
		if (function->old_name && (function->status != STATUS_EQUIVALENT ||
					   !equals(function->old_name, function->name)))
			vec_push(&clues.functions, function->old_name);
		clues.is_in_context |= function->status == STATUS_EQUIVALENT_IN_CONTEXT;
	}
	return clues;
}

static int try_variants(struct job *job)
{
	struct variant_clues clues = gather_clues(job->out);
	struct variants variants;
	uint32_t nr_tried = 0;
	int status = 0;

	phase_begin("variants");
	variants_find(&variants, job->loader, &clues);
	phase_end();
	vec_each(gap, &variants.gaps)
		add_gap(job, *gap);
	vec_each(variant, &variants.list) {
		if (!job->untried.nr)
			job->untried_file = variant->file;
		if (status || budget_spent(job->budget) ||
		    !is_worth_trying(job, variant, nr_tried)) {
			job->out->budget_could_help |= budget_spent(job->budget);
			vec_push(&job->untried, variant->name);
			continue;
		}
		budget_progress(job->budget, "trying %s", variant->name);
		status = try_variant(job, variant);
		nr_tried += variant->cause > CAUSE_COMMAND;
	}
	add_untried(job);
	vec_release(&job->untried);
	vec_release(&clues.functions);
	variants_release(&variants);
	return status;
}

/* Replaces the budget's gaps with one for the memory limit, since more time would not help. */
static void report_memory_limit(struct job *job)
{
	gap_vec *gaps = &job->out->gaps;
	uint32_t kept = 0;

	vec_each(gap, gaps)
		if (gap->reason != GAP_BUDGET)
			gaps->at[kept++] = *gap;
	gaps->nr = kept;
	job->out->budget_could_help = false;
	job->out->is_out_of_memory = true;
	add_gap(job,
		(struct gap){ "", GAP_LIMIT,
			      arena_printf(&job->out->arena,
					   "the analysis ended at its limit of %d MB of memory",
					   (int)(job->budget->memory->bytes >> 20)),
			      .cure = "a larger --memory takes it further" });
}

int stages_run(struct result *out, struct loader *loader, const struct change *change,
	       const struct config *config, const struct analysis_options *options,
	       const struct budget *budget, struct error *err)
{
	struct job job = { out, loader, change, config, options, budget, .err = err };
	struct budget first = *budget;

	if (config->configurations.nr && first.deadline_ms != BUDGET_NONE)
		first.deadline_ms = now_ms() + budget_left_ms(budget) * FIRST_SHARE / 100;
	if (stages_run_one(out, loader, change, config, options, &first, err))
		return -1;
	note_configuration(&job, loader, "default", !out->difference);
	loader_add_notices(&out->notices, loader);
	vec_each(notice, &out->notices)
		*notice = keep(&job, *notice);

	const int status =
		has_gap(out, &(struct gap){ "", .reason = GAP_BUDGET }) ? 0 : try_variants(&job);

	if (budget->memory && budget->memory->is_reached && out->budget_could_help)
		report_memory_limit(&job);
	out->equivalent = !out->gaps.nr && !out->difference;
	return status;
}
