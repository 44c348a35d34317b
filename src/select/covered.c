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

struct review {
	struct suite *suite;
	const struct recording *recording;
	const struct take *take;
	/* by job of the selection; NULL if not recorded at this commit */
	const struct recorded_job **jobs;
};

static bool may_have_run(const struct review *review, const struct recorded_job *job,
			 struct span span)
{
	const struct line_range range = {
		span.path ? intern_find_string(&review->recording->paths, span.path) : 0,
		span.first, span.last
	};

	return !lines_meet(&review->take->counted, range) || lines_meet(&job->ran, range);
}

/* Ignores spans in files that the recording lacks: no recorded program contains those calls. */
static bool ran_any(const struct review *review, const struct recorded_job *job,
		    const span_vec *spans)
{
	vec_each(span, spans)
		if ((!span->path || intern_find_string(&review->recording->paths, span->path)) &&
		    may_have_run(review, job, *span))
			return true;
	return false;
}

/* A changed program that no test runs may be a code generator. Returns its path, or NULL. */
static const char *find_generator(const struct review *review,
				  const struct change_points *change_points)
{
	vec_each(span, &change_points->generators) {
		const struct line_range range = { intern_find_string(&review->recording->paths,
								     span->path),
						  span->first, span->last };
		bool is_tested = false;

		vec_each(job, &review->take->jobs)
			is_tested |= lines_meet(&job->ran, range);
		if (!is_tested)
			return span->path;
	}
	return NULL;
}

/* Why the recorded run may have reached a change point, or NULL. */
static const char *find_change_point(const struct review *review, const struct recorded_job *job,
				     const struct change_points *change_points)
{
	struct arena *arena = &review->suite->selection->arena;
	const bool is_blurred =
		job->quality == COVERAGE_ROUGH && ran_any(review, job, &change_points->leaves);
	const char *generator = find_generator(review, change_points);

	vec_each(change_point, &change_points->list)
		if ((is_blurred && change_point->can_be_left) ||
		    (may_have_run(review, job, change_point->function) &&
		     may_have_run(review, job, change_point->last) &&
		     may_have_run(review, job, change_point->next)))
			return arena_printf(arena, "%s, which its recorded run may have reached",
					    change_point->what);
	if (generator)
		return arena_printf(arena, "'%s' changed, and may generate code", generator);
	if (change_points->summary && ran_any(review, job, &change_points->forks))
		return arena_printf(arena, "%s, and a process that it forks may leave no coverage",
				    change_points->summary);
	return change_points->blanket ? arena_strdup(arena, change_points->blanket) : NULL;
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
static int compare(struct comparison *out, const struct review *review, enum side side,
		   struct error *err)
{
	struct suite *suite = review->suite;
	const struct select_request *request = suite->request;
	struct version versions[NR_SIDES] = { { .kind = VERSION_COMMIT },
					      version_of(&request->change->side[side]) };
	const struct sources *sources;
	bool finished;

	memcpy(versions[OLD].id, review->take->commit, OBJECT_ID_SIZE);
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

static const struct recorded_job *job_to_review(const struct review *review, uint32_t t)
{
	const struct test *test = &review->suite->selection->tests.at[t];

	return review->suite->subjects.at[t].is_firm ? NULL : review->jobs[test->job];
}

static const char *why_met(const struct review *review, const struct comparison *comparison,
			   uint32_t t)
{
	const char *reason = comparison->change ? unanalysed_reason_for(&comparison->unanalysed,
									review->suite, t)
						: NULL;

	return reason || !comparison->change_points
		       ? reason
		       : find_change_point(review, job_to_review(review, t),
					   comparison->change_points);
}

static const char *why_needed(const struct review *review, const struct comparison to[NR_SIDES],
			      uint32_t t, enum recorded_answer *answer)
{
	const struct selection *selection = review->suite->selection;
	const struct recorded_job *recorded = job_to_review(review, t);
	const char *definition = selection->jobs.at[selection->tests.at[t].job].definition;
	const char *stale = why_met(review, &to[OLD], t);

	*answer = RECORDED_UNSURE;
	if (recorded->quality == COVERAGE_PARTIAL)
		return "it failed, crashed or left no counters when it was recorded";
	if (recorded->definition != recording_hash(definition, strlen(definition)))
		return "its command changed since it was recorded";
	if (stale)
		return arena_printf(&review->suite->selection->arena,
				    "its recording from %.12s may be stale: %s",
				    review->take->commit, stale);
	*answer = RECORDED_MET;
	return why_met(review, &to[NEW], t);
}

static void review_tests(const struct review *review, const struct comparison to[NR_SIDES])
{
	for (uint32_t t = 0; t < review->suite->subjects.nr; t++) {
		struct subject *subject = &review->suite->subjects.at[t];

		if (job_to_review(review, t) &&
		    !(subject->recorded_reason = why_needed(review, to, t, &subject->answer)))
			subject->answer = RECORDED_CLEAR;
	}
}

static bool has_commit(const struct review *review)
{
	struct selection *selection = review->suite->selection;
	const char *commit = review->take->commit;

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

static int review_take(const struct review *review, struct error *err)
{
	struct suite *suite = review->suite;
	struct comparison to[NR_SIDES] = { 0 };
	bool is_needed = false;
	int status = 1;

	for (uint32_t t = 0; t < suite->subjects.nr; t++)
		is_needed |= job_to_review(review, t) != NULL;
	if (!is_needed || !suite_change_points(suite)->summary)
		return 0;
	if (equals(review->take->commit, suite->request->change->side[OLD].label))
		to[NEW].change_points = suite_change_points(suite);
	else if (!has_commit(review))
		return 0;
	else if ((status = compare(&to[OLD], review, OLD, err)) > 0)
		status = compare(&to[NEW], review, NEW, err);
	if (status > 0)
		review_tests(review, to);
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

static int review_recording(struct suite *suite, const struct recording *recording,
			    struct error *err)
{
	struct selection *selection = suite->selection;
	struct intern names = { 0 };
	id_vec named = { 0 }; /* by name id - 1: the job */
	int status = 0;

	for (uint32_t j = 0; j < selection->jobs.nr; j++)
		if (intern_add_string(&names, selection->jobs.at[j].name) > named.nr)
			vec_push(&named, j);
	vec_each(take, &recording->takes) {
		struct review review = { suite, recording, .take = take };

		ARENA_NEW(&selection->arena, review.jobs, selection->jobs.nr);
		vec_each(job, &take->jobs) {
			const uint32_t name = intern_find_string(&names, job->name);

			if (!name || !named.nr)
				continue;
			review.jobs[named.at[name - 1]] = job;
			selection->jobs.at[named.at[name - 1]].recorded_ms = job->ms;
		}
		status = status ? status : review_take(&review, err);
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
		status = review_recording(suite, &recording, err);
	recording_release(&recording);
	return status;
}
