#include "tests/record.h"

#include "repo/filetype.h"
#include "repo/git.h"
#include "tests/exits.h"
#include "tests/gcov.h"
#include "util/hash.h"
#include "util/path.h"
#include "util/str.h"
#include "util/tempdir.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

struct recorder {
	const struct selection *selection;
	const char *path;
	const char *folder; /* temporary, with one inside for each running job */
	struct recording recording;
	struct take *take;
	struct gcov_reader gcov;
	struct exit_reader exits;
	bool has_counters;

	/*
	 * The .gcda files that are written if a test unsets GCOV_PREFIX, and a hash of their times
	 * at the start of each job.
	 */
	str_vec stray_files;
	uint64_t *stray_states;
	struct arena arena;
};

static int check_work_tree(const struct change *change, const char *recording, struct error *err)
{
	const char *own = path_within(recording, change->repo->top);

	for (uint32_t i = 0; i < change->nr_files; i++) {
		const char *path = change->files[i].path[OLD];

		if (path && !file_is_inert(path) && !(own && equals(own, path)))
			return error_set(err,
					 "'%s' differs from HEAD, and a recording is of a commit; "
					 "commit or stash first",
					 path);
	}
	return 0;
}

static int find_stray_files(struct recorder *recorder, const struct repo *repo, struct error *err)
{
	struct buffer notes = { 0 };
	const int status = git_run_at_top(
		&notes, repo, GIT_ARGS("ls-files", "--others", "-z", "--", "*.gcno"), NULL, err);

	each_record(path, &notes)
		vec_push(&recorder->stray_files,
			 arena_printf(&recorder->arena, "%s/%.*s.gcda", repo->top,
				      (int)(path_extension(path) - path), path));
	buffer_release(&notes);
	return status ? -1 : 0;
}

struct recorder *recorder_open(const struct selection *selection, const struct change *change,
			       const struct config *config, struct error *err)
{
	struct recorder *recorder = xcalloc(1, sizeof(*recorder));

	recorder->selection = selection;
	recorder->path = recording_path(&recorder->arena, change->repo, config);
	recorder->take = recording_take(&recorder->recording, change->side[OLD].label);
	recorder->gcov = (struct gcov_reader){ change->repo->top, &change->side[OLD],
					       .recording = &recorder->recording };
	ARENA_NEW(&recorder->arena, recorder->stray_states, selection->jobs.nr);
	if (!check_work_tree(change, recorder->path, err) &&
	    !find_stray_files(recorder, change->repo, err) &&
	    (recorder->folder = tempdir_create(err)))
		return recorder;
	recorder_close(recorder);
	return NULL;
}

static uint64_t stray_state(const struct recorder *recorder)
{
	uint64_t state = 0;
	struct stat file;

	vec_each(path, &recorder->stray_files)
		if (!stat(*path, &file))
			state = hash_mix(hash_mix(state, (uint64_t)file.st_mtim.tv_sec),
					 (uint64_t)file.st_mtim.tv_nsec);
	return state;
}

static const char *job_folder(struct recorder *recorder, uint32_t job)
{
	return arena_printf(&recorder->arena, "%s/%u", recorder->folder, job);
}

int recorder_start(struct recorder *recorder, uint32_t job, str_vec *env, struct error *err)
{
	const char *folder = job_folder(recorder, job);

	if (mkdir(folder, 0700))
		return error_set(err, "cannot make '%s': %s", folder, strerror(errno));
	vec_push(env, arena_printf(&recorder->arena, "GCOV_PREFIX=%s", folder));
	vec_push(env, "GCOV_PREFIX_STRIP");
	vec_push(env, "LD_DEBUG=files");
	vec_push(env, arena_printf(&recorder->arena, "LD_DEBUG_OUTPUT=%s/" EXIT_LOG_NAME, folder));
	recorder->stray_states[job] = stray_state(recorder);
	return 0;
}

static const char *find_flaw(struct recorder *recorder, const struct test_run *test_run,
			     const struct counters *counters, const char *folder)
{
	if (test_run->has_failed || test_run->is_skipped)
		return test_run->is_skipped ? "it was skipped" : "it failed";
	if (counters_were_lost(&recorder->exits, folder))
		return "one of its processes ended without writing its counters";
	if (recorder->stray_states[test_run->job] != stray_state(recorder))
		return "counters were written elsewhere, as if GCOV_PREFIX was unset";
	return counters->nr_files ? NULL : "it ran nothing that was built with --coverage";
}

static int remove_entry(const char *path, const struct stat *file, int kind, struct FTW *where)
{
	(void)file, (void)kind, (void)where;
	remove(path);
	return 0;
}

int recorder_finish(struct recorder *recorder, const struct test_run *test_run, const char **flaw,
		    struct error *err)
{
	const struct job *job = &recorder->selection->jobs.at[test_run->job];
	const char *folder = job_folder(recorder, test_run->job);
	struct counters counters = { 0 };
	int status = gcov_read(&counters, &recorder->gcov, folder, err);

	if (!status && recorder->gcov.newer_source)
		status = error_set(err, "'%s' is newer than what was built from it; build again",
				   recorder->gcov.newer_source);
	*flaw = find_flaw(recorder, test_run, &counters, folder);
	recorder->has_counters |= counters.nr_files > 0;
	vec_push(&recorder->take->jobs,
		 (struct recorded_job){ job->name,
					recording_hash(job->definition, strlen(job->definition)),
					test_run->ms,
					*flaw		    ? COVERAGE_PARTIAL
					: counters.is_rough ? COVERAGE_ROUGH
							    : COVERAGE_EXACT,
					counters.ran });
	vec_each(range, &counters.counted)
		vec_push(&recorder->take->counted, *range);
	lines_sort(&recorder->take->counted);
	vec_release(&counters.counted);
	nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
	return status;
}

const char *recorder_save(struct recorder *recorder, bool keeps_others, struct error *err)
{
	struct recording older = { 0 };

	if (!recorder->has_counters && !(keeps_others && !access(recorder->path, F_OK))) {
		error_set(err, "no test left any coverage; build with --coverage first");
		return NULL;
	}

	/* Lock, so that two concurrent runs do not drop each other's results. */
	const int lock = open(path_dirname(&recorder->arena, recorder->path), O_RDONLY | O_CLOEXEC);

	if (lock >= 0)
		flock(lock, LOCK_EX);
	if (keeps_others && recording_read(&older, recorder->path, &(struct error){ 0 }) > 0)
		recording_merge(&recorder->recording, &older);

	const int status = recording_write(&recorder->recording, recorder->path, err);

	if (lock >= 0)
		close(lock);
	recording_release(&older);
	return status ? NULL : recorder->path;
}

void recorder_close(struct recorder *recorder)
{
	if (!recorder)
		return;
	tempdir_remove(recorder->folder);
	recording_release(&recorder->recording);
	gcov_reader_release(&recorder->gcov);
	exit_reader_release(&recorder->exits);
	vec_release(&recorder->stray_files);
	arena_release(&recorder->arena);
	free(recorder);
}
