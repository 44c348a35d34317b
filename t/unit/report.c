/* The formats, on results that are made by hand. */
#include "report/report.h"

#include "report/headlines.h"
#include "util/str.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>
#include <jansson.h>

static const char old_main[] =
	"static int level(void)\n{\n\treturn 1;\n}\n\n"
	"int main(void)\n{\n\tint n = level();\n\n\tshow(n);\n\treturn 0;\n}\n";
static const char new_main[] =
	"static int level(void)\n{\n\treturn 2;\n}\n\n"
	"int main(void)\n{\n\tint n = level();\n\n\tshow(n);\n\treturn 0;\n}\n";
static const char show_text[] = "void show(int n)\n{\n\tprintf(\"%d\",\n\t       n);\n}\n";

static const struct step edit = { NULL, LINK_CHANGE, "", "main.c", "level", 3, NEW };
static const struct step use = { &edit, LINK_RESULT, "level", "main.c", "main", 8, NEW };
static const struct step call = { &use, LINK_VALUE, "n", "main.c", "main", 10, NEW };
static const struct step print = { &call, LINK_ARGUMENT, "n", "lib/show.c", "show", 3, NEW };

struct fixture {
	struct change change; /* first, so that read_text() can find the rest */
	struct snapshot_file listing;
	struct file_change file;
	struct hunk hunk;
	const char *other_text; /* of every unchanged file */
	struct difference difference;
	struct result result;
	struct report report;
	struct pathspec paths;
	struct buffer out;
};

static const char *read_text(const struct change *change, enum side side, const char *path,
			     size_t *size)
{
	const char *text = ((const struct fixture *)change)->other_text;

	(void)side, (void)path;
	*size = strlen(text);
	return text;
}

static void add_impact(struct fixture *f, const struct step *step, uint32_t end_line,
		       enum impact_kind kind, uint32_t distance)
{
	vec_push(&f->result.impacted,
		 (struct impacted){ step->file, step->file, step->function, step->line, end_line, 2,
				    step->line, kind, distance, step, .is_direct = true,
				    .rank = 100 * distance + step->line, f->result.edits.at });
}

static int set_up(void **state)
{
	struct fixture *f = *state = xcalloc(1, sizeof(*f));

	f->hunk = (struct hunk){ { 3, 3 }, { 1, 1 } };
	f->file = (struct file_change){ { "main.c", "main.c" },
					{ old_main, new_main },
					{ strlen(old_main), strlen(new_main) },
					&f->hunk,
					1 };
	f->listing = (struct snapshot_file){ .path = "main.c" };
	f->change = (struct change){ .files = &f->file, .nr_files = 1 };
	f->change.side[OLD] = f->change.side[NEW] =
		(struct snapshot){ "worktree", "/", &f->listing, 1 };
	f->other_text = show_text;
	f->result.dataflow_lines = 9;
	vec_push(&f->result.round_lines, 4);
	f->difference = (struct difference){ DIFFERENCE_RESULT, MANNER_VALUE, "result", "", 3 };
	vec_push(&f->result.edits,
		 (struct edit){ EDIT_FUNCTION, "level", "main.c", 1, 4, 3, NEW,
				.differences = &f->difference, 1, .nr_receivers = 3, 3 });
	vec_push(&f->result.functions,
		 (struct changed_function){ "level", "main.c", 1, 4, "level", "main.c", 1, 4,
					    STATUS_UNPROVED, .edit = f->result.edits.at });
	add_impact(f, &print, 4, KIND_VALUE, 2);
	add_impact(f, &use, 8, KIND_VALUE, 1);
	add_impact(f, &call, 10, KIND_VALUE, 1);
	f->report = (struct report){ &f->result, &f->change, read_text, &f->paths,
				     .context = CONTEXT_DEFAULT };
	return 0;
}

static int tear_down(void **state)
{
	struct fixture *f = *state;

	result_release(&f->result);
	pathspec_release(&f->paths);
	buffer_release(&f->out);
	free(f);
	return 0;
}

static const char *render(struct fixture *f, void (*format)(struct buffer *, const struct report *))
{
	buffer_truncate(&f->out, 0);
	format(&f->out, &f->report);
	return buffer_string(&f->out);
}

static const char *why(struct fixture *f, const char *path, uint32_t line)
{
	buffer_truncate(&f->out, 0);
	report_why(&f->out, &f->report, path, line);
	return buffer_string(&f->out);
}

static uint32_t count(const char *text, const char *part)
{
	uint32_t nr = 0;

	for (; (text = strstr(text, part)); text++)
		nr++;
	return nr;
}

#define assert_has(text, part) \
	do { \
		const char *whole = text; \
		if (!strstr(whole, part)) \
			fail_msg("no '%s' in:\n%s", part, whole); \
	} while (0)

/* Ten lines in each function and a hundred in each file, farther from the change as they go. */
static void widen(struct fixture *f, uint32_t nr)
{
	struct arena *arena = &f->result.arena;
	struct step *steps = arena_array(arena, nr, sizeof(*steps));

	f->other_text = memset(arena_array(arena, 101, 1), '\n', 100);
	for (uint32_t i = 0; i < nr; i++) {
		steps[i] = (struct step){ i ? &steps[i - 1] : &print,
					  LINK_VALUE,
					  "x",
					  arena_printf(arena, "wide/%05u.c", i / 100),
					  arena_printf(arena, "f%u", i / 10),
					  i % 100 + 1,
					  NEW };
		add_impact(f, &steps[i], steps[i].line, KIND_VALUE, 3 + i / 10);
	}
}

static void diff_shows_the_change_then_its_receivers(void **state)
{
	assert_string_equal(render(*state, report_diff),
			    "--- a/main.c\n"
			    "+++ b/main.c\n"
			    "@@ -1,11 +1,11 @@ level: returns another value | main\n"
			    " static int level(void)\n"
			    " {\n"
			    "-\treturn 1;\n"
			    "+\treturn 2;\n"
			    " }\n"
			    " \n"
			    " int main(void)\n"
			    " {\n"
			    "!\tint n = level();    <- level(), from main.c:3\n"
			    " \n"
			    "!\tshow(n);            <- n, from main.c:8\n"
			    " \treturn 0;\n"
			    "--- a/lib/show.c\n"
			    "+++ b/lib/show.c\n"
			    "@@ -3,2 +3,2 @@ show\n"
			    "!\tprintf(\"%d\",    <- n, from main.c:10\n"
			    "!\t       n);\n"
			    "\n"
			    "main.c:3 level  returns another value (reaches 3 places)\n"
			    "behaviour may differ: 4 unchanged lines impacted in 2 functions "
			    "(dataflow alone: 9)\n");
}

static void statements_on_one_line_count_once(void **state)
{
	struct fixture *f = *state;
	const struct step branch = { &print, LINK_BRANCH, "", "main.c", "main", 10, NEW };

	add_impact(f, &branch, 10, KIND_CONTROL, 3);
	assert_has(render(f, report_diff), "<- n, from main.c:8\n");
	assert_has(render(f, report_diff), " 4 unchanged lines");
	assert_int_equal(count(render(f, report_quickfix), "warning"), 3);
	assert_int_equal(count(render(f, report_json), "\"distance\""), 4);
}

static void knock_on_lines_are_one_count(void **state)
{
	struct fixture *f = *state;

	f->result.impacted.at[0].is_direct = false;
	assert_has(render(f, report_diff),
		   ": 2 unchanged lines directly impacted; it may spread to 2 more (--all)\n");
	assert_null(strstr(f->out.bytes, "show.c"));
	assert_null(strstr(render(f, report_stat), "show.c"));
	assert_null(strstr(render(f, report_markdown), "show.c"));
	assert_has(render(f, report_quickfix),
		   "show.c:3:2: warning: may read different values (knock-on: n, ");
	assert_has(render(f, report_html), "<details class=\"knock-on\">");
	f->report.unfold = true;
	assert_int_equal(count(render(f, report_diff), "\n!"), 4);
	assert_has(f->out.bytes, ": 4 unchanged lines impacted in 2 functions, 2 directly");
	result_drop_knock_on(&f->result);
	assert_has(render(f, report_stat), " directly impacted; not followed further (--all)\n");
	assert_has(render(f, report_json), "\"scope\": \"direct\"");
}

static void alike_differences_share_a_clause(void **state)
{
	struct difference differences[] = {
		{ DIFFERENCE_CALL, MANNER_DROPPED, "free", "", 0 },
		{ DIFFERENCE_ARGUMENT, MANNER_VALUE, "grow", "size", 0 },
		{ DIFFERENCE_ARGUMENT, MANNER_VALUE, "grow", "2nd argument", 0 },
		{ DIFFERENCE_CALL, MANNER_DROPPED | MANNER_CONDITION, "close", "", 0 },
		{ DIFFERENCE_WRITE, MANNER_CONDITION, "list.head", "", 0 },
		{ DIFFERENCE_STOP, MANNER_CONDITION, "abort", "", 0 },
	};
	const struct edit many = { .differences = differences, ARRAY_SIZE(differences) };
	struct arena *arena = &((struct fixture *)*state)->result.arena;

	assert_string_equal(
		edit_phrase(arena, &many, (struct phrasing){ .width = 200 }),
		"drops a call of free, close; passes another size, 2nd argument to grow; "
		"writes list.head in other cases; stops by abort in other cases");
	assert_string_equal(edit_phrase(arena, &many, (struct phrasing){ .width = 1 }),
			    "drops a call of free; and 5 more effects");
}

static void a_wide_change_fits_two_screens(void **state)
{
	struct fixture *f = *state;

	widen(f, 30000);
	assert_in_range(count(render(f, report_diff), "\n"), 40, 100);
	assert_has(f->out.bytes, "@@ show\n");
	assert_has(f->out.bytes, "  wide/00002.c: 100 lines in 10 more functions\n");
	assert_has(f->out.bytes, "  293 other files: 29300 lines in 2930 more functions\n");
	assert_has(f->out.bytes, ": 30004 unchanged lines impacted in 3002 functions");
	assert_in_range(count(render(f, report_markdown), "\n"), 40, 60);
	f->report.unfold = true;
	assert_int_equal(count(render(f, report_diff), "\n!"), 30004);
	assert_int_equal(count(render(f, report_html), "class=\"row hit\""), 30004);
	assert_int_equal(count(f->out.bytes, "class=\"node "), 5);
}

static void paths_limit_what_is_shown(void **state)
{
	struct fixture *f = *state;
	const struct repo repo = { .top = "/top", .prefix = "lib/" };
	struct error err;

	assert_int_equal(pathspec_add(&f->paths, &repo, ".", &err), 0);
	assert_null(strstr(render(f, report_diff), "a/main.c"));
	assert_has(f->out.bytes,
		   "2 unchanged lines impacted in 1 function, and 2 outside these paths");
	assert_int_equal(pathspec_add(&f->paths, &repo, "/top/*.c", &err), 0);
	assert_int_equal(pathspec_add(&f->paths, &repo, ":(top,exclude)lib", &err), 0);
	assert_true(pathspec_matches(&f->paths, "library/a.c"));
	assert_false(pathspec_matches(&f->paths, "lib/a.c"));
	assert_int_equal(pathspec_add(&f->paths, &repo, "../..", &err), -1);
	assert_int_equal(pathspec_add(&f->paths, &repo, ":(icase)a", &err), -1);
}

static void summary_says_what_qualifies_it(void **state)
{
	struct fixture *f = *state;

	f->result.budget_could_help = true;
	assert_has(render(f, report_stat), "; a larger --budget may prove more\n");
	vec_push(&f->result.gaps, (struct gap){ "", GAP_BUDGET, .message = "out of time" });
	assert_has(render(f, report_stat),
		   "not analysed: out of time\nbehaviour may differ: at least 4");
	assert_has(f->out.bytes, "the list is partial");
	f->result.gaps.nr = f->result.impacted.nr = f->result.round_lines.nr = 0;
	f->result.equivalent = f->result.only_in_context = true;
	assert_has(render(f, report_stat),
		   "\nproved equivalent for the callers in this repository: "
		   "no unchanged line impacted\n");
}

static void every_format_shows_a_witness(void **state)
{
	static void (*const formats[])(struct buffer *, const struct report *) = {
		report_diff,  report_stat, report_quickfix,
		report_sarif, report_html, report_markdown
	};
	static const struct witness_input input = { "n", "-1" };
	static const struct witness entry = { "main", .subject = "stdout", .observed = { "1", "2" },
					      .sentence = "main printed 1", .is_entry = true };
	struct witness witness = {
		"level",  &input,	1,
		"result", { "1", "2" }, .sentence = "with n = -1, level returned 1"
	};
	struct fixture *f = *state;

	f->result.functions.at->status = STATUS_DIFFERS;
	f->result.functions.at->witness = &witness;
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		assert_has(render(f, formats[i]), witness.sentence);
		assert_has(f->out.bytes, "an input of level alone");
	}
	assert_has(render(f, report_stat), "\nbehaviour may differ: ");
	witness.from_entry = &entry;
	assert_has(render(f, report_stat), "from an entry point: main printed 1\n");
	assert_has(f->out.bytes, "\nbehaviour differs: ");
	assert_has(render(f, report_json),
		   "\"witness\": {\"function\": \"level\", \"inputs\": [{\"name\": \"n\", ");
	assert_has(f->out.bytes, "\"entry\": false, \"from_entry\": {\"function\": \"main\"");
}

static void why_tells_the_chain_or_the_fact(void **state)
{
	struct fixture *f = *state;

	assert_string_equal(why(f, "main.c", 10),
			    "level returns another value\n\n"
			    "main.c:3 in level was changed\n"
			    "+   return 2;\n"
			    "main.c:8 in main uses the result of level()\n"
			    "!   int n = level();\n"
			    "main.c:10 in main reads n\n"
			    "!   show(n);\n"
			    "\n"
			    "main.c:10 is impacted: it may read different values (direct)\n");
	assert_has(why(f, "main.c", 3),
		   "is part of the change: it is in level (returns another value)");
	assert_string_equal(why(f, "main.c", 11),
			    "main.c:11 is clear: nothing that changed reaches it\n");
	vec_push(&f->result.cleared,
		 (struct cleared){ "main.c", "main", 11, 11, 1, "'f' is pure" });
	assert_has(why(f, "main.c", 11),
		   "is clear: dataflow reaches it, but 'f' is pure (round 1)");
	vec_push(&f->result.gaps, (struct gap){ "b.c", GAP_PARSE_ERROR, .message = "broken" });
	assert_has(why(f, "main.c", 6), "b.c: broken\nmain.c:6 is not known to be impacted");
}

static void quickfix_counts_paths_from_the_users_folder(void **state)
{
	struct fixture *f = *state;

	f->report.prefix = "lib/";
	assert_string_equal(
		render(f, report_quickfix),
		"../main.c:3:1: note: level returns another value [edit]\n"
		"../main.c:8:2: warning: may read different values (level(), from main.c:3) "
		"[value]\n"
		"../main.c:10:2: warning: may read different values (n, from main.c:8) [value]\n"
		"show.c:3:2: warning: may read different values (n, from main.c:10) [value]\n");
}

static void no_byte_of_the_input_is_trusted(void **state)
{
	static void (*const formats[])(struct buffer *, const struct report *) = {
		report_diff,  report_stat, report_quickfix, report_json,
		report_sarif, report_html, report_markdown
	};
	static const char odd[] =
		"</script><b>\"\033[2J\r\xc2\x9b\xe2\x80\xae\xff\xed\xa0\x80\xc3\xa9";
	const struct step step = { &edit, LINK_VALUE, odd, odd, odd, 1, NEW };
	struct fixture *f = *state;

	f->other_text = odd;
	add_impact(f, &step, 1, KIND_VALUE, 1);
	vec_push(&f->result.gaps, (struct gap){ odd, GAP_NOT_C, .message = odd });
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		assert_null(strpbrk(render(f, formats[i]), "\033\r\x9b\xae\xff\xed"));
	assert_int_equal(count(render(f, report_html), "</script>"), 2);
	assert_has(render(f, report_diff), "^[[2J^M<U+009B><U+202E><FF><ED><A0><80>\xc3\xa9");

	json_t *json = json_loads(render(f, report_json), 0, NULL);
	const char *file = "";

	json_unpack(json, "{s[{ss}]}", "gaps", "file", &file);
	assert_has(file, "\033[2J\r\xc2\x9b\xe2\x80\xae\xef\xbf\xbd");
	json_decref(json);
}

static void sarif_keeps_to_its_limits(void **state)
{
	struct fixture *f = *state;
	json_t *results = NULL, *steps = NULL;

	widen(f, 5100);

	json_t *json = json_loads(render(f, report_sarif), 0, NULL);

	json_unpack(json, "{s[{so}]}", "runs", "results", &results);
	assert_int_equal(json_array_size(results), 5000);
	json_unpack(json_array_get(results, 4999), "{s[{s[{so}]}]}", "codeFlows", "threadFlows",
		    "locations", &steps);
	assert_int_equal(json_array_size(steps), 16);
	assert_has(f->out.bytes, "The 104 farthest statements are left out");
	json_decref(json);
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
	const struct CMUnitTest tests[] = {
		TEST(diff_shows_the_change_then_its_receivers),
		TEST(statements_on_one_line_count_once),
		TEST(knock_on_lines_are_one_count),
		TEST(alike_differences_share_a_clause),
		TEST(a_wide_change_fits_two_screens),
		TEST(paths_limit_what_is_shown),
		TEST(summary_says_what_qualifies_it),
		TEST(every_format_shows_a_witness),
		TEST(why_tells_the_chain_or_the_fact),
		TEST(quickfix_counts_paths_from_the_users_folder),
		TEST(no_byte_of_the_input_is_trusted),
		TEST(sarif_keeps_to_its_limits),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
