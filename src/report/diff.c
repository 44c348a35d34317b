/* The annotated diff, for a terminal. */
#include "report/layout.h"
#include "report/summary.h"
#include "report/words.h"

#include <string.h>

enum {
	LAST_REASON_COLUMN = 64,
	REASON_GAP = 4,
	ROWS_ON_A_SCREEN = 40,
	FEW_HEADLINES = 5,
	WITNESSED_HEADLINES = 3,
	LONGEST_WITNESS = 160, /* in the overview; the end of the report has any length */
	MOST_HEADLINES = 12,
	GAPS_SHOWN = 2,
	GROUPS_SHOWN = 6,
	FOLDED_FUNCTIONS = 10,
	FOLDED_FILES = 6,
};

static void add_file_header(struct buffer *out, const struct palette *palette,
			    const struct section *section)
{
	static const char *const signs[] = { "---", "+++" }, *const folders[] = { "a/", "b/" };

	for (enum side side = OLD; side < NR_SIDES; side++) {
		const char *path = section->path[side];

		text_paint(out, palette, COLOR_META, "%s %s%s", signs[side],
			   path ? folders[side] : "", path ? path : "/dev/null");
		buffer_add_char(out, '\n');
	}
}

static void add_range(struct buffer *out, char sign, uint32_t first, uint32_t nr)
{
	if (nr == 1)
		buffer_printf(out, " %c%u", sign, first);
	else
		buffer_printf(out, " %c%u,%u", sign, nr ? first : first - 1, nr);
}

static void add_hunk_header(struct buffer *out, const struct palette *palette,
			    const struct section *section)
{
	text_color_on(out, palette, COLOR_FRAG);
	buffer_add_string(out, "@@");
	add_range(out, '-', section->first[OLD], section->nr[OLD]);
	add_range(out, '+', section->first[NEW], section->nr[NEW]);
	buffer_add_string(out, " @@");
	text_color_off(out, palette, COLOR_FRAG);
	if (*section->title) {
		const enum color color = section->is_proved ? COLOR_PROVED : COLOR_PLAIN;

		buffer_add_char(out, ' ');
		text_color_on(out, palette, color);
		text_add_source(out, section->title, strlen(section->title));
		text_color_off(out, palette, color);
	}
	buffer_add_char(out, '\n');
}

static size_t row_width(const struct row *row)
{
	return text_width(row->line.text, row->line.size, 1);
}

static bool has_reason(const struct section *section, const struct row *row)
{
	if (!row->mark)
		return false;
	return row == section->rows || !row[-1].mark ||
	       row[-1].mark->statement != row->mark->statement;
}

/* Reasons line up, but one long line does not push them all away. */
static size_t reason_column(const struct section *section)
{
	size_t column = 0;

	for (const struct row *row = section->rows; row < section->rows + section->nr_rows; row++)
		if (has_reason(section, row) && row_width(row) <= LAST_REASON_COLUMN)
			column = MAX(column, row_width(row));
	return column;
}

static enum color row_color(const struct row *row)
{
	if (row->sign == ' ')
		return COLOR_PLAIN;
	return row->mark ? COLOR_IMPACT : row->sign == '-' ? COLOR_OLD : COLOR_NEW;
}

/* A reason that does not fit gets its own line, which starts with a backslash like git's notes. */
static void add_reason(struct buffer *out, const struct report *report, const struct row *row,
		       size_t column)
{
	struct arena arena = { 0 };
	const char *reason = arena_printf(&arena, "<- %s", mark_phrase(&arena, row->mark));
	const size_t width = text_string_width(reason),
		     limit = report->columns ? report->columns : SIZE_MAX;
	const size_t last = limit - MIN(width, limit);
	size_t filled = row_width(row);

	if (filled >= last) {
		buffer_add_char(out, '\n');
		text_paint(out, report->palette, COLOR_REASON, "\\");
		filled = 1;
	}
	text_pad(out, filled, MIN(MAX(filled, column) + REASON_GAP, last));
	text_paint(out, report->palette, COLOR_REASON, "%s", reason);
	arena_release(&arena);
}

static void add_hunk(struct buffer *out, const struct report *report, const struct section *section)
{
	const struct palette *palette = report->palette;
	const size_t column = reason_column(section);

	add_hunk_header(out, palette, section);
	for (const struct row *row = section->rows; row < section->rows + section->nr_rows; row++) {
		text_color_on(out, palette, row_color(row));
		buffer_add_char(out, row->sign);
		text_add_source(out, row->line.text, row->line.size);
		text_color_off(out, palette, row_color(row));
		if (has_reason(section, row))
			add_reason(out, report, row, column);
		buffer_add_char(out, '\n');
		if (row->line.lacks_newline &&
		    (section->class == SECTION_CODE || section->class == SECTION_OTHER))
			buffer_add_string(out, "\\ No newline at end of file\n");
	}
}

/* Either the sections of C or those of other files, and then a blank line. */
static void add_sections(struct buffer *out, const struct report *report,
			 const struct layout *layout, bool of_c)
{
	const struct section *previous = NULL;

	vec_each(section, &layout->sections) {
		if ((section->class != SECTION_OTHER) != of_c)
			continue;
		if (!previous || !section_same_file(previous, section))
			add_file_header(out, report->palette, section);
		if (section->nr_rows)
			add_hunk(out, report, section);
		else
			buffer_printf(out, "(%s)\n", hunkless_phrase(section->change));
		previous = section;
	}
	if (previous)
		buffer_add_char(out, '\n');
}

struct folded_file {
	const char *path;
	uint32_t nr_lines, nr_functions;
};

static void add_folded_file(struct buffer *out, const struct report *report,
			    const struct folded_file *file)
{
	text_paint(out, NULL, COLOR_PLAIN, "  %s: ", file->path);
	text_paint(out, report->palette, COLOR_IMPACT, "%u line%s", file->nr_lines,
		   plural(file->nr_lines));
	buffer_printf(out, " in %u more function%s\n", file->nr_functions,
		      plural(file->nr_functions));
}

/* One line for each of the first files, and one for all the others. */
static void add_folded_files(struct buffer *out, const struct report *report, struct layout *layout,
			     uint32_t first_group)
{
	struct folded_file files[FOLDED_FILES + 1] = { 0 };
	struct intern paths = { 0 };

	for (uint32_t i = first_group; i < layout->folded.nr; i++) {
		const struct group *group = &layout->folded.at[i];
		const char *path = group->first->statement->file;
		const uint32_t index = intern_add_string(&paths, path) - 1;
		struct folded_file *file = &files[MIN(index, FOLDED_FILES)];

		file->path = path;
		file->nr_lines += group->nr_lines;
		file->nr_functions++;
	}
	if (paths.items.nr > ARRAY_SIZE(files))
		files[FOLDED_FILES].path = arena_printf(&layout->arena, "%u other files",
							paths.items.nr - FOLDED_FILES);
	for (size_t i = 0; i < ARRAY_SIZE(files) && files[i].path; i++)
		add_folded_file(out, report, &files[i]);
	intern_release(&paths);
}

static void add_folded(struct buffer *out, const struct report *report, struct layout *layout)
{
	const uint32_t nr = layout->folded.nr;
	const uint32_t named = nr <= FOLDED_FUNCTIONS + FOLDED_FILES ? nr : FOLDED_FUNCTIONS;

	text_paint(out, report->palette, COLOR_META, "also directly impacted");
	buffer_add_string(out, " (--direct unfolds, --why=<file>:<line> explains):\n");
	summary_add_groups(out, report, layout->folded.at, named);
	add_folded_files(out, report, layout, named);
	buffer_add_char(out, '\n');
}

static bool is_long(const struct layout *layout)
{
	size_t rows = layout->folded.nr;

	vec_each(section, &layout->sections)
		rows += section->nr_rows + 1;
	return rows > ROWS_ON_A_SCREEN;
}

static void add_heading(struct buffer *out, const struct report *report, const char *heading)
{
	text_paint(out, report->palette, COLOR_META, "%s", heading);
	buffer_add_char(out, '\n');
}

/*
 * Chooses how many headlines to list. In a long list with differences, the rest are only counted.
 */
static struct table choose_table(const struct report *report, const headline_vec *headlines,
				 const char *indent)
{
	const uint32_t nr = headlines_before(headlines, HEADLINE_ADDED);
	const uint32_t differing = headlines_before(headlines, HEADLINE_UNPROVED);
	const uint32_t shown = report->unfold || nr <= FEW_HEADLINES ? nr
			       : differing ? MIN(differing, MOST_HEADLINES)
					   : FEW_HEADLINES - 1;

	return (struct table){ shown, indent, .has_room = shown <= FEW_HEADLINES,
			       .has_witnesses = true };
}

/* The top of a report that is longer than a screen. */
static void add_overview(struct buffer *out, const struct report *report, const struct marks *marks,
			 const headline_vec *headlines)
{
	const bool differs = headlines_before(headlines, HEADLINE_UNPROVED);
	struct table table = choose_table(report, headlines, "  ");

	while (!report->unfold && table.nr && !headline_is_auxiliary(headlines->at) &&
	       headline_is_auxiliary(&headlines->at[table.nr - 1]))
		table.nr--;
	table.has_room = table.nr <= FEW_HEADLINES;
	table.has_witnesses = table.nr <= WITNESSED_HEADLINES;
	for (uint32_t i = 0; i < table.nr; i++)
		if (headlines->at[i].witness &&
		    strlen(headlines->at[i].witness->sentence) > LONGEST_WITNESS)
			table.has_witnesses = false;
	summary_add_verdict(out, report, marks);
	if (differs)
		add_heading(out, report, "what differs:");
	summary_add_headlines(out, report, headlines, table);
	if (!differs)
		summary_add_gaps(out, report, &report->result->gaps, "  ", GAPS_SHOWN);
	if (marks->groups.nr && !report->result->equivalent) {
		add_heading(out, report, "read first:");
		summary_add_groups(out, report, marks->groups.at,
				   MIN(marks->groups.nr, GROUPS_SHOWN));
	}
	buffer_add_char(out, '\n');
}

void report_diff(struct buffer *out, const struct report *report)
{
	headline_vec headlines = headlines_collect(report);
	struct layout layout;

	layout_make(&layout, report, TIERS_TOGETHER);
	if (is_long(&layout))
		add_overview(out, report, &layout.marks, &headlines);
	add_sections(out, report, &layout, true);
	if (layout.folded.nr)
		add_folded(out, report, &layout);
	add_sections(out, report, &layout, false);
	if (is_long(&layout))
		summary_add_witnesses(out, report);
	else
		summary_add_headlines(out, report, &headlines,
				      choose_table(report, &headlines, ""));
	summary_add(out, report, &layout.marks);
	layout_release(&layout);
	vec_release(&headlines);
}
