#include "tests/lists.h"

#include "repo/filetype.h"
#include "repo/git.h"
#include "util/folder.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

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

static void read_lists(struct builds *builds, const char *folder)
{
	if (has_file(builds, folder, CTEST_LIST)) {
		builds->folder = folder;
		builds->kind = TEST_CTEST;
		ctest_read(builds);
	} else if (has_file(builds, folder, MESON_LIST)) {
		builds->folder = folder;
		builds->kind = TEST_MESON;
		meson_read_tests(builds);
	}
}

static void read_automake_tests(struct builds *builds, const char *folder,
				const struct snapshot *files)
{
	if (folder)
		read_automake(&builds->automake, folder);
	builds->is_automake_configured = builds->automake.source;
	for (uint32_t i = 0; !builds->is_automake_configured && i < files->nr_files; i++)
		if (path_ends_with(files->files[i].path, "Makefile.am") &&
		    files->files[i].mode == MODE_REGULAR && !file_is_vendored(files->files[i].path))
			read_automake_file(
				&builds->automake,
				path_join(builds->arena, builds->top,
					  path_dirname(builds->arena, files->files[i].path)),
				"Makefile.am");
}

int builds_find(struct builds *out, const struct select_request *request, struct arena *arena,
		struct error *err)
{
	const struct repo *repo = request->repo;
	const char *named = request->config->build_dir;
	const char *configured = loader_build_folder(request->loader);

	*out = (struct builds){ .top = repo->top, .arena = arena };
	if (!repo->top)
		return 0;
	if (git_run_at_top(&out->untracked, repo, GIT_ARGS("ls-files", "--others", "-z"), NULL,
			   err))
		return -1;

	const char *folder = named ? named : search_folder(out, request->wants_coverage);

	folder = folder	      ? path_join(arena, repo->top, folder)
		 : configured ? arena_strdup(arena, configured)
			      : NULL;
	if (folder)
		read_lists(out, folder);
	if (!out->folder)
		read_automake_tests(out, folder ? folder : repo->top, &request->change->side[NEW]);
	return 0;
}

void builds_add_test(struct builds *builds, struct listed_test *test)
{
	vec_each(other, &builds->tests) {
		if (!equals(other->name, test->name))
			continue;
		if (!test->sources.nr)
			other->sources.nr = 0;
		if (other->sources.nr)
			str_vec_append(&other->sources, &test->sources);
		str_vec_append(&other->command, &test->command);
		str_vec_append(&other->needs, &test->needs);
		str_vec_append(&other->provides, &test->provides);
		other->is_disabled &= test->is_disabled;
		vec_release(&test->needs);
		vec_release(&test->provides);
		vec_release(&test->command);
		vec_release(&test->sources);
		return;
	}
	vec_push(&builds->tests, *test);
}

static bool is_named_after(const char *path, const char *stem, size_t length)
{
	const char *name = path_basename(path);

	return !strncmp(name, stem, length) &&
	       (!name[length] || has_word(".out .exe .bin .elf .test .t .run", name + length));
}

static int count_shared_folders(const struct builds *builds, const char *path, const char *source)
{
	str_vec folders = { 0 };
	int nr = 0;

	split_at(&folders, path_dirname(builds->arena, source), "/", builds->arena);
	vec_each(folder, &folders)
		nr += path_has_folder(path, *folder);
	vec_release(&folders);
	return nr;
}

/* Lower is better: beside the source, then in a folder that mirrors it, then near the top. */
static int rank_executable(const struct builds *builds, const char *path, const char *source)
{
	const char *folder = path_dirname(builds->arena, path);
	const char *own = path_dirname(builds->arena, source);

	if (equals(folder, own))
		return 0;
	return (*own && path_ends_with(folder, own)
			? 1
			: 10000 - 100 * count_shared_folders(builds, path, source)) +
	       path_depth(path);
}

static bool is_executable(const char *path)
{
	struct stat file;

	return !stat(path, &file) && S_ISREG(file.st_mode) && !access(path, X_OK);
}

const char *builds_executable(const struct builds *builds, const char *source,
			      const str_vec *namesakes)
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
		bool is_best = rank < best_rank && is_executable(absolute);

		vec_each(namesake, namesakes)
			is_best &= rank < rank_executable(builds, path, *namesake);
		if (is_best) {
			best = absolute;
			best_rank = rank;
		}
	}
	return best;
}

const char *builds_executable_in(const struct builds *builds, const char *command)
{
	const char *folder = "", *found = NULL;
	str_vec words = { 0 };

	split_shell_words(&words, command, builds->arena);
	for (uint32_t i = 0; i < words.nr && !found; i++) {
		const char *word = path_join(builds->arena, folder, words.at[i]);

		if (*word == '/' && path_within(word, builds->top))
			word = path_within(word, builds->top);
		if (i && equals(words.at[i - 1], "cd"))
			folder = word;
		each_record(path, &builds->untracked)
			if (equals(path, word) &&
			    is_executable(path_join(builds->arena, builds->top, path)))
				found = path_join(builds->arena, builds->top, path);
	}
	vec_release(&words);
	return found;
}

static bool names_library(const char *executable, const char *library)
{
	const char *name = path_basename(library);
	struct buffer bytes = { 0 };

	buffer_read_file(&bytes, executable);

	const bool found = memmem(buffer_string(&bytes), bytes.size, name,
				  (size_t)(strstr(name, ".so") - name) + strlen(".so"));

	buffer_release(&bytes);
	return found;
}

/* A change to a shared library does not require relinking the programs that load it. */
bool builds_predate(const struct builds *builds, const char *executable, const char *path)
{
	const char *source = path_join(builds->arena, builds->top, path);

	if (!file_is_newer(source, executable))
		return false;
	each_record(other, &builds->untracked)
		if (!file_is_of_tests(path) && strstr(path_basename(other), ".so") &&
		    file_is_newer(path_join(builds->arena, builds->top, other), source) &&
		    names_library(executable, other))
			return false;
	return true;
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
	listing_release(&builds->automake);
	buffer_release(&builds->untracked);
}
