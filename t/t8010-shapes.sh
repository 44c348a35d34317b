#!/bin/sh

test_description='the tests of a harness that no framework made are found by their shape'
. ./test-lib.sh
. "$TEST_DIR/lib-select.sh"

# harness <name>: a repository with two tests in tests/run.c, which ends with standard input.
harness() {
	library_repo "$1" && mkdir tests && {
		cat <<-\EOF && cat
			#include <stdio.h>
			#include <stdlib.h>
			#include <string.h>
			#include <unistd.h>
			#include "calc.h"
			static int failures;
			#define CHECK(x) if (!(x)) printf("%d: %s\n", ++failures, #x)
			struct entry { const char *name; void (*run)(void); };
			static void test_adds(void) { CHECK(add(2, 3) == 5); }
			static void test_doubles(void) { CHECK(twice(3) == 6); }
		EOF
	} >tests/run.c && commit_all
}

# each_selects_its_own <prefix of the names>
each_selects_its_own() {
	edit_selects calc.c "s/a + b/a - b/" "run:$1adds" &&
		edit_selects calc.c "s/a \* 2/a * 3/" "run:$1doubles" &&
		edit_selects calc.c "s/-a/~a/" ""
}

test_expect_success 'a table of names and functions gives a test for each row' '
	harness table <<-\EOF &&
	static const struct entry all[] = {
		{ "adds", test_adds },
		{ "doubles", test_doubles },
	};
	int main(int argc, char **argv)
	{
		for (unsigned i = 0; i < sizeof(all) / sizeof(*all); i++)
			if (argc < 2 || !strcmp(argv[1], all[i].name))
				all[i].run();
		return failures;
	}
	EOF
	each_selects_its_own
'

test_expect_success 'a new row of a table selects its test alone, and rows in another order select all' '
	edit_selects tests/run.c "/^static const struct/i static void test_more(void) { negate(1); }
		/{ \"doubles/i { \"more\", test_more }," run:more &&
	edit_selects tests/run.c "/{ \"adds/d; /{ \"doubles/a { \"adds\", test_adds }," "run:doubles run:adds"
'

test_expect_success 'a variable that a test reads is no mere count of failures' '
	edit_file tests/run.c "s/CHECK(twice(3) == 6)/CHECK(twice(3 + failures) == 6)/" && commit_all &&
	edit_selects calc.c "s/a + b/a - b/" "run:adds run:doubles" &&
	git reset -q --hard HEAD~1
'

test_expect_success 'an edited row is seen beside a new row for the same function' '
	edit_selects tests/run.c "s/{ \"adds\", test_adds },/{ \"adds\", test_doubles }, { \"more\", test_doubles },/" \
		"run:adds run:more run:doubles"
'

test_expect_success 'a removed row that leaves a hole in its table selects all' '
	edit_file tests/run.c "s/all\[\]/all[2]/" && commit_all &&
	edit_selects tests/run.c "/{ \"doubles/d" run:adds && git reset -q --hard HEAD~1
'

test_expect_success 'a source with {} in its command runs each of its tests singly' '
	write_file .cia.yml "tests:" "  - {source: tests/run.c, run: \"build/run {}\"}" && commit_all &&
	edit_file calc.c "s/a \* 2/a * 3/" && build_program run tests/run.c calc.c &&
	cia_json --select-tests && test_json ".tests[] | select(.selected).command" "build/run doubles" &&
	test_expect_code 1 git cia --select-tests --run >"$out" &&
	test_grep "FAIL run:doubles" "$out"
'

test_expect_success 'a main that calls its tests in turn gives each of them' '
	harness turn <<-\EOF &&
	static void run_tests(void)
	{
		test_adds();
		test_doubles();
	}
	int main(void)
	{
		run_tests();
		return failures;
	}
	EOF
	each_selects_its_own test_
'

test_expect_success 'a count that main hands to a test is state' '
	edit_file tests/run.c "s/test_doubles(void)/test_doubles(int n)/; s/twice(3)/twice(3 + n)/
		s/test_doubles();/test_doubles(failures);/" && commit_all &&
	edit_selects calc.c "s/a + b/a - b/" "run:test_adds run:test_doubles"
'

test_expect_success 'a macro that runs a test and prints its name gives that test' '
	harness macro <<-\EOF &&
	static void run(const char *name, void (*test)(void)) { puts(name); test(); }
	#define RUN(test) run(#test, test)
	int main(void)
	{
		RUN(test_adds);
		RUN(test_doubles);
		return failures;
	}
	EOF
	each_selects_its_own test_
'

test_expect_success 'a constructor that registers a test gives that test' '
	harness constructor <<-\EOF &&
	static struct entry all[9];
	static int nr;
	#define REGISTER(name) __attribute__((constructor)) static void add_##name(void) \
		{ all[nr++] = (struct entry){ #name, test_##name }; }
	REGISTER(adds)
	REGISTER(doubles)
	int main(void)
	{
		while (nr--)
			all[nr].run();
		return failures;
	}
	EOF
	each_selects_its_own
'

test_expect_success 'constructors in another order select all' '
	edit_selects tests/run.c "/^REGISTER(adds)/d; /^REGISTER(doubles)/a REGISTER(adds)" "run:doubles run:adds"
'

test_expect_success 'a section that the linker gathers gives its tests' '
	harness section <<-\EOF &&
	#define REGISTER(name) __attribute__((used, section("all"))) \
		static const struct entry entry_##name = { #name, test_##name };
	REGISTER(adds)
	REGISTER(doubles)
	extern const struct entry __start_all[], __stop_all[];
	int main(void)
	{
		for (const struct entry *at = __start_all; at < __stop_all; at++)
			at->run();
		return failures;
	}
	EOF
	each_selects_its_own
'

test_expect_success 'a harness that starts itself for each test has its helpers left out' '
	harness relaunch <<-\EOF &&
	static void test_starts(void) { CHECK(!system("run helper")); }
	static const struct entry all[] = {
		{ "adds", test_adds }, { "doubles", test_doubles }, { "starts", test_starts },
	};
	static int start(char *self, const char *name)
	{
		return fork() ? 0 : execl(self, self, name, NULL);
	}
	int main(int argc, char **argv)
	{
		if (argc > 1 && !strcmp(argv[1], "helper"))
			return negate(0);
		for (int i = 0; i < 3; i++)
			if (argc < 2)
				start(argv[0], all[i].name);
			else if (!strcmp(argv[1], all[i].name))
				all[i].run();
		return failures;
	}
	EOF
	edit_selects calc.c "s/a + b/a - b/" "run:adds run:starts" &&
	edit_selects calc.c "s/-a/~a/" run:starts
'

test_expect_success 'a fixture of Check holds for a case that another function fills' '
	library_repo check &&
	write_file tests/cases.c <<-\EOF &&
	#include <check.h>
	#include "calc.h"
	static void prepare(void) { negate(1); }
	START_TEST(adds) { ck_assert(add(1, 1)); } END_TEST
	static TCase *make_case(void)
	{
		TCase *made = tcase_create("sums");
		tcase_add_checked_fixture(made, prepare, NULL);
		return made;
	}
	int main(void)
	{
		TCase *sums = make_case();
		tcase_add_test(sums, adds);
	}
	EOF
	commit_all && edit_selects calc.c "s/-a/~a/" cases:adds
'

test_done
