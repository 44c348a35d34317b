/* The modes that analyse and report: the default one, --why and --each. */
#include "report/lines.h"
#include "session.h"
#include "signals.h"
#include "terminal.h"
#include "util/phase.h"
#include "util/str.h"

#include <unistd.h>

/* Checks the argument of --why before the analysis, so that a typo fails at once. */
static const char *find_asked_file(struct session *session, const struct run *run,
				   struct error *err)
{
	const struct options *options = session->options;
	const char *typed =
		arena_strndup(&session->arena, options->mode_value, options->why_path_length);
	const char *path = path_from_top(&session->arena, session->repo, typed, err);
	const struct snapshot *files = &run->change->side[NEW];
	struct line_cache lines = { .report = &run->report };

	/* Reports give paths from the top, and may be pasted in any folder. */
	if ((!path || !snapshot_find(files, path)) && snapshot_find(files, typed))
		path = typed;
	if (!path)
		return NULL;
	if (!snapshot_find(files, path)) {
		error_set(err, "the new version has no file '%s'", typed);
		return NULL;
	}

	const uint32_t nr_lines = lines_of_file(&lines, NEW, path).nr;

	line_cache_release(&lines);
	if (options->why_line <= nr_lines)
		return path;
	error_set(err, "'%s' has only %u line%s in the new version", path, nr_lines,
		  plural(nr_lines));
	return NULL;
}

static int render(struct buffer *out, struct session *session, struct run *run, struct error *err)
{
	const struct options *options = session->options;
	const struct budget budget = session_budget(session, session->config.budget_ms);
	const char *asked = NULL;

	if (options->mode == MODE_WHY && !(asked = find_asked_file(session, run, err)))
		return -1;
	if (run_analyse(run, session, &budget, err))
		return -1;
	vec_each(name, &options->analysis.excepted)
		if (!str_vec_has(&run->result.excepted, *name) && !run->result.gaps.nr)
			return error_set(err, "--except: no function '%s' has changed", *name);
	phase_begin("report");
	if (asked)
		report_why(out, &run->report, asked, options->why_line);
	else if (!options->quiet)
		options->format->render(out, &run->report);
	phase_end();
	return 0;
}

/* The run ends before the pager starts, so no temporary file waits on a reader. */
int mode_report(struct session *session, struct error *err)
{
	struct version versions[NR_SIDES];
	struct buffer text = { 0 };
	struct run run;

	if (session_resolve(versions, session, err))
		return -1;

	const bool failed =
		run_open(&run, session, versions, err) || render(&text, session, &run, err);
	const bool equivalent = run.result.equivalent;

	run_release(&run);
	if (failed || session_print(session, &text, err))
		return -1;
	return session->options->exit_code && !equivalent ? EXIT_MAY_DIFFER : EXIT_REPORTED;
}

static int report_one_commit(bool *equivalent, struct session *session,
			     const struct range_commit *commit, const struct budget *budget,
			     struct error *err)
{
	const struct options *options = session->options;
	struct buffer line = { 0 };
	struct run run;
	int status = run_open(&run, session, commit->side, err);

	if (!status)
		status = run_analyse(&run, session, budget, err);
	if (!status && !options->quiet) {
		(options->format->is_for_people ? report_commit : report_commit_json)(
			&line, &run.report, commit->subject);
		status = output_write(STDOUT_FILENO, &line, err);
	}
	*equivalent = run.result.equivalent;
	run_release(&run);
	buffer_release(&line);
	return status;
}

/* Each line is written as soon as it is known, so there is no pager. */
int mode_each(struct session *session, struct error *err)
{
	struct version range[NR_SIDES];
	commit_vec commits = { 0 };
	uint32_t done = 0, proved = 0;

	if (session_resolve(range, session, err))
		return -1;

	const struct budget whole = session_budget(session, session->config.budget_ms);
	int status =
		repo_list_commits(&commits, session->repo, range, session->options->range, err);

	for (; !status && done < commits.nr && !interrupted; done++) {
		const struct budget share = budget_share(&whole, commits.nr - done);
		bool equivalent;

		progress_set_prefix(
			arena_printf(&session->arena, "commit %u of %u: ", done + 1, commits.nr));
		status = report_one_commit(&equivalent, session, &commits.at[done], &share, err);
		proved += equivalent;
	}
	progress_set_prefix("");

	const uint32_t total = commits.nr;

	vec_release(&commits);
	if (status)
		return -1;
	if (done < total)
		return error_set(err, "interrupted after %u of %u commits", done, total);
	if (proved < total && !interrupted && budget_spent(&whole) && !session->options->quiet)
		output_complain("hint", "the budget is for the whole range; try --budget=none");
	return session->options->exit_code && proved < total ? EXIT_MAY_DIFFER : EXIT_REPORTED;
}
