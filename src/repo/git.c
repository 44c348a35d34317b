#include "repo/git.h"

#include "util/process.h"
#include "util/str.h"

#include <errno.h>

static void set_complaint(struct error *err, const char *errors, int status)
{
	const char *line = strstr(errors, "fatal: ");

	if (!line)
		line = strstr(errors, "error: ");
	line = line ? strchr(line, ' ') + 1 : errors;
	if (!*line)
		error_set(err, "git ended with status %d", status);
	else
		error_set(err, "%.*s%s", (int)strcspn(line, "\n"), line,
			  strstr(errors, "safe.directory")
				  ? "; if you trust it, add it to git's safe.directory"
				  : "");
}

static void append_list(str_vec *out, const char *const *list)
{
	do
		vec_push(out, *list);
	while (*list++);
}

int git_run_with(struct buffer *out, const char *const *args, const char *const *env,
		 struct error *err)
{
	struct buffer errors = { 0 };
	str_vec argv = { 0 };

	vec_push(&argv, "git");
	append_list(&argv, args);

	const int status = process_run(&(struct process_spec){ argv.at, .env = env }, out, &errors);

	if (status < 0)
		error_set(err, "cannot run git: %s", strerror(errno));
	else if (status)
		set_complaint(err, buffer_string(&errors), status);
	vec_release(&argv);
	buffer_release(&errors);
	return status;
}

int git_run(struct buffer *out, const char *const *args, struct error *err)
{
	return git_run_with(out, args, NULL, err);
}

int git_run_at_top(struct buffer *out, const struct repo *repo, const char *const *args,
		   const char *setting, struct error *err)
{
	struct arena arena = { 0 };
	str_vec argv = { 0 }, env = { 0 };

	/* The caller's values may be relative to the folder that git is about to leave. */
	if (repo->top) {
		vec_push(&argv, "-C");
		vec_push(&argv, repo->top);
		vec_push(&env, arena_printf(&arena, "GIT_DIR=%s", repo->git_dir));
		vec_push(&env, arena_printf(&arena, "GIT_WORK_TREE=%s", repo->top));
		vec_push(&env, arena_printf(&arena, "GIT_INDEX_FILE=%s", repo->index_file));
	}
	append_list(&argv, args);
	append_list(&env, GIT_ARGS("GIT_LITERAL_PATHSPECS", "GIT_GLOB_PATHSPECS",
				   "GIT_NOGLOB_PATHSPECS", setting));

	const int status = git_run_with(out, argv.at, env.at, err);

	vec_release(&argv);
	vec_release(&env);
	arena_release(&arena);
	return status;
}
