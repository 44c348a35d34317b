#include "report/summary.h"

#include "report/obstacles.h"
#include "report/words.h"

#include <string.h>

enum {
	GAPS_SHOWN = 3,
	ADDITIONS_SHOWN = 4,
	USUAL_COLUMNS = 120,
	NARROWEST_PHRASE = 40,
	WITNESSES_SHOWN = 3,
	WIDEST_LABEL = 44,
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
			   mark_phrase(&arena, group->first));
		buffer_add_char(out, '\n');
	}
	arena_release(&arena);
}

void summary_add_gaps(struct buffer *out, const struct report *report, const gap_vec *gaps,
		      const char *indent, uint32_t limit)
{
	struct arena arena = { 0 };
	str_vec lines = gap_lines(&arena, gaps);
	const uint32_t shown = lines.nr <= limit ? lines.nr : limit - 1;

	for (uint32_t i = 0; i < MIN(lines.nr, limit); i++) {
		buffer_add_string(out, indent);
		text_paint(out, report->palette, COLOR_WARNING, "not analysed: ");
		if (i < shown)
			text_add(out, lines.at[i]);
		else
			buffer_printf(out, "%u more, which --doctor lists", lines.nr - shown);
		buffer_add_char(out, '\n');
	}
	vec_release(&lines);
	arena_release(&arena);
}

/* Releases "lines", and returns whether there were any. */
static bool add_lines(struct buffer *out, const struct report *report, enum color color,
		      const char *indent, str_vec lines)
{
	const bool has_any = lines.nr;

	vec_each(line, &lines) {
		text_paint(out, report->palette, color, "%s%s", indent, *line);
		buffer_add_char(out, '\n');
	}
	vec_release(&lines);
	return has_any;
}

void summary_add_remarks(struct buffer *out, const struct report *report, const char *indent)
{
	struct arena arena = { 0 };

	add_lines(out, report, COLOR_WARNING, indent, build_remarks(&arena, report->result));
	arena_release(&arena);
}

bool summary_add_obstacles(struct buffer *out, const struct report *report, const char *indent)
{
	struct arena arena = { 0 };
	const bool has_any =
		add_lines(out, report, COLOR_REASON, indent,
			  obstacle_remarks(&arena, report->result, report->wants_proof));

	arena_release(&arena);
	return has_any;
}

static void add_scope(struct buffer *out, const struct report *report, const char *indent,
		      const struct witness *witness)
{
	struct arena arena = { 0 };

	if (witness->is_entry)
		return;
	text_paint(out, report->palette, COLOR_REASON, "%s    %s", indent,
		   witness_scope_phrase(&arena, witness));
	buffer_add_char(out, '\n');
	arena_release(&arena);
}

void summary_add_witnesses(struct buffer *out, const struct report *report)
{
	const uint32_t limit = report->unfold ? UINT32_MAX : WITNESSES_SHOWN;
	uint32_t nr = 0;

	vec_each(function, &report->result->functions) {
		if (!function->witness || !pathspec_matches(report->paths, function->file) ||
		    nr++ >= limit)
			continue;
		text_paint(out, report->palette, COLOR_WARNING, "%s:%u differs: ", function->file,
			   function->line);
		text_add(out, function->witness->sentence);
		buffer_add_char(out, '\n');
		add_scope(out, report, "", function->witness);
	}
	if (nr > limit)
		buffer_printf(out, "and %u more with a witness, which --stat shows\n", nr - limit);
}

static const char *headline_label(struct arena *arena, const struct report *report,
				  const struct headline *headline)
{
	return arena_printf(arena, "%s:%u %s", headline->file,
			    headline->class < HEADLINE_ADDED
				    ? headline_diff_line(headline, report->change)
				    : headline->line,
			    headline->name);
}

/* A phrase stands beside its label if it fits there whole, or if rows are scarce. */
static void add_headline(struct buffer *out, const struct report *report,
			 const struct headline *headline, const struct table *table,
			 struct arena *arena)
{
	const char *label = headline_label(arena, report, headline),
		   *reach = headline_reach(arena, headline);
	const size_t columns = report->columns ? report->columns : USUAL_COLUMNS;
	const size_t indent = strlen(table->indent);
	const size_t used =
		indent + MAX(table->label_width, text_string_width(label)) + 2 + strlen(reach);
	const size_t beside = MAX(columns, used + NARROWEST_PHRASE) - used;
	const size_t below = MAX(columns, indent + 4 + NARROWEST_PHRASE) - indent - 4;
	const char *phrase = headline_phrase(arena, headline, (struct phrasing){ .width = below });
	const char *condition = headline_condition(arena, headline, (struct phrasing){ 0 });

	text_paint(out, NULL, COLOR_PLAIN, "%s%s", table->indent, label);
	if (table->has_room && strlen(phrase) > beside) {
		text_paint(out, report->palette, COLOR_REASON, "%s", reach);
		buffer_printf(out, "\n%s    ", table->indent);
		text_add(out, phrase);
	} else {
		text_pad(out, text_string_width(label), table->label_width);
		text_paint(out, report->palette,
			   headline->class == HEADLINE_PROVED ? COLOR_PROVED : COLOR_PLAIN, "  %s",
			   headline_phrase(arena, headline, (struct phrasing){ .width = beside }));
		text_paint(out, report->palette, COLOR_REASON, "%s", reach);
	}
	buffer_add_char(out, '\n');
	if (condition) {
		text_paint(out, report->palette, COLOR_PROVED, "%s    %s", table->indent,
			   condition);
		buffer_add_char(out, '\n');
	}
	if (!table->has_witnesses || !headline->witness)
		return;
	text_paint(out, report->palette, COLOR_WARNING, "%s    %s", table->indent,
		   headline->witness->sentence);
	buffer_add_char(out, '\n');
	add_scope(out, report, table->indent, headline->witness);
}

void summary_add_headlines(struct buffer *out, const struct report *report,
			   const headline_vec *headlines, struct table table)
{
	struct arena arena = { 0 };

	for (uint32_t i = 0; i < table.nr; i++)
		table.label_width =
			MAX(table.label_width,
			    text_string_width(headline_label(&arena, report, &headlines->at[i])));
	table.label_width = MIN(table.label_width, WIDEST_LABEL);
	for (uint32_t i = 0; i < table.nr; i++)
		add_headline(out, report, &headlines->at[i], &table, &arena);
	if (table.nr && table.nr < headlines_before(headlines, HEADLINE_ADDED))
		buffer_printf(out, "%sand %s (--stat)\n", table.indent,
			      headlines_rest(&arena, headlines, table.nr));
	arena_release(&arena);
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

static void add_additions(struct buffer *out, const struct report *report)
{
	const uint32_t limit = report->unfold ? UINT32_MAX : ADDITIONS_SHOWN;
	uint32_t nr = 0;

	vec_each(edit, &report->result->edits) {
		if (edit->interface != INTERFACE_ADDED ||
		    !pathspec_matches(report->paths, edit->file) || nr++ >= limit)
			continue;
		buffer_add_string(out, nr > 1 ? ", " : "new in the interface: ");
		text_add(out, edit->name);
	}
	if (nr > limit)
		buffer_printf(out, " and %u more", nr - limit);
	buffer_add_string(out, nr ? "\n" : "");
}

void summary_add(struct buffer *out, const struct report *report, const struct marks *marks)
{
	const struct result *result = report->result;
	headline_vec headlines = headlines_collect(report);

	add_additions(out, report);
	summary_add_remarks(out, report, "");
	summary_add_gaps(out, report, &report->result->gaps, "",
			 report->unfold ? UINT32_MAX : GAPS_SHOWN);
	if (!summary_add_obstacles(out, report, "") && !result->equivalent && result->difference &&
	    !marks->lines.nr && !result->gaps.nr &&
	    !headlines_before(&headlines, HEADLINE_UNPROVED)) {
		text_paint(out, report->palette, COLOR_WARNING, "not proved: ");
		text_add(out, result->difference);
		buffer_add_char(out, '\n');
	}
	summary_add_verdict(out, report, marks);
	vec_release(&headlines);
}

static void add_first_headline(struct buffer *out, const struct report *report, struct arena *arena)
{
	headline_vec headlines = headlines_collect(report);
	const uint32_t nr = headlines_before(&headlines, HEADLINE_UNPROVED);
	const struct phrasing phrasing = { .width = NARROWEST_PHRASE };

	if (nr && edit_differs(headlines.at->edit))
		text_paint(out, report->palette, COLOR_REASON, " [%s %s%s]", headlines.at->name,
			   edit_phrase(arena, headlines.at->edit, phrasing),
			   nr > 1 ? arena_printf(arena, " | %u more edit%s", nr - 1, plural(nr - 1))
				  : "");
	vec_release(&headlines);
}

void report_commit(struct buffer *out, const struct report *report, const char *subject)
{
	const struct result *result = report->result;
	struct arena arena = { 0 };
	struct marks marks;

	marks_collect(&marks, report, tier_shown(report));

	const uint32_t lines = marks.lines.nr;
	const char *detail =
		arena_printf(&arena, "%u%s %s", lines, result->gaps.nr ? "+" : "",
			     marks.tier == TIER_DIRECT || result->is_direct_only ? "direct"
			     : lines == 1 && !result->gaps.nr			 ? "line"
										 : "lines");

	if (result->equivalent)
		detail = result->only_in_context ? "in context" : "";
	text_paint(out, report->palette, COLOR_COMMIT, "%s ",
		   short_label(&arena, report->change->side[NEW].label));
	text_paint(out, report->palette, result->equivalent ? COLOR_PROVED : COLOR_WARNING, "%s",
		   verdict_name(result->equivalent));
	text_paint(out, NULL, COLOR_PLAIN, " %11s  %s", detail, subject);
	if (result->gaps.nr)
		text_paint(out, report->palette, COLOR_REASON, " [gap: %s]",
			   gap_name(result->gaps.at[0].reason));
	else if (result->warnings.nr)
		text_paint(out, report->palette, COLOR_WARNING, " [new warning]");
	else if (!result->equivalent && result->budget_could_help)
		text_paint(out, report->palette, COLOR_REASON, " [out of budget]");
	add_first_headline(out, report, &arena);
	buffer_add_char(out, '\n');
	marks_release(&marks);
	arena_release(&arena);
}
