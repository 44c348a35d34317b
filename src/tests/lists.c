#include "tests/lists.h"

#include "repo/git.h"
#include "util/path.h"
#include "util/str.h"

#include <sys/stat.h>
#include <unistd.h>

#define CTEST_LIST "CTestTestfile.cmake"
#define MESON_LIST "meson-info/intro-tests.json"

static bool has_file(struct builds *builds, const char *folder, const char *name)
{
	return !access(path_join(builds->arena, folder, name), R_OK);
}

static bool has_coverage(const struct builds *builds, const char *folder)
{
	each_record(path, &builds->untracked)
		if (ends_with(path, ".gcno") && path_within(path, folder))
			return true;
	return false;
}

/* Lower is better. */
static int rank_folder(const struct builds *builds, const char *folder, bool wants_coverage)
{
	return 4 * path_depth(folder) + (*folder ? 4 : 0) + !equals(folder, "build") +
	       (wants_coverage && !has_coverage(builds, folder) ? 1000 : 0);
}

static const char *search_folder(struct builds *builds, bool wants_coverage)
{
	const char *best = NULL;
	int best_rank = INT_MAX;

	each_record(path, &builds->untracked) {
		const char *list = path_ends_with(path, CTEST_LIST)   ? CTEST_LIST
				   : path_ends_with(path, MESON_LIST) ? MESON_LIST
								      : NULL;

		if (!list)
			continue;

		const size_t length = strlen(path) - strlen(list);
		const char *folder = arena_strndup(builds->arena, path, length - (length > 0));
		const int rank = rank_folder(builds, folder, wants_coverage);

		if (rank < best_rank) {
			best = folder;
			best_rank = rank;
		}
	}
	return best;
}

int builds_find(struct builds *out, const struct repo *repo, const struct config *config,
		bool wants_coverage, struct arena *arena, struct error *err)
{
	*out = (struct builds){ .top = repo->top, .arena = arena };
	if (!repo->top)
		return 0;
	if (git_run_at_top(&out->untracked, repo, GIT_ARGS("ls-files", "--others", "-z"), NULL,
			   err))
		return -1;

	const char *folder =
		config->build_dir ? config->build_dir : search_folder(out, wants_coverage);

	if (!folder)
		return 0;
	folder = path_join(arena, repo->top, folder);
	if (has_file(out, folder, CTEST_LIST)) {
		out->folder = folder;
		out->kind = TEST_CTEST;
		ctest_read(out);
	} else if (has_file(out, folder, MESON_LIST)) {
		out->folder = folder;
		out->kind = TEST_MESON;
		meson_read_tests(out);
	}
	return 0;
}

static bool is_named_after(const char *path, const char *stem, size_t length)
{
	const char *name = path_basename(path);

	return !strncmp(name, stem, length) &&
	       (!name[length] || has_word(".out .exe .bin .elf .test .t .run", name + length));
}

/*
 * One beside the source is best, then one in a folder that mirrors the source's, then a near
 * one.
 */
static int rank_executable(const struct builds *builds, const char *path, const char *source)
{
	const char *folder = path_dirname(builds->arena, path);
	const char *own = path_dirname(builds->arena, source);

	if (equals(folder, own))
		return 0;
	return (*own && path_ends_with(folder, own) ? 1 : 1000) + path_depth(path);
}

const char *builds_executable(const struct builds *builds, const char *source)
{
	const char *stem = path_basename(source), *best = NULL;
	const size_t length = (size_t)(path_extension(source) - stem);
	const size_t bare = length - (ends_with(stem, "_Runner.c") ? strlen("_Runner") : 0);
	int best_rank = INT_MAX;

	each_record(path, &builds->untracked) {
		if (!is_named_after(path, stem, length) && !is_named_after(path, stem, bare))
			continue;

		const char *absolute = path_join(builds->arena, builds->top, path);
		const int rank = rank_executable(builds, path, source);
		struct stat file;

		if (rank < best_rank && !stat(absolute, &file) && S_ISREG(file.st_mode) &&
		    !access(absolute, X_OK)) {
			best = absolute;
			best_rank = rank;
		}
	}
	return best;
}

bool file_is_newer(const char *path, const char *than)
{
	struct stat a, b;

	if (stat(path, &a) || stat(than, &b))
		return false;
	return a.st_mtim.tv_sec != b.st_mtim.tv_sec ? a.st_mtim.tv_sec > b.st_mtim.tv_sec
						    : a.st_mtim.tv_nsec > b.st_mtim.tv_nsec;
}

void builds_release(struct builds *builds)
{
	vec_each(test, &builds->tests) {
		vec_release(&test->command);
		vec_release(&test->sources);
		vec_release(&test->needs);
		vec_release(&test->provides);
	}
	vec_release(&builds->tests);
	buffer_release(&builds->untracked);
}
