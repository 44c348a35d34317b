/*
 * The first screen of the report, for a job summary or a review comment. All text from the
 * repository goes into code spans and blocks, where it can be no link, mention or markup.
 */
#include "report/headlines.h"
#include "report/lines.h"
#include "report/obstacles.h"
#include "report/words.h"

#include <string.h>

/* These keep it within the 65,536 characters of a comment on GitHub, the least of the limits. */
enum {
	HEADLINES_SHOWN = 10,
	LINES_SHOWN = 20,
	GAPS_SHOWN = 5,
	PHRASE_WIDTH = 120,
	LONGEST_QUOTE = 200,
};

/* As a terminal would show it, and cut between two characters if it is long. */
static void add_shortened(struct buffer *out, const char *bytes, size_t size)
{
	size_t end = out->size + LONGEST_QUOTE;

	text_add_source(out, bytes, MIN(size, 2 * (size_t)LONGEST_QUOTE));
	if (out->size <= end)
		return;
	while ((out->bytes[end] & 0xc0) == 0x80)
		end--;
	buffer_truncate(out, end);
	buffer_add_string(out, "...");
}

/* Appends a code span, whose delimiter is longer than any run of backticks in the text. */
static void add_code(struct buffer *out, const char *text)
{
	struct buffer code = { 0 }, ticks = { 0 };

	add_shortened(&code, text, strlen(text));
	do
		buffer_add_char(&ticks, '`');
	while (strstr(buffer_string(&code), ticks.bytes));

	const char *padding = ticks.size > 1 || !code.size ? " " : "";

	buffer_printf(out, "%s%s%s%s%s", ticks.bytes, padding, buffer_string(&code), padding,
		      ticks.bytes);
	buffer_release(&code);
	buffer_release(&ticks);
}

static void add_headlines(struct buffer *out, const struct report *report, struct arena *arena)
{
	const struct phrasing phrasing = { PHRASE_WIDTH, add_code };
	headline_vec headlines = headlines_collect(report);
	const uint32_t shown = MIN(headlines_before(&headlines, HEADLINE_ADDED), HEADLINES_SHOWN);

	buffer_add_string(out, headlines.nr ? "\n" : "");
	for (uint32_t i = 0; i < shown; i++) {
		const struct headline *headline = &headlines.at[i];

		buffer_add_string(out, "- **");
		add_code(out, headline->name);
		buffer_add_string(out, "** in ");
		add_code(out, arena_printf(arena, "%s:%u", headline->file,
					   headline_diff_line(headline, report->change)));
		buffer_printf(out, ": %s%s\n", headline_phrase(arena, headline, phrasing),
			      headline_reach(arena, headline));
		if (headline_condition(arena, headline, phrasing))
			buffer_printf(out, "  - %s\n",
				      headline_condition(arena, headline, phrasing));
		if (!headline->witness)
			continue;
		buffer_add_string(out, "  - ");
		add_code(out, witness_phrase(arena, headline->witness));
		buffer_add_char(out, '\n');
	}
	if (shown < headlines.nr)
		buffer_printf(out, "- %s%s\n", shown ? "and " : "functions: ",
			      headlines_rest(arena, &headlines, shown));
	vec_release(&headlines);
}

/* No line of the block starts with a backtick, so none can end it. */
static void add_line(struct buffer *out, struct line_cache *lines, const struct mark *mark)
{
	const struct impacted *statement = mark->statement;
	const struct line line = line_trimmed(lines, NEW, statement->file, mark->line);
	const char *title =
		arena_printf(&lines->arena, "%s:%u %s <- %s", statement->file, mark->line,
			     statement->function, mark_phrase(&lines->arena, mark));

	buffer_add_string(out, "# ");
	add_shortened(out, title, strlen(title));
	buffer_add_string(out, "\n! ");
	add_shortened(out, line.text, line.size);
	buffer_add_char(out, '\n');
}

static void add_lines(struct buffer *out, struct line_cache *lines, const struct marks *marks)
{
	const struct mark **order = marks_in_order(marks);
	uint32_t shown = 0, left = 0;

	buffer_add_string(out, "\nUnchanged lines that receive it, likeliest first:\n\n```diff\n");
	for (uint32_t i = 0; i < marks->lines.nr; i++) {
		if (shown == LINES_SHOWN) {
			left++;
		} else if (!order[i]->is_continued) {
			add_line(out, lines, order[i]);
			shown++;
		}
	}
	buffer_add_string(out, "```\n");
	if (left)
		buffer_printf(out, "\n`git cia --direct` shows %u more.\n", left);
	free(order);
}

/* Takes over "lines". */
static void add_list(struct buffer *out, const char *heading, str_vec lines)
{
	if (lines.nr)
		buffer_printf(out, "\n%s:\n\n", heading);
	for (uint32_t i = 0; i < MIN(lines.nr, GAPS_SHOWN); i++) {
		buffer_add_string(out, "- ");
		add_code(out, lines.at[i]);
		buffer_add_char(out, '\n');
	}
	if (lines.nr > GAPS_SHOWN)
		buffer_printf(out, "- and %u more, which `git cia --doctor` lists\n",
			      lines.nr - GAPS_SHOWN);
	vec_release(&lines);
}

void report_markdown(struct buffer *out, const struct report *report)
{
	struct line_cache lines = { .report = report };
	struct marks marks;

	marks_collect(&marks, report, TIER_DIRECT);
	buffer_printf(out, "**git cia: %s**%s\n", verdict_phrase(report->result),
		      summary_phrase(&lines.arena, report, &marks));
	add_headlines(out, report, &lines.arena);
	if (marks.lines.nr)
		add_lines(out, &lines, &marks);
	add_list(out, "The proof",
		 obstacle_remarks(&lines.arena, report->result, report->wants_proof));
	add_list(out, "The build", build_remarks(&lines.arena, report->result));
	add_list(out, "Not analysed", gap_lines(&lines.arena, &report->result->gaps));
	marks_release(&marks);
	line_cache_release(&lines);
}
