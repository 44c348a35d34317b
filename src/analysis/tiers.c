/* Joins the direct lines and the findings into the result's one list of impacted statements. */
#include "analysis/describe.h"

#include "analysis/explain.h"
#include "repo/filetype.h"

#include <string.h>

struct joiner {
	struct writer *writer;
	struct result *out;
	const struct direct *direct;
	struct map edits; /* by the address of an edit in "direct": an index + 1 */
	struct map steps; /* by the address of a step: an index into the next + 1 */
	VEC(const struct step *) kept_steps;
	struct map receivers; /* by the address of a finding: an index + 1 */
};

static struct edit *kept_edit(const struct joiner *joiner, const struct edit *edit)
{
	const uint32_t number = map_get(&joiner->edits, (uintptr_t)edit);

	return number ? &joiner->out->edits.at[number - 1] : NULL;
}

static enum edit_kind kind_of_declaration(enum ir_declaration_kind kind)
{
	return kind <= IR_DECLARES_UNDEF				 ? EDIT_MACRO
	       : kind > IR_DECLARES_INCLUDE && kind < IR_DECLARES_SYMBOL ? EDIT_TYPE
									 : EDIT_PROTOTYPE;
}

/* Attaches the change to the edit of the same definition, or else adds an edit for it. */
static void add_interface_change(struct result *out, const struct interface_change *change)
{
	const enum edit_kind kind = kind_of_declaration(change->kind);

	vec_each(edit, &out->edits) {
		if ((edit->kind == kind || (edit->kind == EDIT_OBJECT && kind == EDIT_PROTOTYPE)) &&
		    !edit->interface && !strcmp(edit->file, change->file) &&
		    edit->line <= change->line && change->line <= edit->end_line) {
			edit->interface = change->effect;
			return;
		}
	}
	vec_push(&out->edits, (struct edit){ kind, change->name, change->file, change->line,
					     change->end_line, .interface = change->effect });
}

static void add_edits(struct joiner *joiner)
{
	struct result *out = joiner->out;

	vec_each(edit, &joiner->direct->edits) {
		vec_push(&out->edits, **edit);
		map_put(&joiner->edits, (uintptr_t)*edit, out->edits.nr);
	}
	vec_each(change, &joiner->writer->analysis->interface)
		add_interface_change(out, change);
	vec_each(edit, &out->edits) {
		edit->name = writer_keep(joiner->writer, edit->name);
		edit->file = writer_keep(joiner->writer, edit->file);
		edit->cause = kept_edit(joiner, edit->cause);
		edit->differences = arena_copy(&out->arena, edit->differences, edit->nr_differences,
					       sizeof(*edit->differences));
		for (uint32_t i = 0; i < edit->nr_differences; i++) {
			struct difference *difference = &edit->differences[i];

			difference->subject = writer_keep(joiner->writer, difference->subject);
			difference->argument = writer_keep(joiner->writer, difference->argument);
		}
		vec_each(function, &out->functions)
			if (edit->kind == EDIT_FUNCTION && function->name == edit->name &&
			    function->file == edit->file && function->line == edit->line) {
				function->edit = edit;
			}
	}
}

static const struct step *keep_chain(struct joiner *joiner, const struct step *last)
{
	const struct step *kept = NULL, **end = &kept;

	for (; last; last = last->cause) {
		const uint32_t known = map_get(&joiner->steps, (uintptr_t)last);

		if (known && known <= joiner->kept_steps.nr) {
			*end = joiner->kept_steps.at[known - 1];
			break;
		}

		struct step *step = arena_copy(&joiner->out->arena, last, 1, sizeof(*last));

		vec_push(&joiner->kept_steps, step);
		map_put(&joiner->steps, (uintptr_t)last, joiner->kept_steps.nr);
		step->subject = writer_keep(joiner->writer, step->subject);
		step->file = writer_keep(joiner->writer, step->file);
		step->function = writer_keep(joiner->writer, step->function);
		*end = step;
		end = &step->cause;
	}
	return kept;
}

static struct impacted *add_statement(struct joiner *joiner, const struct finding *finding)
{
	struct impacted impacted = finding->place;

	impacted.file = writer_keep(joiner->writer, impacted.file);
	impacted.old_file = writer_keep(joiner->writer, impacted.old_file);
	impacted.function = writer_keep(joiner->writer, impacted.function);
	bits_add(joiner->writer->shown, finding->statement.entity);
	vec_push(&joiner->out->impacted, impacted);
	return &vec_last(&joiner->out->impacted);
}

static void copy_receiver(struct joiner *joiner, struct impacted *impacted, uint32_t rank)
{
	const struct receiver *receiver = &joiner->direct->receivers.at[rank];

	impacted->is_direct = receiver->is_direct;
	impacted->rank = rank;
	impacted->edit = kept_edit(joiner, receiver->edit);
	impacted->step = keep_chain(joiner, receiver->step);
}

static uint32_t count_calls(const struct step *step)
{
	uint32_t nr = 0;

	for (; step->cause; step = step->cause)
		nr += step->function != step->cause->function;
	return nr;
}

/* Matches receivers to findings. A direct one without a finding, as before stage 3, is added. */
static void add_receivers(struct joiner *joiner, const finding_vec *findings)
{
	const struct program *program = &joiner->writer->analysis->program;

	for (uint32_t rank = 0; rank < joiner->direct->receivers.nr; rank++) {
		const struct receiver *receiver = &joiner->direct->receivers.at[rank];
		const struct finding *found = findings_find(findings, program, receiver->statement);
		struct finding own = { .statement = receiver->statement };

		if (found && !map_get(&joiner->receivers, (uintptr_t)found))
			map_put(&joiner->receivers, (uintptr_t)found, rank + 1);
		if (found || !receiver->is_direct ||
		    !findings_locate(program, receiver->statement, &own))
			continue;

		struct impacted *impacted = add_statement(joiner, &own);

		copy_receiver(joiner, impacted, rank);
		impacted->kind = receiver->kind;
		impacted->distance = count_calls(impacted->step);
	}
}

static void add_findings(struct joiner *joiner, const struct round *round)
{
	struct analysis *analysis = joiner->writer->analysis;
	struct explanation *explanation =
		analysis_explain(analysis, analysis->rounds.nr - 1, joiner->writer->budget);
	const char *file = NULL;
	bool is_auxiliary = false;

	vec_each(finding, &round->findings) {
		const uint32_t number = map_get(&joiner->receivers, (uintptr_t)finding);

		if (findings_is_redundant(&round->findings, finding))
			continue;

		struct impacted *impacted = add_statement(joiner, finding);

		impacted->distance = explanation_distance(explanation, finding->statement);
		if (number) {
			copy_receiver(joiner, impacted, number - 1);
			continue;
		}
		impacted->step =
			explanation_step(explanation, finding->statement, &joiner->out->arena);
		if (file != impacted->file)
			is_auxiliary = file_is_auxiliary(file = impacted->file);
		impacted->rank = direct_rank_knock_on(
			joiner->direct,
			(struct knock_on){ impacted->kind, impacted->distance, is_auxiliary });
	}
}

static int by_place_and_rank(const void *left, const void *right)
{
	const struct impacted *a = left, *b = right;
	const int order = impacted_by_place(a, b);

	return order ? order : (a->rank > b->rank) - (a->rank < b->rank);
}

/* The statements of a macro share one place. Only the best ranked of them is kept. */
static void sort_statements(struct result *out)
{
	uint32_t kept = 0;

	vec_sort(&out->impacted, by_place_and_rank);
	vec_each(impacted, &out->impacted) {
		const struct impacted *last = kept ? &out->impacted.at[kept - 1] : NULL;

		if (!last || impacted_by_place(last, impacted))
			out->impacted.at[kept++] = *impacted;
	}
	out->impacted.nr = kept;
}

void describe_tiers(struct writer *writer)
{
	const struct analysis *analysis = writer->analysis;
	const struct round none = { 0 };
	const struct round *last = analysis->rounds.nr ? &vec_last(&analysis->rounds) : &none;
	struct joiner joiner = { writer, writer->out, .direct = &analysis->direct };

	add_edits(&joiner);
	vec_reserve(&writer->out->impacted, last->findings.nr + analysis->direct.receivers.nr);
	add_receivers(&joiner, &last->findings);
	if (last->findings.nr)
		add_findings(&joiner, last);
	sort_statements(writer->out);
	map_release(&joiner.edits);
	map_release(&joiner.steps);
	vec_release(&joiner.kept_steps);
	map_release(&joiner.receivers);
}
