/* A selection as text: for scripts, for --why and for --doctor. */
#include "report/jsonout.h"
#include "select.h"
#include "terminal.h"
#include "util/str.h"

#include <unistd.h>

enum {
	LONGEST_PATTERN = 20000, /* CTest's matcher fails on some that are longer */
	TESTS_SHOWN = 3,
};

/* A name goes out as it is, for a script to use, unless it would not stay on its line. */
static void add_name(struct buffer *out, const char *name)
{
	if (strchr(name, '\n') || isatty(STDOUT_FILENO))
		text_add(out, name);
	else
		buffer_add_string(out, name);
	buffer_add_char(out, '\n');
}

static void add_names(struct buffer *out, const struct selection *selection)
{
	vec_each(test, &selection->tests)
		if (test->is_selected)
			add_name(out, test->name);
}

static void add_programs(struct buffer *out, const struct selection *selection)
{
	id_vec jobs = { 0 };

	selection_order(&jobs, selection);
	vec_each(job, &jobs)
		add_name(out, selection->jobs.at[*job].name);
	vec_release(&jobs);
}

/* An empty pattern would match every test, so none is spelled "^$". */
static int add_ctest_pattern(struct buffer *out, struct session *session,
			     const struct selection *selection, struct error *err)
{
	uint32_t nr_known = 0;

	vec_each(job, &selection->jobs) {
		nr_known += job->kind == TEST_CTEST;
		if (!job->is_selected)
			continue;
		if (job->kind == TEST_CTEST) {
			buffer_add_string(out, out->size ? "|" : "^(");
			add_ctest_literal(out, job->name);
		} else if (selection->has_build_list) {
			output_complain("warning",
					arena_printf(&session->arena,
						     "'%s' is selected, but CTest does not know it",
						     job->name));
		}
	}
	if (!nr_known)
		return error_set(err,
				 "CTest's tests were not found; configure the build, or name its "
				 "folder by 'build_dir'");
	buffer_add_string(out, out->size ? ")$\n" : "^$\n");
	if (out->size > LONGEST_PATTERN) {
		buffer_truncate(out, 0);
		buffer_add_string(out, ".\n");
	}
	return 0;
}

static json_t *json_of_command(const struct job *job, const char *top)
{
	struct buffer text = { 0 };

	if (job->args)
		job_add_command(&text, job, top);

	json_t *command = jsonout_string(job->args ? buffer_string(&text) : NULL);

	buffer_release(&text);
	return command;
}

static json_t *json_of_test(const struct selection *selection, const struct test *test,
			    const char *top)
{
	const struct job *job = &selection->jobs.at[test->job];
	json_t *calls = json_array();

	vec_each(name, &test->calls)
		json_array_append_new(calls, jsonout_string(*name));
	return json_pack("{so ss so so sb so so so so so}", "name", jsonout_string(test->name),
			 "kind", test_kind_name(test->kind), "file", jsonout_string(test->file),
			 "function", jsonout_string(test->function), "selected", test->is_selected,
			 "reason", jsonout_string(test->reason), "calls", calls, "program",
			 jsonout_string(job->name), "command", json_of_command(job, top),
			 "recorded_ms",
			 job->recorded_ms < 0 ? json_null() : json_integer(job->recorded_ms));
}

static void add_json(struct buffer *out, const struct selection *selection,
		     const struct change *change)
{
	json_t *tests = json_array(), *warnings = json_array();

	vec_each(test, &selection->tests)
		json_array_append_new(tests, json_of_test(selection, test, change->repo->top));
	vec_each(warning, &selection->warnings)
		json_array_append_new(warnings, jsonout_string(*warning));
	jsonout_add(out,
		    json_pack("{si ss ss si si so so}", "format", 1, "old", change->side[OLD].label,
			      "new", change->side[NEW].label, "found", (int)selection->tests.nr,
			      "selected", (int)selection_count(selection), "warnings", warnings,
			      "tests", tests));
}

int select_print(struct session *session, const struct selection *selection,
		 const struct change *change, struct error *err)
{
	const char *format = session->options->format->name;
	struct buffer text = { 0 };
	int status = 0;

	if (equals(format, "json"))
		add_json(&text, selection, change);
	else if (equals(format, "programs"))
		add_programs(&text, selection);
	else if (!equals(format, "ctest"))
		add_names(&text, selection);
	else if (selection->tests.nr)
		status = add_ctest_pattern(&text, session, selection, err);
	if (!status && !session->options->quiet)
		status = output_write(STDOUT_FILENO, &text, err);
	buffer_release(&text);
	return status;
}

static void add_command(struct buffer *out, const struct session *session, const struct job *job)
{
	struct buffer command = { 0 };

	if (job->args)
		job_add_command(&command, job, session->repo->top);
	text_paint(
		out, session->palette, job->args ? COLOR_PLAIN : COLOR_WARNING, "%s",
		job->args ? buffer_string(&command)
			  : "no executable was found; build it, or give its command under 'tests'");
	buffer_add_char(out, '\n');
	buffer_release(&command);
}

int select_print_why(struct session *session, const struct selection *selection,
		     const struct test *test, struct error *err)
{
	struct buffer text = { 0 };

	text_paint(&text, session->palette, test->is_selected ? COLOR_IMPACT : COLOR_PROVED,
		   "%s is %s", test->name, test->is_selected ? "selected" : "not selected");
	text_paint(&text, NULL, COLOR_PLAIN, ": %s", test->reason);
	buffer_add_char(&text, '\n');
	for (uint32_t i = 0; test->calls.nr > 1 && i < test->calls.nr; i++) {
		text_paint(&text, NULL, COLOR_PLAIN, "  %s %s", i ? "calls" : "from ",
			   test->calls.at[i]);
		buffer_add_char(&text, '\n');
	}
	buffer_add_string(&text, "  to run it: ");
	add_command(&text, session, &selection->jobs.at[test->job]);
	return session_print(session, &text, err);
}

static void describe_job(struct buffer *out, const struct session *session,
			 const struct selection *selection, uint32_t index)
{
	const struct job *job = &selection->jobs.at[index];
	enum test_kind kind = job->kind;
	struct buffer names = { 0 };
	uint32_t nr = 0;

	vec_each(test, &selection->tests) {
		if (test->job != index || !test->function)
			continue;
		kind = test->kind;
		if (!equals(test->name, job->name) &&
		    (nr++ < TESTS_SHOWN || session->options->shows_all))
			buffer_printf(&names, " %s", test->function);
	}
	if (nr > TESTS_SHOWN && !session->options->shows_all)
		buffer_printf(&names, " and %u more", nr - TESTS_SHOWN);
	text_paint(out, NULL, COLOR_PLAIN, "  %-10s %s: ", test_kind_name(kind), job->name);
	add_command(out, session, job);
	if (nr) {
		text_paint(out, NULL, COLOR_PLAIN, "  %-10s  %s", "", buffer_string(&names));
		buffer_add_char(out, '\n');
	}
	buffer_release(&names);
}

void select_describe(struct buffer *out, const struct session *session,
		     const struct selection *selection)
{
	for (uint32_t j = 0; j < selection->jobs.nr; j++)
		describe_job(out, session, selection, j);
	vec_each(warning, &selection->warnings) {
		text_paint(out, session->palette, COLOR_WARNING, "  %s", *warning);
		buffer_add_char(out, '\n');
	}
	if (selection->tests.nr)
		buffer_printf(out, "  %u test%s in all\n", selection->tests.nr,
			      plural(selection->tests.nr));
	else
		buffer_add_string(out,
				  "  none found; list them under 'tests' in " CONFIG_FILE "\n");
	if (selection->proposals.nr)
		buffer_add_string(out, "  if these commands are right, put them in " CONFIG_FILE
				       ":\n    tests:\n");
	vec_each(line, &selection->proposals) {
		text_paint(out, NULL, COLOR_PLAIN, "      %s", *line);
		buffer_add_char(out, '\n');
	}
}
