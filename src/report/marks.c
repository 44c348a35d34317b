#include "report/marks.h"

#include "report/lines.h"
#include "util/map.h"
#include "util/str.h"

enum {
	/* Longer chains all rank alike, so that ranking takes linear time. */
	STEPS_COUNTED = 64,
	/* In calls. */
	DOUBT_IF_NAMED = 1,
	DOUBT_IN_FILE = 2,
	DOUBT_ACROSS_FILES = 4,
};

#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

static uint32_t lines_apart(uint32_t a, uint32_t b)
{
	return MAX(a, b) - MIN(a, b);
}

/*
 * A step through memory into another function may rest on no more than an alias that could not be
 * ruled out. It is the surer for a writer that names what is read.
 */
static uint32_t doubt_of(struct line_cache *lines, const struct step *step)
{
	const struct step *cause = step->cause;

	if (!cause || step->link != LINK_VALUE || equals(step->function, cause->function))
		return 0;

	const struct line writer =
		line_at(lines_of_file(lines, cause->side, cause->file), cause->line);

	if (*step->subject && line_has_word(writer, step->subject))
		return DOUBT_IF_NAMED;
	return equals(step->file, cause->file) ? DOUBT_IN_FILE : DOUBT_ACROSS_FILES;
}

static void measure_chain(struct mark *mark, struct line_cache *lines)
{
	const struct step *step = mark->statement->step;

	if (step && step->cause && equals(step->function, step->cause->function))
		mark->apart = lines_apart(step->line, step->cause->line);
	for (; step && mark->steps < STEPS_COUNTED; step = step->cause) {
		mark->steps++;
		mark->doubt += doubt_of(lines, step);
	}
}

static int compare_place(const struct mark *mark, const char *path, uint32_t line)
{
	const int order = strcmp(mark->statement->file, path);

	return order ? order : COMPARE(mark->line, line);
}

int mark_compare_nearness(const struct mark *a, const struct mark *b)
{
	const struct impacted *x = a->statement, *y = b->statement;
	int order = COMPARE(x->kind == KIND_EXIT, y->kind == KIND_EXIT);

	if (!order)
		order = COMPARE(x->distance + a->doubt, y->distance + b->doubt);
	if (!order)
		order = COMPARE(a->steps, b->steps);
	if (!order)
		order = COMPARE(x->kind, y->kind);
	if (!order)
		order = COMPARE(a->apart, b->apart);
	if (!order)
		order = compare_place(a, y->file, b->line);
	return order ? order : COMPARE(x, y);
}

static int by_place(const void *left, const void *right)
{
	const struct mark *a = left, *b = right;
	const int order = compare_place(a, b->statement->file, b->line);

	return order ? order : mark_compare_nearness(a, b);
}

static int by_nearness(const void *a, const void *b)
{
	return mark_compare_nearness(*(const struct mark *const *)a,
				     *(const struct mark *const *)b);
}

static int by_nearest_mark(const void *a, const void *b)
{
	return mark_compare_nearness(((const struct group *)a)->nearest,
				     ((const struct group *)b)->nearest);
}

static void mark_statement(struct marks *marks, struct line_cache *lines,
			   const struct impacted *statement)
{
	const struct file_change *file = change_find(lines->report->change, NEW, statement->file);
	struct mark mark = { .statement = statement };
	uint32_t edit = statement->line;

	while (edit <= statement->end_line && change_map_line(file, NEW, edit))
		edit++;
	mark.is_edited = edit <= statement->end_line;
	measure_chain(&mark, lines);
	for (mark.line = statement->line; mark.line <= statement->end_line; mark.line++) {
		if (!change_map_line(file, NEW, mark.line))
			continue;
		if (mark.is_edited)
			mark.apart = lines_apart(mark.line, edit);
		vec_push(&marks->lines, mark);
		mark.is_continued = true;
	}
}

/* Keeps the first mark of each line that is to be shown. */
static void sift(struct marks *marks, const struct pathspec *paths)
{
	struct mark previous = { 0 };
	bool is_shown = false;
	uint32_t kept = 0;

	for (uint32_t i = 0; i < marks->lines.nr; i++) {
		const struct mark mark = marks->lines.at[i];

		if (!i || strcmp(previous.statement->file, mark.statement->file)) {
			is_shown = pathspec_matches(paths, mark.statement->file);
			marks->nr_files += is_shown;
		} else if (previous.line == mark.line) {
			continue;
		}
		previous = mark;
		if (is_shown)
			marks->lines.at[kept++] = mark;
		else
			marks->nr_hidden++;
	}
	marks->lines.nr = kept;
}

static void form_groups(struct marks *marks)
{
	struct intern names = { 0 };
	struct map numbers = { 0 };

	vec_each(mark, &marks->lines) {
		const uint64_t key = map_key(intern_add_string(&names, mark->statement->file),
					     intern_add_string(&names, mark->statement->function));

		if (!map_get(&numbers, key)) {
			vec_push(&marks->groups, (struct group){ .nearest = mark });
			map_put(&numbers, key, marks->groups.nr);
		}
		mark->group = map_get(&numbers, key) - 1;

		struct group *group = &marks->groups.at[mark->group];

		group->nr_lines++;
		if (mark_compare_nearness(mark, group->nearest) < 0)
			group->nearest = mark;
	}
	intern_release(&names);
	map_release(&numbers);
}

static void sort_groups(struct marks *marks)
{
	uint32_t *moved_to = xcalloc(marks->groups.nr + 1, sizeof(*moved_to));

	vec_sort(&marks->groups, by_nearest_mark);
	for (uint32_t i = 0; i < marks->groups.nr; i++)
		moved_to[marks->groups.at[i].nearest->group] = i;
	vec_each(mark, &marks->lines)
		mark->group = moved_to[mark->group];
	free(moved_to);
}

void marks_collect(struct marks *out, const struct report *report)
{
	struct line_cache lines = { .report = report };

	*out = (struct marks){ 0 };
	vec_each(statement, &report->result->impacted)
		mark_statement(out, &lines, statement);
	line_cache_release(&lines);
	vec_sort(&out->lines, by_place);
	sift(out, report->paths);
	form_groups(out);
	sort_groups(out);
}

void marks_release(struct marks *marks)
{
	vec_release(&marks->lines);
	vec_release(&marks->groups);
}

uint32_t marks_seek(const struct marks *marks, const char *path, uint32_t line)
{
	uint32_t low = 0, high = marks->lines.nr;

	while (low < high) {
		const uint32_t middle = low + (high - low) / 2;

		if (compare_place(&marks->lines.at[middle], path, line) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

const struct mark *marks_find(const struct marks *marks, const char *path, uint32_t line)
{
	const uint32_t at = marks_seek(marks, path, line);

	if (at == marks->lines.nr || compare_place(&marks->lines.at[at], path, line))
		return NULL;
	return &marks->lines.at[at];
}

const struct mark **marks_by_nearness(const struct marks *marks)
{
	const struct mark **order = xcalloc(marks->lines.nr + 1, sizeof(*order));

	for (uint32_t i = 0; i < marks->lines.nr; i++)
		order[i] = &marks->lines.at[i];
	qsort(order, marks->lines.nr, sizeof(*order), by_nearness);
	return order;
}
