/* --configure: runs the project's own configure step, and says what came of it. */
#include "build/configure.h"
#include "report/words.h"
#include "session.h"
#include "terminal.h"

#include <string.h>
#include <unistd.h>

static void show_log(struct buffer *log)
{
	struct buffer text = { 0 };
	struct error ignored;

	for (char *rest = log->bytes; rest && *rest;) {
		text_paint(&text, NULL, COLOR_PLAIN, "  %s", strsep(&rest, "\n"));
		buffer_add_char(&text, '\n');
	}
	progress_clear();
	output_write(STDERR_FILENO, &text, &ignored);
	buffer_release(&text);
}

static int show_result(const struct session *session, const struct configure_result *result,
		       struct error *err)
{
	struct buffer text = { 0 };

	buffer_printf(&text, "configured with %s: ", result->system);
	if (result->nr_compiled)
		buffer_printf(&text, "%u C file%s to compile, ", result->nr_compiled,
			      plural(result->nr_compiled));
	buffer_printf(&text, "%u generated; this build is used from now on\n",
		      result->nr_generated);
	if (result->not_made) {
		text_paint(&text, NULL, COLOR_PLAIN,
			   "'%s' could not be made, so the code that needs it is a gap",
			   result->not_made);
		buffer_add_char(&text, '\n');
	}
	return session_print(session, &text, err);
}

int mode_configure(struct session *session, struct error *err)
{
	const struct budget budget = session_budget(session, BUDGET_NONE);
	struct configure_result result = { 0 };
	struct version versions[NR_SIDES];
	struct change *change = NULL;

	if (!session->repo->top)
		return error_set(err, "--configure needs a work tree");
	if (repo_resolve(versions, session->repo, NULL, 0, false, err) ||
	    !(change = change_open(session->repo, versions, err)))
		return -1;

	const int failed = configure_run(&result, session->repo, &change->side[NEW],
					 &session->options->paths, &budget, &session->arena, err);

	change_release(change);
	show_log(&result.log_end);
	buffer_release(&result.log_end);
	return failed ? -1 : show_result(session, &result, err);
}
