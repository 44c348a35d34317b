#include "report/marks.h"

#include "util/intern.h"
#include "util/map.h"
#include "util/str.h"

#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

static int compare_place(const struct mark *mark, const char *path, uint32_t line)
{
	const int order = strcmp(mark->statement->file, path);

	return order ? order : COMPARE(mark->line, line);
}

static int compare_ranks(const struct mark *a, const struct mark *b)
{
	const struct impacted *x = a->statement, *y = b->statement;
	int order = COMPARE(x->rank, y->rank);

	if (!order)
		order = compare_place(a, y->file, b->line);
	return order ? order : COMPARE(x, y);
}

static int by_place(const void *left, const void *right)
{
	const struct mark *a = left, *b = right;
	const int order = compare_place(a, b->statement->file, b->line);

	return order ? order : compare_ranks(a, b);
}

static int by_rank(const void *a, const void *b)
{
	return compare_ranks(*(const struct mark *const *)a, *(const struct mark *const *)b);
}

static int by_first_mark(const void *a, const void *b)
{
	return compare_ranks(((const struct group *)a)->first, ((const struct group *)b)->first);
}

static void mark_statement(struct marks *marks, const struct change *change,
			   const struct impacted *statement)
{
	const struct file_change *file = change_find(change, NEW, statement->file);
	struct mark mark = { .statement = statement };
	uint32_t edit = statement->line;

	while (edit <= statement->end_line && change_map_line(file, NEW, edit))
		edit++;
	mark.is_edited = edit <= statement->end_line;
	for (mark.line = statement->line; mark.line <= statement->end_line; mark.line++) {
		if (!change_map_line(file, NEW, mark.line))
			continue;
		vec_push(&marks->lines, mark);
		mark.is_continued = true;
	}
}

/* Keeps the first mark of each line that is to be shown. */
static void filter_marks(struct marks *marks, const struct pathspec *paths)
{
	struct mark previous = { 0 };
	bool is_shown = false;
	uint32_t kept = 0;

	for (uint32_t i = 0; i < marks->lines.nr; i++) {
		const struct mark mark = marks->lines.at[i];
		const bool is_in_tier = mark.statement->is_direct || marks->tier == TIER_ALL;

		if (!i || strcmp(previous.statement->file, mark.statement->file))
			is_shown = pathspec_matches(paths, mark.statement->file);
		else if (previous.line == mark.line)
			continue;
		previous = mark;
		marks->nr_direct += is_shown && mark.statement->is_direct;
		marks->nr_knock_on += is_shown && !mark.statement->is_direct;
		marks->nr_hidden += !is_shown && is_in_tier;
		if (is_shown && is_in_tier)
			marks->lines.at[kept++] = mark;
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
			vec_push(&marks->groups, (struct group){ .first = mark });
			map_put(&numbers, key, marks->groups.nr);
		}
		mark->group = map_get(&numbers, key) - 1;

		struct group *group = &marks->groups.at[mark->group];

		group->nr_lines++;
		if (compare_ranks(mark, group->first) < 0)
			group->first = mark;
	}
	intern_release(&names);
	map_release(&numbers);
}

static void sort_groups(struct marks *marks)
{
	uint32_t *moved_to = xcalloc(marks->groups.nr + 1, sizeof(*moved_to));

	vec_sort(&marks->groups, by_first_mark);
	for (uint32_t i = 0; i < marks->groups.nr; i++)
		moved_to[marks->groups.at[i].first->group] = i;
	vec_each(mark, &marks->lines)
		mark->group = moved_to[mark->group];
	free(moved_to);
}

void marks_collect(struct marks *out, const struct report *report, enum tier tier)
{
	*out = (struct marks){ .tier = tier };
	vec_each(statement, &report->result->impacted)
		mark_statement(out, report->change, statement);
	vec_sort(&out->lines, by_place);
	filter_marks(out, report->paths);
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

const struct mark **marks_in_order(const struct marks *marks)
{
	const struct mark **order = xcalloc(marks->lines.nr + 1, sizeof(*order));

	for (uint32_t i = 0; i < marks->lines.nr; i++)
		order[i] = &marks->lines.at[i];
	qsort(order, marks->lines.nr, sizeof(*order), by_rank);
	return order;
}
