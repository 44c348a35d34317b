/* --why for one line: the chain that impacts it, or the reason that it is clear. */
#include "report/lines.h"
#include "report/summary.h"
#include "report/words.h"

#include <string.h>

enum {
	PHRASE_WIDTH = 100
};

static void add_verdict(struct buffer *out, const struct report *report, const char *path,
			uint32_t line, enum color color, const char *verdict, const char *cause)
{
	text_paint(out, NULL, COLOR_PLAIN, "%s:%u ", path, line);
	text_paint(out, report->palette, color, "%s", verdict);
	text_paint(out, NULL, COLOR_PLAIN, ": %s", cause);
	buffer_add_char(out, '\n');
}

static void add_step(struct buffer *out, struct line_cache *lines, const struct step *step)
{
	const struct report *report = lines->report;
	const struct line line = line_trimmed(lines, step->side, step->file, step->line);
	const struct file_change *file = change_find(report->change, step->side, step->file);
	const bool is_edited = !change_map_line(file, step->side, step->line);
	const enum color color = !is_edited	     ? COLOR_IMPACT
				 : step->side == OLD ? COLOR_OLD
						     : COLOR_NEW;

	text_paint(out, report->palette, COLOR_META, "%s%s:%u", step->side == OLD ? "old " : "",
		   step->file, step->line);
	if (*step->function)
		text_paint(out, NULL, COLOR_PLAIN, " in %s", step->function);
	text_paint(out, report->palette, COLOR_REASON, " %s", step_phrase(&lines->arena, step));
	buffer_add_char(out, '\n');
	text_color_on(out, report->palette, color);
	buffer_printf(out, "%c   ", !is_edited ? '!' : step->side == OLD ? '-' : '+');
	text_add_source(out, line.text, line.size);
	text_color_off(out, report->palette, color);
	buffer_add_char(out, '\n');
}

static const char *what_differs(struct arena *arena, const struct edit *edit)
{
	return edit_phrase(arena, edit, (struct phrasing){ .width = PHRASE_WIDTH });
}

static void explain_impact(struct buffer *out, const struct report *report, const struct mark *mark)
{
	const struct impacted *statement = mark->statement;
	struct line_cache lines = { .report = report };
	step_vec chain = { 0 };

	if (edit_differs(statement->edit)) {
		text_paint(out, NULL, COLOR_PLAIN, "%s %s", statement->edit->name,
			   what_differs(&lines.arena, statement->edit));
		buffer_add_string(out, "\n\n");
	}
	chain_collect(&chain, statement->step);
	vec_each(step, &chain)
		add_step(out, &lines, *step);
	buffer_add_char(out, '\n');
	add_verdict(out, report, statement->file, mark->line, COLOR_WARNING, "is impacted",
		    arena_printf(&lines.arena, "it %s (%s)", kind_phrase(statement->kind),
				 statement->is_direct ? "direct" : "knock-on"));
	vec_release(&chain);
	line_cache_release(&lines);
}

static const struct cleared *find_cleared(const struct result *result, const char *path,
					  uint32_t line)
{
	vec_each(cleared, &result->cleared)
		if (line >= cleared->line && line <= cleared->end_line &&
		    !strcmp(cleared->file, path))
			return cleared;
	return NULL;
}

static const char *describe_edit(struct arena *arena, const struct result *result, const char *path,
				 uint32_t line)
{
	vec_each(function, &result->functions)
		if (function->status != STATUS_REMOVED && line >= function->line &&
		    line <= function->end_line && !strcmp(function->file, path))
			return arena_printf(arena, "it is in %s (%s)", function->name,
					    function->witness ? function->witness->sentence
					    : edit_differs(function->edit)
						    ? what_differs(arena, function->edit)
						    : status_phrase(function->status));
	return "only unchanged lines count as impacted";
}

/* With a gap, no line is known to be clear. */
static void explain_absence(struct buffer *out, const struct report *report, const char *path,
			    uint32_t line)
{
	const struct result *result = report->result;
	const struct cleared *cleared = find_cleared(result, path, line);
	const char *cause = "nothing that changed reaches it";
	struct arena arena = { 0 };

	if (cleared)
		cause = arena_printf(&arena, "dataflow reaches it, but %s (round %d)",
				     cleared->fact, cleared->round);
	else if (result_is_partial(result))
		cause = result->is_out_of_memory
				? "memory ran out before the analysis reached it"
				: "the budget ended before the analysis reached it";
	else if (result->equivalent && result->dataflow_lines < 0 && result->functions.nr)
		cause = "the changed functions are proved to behave as before";
	summary_add_gaps(out, report, &report->result->gaps, "", UINT32_MAX);
	add_verdict(out, report, path, line, result->gaps.nr ? COLOR_WARNING : COLOR_PROVED,
		    result->gaps.nr ? "is not known to be impacted" : "is clear", cause);
	arena_release(&arena);
}

void report_why(struct buffer *out, const struct report *report, const char *path, uint32_t line)
{
	struct report whole = *report;
	struct arena arena = { 0 };
	struct marks marks;

	whole.paths = NULL;
	marks_collect(&marks, &whole, TIER_ALL);

	const struct mark *mark = marks_find(&marks, path, line);

	if (mark)
		explain_impact(out, report, mark);
	else if (!change_map_line(change_find(report->change, NEW, path), NEW, line))
		add_verdict(out, report, path, line, COLOR_NEW, "is part of the change",
			    describe_edit(&arena, report->result, path, line));
	else
		explain_absence(out, report, path, line);
	marks_release(&marks);
	arena_release(&arena);
}
