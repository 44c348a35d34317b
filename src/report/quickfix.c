/* "file:line:column: message", likeliest first, as compilers write it and editors read it. */
#include "report/headlines.h"
#include "report/words.h"

#include <string.h>

enum {
	PHRASE_WIDTH = 100
};

/* Editors open a path from the folder in which they ran the command. */
static void add_place(struct buffer *out, const char *prefix, const char *path, uint32_t line,
		      uint32_t column)
{
	const char *slash;

	while ((slash = strchr(prefix, '/')) && !strncmp(prefix, path, slash + 1 - prefix)) {
		path += slash + 1 - prefix;
		prefix = slash + 1;
	}
	for (; (slash = strchr(prefix, '/')); prefix = slash + 1)
		buffer_add_string(out, "../");
	text_paint(out, NULL, COLOR_PLAIN, "%s:%u:%u: ", path, line, MAX(column, 1));
}

static void add_edits(struct buffer *out, const struct report *report, const char *prefix,
		      struct arena *arena)
{
	const struct phrasing phrasing = { .width = PHRASE_WIDTH };
	headline_vec headlines = headlines_collect(report);

	vec_each(headline, &headlines) {
		if (headline->class != HEADLINE_DIFFERS || !edit_differs(headline->edit))
			continue;
		add_place(out, prefix, headline->file, headline_diff_line(headline, report->change),
			  1);

		const char *condition = headline_condition(arena, headline, phrasing);

		text_paint(out, NULL, COLOR_PLAIN, "note: %s %s%s%s [edit]", headline->name,
			   headline_phrase(arena, headline, phrasing), condition ? "; " : "",
			   condition ? condition : "");
		buffer_add_char(out, '\n');
	}
	vec_release(&headlines);
}

void report_quickfix(struct buffer *out, const struct report *report)
{
	const char *prefix = report->prefix ? report->prefix : "";
	struct arena arena = { 0 };
	struct marks marks;

	marks_collect(&marks, report, TIER_ALL);
	add_edits(out, report, prefix, &arena);

	const struct mark **order = marks_in_order(&marks);

	vec_each(function, &report->result->functions) {
		if (!function->witness || !pathspec_matches(report->paths, function->file))
			continue;
		add_place(out, prefix, function->file, function->line, 1);
		text_paint(out, NULL, COLOR_PLAIN, "warning: %s [%s]",
			   witness_phrase(&arena, function->witness),
			   status_name(function->status));
		buffer_add_char(out, '\n');
	}
	for (uint32_t i = 0; i < marks.lines.nr; i++) {
		const struct impacted *statement = order[i]->statement;

		if (order[i]->is_continued)
			continue;
		add_place(out, prefix, statement->file, order[i]->line,
			  order[i]->line == statement->line ? statement->column : 1);
		text_paint(out, NULL, COLOR_PLAIN, "warning: %s (%s%s) [%s]",
			   kind_phrase(statement->kind),
			   statement->is_direct ? "" : "knock-on: ", mark_phrase(&arena, order[i]),
			   kind_name(statement->kind));
		buffer_add_char(out, '\n');
	}
	vec_each(warning, &report->result->warnings) {
		add_place(out, prefix, warning->file, warning->line, 1);
		text_paint(out, NULL, COLOR_PLAIN, "warning: new, with -Werror: %s",
			   warning->message);
		buffer_add_char(out, '\n');
	}
	vec_each(gap, &report->result->gaps) {
		if (*gap->file)
			add_place(out, prefix, gap->file, 1, 1);
		else
			buffer_add_string(out, "git-cia: ");
		text_paint(out, NULL, COLOR_PLAIN, "warning: not analysed: %s [%s]", gap->message,
			   gap_name(gap->reason));
		buffer_add_char(out, '\n');
	}
	free(order);
	marks_release(&marks);
	arena_release(&arena);
}
