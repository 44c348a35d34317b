/* The settings: parsing .cia.yml, its error messages and limits, durations and path patterns. */
#include "config/config.h"
#include "util/budget.h"
#include "util/path.h"

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

static struct config parse(const char *text, size_t size)
{
	struct config config;
	struct error err;

	config_init(&config);
	if (config_parse(&config, text, size, &err))
		fail_msg("%s", err.message);
	return config;
}

#define PARSE(literal) parse(literal, sizeof(literal) - 1)

static void assert_budget(struct config config, int64_t ms)
{
	assert_int_equal(config.budget_ms, ms);
	config_release(&config);
}

static void assert_refused(const char *text, const char *expected)
{
	struct config config;
	struct error err;

	config_init(&config);
	assert_int_equal(config_parse(&config, text, strlen(text), &err), -1);
	if (!strstr(err.message, expected))
		fail_msg("'%s' lacks '%s'", err.message, expected);
	config_release(&config);
}

static void durations(void **state)
{
	static const struct {
		const char *text;
		int64_t ms;
	} good[] = { { "500ms", 500 }, { "10 S", 10000 }, { "1.5m", 90000 },	  { "2", 2000 },
		     { ".25s", 250 },  { "0", 0 },	  { "None", BUDGET_NONE } };
	static const char *const bad[] = {
		"", "s", "-1s", "1e3", "inf", "1,5s", "1s 2", "9999999h"
	};
	struct error err;
	int64_t ms;

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(good); i++) {
		assert_int_equal(parse_duration(&ms, good[i].text, &err), 0);
		assert_int_equal(ms, good[i].ms);
	}
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		assert_int_equal(parse_duration(&ms, bad[i], &err), -1);
}

static void files_as_people_save_them(void **state)
{
	(void)state;
	assert_budget(PARSE(""), 10000);
	assert_budget(PARSE("# nothing\n"), 10000);
	assert_budget(PARSE("---\nBudget: 3 S\n---\n"), 3000);
	assert_budget(PARSE("\xef\xbb\xbf"
			    "budget: 3s\r\ndepth: 1\r\n"),
		      3000);
	assert_budget(PARSE("\xff\xfe"
			    "b\0u\0d\0g\0e\0t\0:\0 \0003\0"),
		      3000);
	assert_budget(PARSE("\0b\0u\0d\0g\0e\0t\0:\0 \0003"), 3000);
}

static void every_key(void **state)
{
	struct config config = PARSE("depth: 2\n"
				     "compile-commands: out\n"
				     "cflags: [-I a, '-DS=\"b c\"']\n"
				     "exclude: &v my vendor/**\n"
				     "ignore: [*v, b]\n"
				     "entry: [f, g]\n"
				     "functions: {log: Output}\n"
				     "hooks:\n"
				     "  pre-push: {budget: 1s, block: 7}\n"
				     "  commit-msg: {block: unproved, patterns: ^tidy}\n"
				     "tests:\n"
				     "  - {name: t, run: ./t, entry: test_t, inputs: data}\n");

	(void)state;
	assert_int_equal(config.depth, 2);
	assert_string_equal(config.compile_commands, "out");
	assert_int_equal(config.cflags.nr, 3);
	assert_string_equal(config.cflags.at[2], "-DS=\"b c\"");
	assert_string_equal(config.exclude.at[0], "my vendor/**");
	assert_string_equal(config.ignore.at[0], "my vendor/**");
	assert_int_equal(config.entry_mode, ENTRY_LISTED);
	assert_string_equal(config.entries.at[1], "g");
	assert_int_equal(config.functions.at[0].effect, EFFECT_OUTPUT);
	assert_int_equal(config.hooks[HOOK_PRE_PUSH].budget_ms, 1000);
	assert_int_equal(config.hooks[HOOK_PRE_PUSH].block, 7);
	assert_int_equal(config.hooks[HOOK_PRE_COMMIT].block, BLOCK_NEVER);
	assert_int_equal(config.hooks[HOOK_COMMIT_MSG].block, 0);
	assert_int_equal(config.hooks[HOOK_COMMIT_MSG].patterns.nr, 1);
	assert_string_equal(config.tests.at[0].entry, "test_t");
	assert_string_equal(config.tests.at[0].inputs.at[0], "data");
	config_release(&config);
}

static void mistakes_name_their_line(void **state)
{
	(void)state;
	assert_refused("hooks:\n\tpre-push: {}\n", ":2: a tab");
	assert_refused("budget: 1s\n\nBudget: 2s\n", ":3: duplicate key 'Budget'");
	assert_refused("functions:\n  f: pure\n  f: output\n", ":3: duplicate key 'f'");
	assert_refused("\nexlcude: a\n", ":2: unknown key 'exlcude'; did you mean 'exclude'?");
	assert_refused("hooks:\n  prepsuh:\n",
		       ":2: unknown hook 'prepsuh'; did you mean 'pre-push'?");
	assert_refused("functions: {f: fast}", ":1: unknown effect 'fast'");
	assert_refused("```yaml\ndepth: 1\n```\n", ":1: a Markdown fence");
	assert_refused("budget:\xc2\xa0"
		       "1s\ndepth: 1\n",
		       ":1: a no-break space");
	assert_refused("depth: -1", ":1: '-1' is not a depth");
	assert_refused("budget: [1s]", ":1: 'budget' takes plain text");
	assert_refused("budget:", ":1: 'budget' needs a value");
	assert_refused("budget:1s", ":1: expected 'key: value'");
	assert_refused("ignore: *.po", "put a pattern in quotes");
	assert_refused("tests:\n  - run: x\n", ":2: this test needs a 'name'");
	assert_refused("depth: 1\n---\ndepth: 2\n", ":3: a second document");
	assert_refused("depth: 1\nignore: caf\xe9s\n",
		       ":2: a control character, or a byte that is not");
	assert_refused("hooks: {commit-msg: {patterns: '('}}",
		       "not an extended regular expression");
}

static void limits(void **state)
{
	struct buffer text = { 0 };

	(void)state;
	buffer_add_string(&text, "ignore: [&a x");
	for (int i = 0; i < 200; i++)
		buffer_add_string(&text, ", *a");
	assert_refused(text.bytes, "limit of 100 aliases");
	memset(text.bytes, '[', text.size);
	assert_refused(text.bytes, "limit of 16 levels");
	assert_refused("ignore: &a [*a]", "takes plain text");
	buffer_release(&text);
}

static void patterns(void **state)
{
	(void)state;
	assert_true(path_matches("vendor/**", "vendor/a/b.c"));
	assert_true(path_matches("vendor", "lib/vendor/b.c"));
	assert_true(path_matches("./vendor/", "vendor/b.c"));
	assert_true(path_matches("*.po", "po/de.po"));
	assert_true(path_matches("a/**/c.h", "a/c.h"));
	assert_true(path_matches("**/b/*.c", "b/x/b/y.c"));
	assert_false(path_matches("vendor/**", "lib/vendor/b.c"));
	assert_false(path_matches("src/*.c", "src/a/b.c"));
	assert_false(path_matches("/a.c", "src/a.c"));
	assert_false(path_matches("vend", "vendor/b.c"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(durations), cmocka_unit_test(files_as_people_save_them),
		cmocka_unit_test(every_key), cmocka_unit_test(mistakes_name_their_line),
		cmocka_unit_test(limits),    cmocka_unit_test(patterns),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
