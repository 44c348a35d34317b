/* A table: what differs about each edited definition, then the count of each impacted function. */
#include "report/summary.h"
#include "report/words.h"

enum {
	WIDEST_COLUMN = 56,
	LONGEST_BAR = 30,
};

static void add_label(struct buffer *out, const char *label, size_t width)
{
	buffer_add_char(out, ' ');
	text_add(out, label);
	text_pad(out, text_string_width(label), MIN(width, WIDEST_COLUMN));
	buffer_add_string(out, " | ");
}

static void add_bar(struct buffer *out, const struct palette *palette, uint32_t lines,
		    uint32_t most)
{
	const uint64_t length =
		most <= LONGEST_BAR ? lines : 1 + (uint64_t)lines * (LONGEST_BAR - 1) / most;

	buffer_printf(out, "%4u ", lines);
	text_color_on(out, palette, COLOR_IMPACT);
	for (uint64_t i = 0; i < length; i++)
		buffer_add_char(out, '!');
	text_color_off(out, palette, COLOR_IMPACT);
	buffer_add_char(out, '\n');
}

void report_stat(struct buffer *out, const struct report *report)
{
	headline_vec headlines = headlines_collect(report);
	struct arena arena = { 0 };
	struct marks marks;
	size_t width = 0;
	uint32_t most = 0;

	marks_collect(&marks, report, tier_shown(report));
	vec_each(group, &marks.groups) {
		width = MAX(width, text_string_width(group_label(&arena, group)));
		most = MAX(most, group->nr_lines);
	}
	summary_add_headlines(out, report, &headlines,
			      (struct table){ headlines.nr, " ", .has_witnesses = true });
	vec_each(group, &marks.groups) {
		add_label(out, group_label(&arena, group), width);
		add_bar(out, report->palette, group->nr_lines, most);
	}
	summary_add(out, report, &marks);
	vec_release(&headlines);
	marks_release(&marks);
	arena_release(&arena);
}
