#include "report/layout.h"

#include "repo/filetype.h"
#include "report/headlines.h"
#include "report/words.h"

#include <ctype.h>
#include <string.h>

enum {
	EDIT_CONTEXT = 3,
	IMPACT_CONTEXT = 1,
	FEW_MARKS = 20, /* with their context, they fill about one screen */
	/* With more marks than that, only a few lines of each of the first functions are shown. */
	MARKS_UNFOLDED = 12,
	MARKS_UNFOLDED_IN_GROUP = 3,
	TITLE_PHRASE_WIDTH = 64,
	FUNCTIONS_IN_TITLE = 3,
	LONGEST_HEADING = 60,
};

/* Lines [start, end) of the new version, and the number of hunks that lie in them. */
struct window {
	uint32_t start, end;
	uint32_t nr_hunks;
};

typedef VEC(struct window) window_vec;
typedef VEC(struct row) row_vec;

struct builder {
	struct layout *layout;
	const struct report *report;
	bool *is_wanted, *is_shown; /* for each mark */
	bool keeps_tiers_apart;
};

/* One file, and how far down it the sections have come. */
struct file_walk {
	const char *path[NR_SIDES];
	const struct file_change *change;
	struct line_list lines[NR_SIDES];
	uint32_t first_mark, end_mark;
	bool shows_returns;
	uint32_t next_hunk;
	uint32_t number[NR_SIDES];
};

static void choose_marks(struct builder *builder)
{
	const struct marks *marks = &builder->layout->marks;
	const struct mark **order = marks_in_order(marks);
	uint32_t *taken = xcalloc(marks->groups.nr + 1, sizeof(*taken));
	const bool are_few = marks->lines.nr <= FEW_MARKS;

	for (uint32_t i = 0, nr = 0; i < marks->lines.nr && (are_few || nr < MARKS_UNFOLDED); i++) {
		if (!are_few && taken[order[i]->group]++ >= MARKS_UNFOLDED_IN_GROUP)
			continue;
		builder->is_wanted[order[i] - marks->lines.at] = true;
		nr++;
	}
	free(taken);
	free(order);
}

static struct window window_around(uint32_t first, uint32_t nr, uint32_t context, uint32_t nr_lines)
{
	return (struct window){ .start = first > context ? first - context : 1,
				.end = MIN(first + nr + context, MAX(nr_lines + 1, first + nr)) };
}

static int by_start(const void *left, const void *right)
{
	const struct window *a = left, *b = right;

	if (a->start != b->start)
		return a->start < b->start ? -1 : 1;
	return (a->end > b->end) - (a->end < b->end);
}

/* "slack" lines may lie between two windows that become one. */
static void merge_windows(window_vec *windows, uint32_t slack)
{
	uint32_t kept = 0;

	vec_sort(windows, by_start);
	vec_each(window, windows) {
		struct window *last = kept ? &windows->at[kept - 1] : NULL;

		if (last && window->start <= last->end + slack) {
			last->end = MAX(last->end, window->end);
			last->nr_hunks += window->nr_hunks;
		} else {
			windows->at[kept++] = *window;
		}
	}
	windows->nr = kept;
}

static bool says_nothing(struct line line)
{
	for (size_t i = 0; i < line.size; i++)
		if (!strchr(" \t\r{}", line.text[i]))
			return false;
	return true;
}

/* By default, a blank line or a lone brace is not worth its place as context. */
static struct window window_of_mark(const struct file_walk *file, uint32_t line, int context)
{
	const struct line_list lines = file->lines[NEW];
	struct window window =
		window_around(line, 1, context < 0 ? IMPACT_CONTEXT : context, lines.nr);

	if (context < 0 && window.start < line && says_nothing(line_at(lines, window.start)))
		window.start++;
	if (context < 0 && window.end > line + 1 && says_nothing(line_at(lines, window.end - 1)))
		window.end--;
	return window;
}

/* Adds windows for the marks that are outside all windows so far, without overlapping those. */
static void add_knock_on_windows(window_vec *windows, const struct builder *builder,
				 const struct file_walk *file)
{
	const int context = builder->report->context;
	window_vec added = { 0 };
	uint32_t next = 0;

	for (uint32_t i = file->first_mark; i < file->end_mark; i++) {
		const uint32_t line = builder->layout->marks.lines.at[i].line;
		struct window window = window_of_mark(file, line, context);

		while (next < windows->nr && windows->at[next].end <= line)
			next++;
		if (next < windows->nr && windows->at[next].start <= line)
			continue;
		if (next)
			window.start = MAX(window.start, windows->at[next - 1].end);
		if (next < windows->nr)
			window.end = MIN(window.end, windows->at[next].start);
		if (added.nr && window.start <= vec_last(&added).end)
			vec_last(&added).end = window.end;
		else
			vec_push(&added, window);
	}
	vec_each(window, &added)
		vec_push(windows, *window);
	vec_sort(windows, by_start);
	vec_release(&added);
}

static void find_windows(window_vec *out, const struct builder *builder,
			 const struct file_walk *file)
{
	const int context = builder->report->context;

	for (uint32_t i = 0; file->change && i < file->change->nr_hunks; i++) {
		const struct hunk *hunk = &file->change->hunks[i];

		vec_push(out,
			 window_around(hunk->first[NEW], hunk->nr[NEW],
				       context < 0 ? EDIT_CONTEXT : context, file->lines[NEW].nr));
		vec_last(out).nr_hunks = 1;
	}
	for (uint32_t i = file->first_mark; i < file->end_mark; i++) {
		const struct mark *mark = &builder->layout->marks.lines.at[i];

		if (builder->keeps_tiers_apart ? mark->statement->is_direct
					       : builder->report->unfold || builder->is_wanted[i])
			vec_push(out, window_of_mark(file, mark->line, context));
	}
	merge_windows(out, context < 0);
	if (builder->keeps_tiers_apart)
		add_knock_on_windows(out, builder, file);
}

static struct line visible_line(const struct file_walk *file, enum side side)
{
	struct line line = line_at(file->lines[side], file->number[side]);

	if (!file->shows_returns && line.size && line.text[line.size - 1] == '\r')
		line.size--;
	return line;
}

/* An impacted line is marked wherever it shows, even as another's context. */
static void add_unchanged(row_vec *rows, struct builder *builder, struct file_walk *file,
			  uint32_t end)
{
	const struct marks *marks = &builder->layout->marks;

	for (; file->number[NEW] < end; file->number[OLD]++, file->number[NEW]++) {
		const struct mark *mark = marks_find(marks, file->path[NEW], file->number[NEW]);

		if (mark)
			builder->is_shown[mark - marks->lines.at] = true;
		vec_push(rows, (struct row){ mark ? '!' : ' ',
					     { file->number[OLD], file->number[NEW] },
					     visible_line(file, NEW),
					     mark });
	}
}

static void add_edit(row_vec *rows, struct file_walk *file, const struct hunk *hunk)
{
	for (enum side side = OLD; side < NR_SIDES; side++) {
		for (uint32_t i = 0; i < hunk->nr[side]; i++, file->number[side]++) {
			struct row row = { .sign = side == OLD ? '-' : '+',
					   .line = visible_line(file, side) };

			row.number[side] = file->number[side];
			vec_push(rows, row);
		}
	}
}

static bool same_path(const char *a, const char *b)
{
	return a && b ? !strcmp(a, b) : a == b;
}

static bool edits_function(const struct section *section, const struct changed_function *function)
{
	const bool in_old = function->old_name && same_path(function->old_file, section->path[OLD]);
	const bool in_new =
		function->status != STATUS_REMOVED && same_path(function->file, section->path[NEW]);

	for (uint32_t i = 0; (in_old || in_new) && i < section->nr_rows; i++) {
		const struct row *row = &section->rows[i];

		if (row->sign == '-' && in_old && row->number[OLD] >= function->old_line &&
		    row->number[OLD] <= function->old_end_line)
			return true;
		if (row->sign == '+' && in_new && row->number[NEW] >= function->line &&
		    row->number[NEW] <= function->end_line)
			return true;
	}
	return false;
}

struct title {
	struct buffer text;
	str_vec names;
};

/* Starts the title's part on one function. Returns false if it is there already, or has no room. */
static bool title_begin(struct title *title, const char *name)
{
	vec_each(named, &title->names)
		if (!strcmp(*named, name))
			return false;
	vec_push(&title->names, name);
	if (title->names.nr > FUNCTIONS_IN_TITLE)
		return false;
	buffer_printf(&title->text, "%s%s", title->names.nr > 1 ? " | " : "", name);
	return true;
}

/* A removed line counts as the line that follows it. */
static uint32_t new_line_at(const struct section *section, uint32_t row)
{
	while (row < section->nr_rows && !section->rows[row].number[NEW])
		row++;
	return row < section->nr_rows ? section->rows[row].number[NEW]
				      : section->first[NEW] + section->nr[NEW];
}

static bool touches(const struct section *section, const struct edit *edit)
{
	for (uint32_t i = 0; same_path(edit->file, section->path[NEW]) && i < section->nr_rows; i++)
		if (section->rows[i].sign != '!' && section->rows[i].sign != ' ' &&
		    new_line_at(section, i) >= edit->line &&
		    new_line_at(section, i) <= edit->end_line)
			return true;
	return false;
}

static const char *title_phrase(const struct builder *builder, const struct edit *edit)
{
	return edit_phrase(&builder->layout->arena, edit,
			   (struct phrasing){ .width = TITLE_PHRASE_WIDTH });
}

static void title_edits(struct title *title, const struct builder *builder, struct section *section)
{
	bool all_proved = true;

	vec_each(function, &builder->report->result->functions) {
		if (!edits_function(section, function))
			continue;

		const bool is_proved = status_is_proved(function->status) &&
				       !(function->edit && function->edit->is_redeclared);

		all_proved &= is_proved;
		if (title_begin(title, function->name))
			buffer_printf(&title->text, ": %s",
				      edit_differs(function->edit) && !is_proved
					      ? title_phrase(builder, function->edit)
					      : status_phrase(function->status));
	}
	vec_each(edit, &builder->report->result->edits) {
		if (edit->kind == EDIT_FUNCTION || !edit_differs(edit) || !touches(section, edit))
			continue;
		all_proved = false;
		if (title_begin(title, edit->name))
			buffer_printf(&title->text, ": %s", title_phrase(builder, edit));
	}
	section->is_proved = all_proved && title->names.nr;
}

/* As in git's hunk headers: the nearest line above that starts like a definition. */
static void add_heading(struct buffer *out, struct line_list lines, uint32_t below)
{
	while (below-- > 1) {
		const struct line line = line_at(lines, below);
		size_t size = MIN(line.size, LONGEST_HEADING);

		if (!size || !(isalpha((unsigned char)*line.text) || *line.text == '_'))
			continue;
		while (isspace((unsigned char)line.text[size - 1]) ||
		       (size < line.size && (line.text[size] & 0xc0) == 0x80 && size > 1))
			size--;
		buffer_add(out, line.text, size);
		return;
	}
}

static void give_title(struct builder *builder, const struct file_walk *file,
		       struct section *section)
{
	struct title title = { 0 };

	if (section->class == SECTION_CODE)
		title_edits(&title, builder, section);
	for (uint32_t i = 0; i < section->nr_rows; i++)
		if (section->rows[i].mark)
			title_begin(&title, section->rows[i].mark->statement->function);
	if (title.names.nr > FUNCTIONS_IN_TITLE)
		buffer_printf(&title.text, " | and %u more function%s",
			      title.names.nr - FUNCTIONS_IN_TITLE,
			      plural(title.names.nr - FUNCTIONS_IN_TITLE));
	if (!title.names.nr)
		add_heading(&title.text, file->lines[OLD], section->first[OLD]);
	section->title = arena_strdup(&builder->layout->arena, buffer_string(&title.text));
	buffer_release(&title.text);
	vec_release(&title.names);
}

static bool is_code(const struct file_walk *file)
{
	return file->first_mark < file->end_mark ||
	       file_is_c(file->path[file->path[NEW] ? NEW : OLD]);
}

/* Edits keep the order in which they are added. */
static struct section new_section(const struct builder *builder, const struct file_walk *file)
{
	return (struct section){ .class = is_code(file) ? SECTION_CODE : SECTION_OTHER,
				 .path = { file->path[OLD], file->path[NEW] },
				 .change = file->change,
				 .title = "",
				 .rank = builder->layout->sections.nr };
}

static void rank_by_impact(struct section *section)
{
	section->class = SECTION_KNOCK_ON;
	section->rank = UINT32_MAX;
	for (uint32_t i = 0; i < section->nr_rows; i++) {
		const struct mark *mark = section->rows[i].mark;

		if (mark)
			section->rank = MIN(section->rank, mark->group);
		if (mark && mark->statement->is_direct)
			section->class = SECTION_DIRECT;
	}
}

static void add_section(struct builder *builder, struct file_walk *file,
			const struct window *window)
{
	struct section section = new_section(builder, file);
	row_vec rows = { 0 };

	file->number[OLD] += window->start - file->number[NEW];
	file->number[NEW] = window->start;
	memcpy(section.first, file->number, sizeof(section.first));
	for (uint32_t i = 0; file->change && i < window->nr_hunks; i++) {
		const struct hunk *hunk = &file->change->hunks[file->next_hunk++];

		add_unchanged(&rows, builder, file, hunk->first[NEW]);
		add_edit(&rows, file, hunk);
	}
	add_unchanged(&rows, builder, file, window->end);
	for (enum side side = OLD; side < NR_SIDES; side++)
		section.nr[side] = file->number[side] - section.first[side];
	section.rows = arena_copy(&builder->layout->arena, rows.at, rows.nr, sizeof(*rows.at));
	section.nr_rows = rows.nr;
	vec_release(&rows);

	if (!window->nr_hunks)
		rank_by_impact(&section);
	give_title(builder, file, &section);
	vec_push(&builder->layout->sections, section);
}

static bool has_returns(const struct file_change *change, enum side side)
{
	return memchr(change->text[side], '\r', change->size[side]);
}

static void add_file(struct builder *builder, const struct file_change *change, const char *path)
{
	struct layout *layout = builder->layout;
	struct file_walk file = { .path = { change ? change->path[OLD] : path, path },
				  .change = change,
				  .number = { 1, 1 } };
	window_vec windows = { 0 };

	if (path) {
		file.first_mark = marks_seek(&layout->marks, path, 0);
		file.end_mark = marks_seek(&layout->marks, path, UINT32_MAX);
	}
	if (change) {
		file.lines[OLD] = lines_of_file(&layout->lines, OLD, change->path[OLD]);
		/* Carriage returns are noise, unless the change is about them. */
		file.shows_returns = change->text[OLD] && change->text[NEW] &&
				     has_returns(change, OLD) != has_returns(change, NEW);
	}
	file.lines[NEW] = lines_of_file(&layout->lines, NEW, path);
	if (change && !change->nr_hunks)
		vec_push(&layout->sections, new_section(builder, &file));
	find_windows(&windows, builder, &file);
	vec_each(window, &windows)
		add_section(builder, &file, window);
	vec_release(&windows);
}

static void add_files(struct builder *builder)
{
	const struct report *report = builder->report;
	const struct marks *marks = &builder->layout->marks;
	const char *previous = NULL;

	for (uint32_t i = 0; i < report->change->nr_files; i++) {
		const struct file_change *change = &report->change->files[i];

		if (pathspec_matches(report->paths, change->path[OLD]) ||
		    pathspec_matches(report->paths, change->path[NEW]))
			add_file(builder, change, change->path[NEW]);
	}
	for (uint32_t i = 0; i < marks->lines.nr; i++) {
		const char *path = marks->lines.at[i].statement->file;

		if (!(report->unfold || builder->is_wanted[i]) || same_path(path, previous))
			continue;
		if (!change_find(report->change, NEW, path))
			add_file(builder, NULL, path);
		previous = path;
	}
}

static int by_reading_order(const void *left, const void *right)
{
	const struct section *a = left, *b = right;

	if (a->class != b->class)
		return a->class < b->class ? -1 : 1;
	if (a->rank != b->rank)
		return a->rank < b->rank ? -1 : 1;
	return (a->first[NEW] > b->first[NEW]) - (a->first[NEW] < b->first[NEW]);
}

static void fold_the_rest(struct builder *builder)
{
	struct layout *layout = builder->layout;
	const struct marks *marks = &layout->marks;
	const struct mark **order = marks_in_order(marks);
	uint32_t *number = xcalloc(marks->groups.nr + 1, sizeof(*number));

	for (uint32_t i = 0; i < marks->lines.nr; i++) {
		const struct mark *mark = order[i];

		if (builder->is_shown[mark - marks->lines.at])
			continue;
		if (!number[mark->group]) {
			vec_push(&layout->folded, (struct group){ .first = mark });
			number[mark->group] = layout->folded.nr;
		}
		layout->folded.at[number[mark->group] - 1].nr_lines++;
	}
	free(number);
	free(order);
}

void layout_make(struct layout *out, const struct report *report, enum tier_layout tiers)
{
	struct builder builder = { .layout = out,
				   .report = report,
				   .keeps_tiers_apart = tiers == TIERS_APART };

	*out = (struct layout){ .lines.report = report };
	marks_collect(&out->marks, report, tier_shown(report));
	ARENA_NEW(&out->arena, builder.is_wanted, out->marks.lines.nr);
	ARENA_NEW(&out->arena, builder.is_shown, out->marks.lines.nr);
	choose_marks(&builder);
	add_files(&builder);
	vec_sort(&out->sections, by_reading_order);
	fold_the_rest(&builder);
}

void layout_release(struct layout *layout)
{
	marks_release(&layout->marks);
	vec_release(&layout->sections);
	vec_release(&layout->folded);
	line_cache_release(&layout->lines);
	arena_release(&layout->arena);
}

bool section_same_file(const struct section *a, const struct section *b)
{
	return same_path(a->path[OLD], b->path[OLD]) && same_path(a->path[NEW], b->path[NEW]);
}
