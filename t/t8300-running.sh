#!/bin/sh

test_description='the output of a selection; --run, --trial and --shard; CTest and Meson'
. ./test-lib.sh
. "$TEST_DIR/lib-select.sh"

# three_programs <name>: "near" and "far" reach add(), and "other" does not.
three_programs() {
	library_repo "$1" &&
		write_file tests/far.c '#include "calc.h"' 'static int sum(void) { return add(1, 1); }' \
			'int main(void) { return sum() != 2; }' &&
		write_file tests/near.c '#include "calc.h"' 'int main(void) { return add(1, 0) != 1; }' &&
		write_file tests/other.c '#include "calc.h"' 'int main(void) { return twice(1) != 2; }'
}

build_three() {
	for program in far near other; do
		build_program $program tests/$program.c calc.c || return
	done
}

test_expect_success 'no tests found, and no test needed, differ in message and status' '
	library_repo none && commit_all &&
	test_expect_code 2 git cia --select-tests >"$out" 2>"$err" &&
	test_must_be_empty "$out" &&
	test_grep "no tests were found" "$err" &&
	test_expect_code 2 git cia --select-tests --run &&
	three_programs plain && commit_all &&
	test_selected "" --exit-code &&
	test_grep "^0 of 3 tests selected: no test is needed" "$err" &&
	git cia --select-tests --run
'

test_expect_success 'a selection is shown as names, as a summary, in JSON and by --why' '
	edit_file calc.c "s/a + b/a - b/" &&
	test_selected "far near" &&
	test_equal "2 of 3 tests selected" "$(cat "$err")" &&
	test_expect_code 1 git cia --select-tests -q &&
	cia_json --select-tests &&
	test_json "[.format, .found, .selected]" "[1,3,2]" &&
	test_json ".tests[0] | .reason, .calls, .command" \
		"it may run the change at calc.c:2, in '"'add'"' [\"main\",\"sum\",\"add\"] null" &&
	git cia --why=far >"$out" &&
	test_grep "^  calls sum" "$out" &&
	git cia --why=other --select-tests >"$out" &&
	test_grep "^other is not selected" "$out" &&
	test_expect_code 128 git cia --select-tests --why=absent
'

test_expect_success 'a test that has no executable fails the run' '
	test_expect_code 1 git cia --select-tests --run 2>"$err" &&
	test_grep "no executable was found for .near." "$err"
'

test_expect_success '--run goes nearest first, fails if a test does, and --doctor shows how' '
	build_three &&
	test_expect_code 1 git -C tests cia --select-tests --run >"$out" 2>"$err" &&
	test_equal "[1/2] ok near [2/2] FAIL far" "$(sed "s/ (.*//; s/  */ /g" "$out" | paste -sd " ")" &&
	test_grep "1 passed, 1 failed" "$err" &&
	git cia --doctor >"$out" &&
	test_grep "program  *other: ./build/other" "$out"
'

test_expect_success 'an executable that is older than the change gets a warning' '
	touch -d "1 hour ago" build/near &&
	test_expect_code 1 git cia --select-tests --run 2>"$err" &&
	test_equal "warning: '"'near' is older than 'calc.c'"'; build it first" "$(grep warning "$err")"
'

test_expect_success '--trial runs everything, and names a failure that would have been skipped' '
	test_expect_code 1 git cia --select-tests --trial >"$out" 2>"$err" &&
	test_grep "ok  *other" "$out" &&
	test_grep "would have skipped 1 of 3, and saved" "$err" &&
	test_grep "no failing test would have been skipped" "$err" &&
	cp /bin/false build/other &&
	test_expect_code 1 git cia --select-tests --trial 2>"$err" &&
	test_grep "other. failed, and would have been skipped" "$err"
'

test_expect_success 'bad combinations of the options for tests are refused' '
	for options in --shard=0/2 --shard=3/2 --shard=2 "--trial --shard=1/2" "--run --format=json" \
		--format=ctest "--select-tests --format=sarif" "--record HEAD" "--run --why=far" \
		"--record --run"
	do
		test_expect_code 129 git cia $options || return 1
	done
'

test_expect_success 'only --run and --record run anything, and no name reaches a shell' '
	library_repo names &&
	write_file "t/a b;touch pasted;\$(touch pasted).sh" "touch ran" &&
	write_file .cia.yml "tests:" "  - {name: \"\$(touch pasted)\", run: touch ran-too}" &&
	commit_all && edit_file calc.c "s/a + b/a - b/" &&
	git cia --doctor && git cia --select-tests && cia_json --select-tests &&
	test_equal "" "$(git ls-files --others)" &&
	git cia --select-tests --run &&
	test_equal "ran ran-too" "$(git ls-files --others | paste -sd " ")" &&
	rm ran && sh -c "$(json_query ".tests[1].command")" &&
	test_equal "ran ran-too" "$(git ls-files --others | paste -sd " ")"
'

test_expect_success "git's variables are cleared, and -j runs tests side by side" '
	library_repo environment && mkfifo "$HOME/pipe" &&
	write_file t/speaks.sh "echo \"[\$GIT_DIR\$GIT_WORK_TREE\$GIT_INDEX_FILE]\" >\"\$HOME/pipe\"" &&
	write_file t/listens.sh "timeout 60 cat \"\$HOME/pipe\" >\"\$HOME/heard\"" &&
	commit_all && edit_file calc.c "s/a + b/a - b/" &&
	GIT_INDEX_FILE=.git/index git --git-dir=.git --work-tree=. cia --select-tests --run -j2 &&
	test_equal "[]" "$(cat "$HOME/heard")"
'

test_expect_success '--shard splits the selection, by recorded time where there is one' '
	library_repo shards &&
	write_file main.c "#include \"calc.h\"" "int main(void) { return add(0, 0); }" &&
	for name in a b c d; do write_file t/$name.sh build/main || return 1; done &&
	commit_all &&
	edit_selects calc.c "s/a + b/a - b/" "t/a.sh t/c.sh" --shard=1/2 &&
	edit_selects calc.c "s/a + b/a - b/" "t/b.sh t/d.sh" --shard=2/2 &&
	edit_selects calc.c "s/a + b/a - b/" "" --shard=5/5 &&
	build_program main --coverage main.c calc.c && git cia --record &&
	sed -E "\$d; s/^(test exact) [0-9]+/\1 10/; /t\/c.sh/s/ 10 / 50 /" .git/cia/recording |
		seal-recording >"$HOME/timed" &&
	git config cia.recording "$HOME/timed" &&
	edit_selects calc.c "s/a + b/a - b/" "t/c.sh" --shard=1/2 &&
	edit_selects calc.c "s/a + b/a - b/" "t/a.sh t/b.sh t/d.sh" --shard=2/2
'

# ctest_recipe: the one in the documentation, which prints the tests that it ran.
ctest_recipe() {
	pattern=$(git cia --select-tests --format=ctest) &&
		ctest --test-dir build -R "$pattern" --no-tests=ignore >"$HOME/ctest.out"
	sed -n 's/^ *Start *[0-9]*: //p' "$HOME/ctest.out" | paste -sd ' '
}

test_expect_success 'CTest: its tests are found in the build folder, and tied to their sources' '
	three_programs cmake && copy_framework unity.c unity.h &&
	write_file tests/unit.c "#include \"calc.h\"" "#include \"unity.h\"" \
		"static void negates(void) { TEST_ASSERT_EQUAL(-1, negate(1)); }" \
		"static void doubles(void) { TEST_ASSERT_EQUAL(2, twice(1)); }" \
		"int main(void) { RUN_TEST(negates); RUN_TEST(doubles); return UNITY_END(); }" &&
	write_file tests/outside.sh "exit 0" &&
	write_file CMakeLists.txt "cmake_minimum_required(VERSION 3.20)" "project(calc C)" \
		"include_directories(.)" "add_library(calc calc.c)" "link_libraries(calc)" \
		"enable_testing()" "add_subdirectory(tests)" &&
	write_file tests/CMakeLists.txt <<-\EOF &&
	add_executable(t1 far.c)
	add_executable(t2 near.c)
	add_executable(t3 other.c)
	add_executable(t4 unit.c unity.c)
	add_test(NAME sum.far COMMAND t1)
	add_test(NAME "sum (near)" COMMAND t2 argument)
	add_test(NAME sum-far COMMAND t3)
	add_test(NAME after COMMAND t3 again)
	add_test(NAME unit COMMAND t4)
	add_test(NAME outside COMMAND sh ${CMAKE_CURRENT_SOURCE_DIR}/outside.sh)
	set_tests_properties(after PROPERTIES DEPENDS sum.far)
	EOF
	commit_all &&
	test_expect_code 128 git cia --select-tests --format=ctest &&
	cmake -S . -B build -DCMAKE_C_FLAGS=--coverage && cmake --build build &&
	edit_selects calc.c "s/a + b/a - b/" "sum.far sum (near) after outside" &&
	edit_selects calc.c "s/-a/~a/" "outside unit:negates" &&
	edit_selects tests/outside.sh "s/exit 0/true/" outside
'

test_expect_success 'CTest: the pattern runs just the selected tests, and none when none is needed' '
	test_equal "" "$(ctest_recipe)" &&
	edit_file calc.c "s/a + b/a - b/" && cmake --build build &&
	test_equal "sum.far sum (near) after outside" "$(ctest_recipe)"
'

test_expect_success 'CTest: --run and --record go through ctest' '
	test_expect_code 1 git cia --select-tests --run >"$out" &&
	test_grep "FAIL sum.far" "$out" &&
	test_grep "ok  *sum (near)" "$out" &&
	git checkout -q -- . && cmake --build build &&
	git cia --record &&
	test_equal 5 "$(grep -c "^test exact" .git/cia/recording)" &&
	edit_selects calc.c "s/-a/~a/" "outside unit:negates"
'

test_expect_success 'CTest: tests are found with Ninja, in a folder outside the work tree' '
	rm -rf build .git/cia/recording &&
	cmake -S . -B "../cmake build" -G Ninja &&
	git config cia.buildDir "../cmake build" &&
	edit_selects calc.c "s/a \* 2/a * 3/" "sum-far after outside unit:doubles"
'

test_expect_success 'Meson: its tests are found, and run' '
	three_programs meson &&
	write_file meson.build <<-\EOF &&
	project('"'calc', 'c'"')
	foreach name : ['"'far', 'near', 'other'"']
	  test('"'is ' + name, executable('t' + name, 'tests' / name + '.c', 'calc.c'"'))
	endforeach
	EOF
	commit_all && meson setup build &&
	edit_file calc.c "s/a + b/a - b/" && ninja -C build &&
	test_selected "is near is far" --format=programs &&
	test_expect_code 123 xargs -r -d "\n" meson test -C build <"$out" >"$HOME/meson.out" &&
	test_grep "^Fail: *1" "$HOME/meson.out" &&
	test_grep ! other "$HOME/meson.out" &&
	test_expect_code 1 git cia --select-tests --run >"$out" &&
	test_grep "ok  *is near" "$out" &&
	test_grep "FAIL is far" "$out"
'

test_done
