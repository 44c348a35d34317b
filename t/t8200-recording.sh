#!/bin/sh

test_description='selection by recorded coverage'
. ./test-lib.sh
. "$TEST_DIR/lib-select.sh"

recording=.git/cia/recording

# tool_repo <name> <test>...: a program, and for each test a setting that runs it with that word.
tool_repo() {
	new_repo "$1" && shift && write_file .gitignore /build/ && write_file tool.c <<-\EOF &&
		#include <stdio.h>
		#include <stdlib.h>
		#include <string.h>
		#include <unistd.h>
		#define GREETING "hello"
		static int limit = 3;
		static void leave(void)
		{
			exit(0);
		}
		static void count(int from)
		{
			if (from) {
				puts("from one");
			}
			printf("%d\n", limit);
		}
		int main(int argc, char **argv)
		{
			if (!strcmp(argv[1], "greet"))
				puts(GREETING);
			else if (!strcmp(argv[1], "zero"))
				count(0);
			else if (!strcmp(argv[1], "one"))
				count(1);
			else if (!strcmp(argv[1], "leave")) {
				leave();
				puts("never");
			} else if (!strcmp(argv[1], "crash"))
				abort();
			return 0;
		}
	EOF
		{ echo tests: && for name; do echo "  - {name: $name, run: build/tool $name}"; done; } >.cia.yml
}

build_and_record() {
	rm -rf build && build_program tool --coverage tool.c && git cia --record "$@" >"$out" 2>"$err"
}

test_expect_success 'with no recording, any change selects every test that drives a program' '
	tool_repo gcc greet zero one leave && commit_all &&
	edit_selects tool.c "s/from one/from 1/" "greet zero one leave"
'

test_expect_success 'a build without --coverage is refused' '
	build_program tool tool.c &&
	test_expect_code 128 git cia --record 2>"$err" &&
	test_grep "build with --coverage" "$err" &&
	! test -e $recording
'

test_expect_success '--record stores the format and the commit, and leaves no counters behind' '
	build_and_record -j2 &&
	test_equal "git-cia recording 1 commit $(git rev-parse HEAD)" \
		"$(head -n 2 $recording | paste -sd " ")" &&
	test_equal "" "$(find . -name "*.gcda" -o -name "*.tmp")"
'

test_expect_success 'a statement, a macro and an initialiser select the tests that ran them' '
	edit_selects tool.c "s/from one/from 1/" one &&
	edit_selects tool.c "s/hello/hi/" greet &&
	edit_selects tool.c "s/limit = 3/limit = 4/" "zero one" &&
	edit_selects tool.c "s/never/not ever/" ""
'

test_expect_success 'inserted and deleted code select the tests that ran there' '
	edit_selects tool.c "/from one/a puts(\"more\");" one &&
	edit_selects tool.c "/from one/d" one &&
	edit_selects tool.c "/if (from)/i puts(\"first\");" "zero one" &&
	edit_selects tool.c "/^int main/i __attribute__((constructor)) static void c(void) { puts(\"\"); }" \
		"greet zero one leave"
'

test_expect_success 'a recording is carried forward, and a test that met a change since is stale' '
	commit_edit tool.c "1i /* Every line moves. */\n" &&
	commit_edit tool.c "s/puts(GREETING);/count(1);/" &&
	edit_selects tool.c "s/from one/from 1/" "greet one" &&
	edit_file tool.c "s/from one/from 1/" &&
	git cia --why=greet >"$out" &&
	test_grep "recording from .* may be stale: tool.c:23 changed" "$out" &&
	git checkout -q -- . &&
	test_selected "" &&
	test_selected greet HEAD~1 HEAD
'

test_expect_success 'a stale build, or an edited file, is refused' '
	touch -d "1 hour ago" build/*.gcno &&
	test_expect_code 128 git cia --record 2>"$err" &&
	test_grep "tool.c. is newer than what was built" "$err" &&
	echo >>tool.c &&
	test_expect_code 128 git cia --record 2>"$err" &&
	test_grep "tool.c. differs from HEAD" "$err" &&
	git checkout -q -- .
'

test_expect_success '--record=<test> renews one test, and keeps the rest' '
	build_and_record --record=greet &&
	test_equal 2 "$(grep -c "^commit" $recording)" &&
	edit_selects tool.c "s/exit(0)/exit(1)/" leave &&
	test_expect_code 128 git cia --record=gret 2>"$err" &&
	test_grep "did you mean .greet." "$err"
'

test_expect_success 'another command, or a data file that changed since, makes a recording stale' '
	commit_edit .cia.yml "s/tool zero/tool leave/" &&
	edit_selects tool.c "s/exit(0)/exit(1)/" "zero leave" &&
	write_file table.dat 1 && commit_all &&
	edit_selects tool.c "s/never/not ever/" "greet zero one leave"
'

test_expect_success 'a damaged recording is reported, and selects everything' '
	build_and_record && cp $recording "$HOME/good" &&
	for damage in "\$d" "s/^ran [0-9]*/ran 1/" "1s/1/2/" "1,\$d"; do
		sed "$damage" "$HOME/good" >$recording &&
		test_selected "greet zero one leave" &&
		test_grep "warning: the recording .* is damaged" "$err" || return 1
	done &&
	build_and_record &&
	test_selected ""
'

test_expect_success 'a setting moves the recording, and a clone that lacks its commit does not use it' '
	git -c cia.recording="$HOME/kept/" cia --record &&
	commit_all &&
	git clone -q . ../full && git clone -q --depth=1 "file://$PWD" ../shallow &&
	cd ../full && git config cia.recording ../kept &&
	edit_selects tool.c "s/never/not ever/" "" &&
	cd ../shallow && git config cia.recording ../kept &&
	edit_selects tool.c "s/never/not ever/" "greet zero one leave" &&
	test_grep "which this repository lacks" "$err"
'

test_expect_success 'a test that loses counters is selected for any change' '
	tool_repo crashes greet crash &&
	cat >>.cia.yml <<-\EOF &&
	  - {name: hidden, run: "build/tool crash; build/tool greet"}
	  - {name: bare, run: "env -i build/tool one; build/tool greet"}
	  - {name: idle, run: "true"}
	EOF
	commit_all &&
	test_expect_code 1 build_and_record &&
	test_grep "hidden.*ended without writing its counters" "$out" &&
	edit_selects tool.c "s/never/not ever/" "crash hidden bare idle" &&
	test_selected ""
'

test_expect_success 'a test whose forked child may lose counters is selected for any change' '
	tool_repo forks greet split &&
	edit_file tool.c "/return 0;/i if (argv[1][0] == 115) {\nif (!fork()) {\ncount(1);\n_exit(0);\n}\n}" &&
	commit_all && build_and_record &&
	edit_selects tool.c "s/from one/from 1/" split
'

test_expect_success 'a clang build can be recorded, with care for functions that exit cuts short' '
	tool_repo clang greet zero one leave && commit_all &&
	(CC=clang-19 && build_and_record) &&
	test_grep "^test rough" $recording &&
	edit_selects tool.c "s/from one/from 1/" one &&
	edit_selects tool.c "s/hello/hi/" "greet leave"
'

test_expect_success 'a recording narrows the tests of a program that was selected from the source' '
	library_repo narrowed &&
	write_file tests/rare.c "#include \"calc.h\"" "int main(int argc, char **argv)" "{" \
		"if (argc > 1)" "return add(1, 1);" "return twice(0);" "}" &&
	commit_all &&
	edit_selects calc.c "s/a + b/a - b/" rare &&
	build_program rare --coverage tests/rare.c calc.c &&
	git cia --record &&
	edit_selects calc.c "s/a + b/a - b/" "" &&
	edit_selects calc.c "s/a \* 2/a * 3/" rare
'

test_expect_success 'coverage is not trusted in a file whose lines a directive renumbers, however it is spelt' '
	tool_repo renumbered greet one && edit_file tool.c "s/^static void count/#line\t1\n&/" && commit_all &&
	build_and_record &&
	edit_selects tool.c "s/from one/from 1/" "greet one"
'

test_expect_success 'a recording that release 9996d45 made opens whole' '
	tool_repo released greet zero one crash && commit_all &&
	mkdir -p .git/cia && cp "$TEST_DIR/select/recording-1" $recording &&
	edit_selects tool.c "s/from one/from 1/" "one crash" && test_grep ! warning "$err" &&
	edit_selects tool.c "s/hello/hi/" "greet crash" &&
	cia_json --select-tests && test_json "[.tests[].recorded_ms | numbers] | length" 4 &&
	build_program tool --coverage tool.c && git cia --record=zero >"$out" &&
	grep -v "^test.* zero$\|^end" "$TEST_DIR/select/recording-1" | sort >"$HOME/before" &&
	grep -v "^test.* zero$\|^end" $recording | sort | test_cmp "$HOME/before" -
'


# branch_repo <name> <flag>...: the tool has a function that only -DEXTRA compiles, and a table.
branch_repo() {
	tool_repo "$1" greet zero && shift &&
		edit_file tool.c 's/^#define GREETING "hello"/#include "extra.h"/' &&
		write_file extra.h <<-\EOF &&
			#ifdef EXTRA
			static const char *const names[] = {
				"first",
			};
			static const char *fancy(void)
			{
				int at = 0;
				return names[at];
			}
			#define GREETING fancy()
			#else
			static const char *plain(void) { return "hello"; }
			#define GREETING plain()
			#endif
		EOF
		commit_all && build_program tool --coverage "$@" tool.c &&
		git cia --record >"$out" 2>"$err"
}

test_expect_success 'a function in a false #if selects no test if the recorded build lacks it too' '
	branch_repo skipped &&
	edit_selects extra.h "s/at = 0/at = 1/" ""
'

test_expect_success 'data in a false #if still selects every test' '
	edit_selects extra.h s/first/second/ "greet zero"
'

test_expect_success 'so does a function that the recorded build has, with counters or inlined' '
	for level in 0 2; do
		branch_repo "taken$level" -DEXTRA -O$level &&
			edit_selects extra.h "s/at = 0/at = 1/" "greet zero" || return 1
	done
'
test_done
