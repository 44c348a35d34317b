#include "build/configure.h"

#include "build/formats.h"
#include "build/probe.h"
#include "build/stamp.h"
#include "repo/filetype.h"
#include "util/folder.h"
#include "util/path.h"
#include "util/process.h"
#include "util/str.h"
#include "util/write.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
	PROJECT_DEPTH_LIMIT = 2, /* as deep as "build/cmake/" */
	LOG_LINES_SHOWN = 20,
	NEEDS_LIMIT = 16, /* bounds the retries for a generated file's prerequisites */
};

enum system {
	SYSTEM_CMAKE,
	SYSTEM_MESON,
	SYSTEM_AUTOTOOLS,
	NR_SYSTEMS
};

static const struct {
	const char *name, *scripts, *program;
} systems[] = {
	[SYSTEM_CMAKE] = { "CMake", "CMakeLists.txt", "cmake" },
	[SYSTEM_MESON] = { "Meson", "meson.build", "meson" },
	[SYSTEM_AUTOTOOLS] = { "Autotools", "configure.ac configure.in configure", "make" },
};

struct job {
	const struct repo *repo;
	const struct snapshot *files;
	const struct budget *budget;
	enum system system;
	const char *project; /* the project's folder, relative to the root */
	struct stamp stamp;
	struct buffer log;
	struct arena *arena;
	struct error *err;
};

/* The system's script that is nearest to the top, or NULL. */
static const char *find_script(const struct snapshot *snapshot, enum system system)
{
	const char *best = NULL;

	for (uint32_t i = 0; i < snapshot->nr_files; i++) {
		const struct snapshot_file *file = &snapshot->files[i];

		if (has_word(systems[system].scripts, path_basename(file->path)) &&
		    !file->in_submodule && path_depth(file->path) <= PROJECT_DEPTH_LIMIT &&
		    !file_is_auxiliary(file->path) && !file_is_vendored(file->path) &&
		    (!best || path_depth(file->path) < path_depth(best)))
			best = file->path;
	}
	return best;
}

bool configure_is_possible(const struct snapshot *snapshot)
{
	for (enum system system = 0; system < NR_SYSTEMS; system++)
		if (find_script(snapshot, system))
			return true;
	return false;
}

static bool suits_arguments(const struct stamp *stamp, enum system system)
{
	for (uint32_t i = 0; i < stamp->nr_args; i++) {
		const char *arg = stamp->args[i];

		if (starts_with(arg, "--enable-") || starts_with(arg, "--disable-") ||
		    starts_with(arg, "--with") || starts_with(arg, "--host"))
			return system == SYSTEM_AUTOTOOLS;
		if (starts_with(arg, "-DCMAKE_") || starts_with(arg, "-G") ||
		    starts_with(arg, "--preset"))
			return system == SYSTEM_CMAKE;
		if (starts_with(arg, "--cross-file") || starts_with(arg, "--buildtype"))
			return system == SYSTEM_MESON;
		if (starts_with(arg, "-D") && system == SYSTEM_AUTOTOOLS)
			return false;
	}
	return true;
}

/* Prefers a build system that suits the arguments, then an installed one, then the topmost. */
static int choose_system(struct job *job)
{
	int least = INT_MAX;

	for (enum system system = 0; system < NR_SYSTEMS; system++) {
		const char *script = find_script(job->files, system);
		const int cost =
			!script ? INT_MAX
				: 100 * !suits_arguments(&job->stamp, system) +
					  10 * !probe_locate(job->repo, systems[system].program,
							     job->arena) +
					  path_depth(script);

		if (cost < least) {
			least = cost;
			job->system = system;
			job->project = path_dirname(job->arena, script);
		}
	}
	return job->project
		       ? 0
		       : error_set(
				 job->err,
				 "no CMakeLists.txt, meson.build or configure script was found; "
				 "for another build, make a compile database with 'bear -- make'");
}

/* Keeps the modification time, so that make does not think generated files are out of date. */
static int copy_file(struct job *job, const char *path)
{
	const char *from = path_join(job->arena, job->repo->top, path),
		   *to = path_join(job->arena, job->stamp.copy, path);
	struct buffer bytes = { 0 };
	char target[PATH_MAX] = "";
	struct stat status;
	bool failed = false;

	if (lstat(from, &status))
		return 0;
	if (S_ISDIR(status.st_mode))
		failed = replace_file(to, "", 0) || unlink(to) || mkdir(to, 0777); /* a submodule */
	else if (S_ISLNK(status.st_mode))
		failed = readlink(from, target, sizeof(target) - 1) < 0 ||
			 replace_file(to, "", 0) || unlink(to) || symlink(target, to);
	else if (S_ISREG(status.st_mode))
		failed = buffer_read_file(&bytes, from) ||
			 replace_file(to, buffer_string(&bytes), bytes.size) ||
			 chmod(to, status.st_mode & 0777) ||
			 utimensat(AT_FDCWD, to,
				   (struct timespec[]){ status.st_atim, status.st_mtim }, 0);
	buffer_release(&bytes);
	return failed ? error_set(job->err, "cannot copy '%s': %s", path, strerror(errno)) : 0;
}

static int make_copy(struct job *job)
{
	char *folder = arena_printf(job->arena, "%s/cia/build-XXXXXX", job->repo->common_dir);
	str_vec scripts = { 0 };
	int status = 0;

	if ((mkdir(path_dirname(job->arena, folder), 0777) && errno != EEXIST) || !mkdtemp(folder))
		return error_set(job->err, "cannot make '%s': %s", folder, strerror(errno));
	job->stamp.copy = folder;
	for (uint32_t i = 0; !status && i < job->files->nr_files; i++) {
		const char *path = job->files->files[i].path;

		budget_progress(job->budget, "copying %u/%u", i, job->files->nr_files);
		status = copy_file(job, path);
		if (file_is_build_script(path))
			vec_push(&scripts, stamp_describe_script(job->repo, path, job->arena));
	}
	job->stamp.scripts = arena_copy(job->arena, scripts.at, job->stamp.nr_scripts = scripts.nr,
					sizeof(*scripts.at));
	vec_release(&scripts);
	return status;
}

/* The last "nr" lines of a text. */
static const char *last_lines(const struct buffer *text, unsigned nr)
{
	const char *start = buffer_string(text), *at = start + text->size;

	for (at -= at > start; at > start && (at[-1] != '\n' || --nr);)
		at--;
	return at;
}

/*
 * Shows each line of output as progress. The environment hides the repository from any git that
 * runs in the copy.
 */
static int run(struct job *job, const char *folder, const char *const *args)
{
	const char *const env[] = { "GIT_DIR",
				    "GIT_WORK_TREE",
				    "GIT_INDEX_FILE",
				    "MAKEFLAGS",
				    "NOCONFIGURE=1",
				    "LANGUAGE=C",
				    arena_printf(job->arena, "GIT_CEILING_DIRECTORIES=%s",
						 path_dirname(job->arena, job->stamp.copy)),
				    NULL };
	int ends[2], status = 0;

	if (pipe2(ends, O_CLOEXEC))
		return error_set(job->err, "cannot run '%s': %s", *args, strerror(errno));

	const pid_t pid = process_start(&(struct process_spec){ args, env, folder }, ends[1]);
	const int cause = errno;

	close(ends[1]);
	while (buffer_read(&job->log, ends[0]) > 0) {
		const char *line = last_lines(&job->log, 1);

		budget_progress(job->budget, "%s: %.*s", *args, (int)strcspn(line, "\n"), line);
	}
	close(ends[0]);
	if (pid < 0)
		return error_set(job->err, "cannot run '%s': %s", *args, strerror(cause));
	while (waitpid(pid, &status, 0) < 0 && errno == EINTR)
		continue;
	return status ? error_set(job->err, "'%s' failed, and nothing was changed", *args) : 0;
}

#define RUN(job, folder, ...) run(job, folder, (const char *const[]){ __VA_ARGS__, NULL })

/* The user's arguments come last. */
static int run_with_arguments(struct job *job, const char *folder, const char *const *own)
{
	str_vec args = { 0 };

	for (; *own; own++)
		vec_push(&args, *own);
	for (uint32_t i = 0; i < job->stamp.nr_args; i++)
		vec_push(&args, job->stamp.args[i]);
	vec_push(&args, NULL);

	const int status = run(job, folder, args.at);

	vec_release(&args);
	return status;
}

#define RUN_WITH_ARGUMENTS(job, folder, ...) \
	run_with_arguments(job, folder, (const char *const[]){ __VA_ARGS__, NULL })

/* Prefers the project's bootstrap script, which may do more than autoreconf. */
static int run_autotools(struct job *job, const char *folder)
{
	static const char *const scripts[] = { "./autogen.sh", "./bootstrap", "./bootstrap.sh",
					       "./buildconf.sh" };
	const char *configure = path_join(job->arena, folder, "configure");

	for (size_t i = 0; i < ARRAY_SIZE(scripts) && access(configure, F_OK); i++) {
		const char *script = path_join(job->arena, folder, scripts[i]);

		if (!access(script, F_OK) &&
		    (access(script, X_OK) ? RUN(job, folder, "sh", scripts[i])
					  : RUN(job, folder, scripts[i])))
			unlink(configure);
	}
	if (access(configure, F_OK) && RUN(job, folder, "autoreconf", "-fi"))
		return -1;
	return access(configure, X_OK) ? RUN_WITH_ARGUMENTS(job, folder, "sh", "./configure")
				       : RUN_WITH_ARGUMENTS(job, folder, "./configure");
}

static int run_system(struct job *job)
{
	const char *source = path_join(job->arena, job->stamp.copy, job->project);
	const char *build = path_join(job->arena, job->stamp.copy, BUILD_MOUNT);

	job->stamp.folder = job->system == SYSTEM_AUTOTOOLS ? job->project : BUILD_MOUNT;
	if (job->system == SYSTEM_CMAKE)
		return RUN_WITH_ARGUMENTS(job, source, "cmake", "-S", source, "-B", build,
					  "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON");
	if (job->system == SYSTEM_MESON)
		return RUN_WITH_ARGUMENTS(job, source, "meson", "setup", build, source);
	return run_autotools(job, source);
}

/*
 * The generator of a missing prerequisite, from make's error message. CMake's Makefile for one
 * target assumes that the other targets have been built.
 */
static const struct generator *find_needed(const struct listing *listing, const char *output)
{
	static const char complaint[] = "No rule to make target '";
	const char *name = strstr(output, complaint);

	vec_each(generator, &listing->generators) {
		const char *rest =
			name ? skip_prefix(name + strlen(complaint), generator->target) : NULL;

		if (rest && *rest == '\'')
			return generator;
	}
	return NULL;
}

static int make_file(struct job *job, const struct listing *listing,
		     const struct generator *generator, unsigned tries)
{
	const size_t start = job->log.size;

	if (!access(path_join(job->arena, generator->folder, generator->target), F_OK))
		return 0;
	if (!generator->makefile)
		return RUN(job, generator->folder, "ninja", generator->target);
	if (!RUN(job, generator->folder, "make", "-f", generator->makefile, generator->target))
		return 0;

	const struct generator *needed = find_needed(listing, buffer_string(&job->log) + start);

	if (!needed || !tries || make_file(job, listing, needed, tries / 2))
		return -1;
	return make_file(job, listing, generator, tries - 1);
}

/*
 * Builds the generated C files. A failure is not fatal: only the code that needs the file suffers.
 */
static void generate(struct configure_result *out, struct job *job)
{
	const char *folder = path_join(job->arena, job->stamp.copy, job->stamp.folder);
	struct listing listing = { 0 };
	struct intern compiled = { 0 };

	listing_read_folder(&listing, folder);
	vec_each(generator, &listing.generators)
		if (file_is_c(generator->target) && !budget_spent(job->budget) &&
		    make_file(job, &listing, generator, NEEDS_LIMIT))
			out->not_made = arena_strdup(job->arena, generator->target);
	vec_each(invocation, &listing.invocations)
		intern_add_string(&compiled, invocation->file);
	out->nr_compiled = compiled.items.nr;
	intern_release(&compiled);
	listing_release(&listing);
}

static bool is_generated(const char *path)
{
	return file_is_c(path) && !path_has_folder(path, "cmakefiles meson-private");
}

/* Keeps only the generated files, since each analysed version brings its own sources. */
static void remove_copies(struct configure_result *out, struct job *job)
{
	str_vec left = { 0 };

	for (uint32_t i = 0; i < job->files->nr_files; i++)
		unlink(path_join(job->arena, job->stamp.copy, job->files->files[i].path));
	folder_walk(&left, job->stamp.copy, is_generated, job->arena);
	out->nr_generated = left.nr;
	vec_release(&left);
}

static int configure(struct configure_result *out, struct job *job)
{
	if (choose_system(job) || make_copy(job) || run_system(job))
		return -1;
	generate(out, job);
	if (budget_spent(job->budget))
		return error_set(job->err, "interrupted");
	remove_copies(out, job);
	return stamp_write(&job->stamp, job->repo, job->err);
}

int configure_run(struct configure_result *out, const struct repo *repo,
		  const struct snapshot *work_tree, const str_vec *args,
		  const struct budget *budget, struct arena *arena, struct error *err)
{
	struct job job = { repo, work_tree, budget, .arena = arena, .err = err };
	struct stamp last;
	const bool has_last = stamp_read(&last, repo, arena);

	*out = (struct configure_result){ 0 };
	job.stamp.args = args->nr ? args->at : last.args;
	job.stamp.nr_args = args->nr ? args->nr : last.nr_args;

	const int status = configure(out, &job);

	out->system = systems[job.system].name;
	if (status)
		buffer_add_string(&out->log_end, last_lines(&job.log, LOG_LINES_SHOWN));
	if (status ? job.stamp.copy != NULL : has_last)
		folder_remove(status ? job.stamp.copy : last.copy);
	buffer_release(&job.log);
	return status;
}
