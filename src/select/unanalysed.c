/* Changed files that the analysis of C does not account for, and the tests that each may affect. */
#include "repo/filetype.h"
#include "select/selector.h"
#include "tests/naming.h"
#include "tests/recording.h"
#include "tests/scripts.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

static bool matches_any(const str_vec *patterns, const char *path)
{
	vec_each(pattern, patterns)
		if (path_matches(*pattern, path))
			return true;
	return false;
}

/*
 * Whether the file is the recording, or is among some test's "inputs" and so selects only the tests
 * that list it.
 */
static bool is_accounted_for(struct suite *suite, const char *path)
{
	const struct select_request *request = suite->request;
	const char *recording =
		recording_path(&suite->selection->arena, request->repo, request->config);

	vec_each(setting, &request->config->tests)
		if (matches_any(&setting->inputs, path))
			return true;
	recording = request->repo->top ? path_within(recording, request->repo->top) : NULL;
	return recording && equals(recording, path);
}

static bool is_read_by_program(const struct suite *suite, const char *path, bool only_tests)
{
	vec_each(binary, &suite->binaries.list)
		if ((!only_tests || (*binary)->is_test) &&
		    intern_find_string(&(*binary)->files, path))
			return true;
	return false;
}

static bool is_root_of_program(const struct suite *suite, const char *path)
{
	vec_each(binary, &suite->binaries.list)
		if (equals((*binary)->path, path))
			return true;
	return false;
}

static bool is_test_script(const struct suite *suite, const struct change *change, const char *path)
{
	vec_each(info, &suite->infos)
		if (info->script && equals(info->script, path))
			return true;
	vec_each(setting, &suite->request->config->tests)
		if (setting->each && path_matches(setting->each, path))
			return true;
	return !snapshot_find(&change->side[NEW], path) && is_script(change, OLD, path);
}

static void add_gap(struct unanalysed_changes *out, struct suite *suite, const struct gap *gap)
{
	struct arena *arena = &suite->selection->arena;
	const char *path = arena_strdup(arena, gap->file);
	const char *reason = arena_printf(arena, "%s: %s", path, gap->message);
	enum unanalysed_kind kind = UNANALYSED_ALL;

	if (gap->reason == GAP_NOT_C && !file_is_c(path) && is_accounted_for(suite, path))
		return;
	if (gap->reason == GAP_PARSE_ERROR && path_is_framework_sample(out->change, path))
		return;
	if (gap->reason == GAP_NOT_C && is_test_script(suite, out->change, path)) {
		kind = UNANALYSED_SCRIPT;
		reason = arena_printf(arena, "the script '%s' changed", path);
	} else if (gap->reason == GAP_INACTIVE
			   ? is_read_by_program(suite, path, false)
			   : gap->reason != GAP_NOT_C && is_root_of_program(suite, path)) {
		kind = UNANALYSED_READERS;
	}
	vec_push(&out->list, (struct unanalysed_change){ kind, path, reason,
							 change_points_cover(out->change, gap) });
}

/* In a test folder, a document or a C file that no test program includes may be test data. */
static void add_data(struct unanalysed_changes *out, struct suite *suite, const char *path)
{
	struct arena *arena = &suite->selection->arena;
	const char *name = path_basename(path);

	if (is_test_script(suite, out->change, path) && file_is_inert(path))
		vec_push(&out->list,
			 (struct unanalysed_change){
				 UNANALYSED_SCRIPT, arena_strdup(arena, path),
				 .reason = arena_printf(arena, "the script '%s' changed", path) });
	if (is_test_script(suite, out->change, path) || !file_is_of_tests(path) ||
	    matches_any(&suite->request->config->ignore, path) || is_accounted_for(suite, path))
		return;
	if (file_is_c(path) ? is_read_by_program(suite, path, true)
			    : !file_is_inert(path) || *name == '.' || starts_with(name, "README") ||
				      path_has_folder(path, ".github .ci doc docs documentation"))
		return;
	vec_push(&out->list,
		 (struct unanalysed_change){
			 UNANALYSED_DATA, arena_strdup(arena, path),
			 .reason = arena_printf(arena, "'%s' changed, and a test may read it",
						path) });
}

/* Whether a script may refer to the file: by name, by a glob, or by its stem as in "require". */
static bool may_name_file(const char *text, const char *path, bool is_sibling, struct arena *arena)
{
	const char *name = path_basename(path);

	for (const char *star = text; (star = strchr(star, '*')); star++)
		if ((*path_extension(path) && starts_with(star + 1, path_extension(path))) ||
		    (star > text && star[-1] == '/'))
			return true;
	if (strstr(text, name))
		return true;

	const char *stem = arena_strndup(arena, name, (size_t)(path_extension(name) - name));

	for (const char *at = text; *stem && (at = strstr(at, stem)); at++)
		if (!(at > text && identifier_length(at - 1)) &&
		    !identifier_length(at + strlen(stem)) &&
		    (is_sibling || (at > text && strchr("\"'/", at[-1])) ||
		     strstr(text, "import ")))
			return true;
	return false;
}

static const char *script_text(const struct suite *suite, const struct test_info *info)
{
	return info->script ? change_read(suite->request->change, NEW, info->script, &(size_t){ 0 })
			    : NULL;
}

/* A script that may source or run a changed script counts as changed too. */
static void add_runners(struct unanalysed_changes *out, struct suite *suite)
{
	struct intern changed = { 0 };

	for (uint32_t i = 0; i < out->list.nr; i++) {
		const struct unanalysed_change entry = out->list.at[i];

		if (entry.kind != UNANALYSED_SCRIPT)
			continue;
		intern_add_string(&changed, entry.path);
		vec_each(info, &suite->infos) {
			const char *text = script_text(suite, info);

			if (!text || intern_find_string(&changed, info->script) ||
			    !may_name_file(text, entry.path, info->setting && info->setting->each,
					   &suite->selection->arena))
				continue;
			intern_add_string(&changed, info->script);
			vec_push(&out->list,
				 (struct unanalysed_change){ UNANALYSED_SCRIPT, info->script,
							     .reason = entry.reason });
		}
	}
	intern_release(&changed);
}

/*
 * A build may copy a header to where the tests include it. Both versions then see the same
 * untracked copy, which hides the change.
 */
static void add_copies(struct unanalysed_changes *out, struct suite *suite, const char *path)
{
	struct arena *arena = &suite->selection->arena;

	vec_each(binary, &suite->binaries.list) {
		vec_each(file, &(*binary)->files.items) {
			if (!equals(path_basename(file->bytes), path_basename(path)) ||
			    snapshot_find(&out->change->side[NEW], file->bytes) ||
			    snapshot_find(&out->change->side[OLD], file->bytes))
				continue;
			vec_push(&out->list,
				 (struct unanalysed_change){
					 UNANALYSED_READERS, arena_strdup(arena, file->bytes),
					 .reason = arena_printf(
						 arena,
						 "'%s' changed, and the build may copy it to '%s'",
						 path, (const char *)file->bytes) });
			return;
		}
	}
}

void unanalysed_find(struct unanalysed_changes *out, struct suite *suite,
		     const struct change *change, const struct sources *sources)
{
	*out = (struct unanalysed_changes){ .change = change };
	vec_each(gap, &sources->gaps)
		add_gap(out, suite, gap);
	for (uint32_t i = 0; i < change->nr_files; i++)
		side_each(side)
			if (change->files[i].path[side])
				add_data(out, suite, change->files[i].path[side]);
	for (uint32_t i = 0; i < change->nr_files; i++)
		if (change->files[i].path[NEW] && file_is_c(change->files[i].path[NEW]))
			add_copies(out, suite, change->files[i].path[NEW]);
	add_runners(out, suite);
}

static bool may_run_script(const struct suite *suite, const struct test_info *info,
			   const char *path)
{
	return !script_text(suite, info) || equals(info->script, path) ||
	       strstr(info->command, path_basename(path));
}

static bool touches(const struct suite *suite, const struct unanalysed_change *entry,
		    const struct test_info *info)
{
	if (entry->kind == UNANALYSED_ALL)
		return true;
	if (!info->binaries.nr || (info->script && entry->kind == UNANALYSED_SCRIPT))
		return entry->kind != UNANALYSED_SCRIPT || may_run_script(suite, info, entry->path);
	vec_each(own, &info->binaries) {
		const struct binary *binary = *own;

		if (binary->is_unparsed || binary->runs_other_code ||
		    (entry->kind == UNANALYSED_READERS
			     ? binary->has_generated_code ||
				       intern_find_string(&binary->files, entry->path)
			     : binary->opens_files))
			return true;
	}
	return strstr(info->command, path_basename(entry->path));
}

const char *unanalysed_reason_for(const struct unanalysed_changes *unanalysed, struct suite *suite,
				  uint32_t test, bool by_coverage)
{
	const struct test_info *info = &suite->infos.at[test];

	for (uint32_t i = 0; info->setting && i < unanalysed->change->nr_files; i++) {
		side_each(side) {
			const char *path = unanalysed->change->files[i].path[side];

			if (path && matches_any(&info->setting->inputs, path))
				return arena_printf(&suite->selection->arena,
						    "its input '%s' changed", path);
		}
	}
	vec_each(entry, &unanalysed->list)
		if (!(by_coverage && entry->is_coverable) && touches(suite, entry, info))
			return entry->reason;
	return NULL;
}
