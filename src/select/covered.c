/*
 * Regression test selection by recorded line coverage.
 *
 * The rule: a test is left out if its job's coverage was recorded in full, its command is
 * unchanged, and the recorded run reaches no change point (change-points.h) in either of two
 * comparisons: the recorded commit with the old version, and the recorded commit with the new one.
 * A deterministic test then makes the same run in all three versions. Since both comparisons start
 * at the recorded commit, the recorded line numbers are never adjusted.
 *
 * Coverage never overrules a forced selection (see struct test_info).
 */
#include "select/selector.h"
#include "tests/recording.h"
#include "util/str.h"

/* Compares the recorded commit with one side of the change. */
struct comparison {
	struct change *change; /* NULL if the recorded commit is the old version */
	struct loader *loader;
	struct unanalysed_changes unanalysed;
	struct change_points own;
	const struct change_points *change_points;
};

struct coverage_query {
	struct suite *suite;
	const struct recording *recording;
	const struct take *take;
	/* by job of the selection; NULL if not recorded at this commit */
	const struct recorded_job **jobs;
};

static struct line_range range_of(const struct coverage_query *query, struct span span)
{
	return (struct line_range){
		span.path ? intern_find_string(&query->recording->paths, span.path) : 0, span.first,
		span.last
	};
}

static bool has_counters(const struct coverage_query *query, struct span span)
{
	return lines_meet(&query->take->counted, range_of(query, span));
}

static bool may_have_run(const struct coverage_query *query, const struct recorded_job *job,
			 struct span span)
{
	return !has_counters(query, span) || lines_meet(&job->ran, range_of(query, span));
}

/* Ignores spans in files that the recording lacks: no recorded program contains those calls. */
static bool ran_any(const struct coverage_query *query, const struct recorded_job *job,
		    const span_vec *spans)
{
	vec_each(span, spans)
		if ((!span->path || intern_find_string(&query->recording->paths, span->path)) &&
		    may_have_run(query, job, *span))
			return true;
	return false;
}

/* Whether the recorded build compiled the function's file, and skipped the function. */
static bool is_left_out(const struct coverage_query *query, const struct skipped_function *function)
{
	const struct span file = { function->body.path, 1, UINT32_MAX };

	return has_counters(query, file) && !has_counters(query, function->body) &&
	       (function->is_never_inlined || has_counters(query, function->alternative));
}

/* A changed program that no test runs may be a code generator. Returns its path, or NULL. */
static const char *find_generator(const struct coverage_query *query,
				  const struct change_points *change_points)
{
	vec_each(span, &change_points->generators) {
		const struct line_range range = range_of(query, *span);
		bool is_tested = false;

		vec_each(job, &query->take->jobs)
			is_tested |= lines_meet(&job->ran, range);
		if (!is_tested)
			return span->path;
	}
	return NULL;
}

/* Why the recorded run may have reached a change point, or NULL. */
static const char *find_change_point(const struct coverage_query *query,
				     const struct recorded_job *job,
				     const struct change_points *change_points)
{
	struct arena *arena = &query->suite->selection->arena;
	const bool is_unreliable =
		job->quality == COVERAGE_ROUGH && ran_any(query, job, &change_points->early_exits);
	const char *generator = find_generator(query, change_points);

	vec_each(function, &change_points->skipped)
		if (!is_left_out(query, function))
			return arena_strdup(arena, function->what);
	vec_each(change_point, &change_points->list)
		if ((is_unreliable && change_point->may_exit_early) ||
		    (may_have_run(query, job, change_point->function) &&
		     may_have_run(query, job, change_point->last) &&
		     may_have_run(query, job, change_point->next)))
			return arena_printf(arena, "%s, which its recorded run may have reached",
					    change_point->what);
	if (generator)
		return arena_printf(arena, "'%s' changed, and may generate code", generator);
	if (change_points->summary && ran_any(query, job, &change_points->forks))
		return arena_printf(arena, "%s, and a process that it forks may leave no coverage",
				    change_points->summary);
	return change_points->global_change ? arena_strdup(arena, change_points->global_change)
					    : NULL;
}

static struct version version_of(const struct snapshot *snapshot)
{
	struct version version = { .kind = equals(snapshot->label, "index")	 ? VERSION_INDEX
					   : equals(snapshot->label, "worktree") ? VERSION_WORKTREE
										 : VERSION_COMMIT };

	if (version.kind == VERSION_COMMIT)
		memcpy(version.id, snapshot->label,
		       MIN(strlen(snapshot->label), OBJECT_ID_SIZE - 1));
	return version;
}

/* Returns 1, 0 if the budget ended first, or -1. Release "out" in every case. */
static int compare(struct comparison *out, const struct coverage_query *query, enum side side,
		   struct error *err)
{
	struct suite *suite = query->suite;
	const struct select_request *request = suite->request;
	struct version versions[NR_SIDES] = { { .kind = VERSION_COMMIT },
					      version_of(&request->change->side[side]) };
	const struct sources *sources;
	bool finished;

	memcpy(versions[OLD].id, query->take->commit, OBJECT_ID_SIZE);
	if (!(out->change = change_open(request->repo, versions, err)) ||
	    !(out->loader = loader_open(out->change, request->config, request->parsing, err)) ||
	    !(sources = loader_load_copies(out->loader, request->budget, &finished, err)))
		return -1;
	if (!finished)
		return 0;
	unanalysed_find(&out->unanalysed, suite, out->change, sources);
	change_points_find(&out->own, sources, out->change, request->config, &suite->binaries,
			   NULL);
	out->change_points = &out->own;
	return 1;
}

static void comparison_release(struct comparison *comparison)
{
	change_points_release(&comparison->own);
	vec_release(&comparison->unanalysed.list);
	if (comparison->loader)
		loader_close(comparison->loader);
	change_release(comparison->change);
}

static const struct recorded_job *recorded_job_of(const struct coverage_query *query, uint32_t t)
{
	const struct test *test = &query->suite->selection->tests.at[t];

	return query->suite->infos.at[t].is_forced ? NULL : query->jobs[test->job];
}

static const char *why_reached(const struct coverage_query *query,
			       const struct comparison *comparison, uint32_t t)
{
	const char *reason = comparison->change ? unanalysed_reason_for(&comparison->unanalysed,
									query->suite, t, true)
						: NULL;

	return reason || !comparison->change_points
		       ? reason
		       : find_change_point(query, recorded_job_of(query, t),
					   comparison->change_points);
}

static const char *why_needed(const struct coverage_query *query,
			      const struct comparison to[NR_SIDES], uint32_t t,
			      enum recorded_answer *answer)
{
	const struct selection *selection = query->suite->selection;
	const struct recorded_job *recorded = recorded_job_of(query, t);
	const char *definition = selection->jobs.at[selection->tests.at[t].job].definition;
	const char *stale = why_reached(query, &to[OLD], t);

	*answer = RECORDED_UNSURE;
	if (recorded->quality == COVERAGE_PARTIAL)
		return "it failed, crashed or left no counters when it was recorded";
	if (recorded->definition != recording_hash(definition, strlen(definition)))
		return "its command changed since it was recorded";
	if (stale)
		return arena_printf(&query->suite->selection->arena,
				    "its recording from %.12s may be stale: %s",
				    query->take->commit, stale);
	*answer = RECORDED_REACHED;
	return why_reached(query, &to[NEW], t);
}

static void answer_tests(const struct coverage_query *query, const struct comparison to[NR_SIDES])
{
	for (uint32_t t = 0; t < query->suite->infos.nr; t++) {
		struct test_info *info = &query->suite->infos.at[t];

		if (recorded_job_of(query, t) &&
		    !(info->recorded_reason = why_needed(query, to, t, &info->answer)))
			info->answer = RECORDED_UNAFFECTED;
	}
}

static bool has_commit(const struct coverage_query *query)
{
	struct selection *selection = query->suite->selection;
	const char *commit = query->take->commit;

	if (!git_run(NULL,
		     GIT_ARGS("cat-file", "-e",
			      arena_printf(&selection->arena, "%s^{commit}", commit)),
		     &(struct error){ 0 }))
		return true;
	vec_push(
		&selection->warnings,
		arena_printf(&selection->arena,
			     "the recording is of commit %.12s, which this repository lacks; fetch "
			     "it, or run 'git cia --record'",
			     commit));
	return false;
}

static int consult_take(const struct coverage_query *query, struct error *err)
{
	struct suite *suite = query->suite;
	struct comparison to[NR_SIDES] = { 0 };
	bool is_needed = false;
	int status = 1;

	for (uint32_t t = 0; t < suite->infos.nr; t++)
		is_needed |= recorded_job_of(query, t) != NULL;
	if (!is_needed || !suite_change_points(suite)->summary)
		return 0;
	if (equals(query->take->commit, suite->request->change->side[OLD].label))
		to[NEW].change_points = suite_change_points(suite);
	else if (!has_commit(query))
		return 0;
	else if ((status = compare(&to[OLD], query, OLD, err)) > 0)
		status = compare(&to[NEW], query, NEW, err);
	if (status > 0)
		answer_tests(query, to);
	side_each(side)
		comparison_release(&to[side]);
	return MIN(status, 0);
}

static void select_everything(struct suite *suite, const char *path, const struct error *cause)
{
	struct selection *selection = suite->selection;

	vec_push(&selection->warnings,
		 arena_printf(&selection->arena,
			      "the recording '%s' is damaged (%s), so every test is selected; run "
			      "'git cia --record'",
			      path, cause->message));
	for (uint32_t t = 0; t < selection->tests.nr; t++)
		if (!selection->tests.at[t].is_selected)
			suite_select(suite, t, "the recording is damaged", DISTANCE_UNKNOWN, true);
}

static int consult_takes(struct suite *suite, const struct recording *recording, struct error *err)
{
	struct selection *selection = suite->selection;
	struct intern names = { 0 };
	id_vec named = { 0 }; /* by name id - 1: the job */
	int status = 0;

	for (uint32_t j = 0; j < selection->jobs.nr; j++)
		if (intern_add_string(&names, selection->jobs.at[j].name) > named.nr)
			vec_push(&named, j);
	vec_each(take, &recording->takes) {
		struct coverage_query query = { suite, recording, .take = take };

		ARENA_NEW(&selection->arena, query.jobs, selection->jobs.nr);
		vec_each(job, &take->jobs) {
			const uint32_t name = intern_find_string(&names, job->name);

			if (!name || !named.nr)
				continue;
			query.jobs[named.at[name - 1]] = job;
			selection->jobs.at[named.at[name - 1]].recorded_ms = job->ms;
		}
		status = status ? status : consult_take(&query, err);
	}
	intern_release(&names);
	vec_release(&named);
	return status;
}

int consult_recording(struct suite *suite, struct error *err)
{
	const char *path = recording_path(&suite->selection->arena, suite->request->repo,
					  suite->request->config);
	struct recording recording = { 0 };
	struct error cause;
	int status = 0;

	if (recording_read(&recording, path, &cause) < 0)
		select_everything(suite, path, &cause);
	else
		status = consult_takes(suite, &recording, err);
	recording_release(&recording);
	return status;
}
