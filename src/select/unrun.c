/* The edited lines that no recorded test has run. */
#include "repo/git.h"
#include "select/select.h"
#include "tests/recording.h"
#include "util/str.h"

struct finder {
	struct result *result;
	const struct change *change;
	struct recording recording;
	struct buffer *changed_since; /* by recorded commit: NUL-terminated paths */
};

/*
 * Lists the files that differ between the recorded commit and "commit". Returns false if git fails.
 */
static bool list_changed_since(struct buffer *out, const struct take *take, const char *commit)
{
	return equals(take->commit, commit) ||
	       !git_run(
		       out,
		       GIT_ARGS("diff-tree", "-r", "-z", "--name-only", take->commit, commit, "--"),
		       &(struct error){ 0 });
}

static bool is_current(const struct finder *finder, uint32_t take, const char *path)
{
	each_record(changed, &finder->changed_since[take])
		if (equals(changed, path))
			return false;
	return true;
}

/*
 * Widens a range until it has a line with a counter: inserted code runs only if its neighbours do.
 */
static struct line_range lines_around(const struct take *take, struct line_range range,
				      const struct changed_function *function)
{
	while (!lines_meet(&take->counted, range) &&
	       (range.first > function->old_line || range.last < function->old_end_line)) {
		range.first -= range.first > function->old_line;
		range.last += range.last < function->old_end_line;
	}
	return range;
}

static bool is_unrun(const struct finder *finder, const struct changed_function *function,
		     const struct hunk *hunk)
{
	const uint32_t file = intern_find_string(&finder->recording.paths, function->old_file);
	const uint32_t start = hunk->first[OLD] - !hunk->nr[OLD],
		       end = hunk->first[OLD] + MAX(hunk->nr[OLD], 1) - 1;
	const struct line_range edited = { file, MAX(start, function->old_line),
					   MIN(end, function->old_end_line) };
	bool is_counted = false;

	for (uint32_t i = 0; file && i < finder->recording.takes.nr; i++) {
		const struct take *take = &finder->recording.takes.at[i];
		const struct line_range range = lines_around(take, edited, function);

		if (!is_current(finder, i, function->old_file))
			return false;
		is_counted |= lines_meet(&take->counted, range);
		vec_each(job, &take->jobs)
			if (lines_meet(&job->ran, range))
				return false;
	}
	return is_counted;
}

static void add_unrun(struct finder *finder, const struct changed_function *function)
{
	const struct file_change *file = change_find(finder->change, NEW, function->file);

	if (!file || !function->old_file || !edit_differs(function->edit) ||
	    function->edit->is_auxiliary ||
	    !equals(function->old_file, file->path[OLD] ? file->path[OLD] : ""))
		return;
	vec_each(known, &finder->result->untested)
		if (equals(known->name, function->name) && equals(known->file, function->file))
			return;
	for (const struct hunk *hunk = file->hunks; hunk < file->hunks + file->nr_hunks; hunk++) {
		const uint32_t first = MAX(hunk->first[NEW], function->line);
		const uint32_t last =
			MIN(hunk->first[NEW] + MAX(hunk->nr[NEW], 1) - 1, function->end_line);

		if (first <= last && hunk->first[OLD] <= function->old_end_line &&
		    is_unrun(finder, function, hunk))
			vec_push(&finder->result->untested,
				 (struct untested){ function->name, function->file, first, last,
						    true });
	}
}

void select_find_unrun(struct result *result, const struct change *change,
		       const struct config *config)
{
	struct finder finder = { result, .change = change };
	bool is_known = result->functions.nr &&
			!has_word("index worktree", change->side[OLD].label) &&
			recording_read(&finder.recording,
				       recording_path(&result->arena, change->repo, config),
				       &(struct error){ 0 }) > 0;
	const uint32_t nr = finder.recording.takes.nr;

	ARENA_NEW(&result->arena, finder.changed_since, nr);
	for (uint32_t i = 0; is_known && i < nr; i++)
		is_known =
			list_changed_since(&finder.changed_since[i], &finder.recording.takes.at[i],
					   change->side[OLD].label);
	vec_each(function, &result->functions)
		if (is_known)
			add_unrun(&finder, function);
	for (uint32_t i = 0; i < nr; i++)
		buffer_release(&finder.changed_since[i]);
	recording_release(&finder.recording);
}
