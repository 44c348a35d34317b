#include "baseline.h"

#include "repo/git.h"
#include "repo/merge.h"
#include "util/str.h"
#include "util/words.h"

#include <stdio.h>

/* After the id: the author's date, address and subject, which a cherry-pick keeps. */
#define AUTHORSHIP "--format=%H %at %ae %s"

/* The most commits of a push, and of the remote, among which cherry-picks are sought. */
#define OWN_COMMITS "--max-count=100"
#define REMOTE_COMMITS "--max-count=20000"

bool ask_for_id(struct version *out, const char *const *args)
{
	struct buffer answer = { 0 };
	struct error ignored;
	const bool found = !git_run(&answer, args, &ignored) && answer.size;

	*out = (struct version){ .kind = VERSION_COMMIT };
	if (found)
		snprintf(out->id, sizeof(out->id), "%.*s", (int)strcspn(answer.bytes, "\n"),
			 answer.bytes);
	buffer_release(&answer);
	return found;
}

/* Runs git with "first" and then "rest", and appends the lines that it prints. */
static void ask_for_lines(str_vec *out, struct arena *arena, const char *const *first,
			  const str_vec *rest)
{
	struct buffer answer = { 0 };
	struct error ignored;
	str_vec args = { 0 };

	for (; *first; first++)
		vec_push(&args, *first);
	if (rest)
		str_vec_append(&args, rest);
	vec_push(&args, NULL);
	if (!git_run(&answer, args.at, &ignored))
		split_at(out, buffer_string(&answer), "\n", arena);
	buffer_release(&answer);
	vec_release(&args);
}

/* Returns false, and leaves "out" at the first commit, if they cannot all be merged. */
static bool merge_all(struct version *out, const struct repo *repo, const str_vec *commits)
{
	struct version merged = { .kind = VERSION_COMMIT };
	struct arena arena = { 0 };
	bool is_merged = true;

	snprintf(merged.id, sizeof(merged.id), "%s", commits->at[0]);
	*out = merged;
	for (uint32_t i = 1; is_merged && i < commits->nr; i++) {
		str_vec bases = { 0 };

		ask_for_lines(&bases, &arena, GIT_ARGS("merge-base", commits->at[i]),
			      &(str_vec){ commits->at, .nr = i });
		is_merged = bases.nr && repo_merge(&merged, repo, bases.at[0], commits->at[i]);
		vec_release(&bases);
	}
	if (is_merged)
		*out = merged;
	arena_release(&arena);
	return is_merged;
}

/* The newest commits that the remote has, among "old", "new" and the ancestors of "new". */
static str_vec list_held(struct arena *arena, const char *old, const char *new,
			 const char *branches)
{
	str_vec commits = { 0 }, held = { 0 }, newest = { 0 };

	ask_for_lines(&commits, arena,
		      GIT_ARGS("rev-list", "--boundary", new, "--not", branches, old), NULL);
	if (old)
		vec_push(&held, old);
	vec_each(line, &commits)
		if (**line == '-')
			str_vec_add(&held, *line + 1);
	if (old && !commits.nr)
		str_vec_add(&held, new);
	if (held.nr > 1)
		ask_for_lines(&newest, arena, GIT_ARGS("merge-base", "--independent"), &held);

	uint32_t kept = 0;

	vec_each(commit, &held)
		if (!newest.nr || str_vec_has(&newest, *commit))
			held.at[kept++] = *commit;
	held.nr = kept;
	vec_release(&commits);
	vec_release(&newest);
	return held;
}

struct pick {
	struct version commit, parent;
};

/* From a line in the format of AUTHORSHIP. */
static bool read_pick(struct pick *out, const char *line)
{
	char parent[OBJECT_ID_SIZE + 1];

	*out = (struct pick){ 0 };
	snprintf(out->commit.id, sizeof(out->commit.id), "%.*s", (int)strcspn(line, " "), line);
	snprintf(parent, sizeof(parent), "%s^", out->commit.id);
	return ask_for_id(&out->parent, GIT_ARGS("rev-parse", "-q", "--verify", parent));
}

static bool apply_cleanly(struct version *onto, const struct repo *repo, const struct pick *pick)
{
	struct version merged = *onto;

	if (repo_merge(&merged, repo, pick->parent.id, pick->commit.id) != MERGE_CLEAN)
		return false;
	*onto = merged;
	return true;
}

/* Applies our commit to the baseline, if it is an unaltered cherry-pick of theirs. */
static bool apply_if_picked(struct version *baseline, const struct repo *repo, const char *our_line,
			    const char *their_line)
{
	char name[OBJECT_ID_SIZE + sizeof("^{tree}")];
	struct version tree;
	struct pick ours, theirs;

	if (!equals(strchrnul(our_line, ' '), strchrnul(their_line, ' ')) ||
	    !read_pick(&ours, our_line) || !read_pick(&theirs, their_line))
		return false;

	struct version picked = ours.parent;

	snprintf(name, sizeof(name), "%s^{tree}", ours.commit.id);
	return ask_for_id(&tree, GIT_ARGS("rev-parse", name)) &&
	       apply_cleanly(&picked, repo, &theirs) && equals(picked.id, tree.id) &&
	       apply_cleanly(baseline, repo, &ours);
}

static long long earliest_date(const str_vec *lines)
{
	long long earliest = INT64_MAX;

	vec_each(line, lines)
		earliest = MIN(earliest, strtoll(strchrnul(*line, ' '), NULL, 10));
	return earliest;
}

static void add_picks(struct version *baseline, const struct repo *repo, const char *new,
		      const char *branches, const str_vec *held)
{
	struct arena arena = { 0 };
	str_vec ours = { 0 }, theirs = { 0 };

	ask_for_lines(&ours, &arena,
		      GIT_ARGS("log", "--no-show-signature", "--no-merges", "--reverse",
			       OWN_COMMITS, AUTHORSHIP, new, "--not"),
		      held);
	if (ours.nr)
		ask_for_lines(&theirs, &arena,
			      GIT_ARGS("log", "--no-show-signature", "--no-merges", REMOTE_COMMITS,
				       AUTHORSHIP,
				       arena_printf(&arena, "--max-age=%lld", earliest_date(&ours)),
				       branches, "--not"),
			      held);
	vec_each(our_line, &ours)
		vec_each(their_line, &theirs)
			if (apply_if_picked(baseline, repo, *our_line, *their_line))
				break;
	vec_release(&ours);
	vec_release(&theirs);
	arena_release(&arena);
}

bool baseline_of_push(struct version *out, const struct repo *repo, const char *old,
		      const char *new, const char *branches)
{
	struct arena arena = { 0 };
	str_vec held = list_held(&arena, old, new, branches);
	const bool is_found = held.nr;

	if (is_found && merge_all(out, repo, &held))
		add_picks(out, repo, new, branches, &held);
	vec_release(&held);
	arena_release(&arena);
	return is_found;
}

void baseline_add_parents(struct version *first, const struct repo *repo, bool amends)
{
	struct buffer heads = { 0 };
	struct arena arena = { 0 };
	str_vec parents = { 0 };

	if (amends) {
		ask_for_lines(&parents, &arena, GIT_ARGS("rev-parse", "HEAD^@"), NULL);
	} else if (!buffer_read_file(&heads,
				     arena_printf(&arena, "%s/MERGE_HEAD", repo->git_dir))) {
		vec_push(&parents, arena_strdup(&arena, first->id));
		split_at(&parents, buffer_string(&heads), BLANKS, &arena);
	}
	if (parents.nr > 1)
		merge_all(first, repo, &parents);
	vec_release(&parents);
	buffer_release(&heads);
	arena_release(&arena);
}
