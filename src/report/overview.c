#include "report/overview.h"

#include "report/summary.h"
#include "report/words.h"
#include "util/map.h"
#include "util/str.h"

enum {
	EDITS_SHOWN = 4,
	GROUPS_SHOWN = 4,
};

struct edit {
	const struct changed_function *function;
	uint32_t nr_lines; /* whose chains start in it */
};

typedef VEC(struct edit) edit_vec;

static bool holds(const struct changed_function *function, const struct step *step)
{
	if (step->side == OLD)
		return function->old_name && equals(function->old_name, step->function) &&
		       equals(function->old_file, step->file);
	return equals(function->name, step->function) && equals(function->file, step->file);
}

/* The number of the edit where a chain starts, from 1. Chains share steps, so "known" keeps each.
 */
static uint32_t find_origin(const edit_vec *edits, struct map *known, const struct step *last)
{
	const struct step *first = last;

	while (first->cause && !map_get(known, (uintptr_t)first))
		first = first->cause;

	uint32_t number = map_get(known, (uintptr_t)first);

	if (!number)
		for (number = 1;
		     number <= edits->nr && !holds(edits->at[number - 1].function, first);)
			number++;
	for (const struct step *step = last; step != first->cause; step = step->cause)
		map_put(known, (uintptr_t)step, number);
	return number;
}

static int by_weight(const void *left, const void *right)
{
	const struct edit *a = left, *b = right;

	if (!a->function->witness != !b->function->witness)
		return a->function->witness ? -1 : 1;
	if (a->nr_lines != b->nr_lines)
		return a->nr_lines > b->nr_lines ? -1 : 1;
	return (a->function > b->function) - (a->function < b->function);
}

static void find_edits(edit_vec *out, const struct report *report, const struct marks *marks)
{
	struct map known = { 0 };

	vec_each(function, &report->result->functions)
		if ((function->status == STATUS_UNPROVED || function->status == STATUS_DIFFERS) &&
		    pathspec_matches(report->paths, function->file))
			vec_push(out, (struct edit){ .function = function });
	vec_each(mark, &marks->lines) {
		const struct step *step = mark->statement->step;
		const uint32_t number = step ? find_origin(out, &known, step) : 0;

		if (number && number <= out->nr)
			out->at[number - 1].nr_lines++;
	}
	vec_sort(out, by_weight);
	map_release(&known);
}

static void add_edit(struct buffer *out, const struct report *report, const struct edit *edit)
{
	const struct changed_function *function = edit->function;

	text_paint(out, NULL, COLOR_PLAIN, "  %s:%u %s %s", function->file, function->line,
		   function->name, status_phrase(function->status));
	if (edit->nr_lines)
		buffer_printf(out, ", and reaches %u line%s", edit->nr_lines,
			      plural(edit->nr_lines));
	buffer_add_char(out, '\n');
	if (!function->witness)
		return;
	text_paint(out, report->palette, COLOR_WARNING, "    %s", function->witness->sentence);
	buffer_add_char(out, '\n');
	summary_add_scope(out, report, "    ", function->witness);
}

uint32_t overview_add_edits(struct buffer *out, const struct report *report,
			    const struct marks *marks, uint32_t limit)
{
	edit_vec edits = { 0 };

	find_edits(&edits, report, marks);

	const uint32_t nr = edits.nr, shown = nr <= limit ? nr : limit - 1;

	for (uint32_t i = 0; i < shown; i++)
		add_edit(out, report, &edits.at[i]);
	if (shown < nr)
		buffer_printf(out, "  and %u more that are not proved\n", nr - shown);
	vec_release(&edits);
	return nr;
}

static void add_heading(struct buffer *out, const struct report *report, const char *heading)
{
	text_paint(out, report->palette, COLOR_META, "%s", heading);
	buffer_add_char(out, '\n');
}

void overview_add(struct buffer *out, const struct report *report, const struct marks *marks)
{
	summary_add_verdict(out, report, marks);

	const size_t start = out->size;

	add_heading(out, report, "read first:");
	if (!overview_add_edits(out, report, marks, EDITS_SHOWN))
		buffer_truncate(out, start);
	if (marks->groups.nr && !report->result->equivalent) {
		add_heading(out, report, "nearest impact:");
		summary_add_groups(out, report, marks->groups.at,
				   MIN(marks->groups.nr, GROUPS_SHOWN));
	}
	buffer_add_char(out, '\n');
}
