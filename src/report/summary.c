#include "report/summary.h"

#include "report/words.h"

enum {
	GAPS_SHOWN = 3,
	WITNESSES_SHOWN = 3,
	WIDEST_COLUMN = 56,
};

void summary_add_groups(struct buffer *out, const struct report *report, const struct group *groups,
			uint32_t nr)
{
	struct arena arena = { 0 };
	size_t width = 0;

	for (uint32_t i = 0; i < nr; i++)
		width = MAX(width, text_string_width(group_label(&arena, &groups[i])));
	for (const struct group *group = groups; group < groups + nr; group++) {
		const char *label = group_label(&arena, group);

		buffer_add_string(out, "  ");
		text_add(out, label);
		text_pad(out, text_string_width(label), MIN(width, WIDEST_COLUMN));
		text_paint(out, report->palette, COLOR_IMPACT, " %4u line%s", group->nr_lines,
			   plural(group->nr_lines));
		text_pad(out, group->nr_lines != 1, 3);
		text_paint(out, report->palette, COLOR_REASON, "<- %s",
			   mark_phrase(&arena, group->nearest));
		buffer_add_char(out, '\n');
	}
	arena_release(&arena);
}

void summary_add_gaps(struct buffer *out, const struct report *report, const char *indent,
		      uint32_t limit)
{
	const gap_vec *gaps = &report->result->gaps;
	const uint32_t shown = gaps->nr <= limit ? gaps->nr : limit - 1;
	struct arena arena = { 0 };

	for (uint32_t i = 0; i < MIN(gaps->nr, limit); i++) {
		buffer_add_string(out, indent);
		text_paint(out, report->palette, COLOR_WARNING, "not analysed: ");
		if (i < shown)
			text_add(out, gap_phrase(&arena, &gaps->at[i]));
		else
			buffer_printf(out, "%u more, which --doctor lists", gaps->nr - shown);
		buffer_add_char(out, '\n');
	}
	arena_release(&arena);
}

void summary_add_scope(struct buffer *out, const struct report *report, const char *indent,
		       const struct witness *witness)
{
	struct arena arena = { 0 };

	if (witness->is_entry)
		return;
	text_paint(out, report->palette, COLOR_REASON, "%s%s", indent,
		   witness_scope_phrase(&arena, witness));
	buffer_add_char(out, '\n');
	arena_release(&arena);
}

static void add_witnesses(struct buffer *out, const struct report *report, uint32_t limit)
{
	uint32_t nr = 0;

	vec_each(function, &report->result->functions) {
		if (!function->witness || !pathspec_matches(report->paths, function->file) ||
		    nr++ >= limit)
			continue;
		text_paint(out, report->palette, COLOR_WARNING, "%s:%u differs: ", function->file,
			   function->line);
		text_add(out, function->witness->sentence);
		buffer_add_char(out, '\n');
		summary_add_scope(out, report, "  ", function->witness);
	}
	if (nr > limit)
		buffer_printf(out, "and %u more with a witness, which --all shows\n", nr - limit);
}

void summary_add_verdict(struct buffer *out, const struct report *report, const struct marks *marks)
{
	struct arena arena = { 0 };

	text_paint(out, report->palette, report->result->equivalent ? COLOR_PROVED : COLOR_WARNING,
		   "%s", verdict_phrase(report->result));
	text_add(out, summary_phrase(&arena, report, marks));
	buffer_add_char(out, '\n');
	arena_release(&arena);
}

void summary_add(struct buffer *out, const struct report *report, const struct marks *marks)
{
	const struct result *result = report->result;
	const size_t start = out->size;

	add_witnesses(out, report, report->unfold ? UINT32_MAX : WITNESSES_SHOWN);
	summary_add_gaps(out, report, "", report->unfold ? UINT32_MAX : GAPS_SHOWN);
	if (!result->equivalent && result->difference && !marks->lines.nr && out->size == start) {
		text_paint(out, report->palette, COLOR_WARNING, "not proved: ");
		text_add(out, result->difference);
		buffer_add_char(out, '\n');
	}
	summary_add_verdict(out, report, marks);
}

void report_commit(struct buffer *out, const struct report *report, const char *subject)
{
	const struct result *result = report->result;
	struct arena arena = { 0 };
	struct marks marks;

	marks_collect(&marks, report);

	const uint32_t lines = marks.lines.nr;
	const char *detail = arena_printf(&arena, "%u%s line%s", lines, result->gaps.nr ? "+" : "",
					  plural(lines + 2 * result->gaps.nr));

	if (result->equivalent)
		detail = result->only_in_context ? "in context" : "";
	text_paint(out, report->palette, COLOR_COMMIT, "%s ",
		   short_label(&arena, report->change->side[NEW].label));
	text_paint(out, report->palette, result->equivalent ? COLOR_PROVED : COLOR_WARNING, "%s",
		   verdict_name(result));
	text_paint(out, NULL, COLOR_PLAIN, " %11s  %s", detail, subject);
	if (result->gaps.nr)
		text_paint(out, report->palette, COLOR_REASON, " [gap: %s]",
			   gap_name(result->gaps.at[0].reason));
	else if (!result->equivalent && result->budget_could_help)
		text_paint(out, report->palette, COLOR_REASON, " [out of budget]");
	buffer_add_char(out, '\n');
	marks_release(&marks);
	arena_release(&arena);
}
