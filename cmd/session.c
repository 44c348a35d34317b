#include "session.h"

#include "select/select.h"
#include "signals.h"
#include "terminal.h"
#include "util/phase.h"
#include "util/str.h"

#include <sched.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
	/* The report and the cleaning up get a twentieth of the budget, up to this. */
	LONGEST_RESERVE_MS = 200,
	/* Most commits are quick, so each may take 1/n of the time left, however many follow. */
	LARGEST_SHARE = 3,
};

int session_configure(struct session *session, const struct version *version, struct error *err)
{
	const struct options *options = session->options;
	struct config *config = &session->config;

	config_release(config);
	config_init(config);
	if (config_load(config, session->repo, version, err) ||
	    (options->budget && config_set(config, "budget", options->budget, err)) ||
	    (options->memory && config_set(config, "memory", options->memory, err)) ||
	    (options->effort && config_set(config, "effort", options->effort, err)) ||
	    (options->depth && config_set(config, "depth", options->depth, err)))
		return -1;
	if (options->entries.nr)
		config_set_entries(config, options->entries.at, options->entries.nr);
	return 0;
}

/* As in git, "--" may be left out before a file that exists and names no revision. */
static uint32_t count_revisions(const struct options *options)
{
	for (uint32_t i = 0; i < options->revisions.nr && !options->has_separator; i++) {
		const char *arg = options->revisions.at[i];
		struct error ignored;
		struct stat file;

		if (!lstat(arg, &file) &&
		    git_run(NULL, GIT_ARGS("rev-parse", "--verify", "--quiet", arg), &ignored))
			return i;
	}
	return options->revisions.nr;
}

int session_resolve(struct version out[NR_SIDES], struct session *session, struct error *err)
{
	const struct options *options = session->options;
	const uint32_t nr_revisions = count_revisions(options);

	for (uint32_t i = nr_revisions; i < options->revisions.nr; i++)
		if (pathspec_add(&session->paths, session->repo, options->revisions.at[i], err))
			return -1;
	vec_each(path, &options->paths)
		if (pathspec_add(&session->paths, session->repo, *path, err))
			return -1;
	if (repo_resolve(out, session->repo, options->revisions.at, nr_revisions, options->cached,
			 err))
		return -1;
	if (options->format->is_for_people && !options->quiet)
		session->palette = palette_load(&session->colors, options->color, STDOUT_FILENO);
	return session_configure(session, &out[NEW], err);
}

static bool wants_progress(const struct options *options)
{
	if (options->progress != WHEN_UNSET)
		return options->progress == WHEN_ALWAYS;
	return !options->quiet && isatty(STDERR_FILENO) && tcgetpgrp(STDERR_FILENO) == getpgrp();
}

struct budget session_budget(const struct session *session, int64_t ms)
{
	const int64_t usable = ms - MIN(ms / 20, LONGEST_RESERVE_MS);

	return (struct budget){
		.deadline_ms = ms >= BUDGET_NONE - session->started_ms
				       ? BUDGET_NONE
				       : session->started_ms + usable,
		.interrupted = &interrupted,
		.progress = wants_progress(session->options) ? progress_show : NULL,
	};
}

struct budget budget_share(const struct budget *whole, uint32_t nr)
{
	struct budget share = *whole;

	if (whole->deadline_ms != BUDGET_NONE)
		share.deadline_ms = now_ms() + budget_left_ms(whole) / MIN(nr, LARGEST_SHARE);
	return share;
}

int session_print(const struct session *session, struct buffer *text, struct error *err)
{
	const struct options *options = session->options;
	int status = 0;

	if (!options->quiet)
		status = options->format->is_for_people ? output_page(text, err)
							: output_write(STDOUT_FILENO, text, err);
	buffer_release(text);
	return status;
}

void session_release(struct session *session)
{
	config_release(&session->config);
	pathspec_release(&session->paths);
	arena_release(&session->arena);
	if (session->repo)
		repo_close(session->repo);
}

int run_open(struct run *out, const struct session *session,
	     const struct version versions[NR_SIDES], struct error *err)
{
	*out = (struct run){ .versions = { versions[OLD], versions[NEW] },
			     .change = change_open(session->repo, versions, err) };
	out->report =
		(struct report){ .result = &out->result,
				 .change = out->change,
				 .read = change_read,
				 .paths = &session->paths,
				 .palette = session->palette,
				 .context = session->options->context,
				 .unfold = session->options->shows_all ||
					   session->options->only_direct,
				 .wants_proof = session->options->exit_code ||
						(session->options->mode == MODE_HOOK &&
						 session->options->hooks == 1u << HOOK_COMMIT_MSG),
				 .columns = output_columns(),
				 .prefix = session->repo->prefix };
	return out->change ? 0 : -1;
}

static unsigned count_processors(void)
{
	cpu_set_t usable;

	return sched_getaffinity(0, sizeof(usable), &usable) ? 1 : CPU_COUNT(&usable);
}

int run_load(struct run *run, const struct session *session, struct error *err)
{
	const struct options *options = session->options;

	run->parsing.jobs = options->jobs ? options->jobs : count_processors();
	if (!options->no_cache)
		run->parsing.cache_dir =
			arena_printf(&run->arena, "%s/cia/cache", session->repo->common_dir);
	run->loader = loader_open(run->change, &session->config, &run->parsing, err);
	return run->loader ? 0 : -1;
}

/* Whatever promises a verdict or a count of all lines needs the whole program. */
static enum analysis_scope scope_of(const struct session *session)
{
	const struct options *options = session->options;

	if (options->mode == MODE_HOOK) {
		const enum hook hook = __builtin_ctz(options->hooks);

		return hook == HOOK_COMMIT_MSG || session->config.hooks[hook].block != BLOCK_NEVER
			       ? SCOPE_WHOLE
			       : SCOPE_QUICK;
	}
	if ((options->mode != MODE_REPORT && options->mode != MODE_EACH) || options->shows_all ||
	    options->exit_code)
		return SCOPE_WHOLE;
	if (options->only_direct)
		return SCOPE_DIRECT;
	return options->format->is_for_people && options->mode == MODE_REPORT ? SCOPE_QUICK
									      : SCOPE_WHOLE;
}

int run_analyse_all(struct run *run, const struct session *session, const struct budget *budget,
		    struct error *err)
{
	struct analysis_options analysis = session->options->analysis;
	struct memory_limit memory = memory_limit_of(session->config.memory);
	struct budget limited = *budget;

	limited.memory = &memory;
	analysis.scope = scope_of(session);
	analysis.tries_all = session->options->shows_all;
	analysis.only_verdict = session->options->mode == MODE_SELECT;
	analysis.with_conditions = run->wants_conditions;
	analysis.load_all = session->options->mode == MODE_DOCTOR;
	analysis.dataflow_only |= analysis.load_all;
	if (!run->loader && run_load(run, session, err))
		return -1;
	limited.jobs = run->parsing.jobs;
	phase_begin("analysis");

	const int status = stages_run(&run->result, run->loader, run->change, &session->config,
				      &analysis, &limited, err);

	phase_end();
	return status;
}

/* Only these modes act on that verdict, or print it. */
static bool wants_verdict_without_tests(const struct options *options)
{
	return options->mode == MODE_HOOK
		       ? options->hooks == 1u << HOOK_COMMIT_MSG
		       : options->mode != MODE_SELECT &&
				 (options->exit_code || equals(options->format->name, "json"));
}

int run_analyse(struct run *run, const struct session *session, const struct budget *budget,
		struct error *err)
{
	if (run_analyse_all(run, session, budget, err) ||
	    (wants_verdict_without_tests(session->options) &&
	     run_judge_product(run, session, budget, err)))
		return -1;
	if (session->options->mode != MODE_SELECT)
		select_find_unrun(&run->result, run->change, &session->config);
	if (session->options->only_direct)
		result_drop_knock_on(&run->result);
	return 0;
}

void run_release(struct run *run)
{
	phase_begin("cleanup");
	result_release(&run->result);
	if (run->loader)
		loader_close(run->loader);
	change_release(run->change);
	arena_release(&run->arena);
	phase_end();
}
