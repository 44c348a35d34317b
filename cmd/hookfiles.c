/*
 * --install-hooks and --uninstall-hooks. Another tool's hook is only ever renamed, so it comes
 * back with its bytes, its mode and, if it is a link, its target.
 */
#include "hookfiles.h"

#include "repo/git.h"
#include "session.h"
#include "terminal.h"
#include "util/embed.h"
#include "util/process.h"
#include "util/str.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

EMBED(hook_script, "hooks/git-cia-hook");

#define SIGNATURE "#!/bin/sh\n# This hook belongs to git-cia"
#define KEPT_SUFFIX ".before-cia"

struct hook_paths {
	const char *name, *hook, *kept, *fresh;
};

static struct hook_paths find_paths(struct arena *arena, const struct repo *repo, enum hook hook)
{
	const char *path = arena_printf(arena, "%s/%s", repo->hooks_dir, hook_name(hook));

	return (struct hook_paths){ .name = hook_name(hook),
				    .hook = path,
				    .kept = arena_printf(arena, "%s" KEPT_SUFFIX, path),
				    .fresh =
					    arena_printf(arena, "%s.cia-%d", path, (int)getpid()) };
}

static bool exists(const char *path)
{
	struct stat status;

	return !lstat(path, &status);
}

static bool is_ours(const char *path)
{
	struct buffer text = { 0 };
	const bool ours =
		!buffer_read_file(&text, path) && starts_with(buffer_string(&text), SIGNATURE);

	buffer_release(&text);
	return ours;
}

static bool same_bytes(const char *path, const char *other)
{
	struct buffer a = { 0 }, b = { 0 };
	const bool same = !buffer_read_file(&a, path) && !buffer_read_file(&b, other) &&
			  a.size == b.size && !memcmp(buffer_string(&a), buffer_string(&b), a.size);

	buffer_release(&a);
	buffer_release(&b);
	return same;
}

bool hook_is_installed(const struct repo *repo, enum hook hook)
{
	struct arena arena = { 0 };
	const bool installed = is_ours(find_paths(&arena, repo, hook).hook);

	arena_release(&arena);
	return installed;
}

static int fail(struct error *err, const char *action, const char *path)
{
	return error_set(err, "cannot %s '%s': %s", action, path, strerror(errno));
}

static int make_folders(char *path, struct error *err)
{
	for (char *slash = path; slash;) {
		if ((slash = strchr(slash + 1, '/')))
			*slash = '\0';
		if (!exists(path) && mkdir(path, 0777))
			return fail(err, "make", path);
		if (slash)
			*slash = '/';
	}
	return 0;
}

static int write_script(const char *path, struct error *err)
{
	const size_t size = strlen(hook_script);
	const int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0755);

	if (fd < 0)
		return fail(err, "write", path);
	errno = ENOSPC; /* which is what a short write means */

	const bool written = write(fd, hook_script, size) == (ssize_t)size && !fchmod(fd, 0755);

	return close(fd) || !written ? fail(err, "write", path) : 0;
}

/*
 * The script is written in full before any rename, so a failed write leaves the folder as it was.
 */
static int install(struct buffer *out, const struct hook_paths *paths, struct error *err)
{
	const bool displaces = exists(paths->hook) && !is_ours(paths->hook);

	if (displaces && exists(paths->kept) && !same_bytes(paths->hook, paths->kept))
		return error_set(err,
				 "both '%s' and '%s" KEPT_SUFFIX "' are other tools' hooks; "
				 "remove the one that you no longer need",
				 paths->hook, paths->name);

	int status = write_script(paths->fresh, err);

	if (!status && displaces && rename(paths->hook, paths->kept))
		status = fail(err, "move", paths->hook);
	if (!status && rename(paths->fresh, paths->hook))
		status = fail(err, "write", paths->hook);
	if (status) {
		unlink(paths->fresh);
		return -1;
	}
	text_paint(out, NULL, COLOR_PLAIN, "installed %s", paths->hook);
	if (exists(paths->kept))
		buffer_printf(out, " (the earlier hook still runs, as %s" KEPT_SUFFIX ")",
			      paths->name);
	buffer_add_char(out, '\n');
	return 0;
}

static int uninstall(struct buffer *out, const struct hook_paths *paths, struct error *err)
{
	const bool restores = exists(paths->kept);

	if (!is_ours(paths->hook) && (exists(paths->hook) || !restores))
		return 0;
	if (restores ? rename(paths->kept, paths->hook) : unlink(paths->hook))
		return fail(err, restores ? "restore" : "remove", paths->hook);
	text_paint(out, NULL, COLOR_PLAIN, "%s %s", restores ? "restored the earlier" : "removed",
		   paths->hook);
	buffer_add_char(out, '\n');
	return 0;
}

static int for_hooks(struct session *session, unsigned hooks,
		     int (*act)(struct buffer *, const struct hook_paths *, struct error *),
		     struct error *err)
{
	struct buffer text = { 0 };
	int status = 0;

	for (enum hook hook = 0; !status && hook < NR_HOOKS; hook++) {
		const struct hook_paths paths = find_paths(&session->arena, session->repo, hook);

		if (hooks & 1u << hook)
			status = act(&text, &paths, err);
	}
	if (!status && !text.size)
		buffer_add_string(&text, "no hook of git-cia's was installed\n");
	if (!session->options->quiet && output_write(STDOUT_FILENO, &text, err))
		status = -1;
	buffer_release(&text);
	return status;
}

static bool is_on_path(void)
{
	const struct process_spec lookup = { .args = GIT_ARGS("sh", "-c", "command -v git-cia") };

	return !process_run(&lookup, NULL, NULL);
}

/* A relative path gives each repository a folder of its own. */
static bool is_shared_folder(void)
{
	struct buffer answer = { 0 };
	const char *setting =
		ask_git(&answer, GIT_ARGS("config", "--show-scope", "--get", "core.hooksPath"));
	const char *path = strchr(setting, '\t');
	const bool is_shared = path && strchr("/~", path[1]) &&
			       (starts_with(setting, "global") || starts_with(setting, "system"));

	buffer_release(&answer);
	return is_shared;
}

int mode_install_hooks(struct session *session, struct error *err)
{
	const unsigned named = session->options->hooks;

	if (make_folders(arena_strdup(&session->arena, session->repo->hooks_dir), err) ||
	    for_hooks(session, named ? named : 1u << HOOK_PRE_PUSH, install, err))
		return -1;
	if (is_shared_folder())
		output_complain("warning", "core.hooksPath is not this repository's own setting, "
					   "so the hooks run in every repository that shares it");
	if (!is_on_path())
		output_complain("warning", "the hooks will check nothing until git-cia is on PATH");
	return EXIT_REPORTED;
}

int mode_uninstall_hooks(struct session *session, struct error *err)
{
	const unsigned named = session->options->hooks;

	return for_hooks(session, named ? named : ~0u, uninstall, err);
}
