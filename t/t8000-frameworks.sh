#!/bin/sh

test_description='the tests of each framework are found, followed singly, and run'
. ./test-lib.sh
. "$TEST_DIR/lib-select.sh"

test_expect_success 'Unity: each test is followed with setUp and tearDown' '
	library_repo unity && copy_framework unity.c unity.h &&
	write_file tests/calc_test.c <<-\EOF &&
	#include "calc.h"
	#include "unity.h"
	void tearDown(void) { negate(1); }
	static void adds(void) { TEST_ASSERT_EQUAL(5, add(2, 3)); }
	static void doubles(void) { TEST_ASSERT_EQUAL(6, twice(3)); }
	int main(void)
	{
		RUN_TEST(adds);
		RUN_TEST(doubles);
		return UNITY_END();
	}
	EOF
	commit_all &&
	test_selected "" &&
	edit_selects calc.c "s/a + b/a - b/" calc_test:adds &&
	edit_selects calc.c "s/a \* 2/a * 3/" calc_test:doubles &&
	edit_selects calc.c "s/-a/~a/" "calc_test:adds calc_test:doubles"
'

test_expect_success 'Unity: an edited or new test is selected alone, and a removed one selects none' '
	edit_selects tests/calc_test.c "s/6, twice(3)/8, twice(4)/" calc_test:doubles &&
	edit_selects tests/calc_test.c "/^int main/i static void more(void) { add(1, 1); }
		/RUN_TEST(adds)/a RUN_TEST(more);" calc_test:more &&
	edit_selects tests/calc_test.c "/adds/d" ""
'

test_expect_success 'Unity: a change to the framework, or to main beyond its list of tests, selects all' '
	edit_selects tests/calc_test.c "/RUN_TEST(adds)/i add(0, 0);" "calc_test:adds calc_test:doubles" &&
	edit_selects tests/unity.c "s/return Unity.failures/return 0/" "calc_test:adds calc_test:doubles"
'

test_expect_success 'Unity: the selected tests are run by program' '
	edit_file calc.c "s/a + b/a - b/" &&
	build_program calc_test tests/*.c calc.c &&
	test_selected calc_test --format=programs &&
	test_expect_code 1 git cia --select-tests --run >"$out" &&
	test_grep adds:FAIL "$out"
'

test_expect_success 'Unity: tests are found with generated runners, with fixtures, and with no runner' '
	library_repo runners && copy_framework unity.c unity.h &&
	for name in old new bare; do
		write_file tests/test_$name.c "#include \"calc.h\"" "#include \"unity.h\"" \
			"void setUp(void) {}" \
			"void test_${name}_add(void) { TEST_ASSERT_EQUAL(2, add(1, 1)); }" \
			"void test_${name}_twice(void) { TEST_ASSERT_EQUAL(2, twice(1)); }" || return 1
	done &&
	write_file tests/old_Runner.c <<-\EOF &&
	#include "unity.h"
	void test_old_add(void), test_old_twice(void);
	#define RUN(test) { Unity.CurrentTestName = #test; setUp(); test(); UnityConcludeTest(); }
	int main(void)
	{
		RUN(test_old_add);
		RUN(test_old_twice);
		return UnityEnd();
	}
	EOF
	write_file tests/new_Runner.c <<-\EOF &&
	#include "unity.h"
	void test_new_add(void), test_new_twice(void);
	static void run_test(void (*test)(void), const char *name)
	{
		Unity.CurrentTestName = name;
		setUp();
		test();
	}
	int main(void)
	{
		run_test(test_new_add, "test_new_add");
		run_test(test_new_twice, "test_new_twice");
		return UnityEnd();
	}
	EOF
	write_file tests/group.c <<-\EOF &&
	#include "calc.h"
	#include "unity.h"
	void TEST_calc_SETUP(void) { negate(1); }
	void TEST_calc_TEAR_DOWN(void) {}
	void TEST_calc_sum_(void) { add(1, 1); }
	int main(void) { UnityTestRunner(TEST_calc_SETUP, TEST_calc_sum_, TEST_calc_TEAR_DOWN, "sum"); }
	EOF
	commit_all &&
	edit_selects calc.c "s/a + b/a - b/" \
		"group:calc_sum new_Runner:test_new_add old_Runner:test_old_add test_bare:test_bare_add" &&
	edit_selects calc.c "s/-a/~a/" group:calc_sum
'

test_expect_success 'a vendored Unity brings no tests of its own' '
	library_repo vendored && mkdir -p lib/unity/src && cp "$TEST_DIR"/select/unity.? lib/unity/src &&
	write_file lib/unity/test/self.c "#include \"../src/unity.h\"" "static void t(void) {}" \
		"int main(void) { RUN_TEST(t); }" &&
	commit_all &&
	test_expect_code 2 git cia --select-tests
'

test_expect_success 'cmocka: a test is followed with its fixtures and those of its group' '
	library_repo cmocka &&
	write_file tests/mocked.c <<-\EOF &&
	#include <setjmp.h>
	#include <stdarg.h>
	#include <stddef.h>
	#include <stdlib.h>
	#include <cmocka.h>
	#include "calc.h"
	static int prepare(void **state)
	{
		*state = calloc(1, sizeof(int));
		*(int *)*state = negate(-3);
		return 0;
	}
	static int discard(void **state) { free(*state); return 0; }
	static int finish(void **state) { return 0; }
	static void adds(void **state) { assert_int_equal(add(*(int *)*state, 2), 5); }
	static void doubles(void **state) { assert_int_equal(twice(*(int *)*state), 6); }
	static void plain(void **state) { assert_true(1); }
	int main(void)
	{
		const struct CMUnitTest tests[] = {
			cmocka_unit_test_setup_teardown(adds, prepare, discard),
			cmocka_unit_test_setup_teardown(doubles, prepare, discard),
			cmocka_unit_test(plain),
		};
		return cmocka_run_group_tests(tests, NULL, finish);
	}
	EOF
	commit_all &&
	edit_selects calc.c "s/a + b/a - b/" mocked:adds &&
	edit_selects calc.c "s/-a/~a/" "mocked:adds mocked:doubles" &&
	edit_selects tests/mocked.c "/^static int finish/s/0/1/" "mocked:adds mocked:doubles mocked:plain"
'

test_expect_success 'cmocka: a new row selects its test, and other fixtures select more' '
	edit_selects tests/mocked.c "/^int main/i static void more(void **state) {}
		/(adds, prepare/i cmocka_unit_test(more)," mocked:more &&
	edit_selects tests/mocked.c "/^int main/i static void more(void **state) {}
		s/_setup_teardown(adds, prepare, discard),/(adds), cmocka_unit_test(more),/" \
		"mocked:adds mocked:more mocked:doubles mocked:plain"
'

test_expect_success 'cmocka: the selected tests are run' '
	edit_file calc.c "s/a \* 2/a * 3/" &&
	build_program mocked tests/mocked.c calc.c -lcmocka &&
	test_expect_code 1 git cia --select-tests --run >"$out" &&
	test_grep "FAILED.*doubles" "$out"
'

test_expect_success 'cmocka: the state of a group is shared, and --wrap is followed' '
	library_repo group &&
	write_file tests/group.c <<-\EOF &&
	#include <setjmp.h>
	#include <stdarg.h>
	#include <stddef.h>
	#include <stdlib.h>
	#include <cmocka.h>
	#include "calc.h"
	int __real_negate(int a);
	int __wrap_twice(int a) { return __real_negate(a); }
	static int open_group(void **state) { *state = calloc(1, sizeof(int)); return 0; }
	static void wrapped(void **state) { assert_int_equal(twice(1), -1); }
	static void fills(void **state) { *(int *)*state = add(1, 1); }
	static void reads(void **state) { assert_int_equal(*(int *)*state, 2); }
	static const struct CMUnitTest tests[] = {
		cmocka_unit_test(wrapped), cmocka_unit_test(fills), cmocka_unit_test(reads),
	};
	int main(void) { return cmocka_run_group_tests(tests, open_group, NULL); }
	EOF
	commit_all &&
	edit_selects calc.c "s/a + b/a - b/" "group:fills group:reads" &&
	edit_file calc.c "s/-a/~a/" &&
	git cia --select-tests >"$out" &&
	test_grep group:wrapped "$out"
'

test_expect_success 'Check: a test is followed with the fixtures of its case' '
	library_repo check &&
	write_file check_calc.c <<-\EOF &&
	#include <check.h>
	#include "calc.h"
	static int base;
	static void prepare(void) { base = negate(-3); }
	START_TEST(adds) { base = add(base, 2); ck_assert_int_eq(base, 5); } END_TEST
	START_TEST(keeps) { ck_assert_int_eq(base, 3); } END_TEST
	START_TEST(doubles) { ck_assert_int_eq(twice(3), 6); } END_TEST
	static Suite *make_suite(void)
	{
		Suite *suite = suite_create("calc");
		TCase *sums = tcase_create("sums"), *rest = tcase_create("rest");
		tcase_add_checked_fixture(sums, prepare, NULL);
		tcase_add_test(sums, adds);
		tcase_add_test(sums, keeps);
		tcase_add_test(rest, doubles);
		suite_add_tcase(suite, sums);
		suite_add_tcase(suite, rest);
		return suite;
	}
	int main(void)
	{
		SRunner *runner = srunner_create(make_suite());
		srunner_run_all(runner, CK_NORMAL);
		return srunner_ntests_failed(runner);
	}
	EOF
	commit_all &&
	edit_selects calc.c "s/a + b/a - b/" check_calc:adds &&
	edit_selects calc.c "s/-a/~a/" "check_calc:adds check_calc:keeps" &&
	edit_selects check_calc.c "/^static Suite/i START_TEST(more) { } END_TEST
		/(rest, doubles)/a tcase_add_test(rest, more);" check_calc:more
'

test_expect_success 'Check: its tests share state when it does not fork' '
	(export CK_FORK=no && edit_selects calc.c "s/a + b/a - b/" "check_calc:adds check_calc:keeps")
'

test_expect_success 'Check: the selected tests are run' '
	edit_file calc.c "s/a \* 2/a * 3/" &&
	build_program check_calc check_calc.c calc.c $(pkg-config --cflags --libs check) &&
	test_expect_code 1 git cia --select-tests --run >"$out" &&
	test_grep "doubles.*Assertion" "$out"
'

test_expect_success 'Criterion: a test is followed with its fixtures and those of its suite' '
	library_repo criterion &&
	write_file tests/spec.c <<-\EOF &&
	#include <criterion/criterion.h>
	#include "calc.h"
	static int base;
	static void prepare(void) { base = negate(-3); }
	TestSuite(sums, .init = prepare);
	Test(sums, adds) { base = add(base, 2); cr_assert_eq(base, 5); }
	Test(sums, keeps) { cr_assert_eq(base, 3); }
	Test(rest, doubles) { cr_assert_eq(twice(3), 6); }
	Test(rest, own, .fini = prepare) { cr_assert(1); }
	EOF
	commit_all &&
	edit_selects calc.c "s/a + b/a - b/" spec:sums/adds &&
	edit_selects calc.c "s/-a/~a/" "spec:sums/adds spec:sums/keeps spec:rest/own" &&
	edit_selects tests/spec.c "/^TestSuite/a Test(rest, more) { cr_assert(1); }" spec:rest/more &&
	edit_selects tests/spec.c "s/rest, doubles/&, .exit_code = 1/" spec:rest/doubles
'

test_expect_success 'Criterion: each test is run singly' '
	edit_file calc.c "s/a \* 2/a * 3/" &&
	build_program spec tests/spec.c calc.c -lcriterion &&
	cia_json --select-tests &&
	test_json ".tests[] | select(.selected).command" "./build/spec --filter rest/doubles" &&
	test_expect_code 1 git cia --select-tests --run >"$out" &&
	test_grep "Tested: 1 " "$out"
'

test_expect_success 'greatest: a test is followed with the fixtures of its suite' '
	library_repo greatest && copy_framework greatest.h &&
	write_file tests/suites.c <<-\EOF &&
	#include "calc.h"
	#include "greatest.h"
	static void prepare(void *data) { negate(1); }
	TEST adds(void) { return add(2, 3) != 5; }
	TEST doubles(void) { return twice(3) != 6; }
	SUITE(sums)
	{
		SET_SETUP(prepare, NULL);
		RUN_TEST(adds);
	}
	SUITE(rest)
	{
		RUN_TEST(doubles);
	}
	int main(int argc, char **argv)
	{
		GREATEST_MAIN_BEGIN();
		RUN_SUITE(sums);
		RUN_SUITE(rest);
		GREATEST_MAIN_END();
	}
	EOF
	commit_all &&
	edit_selects calc.c "s/a \* 2/a * 3/" suites:doubles &&
	edit_selects calc.c "s/-a/~a/" suites:adds &&
	edit_selects tests/suites.c "/^SUITE(sums)/i TEST more(void) { return 0; }
		/RUN_TEST(doubles)/i RUN_TEST(more);" suites:more
'

test_expect_success 'greatest: a test is run singly, unless tests share state' '
	edit_file calc.c "s/a \* 2/a * 3/" &&
	build_program suites tests/suites.c calc.c &&
	test_expect_code 1 git cia --select-tests --run >"$out" &&
	test_grep "running doubles" "$out" &&
	test_grep ! "running adds" "$out" &&
	edit_file tests/suites.c "s/^TEST adds(void) {/static int n; & n++;/; s/twice(3)/twice(n)/" &&
	test_selected suites --format=programs
'

test_done
