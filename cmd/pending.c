#include "pending.h"

#include "baseline.h"
#include "repo/filetype.h"
#include "repo/git.h"
#include "util/path.h"
#include "util/str.h"

#include <stdio.h>
#include <unistd.h>

/* Git runs a hook through a shell or two, and perhaps a hook manager. */
enum {
	ANCESTORS_SEARCHED = 8
};

/* Fails for the zero id, for an object that we lack, and for a tag of a blob or a tree. */
static bool peel(struct version *out, const char *id)
{
	char name[OBJECT_ID_SIZE + sizeof("^{commit}")];

	snprintf(name, sizeof(name), "%s^{commit}", id);
	return id[strspn(id, "0")] &&
	       ask_for_id(out, GIT_ARGS("rev-parse", "-q", "--verify", name));
}

static int add_if_c(pending_vec *out, const struct pending *change, struct error *err)
{
	const char *old = change->side[OLD].id, *new = change->side[NEW].id;
	struct buffer paths = { 0 };
	const int status =
		git_run(&paths,
			change->side[NEW].kind == VERSION_INDEX
				? GIT_ARGS("diff-index", "--cached", "--name-only", "-z", old, "--")
				: GIT_ARGS("diff-tree", "-r", "--name-only", "-z", old, new, "--"),
			err);

	each_record(path, &paths) {
		if (file_is_c(path)) {
			vec_push(out, *change);
			break;
		}
	}
	buffer_release(&paths);
	return status ? -1 : 0;
}

/* Cuts the last word off a line. A local ref may hold spaces, so lines are read from the right. */
static const char *last_word(char *line)
{
	char *space = strrchr(line, ' ');

	if (!space)
		return "";
	*space = '\0';
	return space + 1;
}

static bool is_id(const char *word)
{
	return *word && strlen(word) < OBJECT_ID_SIZE && !word[strspn(word, "0123456789abcdef")];
}

static const char *short_ref(const char *ref)
{
	const char *branch = skip_prefix(ref, "refs/heads/"), *tag = skip_prefix(ref, "refs/tags/");

	return branch ? branch : tag ? tag : ref;
}

static bool is_listed(const pending_vec *list, const struct pending *change)
{
	vec_each(other, list)
		if (equals(other->side[OLD].id, change->side[OLD].id) &&
		    equals(other->side[NEW].id, change->side[NEW].id))
			return true;
	return false;
}

/* The rev-list option for the remote's branches. For a push to a URL, those of every remote. */
static const char *branches_of(struct arena *arena, const char *remote)
{
	struct error ignored;

	if (git_run(NULL, GIT_ARGS("remote", "get-url", "--", remote), &ignored))
		return "--remotes";
	return arena_printf(arena, "--remotes=%s", remote);
}

int pending_find_pushes(pending_vec *out, struct arena *arena, const struct repo *repo,
			const char *remote, char *lines, const struct budget *budget,
			struct error *err)
{
	const char *branches = NULL;

	for (char *line; (line = strsep(&lines, "\n")) && !budget_spent(budget);) {
		const char *old = last_word(line), *ref = last_word(line), *new = last_word(line);
		struct pending change = { .name = arena_strdup(arena, short_ref(ref)) };

		if (!*line && !*old)
			continue;
		if (!is_id(old) || !is_id(new))
			return error_set(err, "the input is not that of a pre-push hook");
		if (!peel(&change.side[NEW], new))
			continue;

		struct version remote_commit;

		branches = branches ? branches : branches_of(arena, remote);
		if (!baseline_of_push(&change.side[OLD], repo,
				      peel(&remote_commit, old) ? remote_commit.id : NULL,
				      change.side[NEW].id, branches))
			continue;
		if (!is_listed(out, &change) && add_if_c(out, &change, err))
			return -1;
	}
	return 0;
}

static bool takes_next_word(const char *arg)
{
	if (arg[0] == '-' && arg[1] != '-') {
		const char *letter = strpbrk(arg, "mFCctSu");

		return letter && !letter[1] && !strchr("Su", *letter);
	}
	return has_word("--message --file --author --date --trailer --template", arg);
}

/* Git accepts any unambiguous prefix of an option. */
static bool has_amend(const struct buffer *command)
{
	bool amends = false, is_value = false;

	each_record(arg, command) {
		if (!is_value && equals(arg, "--"))
			break;
		if (!is_value && starts_with(arg, "--am") && starts_with("--amend", arg))
			amends = true;
		if (!is_value && starts_with(arg, "--no-am"))
			amends = false;
		is_value = !is_value && takes_next_word(arg);
	}
	return amends;
}

static const char *read_process(struct buffer *out, long pid, const char *name)
{
	char path[64];

	snprintf(path, sizeof(path), "/proc/%ld/%s", pid, name);
	buffer_truncate(out, 0);
	return buffer_read_file(out, path) ? "" : buffer_string(out);
}

static bool is_git_commit(const struct buffer *command)
{
	if (!equals(path_basename(buffer_string(command)), "git"))
		return false;
	each_record(arg, command)
		if (equals(arg, "commit"))
			return true;
	return false;
}

/* Git does not tell a hook that it amends: only its command line does. */
static bool is_amending(void)
{
	struct buffer command = { 0 }, status = { 0 };
	long pid = getppid();

	for (int i = 0; i < ANCESTORS_SEARCHED && pid > 0 && !is_git_commit(&command); i++) {
		const char *parent = strstr(read_process(&status, pid, "status"), "\nPPid:");

		read_process(&command, pid, "cmdline");
		pid = parent ? strtol(parent + strlen("\nPPid:"), NULL, 10) : 0;
	}

	const bool amends = is_git_commit(&command) && has_amend(&command);

	buffer_release(&command);
	buffer_release(&status);
	return amends;
}

int pending_find_commit(pending_vec *out, struct repo *repo, struct error *err)
{
	struct pending change = { .amends = is_amending(),
				  .is_staged = !ends_with(repo->index_file, ".lock") };

	if (change.amends ? repo_resolve(change.side, repo, GIT_ARGS("HEAD^!"), 1, false, err)
			  : repo_resolve(change.side, repo, NULL, 0, true, err))
		return -1;

	const struct version parent = change.side[OLD];

	baseline_add_parents(&change.side[OLD], repo, change.amends);
	change.is_merge = !equals(parent.id, change.side[OLD].id);
	change.side[NEW] = (struct version){ .kind = VERSION_INDEX };
	return add_if_c(out, &change, err);
}
