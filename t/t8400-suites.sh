#!/bin/sh

test_description='tests that are files, that a build lists, or that cannot be seen through'
. ./test-lib.sh
. "$TEST_DIR/lib-select.sh"

# program_test <path> <expression>: a test that passes if the expression is true.
program_test() {
	write_file "$1" "#include <stdio.h>" "#include \"calc.h\"" "int main(void) { return !($2); }"
}

test_expect_success '--doctor proposes a family for files that look like tests' '
	library_repo family &&
	write_file sum.c "#include <stdio.h>" "#include \"calc.h\"" "int main(void)" "{" \
		"	if (getchar() == 43)" "		return add(1, 1) != 2;" "	return twice(1) != 2;" "}" &&
	write_file "tests/it'\''s plus.sum" + && write_file tests/twice.sum 2 &&
	write_file tests/both.sum "2 include \"twice\"" && commit_all &&
	build_program sum --coverage sum.c calc.c &&
	git cia --doctor >"$out" &&
	test_grep -F "each: \"tests/*.sum\"" "$out" && test_grep -F "run: ./build/sum {}" "$out"
'

test_expect_success 'each file of a family is a test, and a recording tells them apart' '
	write_file .cia.yml "tests:" "  - each: tests/*.sum" "    run: build/sum <{}" && commit_all &&
	edit_selects calc.c "s/a + b/a - b/" "tests/both.sum tests/it'\''s plus.sum tests/twice.sum" &&
	build_program sum --coverage sum.c calc.c && git cia --record >"$out" &&
	edit_selects calc.c "s/a + b/a - b/" "tests/it'\''s plus.sum"
'

test_expect_success 'an edited file of a family selects itself and the files that name it' '
	edit_selects tests/both.sum s/2/3/ tests/both.sum &&
	edit_selects tests/twice.sum s/2/3/ "tests/both.sum tests/twice.sum"
'

test_expect_success 'the pass of a program that is older than the change fails the run' '
	touch -d "1 hour ago" build/sum && edit_file calc.c "s/a + b/a - b/" &&
	test_expect_code 1 git cia --select-tests --run >"$out" 2>"$err" &&
	test_grep "0 passed, 0 failed, 1 built before the change" "$err" && git checkout calc.c
'

test_expect_success 'a family needs {} in its command, and takes no name' '
	write_file .cia.yml "tests:" "  - {each: tests/*.sum, run: build/sum}" &&
	test_expect_code 128 git cia --select-tests 2>"$err" && test_grep -F "{}" "$err" &&
	write_file .cia.yml "tests:" "  - {each: tests/*.sum, name: sums, run: \"cat {}\"}" &&
	test_expect_code 128 git cia --select-tests && git checkout .cia.yml
'

test_expect_success 'the report and the hook name what no test reaches' '
	library_repo untested && program_test tests/test_add.c "add(1, 1) == 2" &&
	write_file sign.c "int sign(int a)" "{" "	if (a < 0)" "		return -1;" "	return 1;" "}" &&
	program_test tests/test_sign.c "({ int sign(int); sign(1); })" && commit_all &&
	git init -q --bare "$HOME/remote" && git push -q "$HOME/remote" main &&
	commit_edit calc.c "s/a + b/a - b/; s/-a;/~a;/" &&
	cia_json HEAD^! && test_json ".untested[] | .name, .by" "negate source" &&
	git cia --install-hooks && git push "$HOME/remote" main 2>"$err" &&
	test_grep "no test reaches negate$" "$err" && git reset -q --hard HEAD~1
'

test_expect_success 'with a recording, the report names the edited lines that no test ran' '
	build_program test_add --coverage tests/test_add.c calc.c &&
	build_program test_sign --coverage tests/test_sign.c sign.c && git cia --record >"$out" &&
	edit_file sign.c "s/-1/-2/" && git cia >"$out" && test_grep "no recorded test runs sign.c:4$" "$out" &&
	git checkout sign.c && edit_file sign.c "s/return 1/return 2/" && cia_json && test_json .untested "[]"
'

test_expect_success 'of two programs with one name, each runs its own executable' '
	library_repo twins && program_test tests/a/test_it.c "add(1, 1) == 2" &&
	program_test tests/b/test_it.c "twice(1) == 2" && commit_all && edit_file calc.c "s/\* 2/* 3/" &&
	mkdir -p build/a build/b && build_program a/test_it tests/a/test_it.c calc.c &&
	test_expect_code 1 git cia --select-tests --run 2>"$err" && test_grep "no executable" "$err" &&
	build_program b/test_it tests/b/test_it.c calc.c &&
	test_expect_code 1 git cia --select-tests --run >"$out" && test_grep FAIL "$out"
'

test_expect_success 'a program that no longer links is selected' '
	git checkout -q . && edit_selects calc.c "s/^int twice/static int hidden/" tests/b/test_it.c &&
	edit_selects calc.c "s/#include.*//; s/^int twice/inline &/" tests/b/test_it.c
'

test_expect_success 'a test that opens a file in any way is selected for its data' '
	write_file tests/input.md "# Title" &&
	program_test tests/a/test_it.c "freopen(\"tests/input.md\", \"r\", stdin)" && commit_all &&
	edit_selects tests/input.md "s/# //" tests/a/test_it.c
'

test_expect_success 'a test file that lacks a generated header is selected' '
	write_file tests/test_mocked.c "#include \"mock_calc.h\"" "void test_it(void) {}" && commit_all &&
	edit_selects calc.c "s/-a/~a/" test_mocked
'

test_expect_success 'a row of TEST_CASE selects the tests of its file' '
	library_repo rows && copy_framework unity.c unity.h &&
	write_file tests/test_rows.c "#include \"unity.h\"" "#define TEST_CASE(...)" "TEST_CASE(2)" \
		"void test_two(int x) { TEST_ASSERT_EQUAL(2, x); }" && commit_all &&
	edit_selects tests/test_rows.c "s/CASE(2)/CASE(3)/" test_rows:test_two
'

test_expect_success 'code that only "make check" switches on is followed' '
	library_repo check && write_file Makefile "check: CFLAGS += -DTESTING" "check: tests/test_it.o" &&
	write_file tests/test_it.c "#include \"calc.h\"" "int main(void) {" "#ifdef TESTING" \
		"	return negate(0);" "#endif" "}" && commit_all &&
	edit_selects calc.c "s/-a/~a/" test_it
'

test_expect_success 'code that a make rule switches on is followed, and each build of a test is run' '
	write_file Makefile "test_it_more: tests/test_it.c calc.o" "	\$(CC) \$(MORE) -o \$@ \$^" \
		"MORE = -DTESTING" "test_it: tests/test_it.o" && commit_all &&
	edit_file calc.c "s/-a/~a/" && build_program test_it tests/test_it.c calc.c &&
	build_program test_it_more -DTESTING tests/test_it.c calc.c &&
	test_expect_code 1 git cia --select-tests --run >"$out" && test_grep "FAIL test_it_more" "$out"
'

test_expect_success 'CMake: a file that two targets compile is followed as each does' '
	library_repo targets &&
	write_file level.c "#include \"calc.h\"" "int level(void) { return MODE ? negate(0) : 0; }" &&
	for mode in 0 1; do
		write_file $mode/test_$mode.c "int level(void);" "int main(void) { return level(); }" &&
		write_file $mode/CMakeLists.txt "add_executable(t$mode test_$mode.c ../level.c ../calc.c)" \
			"target_compile_definitions(t$mode PRIVATE MODE=$mode)" \
			"add_test(NAME mode$mode COMMAND t$mode)" "add_test(NAME same COMMAND t$mode again)" || return
	done &&
	write_file CMakeLists.txt "cmake_minimum_required(VERSION 3.17)" "project(p C)" "enable_testing()" \
		"add_subdirectory(0)" "add_subdirectory(1)" && commit_all &&
	cmake -B build >"$out" &&
	edit_selects calc.c "s/-a/~a/" "same mode1"
'

test_expect_success 'CTest: of several configurations, the one that is built is run' '
	rm -rf build && edit_file calc.c "s/-a/a/" && cmake -B build -G "Ninja Multi-Config" >"$out" &&
	cmake --build build --config Release >"$out" &&
	git cia --select-tests --run >"$out" && test_grep "ok  *mode1" "$out"
'

test_expect_success 'Automake: a test gets its folder, srcdir and statuses from Makefile.am' '
	library_repo automake &&
	write_file configure.ac "AC_INIT([p], [1])" "AM_INIT_AUTOMAKE([foreign])" \
		"AC_CONFIG_FILES([Makefile tests/Makefile])" AC_OUTPUT &&
	write_file Makefile.am "SUBDIRS = tests" &&
	write_file tests/Makefile.am "TESTS = data.sh absent.sh known.sh" "XFAIL_TESTS = known.sh" &&
	write_file tests/data.sh "#!/bin/sh" "test -f \"\$srcdir/data.sh\"" &&
	write_file tests/absent.sh "#!/bin/sh" "exit 77" && write_file tests/known.sh "#!/bin/sh" "exit 1" &&
	chmod +x tests/*.sh && commit_all && edit_file calc.c "s/-a/~a/" &&
	git cia --select-tests --run >"$out" 2>"$err" && test_grep "2 passed, 0 failed, 1 skipped" "$err"
'

test_expect_success 'Automake: once it is configured, a test runs through make, with its environment' '
	echo "AM_TESTS_ENVIRONMENT = export WORD=yes;" >>tests/Makefile.am &&
	echo "test \"\$WORD\" = yes" >>tests/data.sh && autoreconf -i 2>"$err" && ./configure >"$out" &&
	git cia --select-tests --run >"$out" &&
	echo false >>tests/data.sh && test_expect_code 1 git cia --select-tests --run >"$out" &&
	test_grep "FAIL tests/data.sh" "$out"
'

test_done
