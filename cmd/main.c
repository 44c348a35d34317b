/* The entry point: parses the options, runs the mode, and turns a failure into an exit status. */
#include "session.h"
#include "signals.h"
#include "terminal.h"
#include "util/phase.h"

#include <unistd.h>

static int (*const repository_modes[])(struct session *, struct error *) = {
	[MODE_REPORT] = mode_report,
	[MODE_WHY] = mode_report,
	[MODE_EACH] = mode_each,
	[MODE_SELECT] = mode_select,
	[MODE_RECORD] = mode_record,
	[MODE_DOCTOR] = mode_doctor,
	[MODE_CONFIGURE] = mode_configure,
	[MODE_INSTALL_HOOKS] = mode_install_hooks,
	[MODE_UNINSTALL_HOOKS] = mode_uninstall_hooks,
	[MODE_HOOK] = mode_hook,
};

static int describe_program(enum mode mode, struct error *err)
{
	struct buffer text = { 0 };

	if (mode == MODE_HELP)
		options_add_help(&text);
	else if (mode == MODE_LIST_OPTIONS)
		options_add_names(&text);
	else
		buffer_add_string(&text, "git-cia version " CIA_VERSION "\n");

	const int status = output_write(STDOUT_FILENO, &text, err);

	buffer_release(&text);
	return status;
}

static int run_mode(struct session *session, struct error *err)
{
	const enum mode mode = session->options->mode;

	if (mode >= ARRAY_SIZE(repository_modes))
		return describe_program(mode, err);
	if (mode == MODE_REPORT || mode == MODE_HOOK)
		frontend_warm_up();
	session->repo = repo_open(err);
	return session->repo ? repository_modes[mode](session, err) : -1;
}

static void trace_phases(void)
{
	const char *wanted = getenv("GIT_CIA_PHASES");
	struct buffer text = { 0 };
	struct error ignored;

	if (!wanted || !*wanted || *wanted == '0')
		return;
	phase_describe(&text);
	output_write(STDERR_FILENO, &text, &ignored);
	buffer_release(&text);
}

int main(int argc, char **argv)
{
	struct options options;
	struct session session = { .options = &options, .started_ms = now_ms() };
	struct error err;
	int status = EXIT_USAGE;

	phase_begin("setup");
	signals_install();
	config_init(&session.config);
	if (options_parse(&options, argc, argv, &err))
		output_complain("error", err.message);
	else
		status = run_mode(&session, &err);
	progress_clear();
	session_release(&session);
	options_release(&options);
	frontend_finish_warm_up();
	phase_end();
	trace_phases();
	if (status >= 0)
		return status;

	/* Ctrl-C also kills any child git, so the error that follows is not worth printing. */
	if (interrupted)
		signals_die(SIGINT);
	/* A hook that fails must not stand in the way of git. */
	output_complain(options.mode == MODE_HOOK ? "git-cia: not checked" : "fatal", err.message);
	return options.mode == MODE_HOOK ? EXIT_REPORTED : EXIT_FATAL;
}
