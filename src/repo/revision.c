/* Revision arguments. Git resolves them, for only git knows all their forms. */
#include "repo/objects.h"
#include "repo/repo.h"
#include "util/str.h"

#include <stdio.h>

#define DEEPEN "fetch more with 'git fetch --deepen=<n>' or 'git fetch --unshallow'"

/* What "git rev-parse" makes of the arguments: the first two tips, and the first exclusion. */
struct parsed_revisions {
	char tips[2][OBJECT_ID_SIZE], base[OBJECT_ID_SIZE];
	uint32_t nr_tips;
};

static struct version version_at(const char *id)
{
	struct version version = { .kind = VERSION_COMMIT };

	snprintf(version.id, sizeof(version.id), "%s", id);
	return version;
}

static bool parse_revisions(struct parsed_revisions *out, const char *first, const char *second)
{
	struct buffer lines = { 0 };
	struct error ignored;
	char id[OBJECT_ID_SIZE];

	*out = (struct parsed_revisions){ 0 };
	if (*first == '-' || (second && *second == '-'))
		return false;

	const int status = git_run(&lines,
				   second ? GIT_ARGS("rev-parse", first, second, "--")
					  : GIT_ARGS("rev-parse", first, "--"),
				   &ignored);

	for (char *rest = lines.bytes, *line; (line = strsep(&rest, "\n"));) {
		if (*line == '^' && !*out->base)
			object_id_parse(out->base, line + 1);
		else if (object_id_parse(id, line) && out->nr_tips++ < 2)
			object_id_parse(out->tips[out->nr_tips - 1], id);
	}
	buffer_release(&lines);
	return !status && out->nr_tips;
}

static int explain_bad_revision(const struct repo *repo, const char *arg, struct error *err)
{
	struct parsed_revisions parsed;

	if (!parse_revisions(&parsed, "HEAD", NULL) && (strstr(arg, "HEAD") || *arg == '@'))
		return error_set(err, "bad revision '%s': this branch has no commit yet", arg);
	if (repo->is_shallow)
		return error_set(err, "bad revision '%s': this clone is shallow; " DEEPEN, arg);
	if (has_word("HEAD~ HEAD~1 HEAD^ @~ @~1 @^", arg))
		return error_set(err, "bad revision '%s': HEAD is the first commit; try 'HEAD^!'",
				 arg);
	return error_set(err, "bad revision '%s'", arg);
}

static int peel(struct version *out, struct repo *repo, const char *id, const char *arg,
		struct error *err)
{
	struct buffer object = { 0 };
	struct error cause;

	*out = version_at(id);

	const int type = store_peel(&object, repo->objects, out->id, &cause);

	buffer_release(&object);
	if (type < 0)
		return explain_bad_revision(repo, arg, err);
	if (type != OBJECT_COMMIT && type != OBJECT_TREE)
		return error_set(err, "'%s' is not a commit", arg);
	return 0;
}

/* For a commit in which git sees no parent: it is a root, unless a shallow clone ends there. */
static int parent_of_root(struct version *out, struct repo *repo, const char *id, struct error *err)
{
	struct buffer commit = { 0 };
	int status = 0;

	*out = version_at(repo->empty_tree);
	if (!repo->is_shallow)
		return 0;
	if (store_read(&commit, repo->objects, id, err) < 0)
		status = -1;
	else if (starts_with(commit.bytes + strcspn(buffer_string(&commit), "\n"), "\nparent "))
		status =
			error_set(err, "this shallow clone lacks the parent of %.12s; " DEEPEN, id);
	buffer_release(&commit);
	return status;
}

static int resolve_pair(struct version out[NR_SIDES], struct repo *repo, const char *const *args,
			struct error *err)
{
	struct parsed_revisions parsed;

	if (!parse_revisions(&parsed, args[OLD], args[NEW]))
		return explain_bad_revision(
			repo, args[parse_revisions(&parsed, args[OLD], NULL) ? NEW : OLD], err);
	if (parsed.nr_tips != 2 || *parsed.base)
		return error_set(err, "give one range or two commits, not '%s' and '%s'", args[OLD],
				 args[NEW]);
	if (peel(&out[OLD], repo, parsed.tips[OLD], args[OLD], err))
		return -1;
	return peel(&out[NEW], repo, parsed.tips[NEW], args[NEW], err);
}

/* Leaves the new version alone unless "arg" is a range. */
static int resolve_single(struct version out[NR_SIDES], struct repo *repo, const char *arg,
			  struct error *err)
{
	struct parsed_revisions parsed;

	if (!parse_revisions(&parsed, arg, NULL))
		return explain_bad_revision(repo, arg, err);
	if (parsed.nr_tips > 1 && !strstr(arg, "..."))
		return error_set(err, "'%s' names more than one commit", arg);
	if (parsed.nr_tips > 1 && !*parsed.base)
		return error_set(err, "'%s' has no merge base%s", arg,
				 repo->is_shallow ? " in this shallow clone; " DEEPEN : "");
	if (!*parsed.base && !ends_with(arg, "^!"))
		return peel(&out[OLD], repo, parsed.tips[0], arg, err);
	if (peel(&out[NEW], repo, parsed.tips[0], arg, err))
		return -1;
	if (*parsed.base)
		return peel(&out[OLD], repo, parsed.base, arg, err);
	return parent_of_root(&out[OLD], repo, out[NEW].id, err);
}

int repo_resolve(struct version out[NR_SIDES], struct repo *repo, const char *const *args,
		 uint32_t nr_args, bool cached, struct error *err)
{
	struct parsed_revisions head;

	out[NEW] = (struct version){ .kind = cached ? VERSION_INDEX : VERSION_WORKTREE };
	if (nr_args > 2)
		return error_set(err, "too many revisions; paths go after '--'");
	if (!nr_args)
		out[OLD] = version_at(parse_revisions(&head, "HEAD", NULL) ? head.tips[0]
									   : repo->empty_tree);
	else if (nr_args == 1 ? resolve_single(out, repo, args[0], err)
			      : resolve_pair(out, repo, args, err))
		return -1;
	if (cached && out[NEW].kind != VERSION_INDEX)
		return error_set(err, "--cached compares one commit with the index");
	if (!repo->top && out[NEW].kind != VERSION_COMMIT)
		return error_set(err, "there is no work tree here; name two commits, as in "
				      "'git cia HEAD~1 HEAD'");
	return 0;
}

/* Each line is "<commit> <parents>\t<subject>", after a line of git's own that starts "commit". */
static int read_commits(commit_vec *out, struct repo *repo, char *lines, struct error *err)
{
	for (const char *line; (line = strsep(&lines, "\n"));) {
		struct range_commit commit = { 0 };
		const char *rest = object_id_parse(commit.side[NEW].id, line);

		if (!rest || !strchr(rest, '\t'))
			continue;
		if (!object_id_parse(commit.side[OLD].id, rest + 1) &&
		    parent_of_root(&commit.side[OLD], repo, commit.side[NEW].id, err))
			return -1;
		commit.subject = arena_strdup(&repo->arena, strchr(rest, '\t') + 1);
		vec_push(out, commit);
	}
	return 0;
}

int repo_list_commits(commit_vec *out, struct repo *repo, const struct version range[NR_SIDES],
		      struct range_filter filter, struct error *err)
{
	const char *tip = range[NEW].kind == VERSION_COMMIT ? range[NEW].id : "HEAD";
	struct buffer lines = { 0 };
	int status = git_run(&lines,
			     GIT_ARGS("rev-list", "--reverse", "--topo-order", "--encoding=UTF-8",
				      filter.no_merges ? "--no-merges" : "--no-max-parents",
				      filter.first_parent ? "--first-parent" : "--no-min-parents",
				      "--format=%H %P%x09%s", tip, "--not", range[OLD].id, "--"),
			     err);

	status = status ? -1 : read_commits(out, repo, lines.bytes, err);
	buffer_release(&lines);
	return status;
}
