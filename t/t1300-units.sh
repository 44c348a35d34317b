#!/bin/sh

test_description='which units are loaded, and what is a gap'
. ./test-lib.sh
. "$TEST_DIR/lib-load.sh"

test_expect_success 'a unit that reads no changed file is loaded last, and once' '
	small_history scope &&
	run_load --all "HEAD^!" &&
	test_loaded unit "other/other.c ok same" "src/main.c ok ok"
'

test_expect_success 'an #include in a false branch does not make a unit differ' '
	commit_edit other/other.c "1i #if 0\n#include \"limit.h\"\n#endif" &&
	edit_file include/limit.h s/2/3/ &&
	run_load &&
	test_loaded unit "other/other.c ok same" "src/main.c ok ok"
'

test_expect_success 'the #include lines of unchanged files are remembered, unless damaged' '
	git clone -q . ../memo && (
	cd ../memo && export LOAD_CACHE="$HOME/cache" &&
	for i in $(test_seq 1 30); do write_file h$i.h "#include \"h$((i + 1)).h\"" || exit; done &&
	write_file h31.h "#define LAST \"last.h\"" "#include LAST" && write_file last.h "int a;" &&
	write_file chain.c "#include \"h1.h\"" && commit_all &&
	edit_file last.h s/int/long/ &&
	run_load && cp ../cache/index ../intact &&
	run_load && test_loaded unit "chain.c ok ok" &&
	sed s/h9.h/h0.h/ ../intact >../cache/index &&
	run_load && test_loaded unit "chain.c ok ok" &&
	test_cmp ../intact ../cache/index
	)
'

test_expect_success 'a header that newly hides another impacts the units that include it' '
	commit_all &&
	write_file src/limit.h "#define LIMIT 9" &&
	cia_json --dataflow &&
	test_impacted src/main.c:4
'

test_expect_success 'includes that are computed, forced or oddly spelt are followed' '
	new_repo computed &&
	write_file n.h "#define N 1" &&
	write_file named.c "#define NAME \"n.h\"" "#include NAME" "int a = N;" &&
	write_file pasted.c "#define S(x) #x" "#include S(n.h)" "int b = N;" &&
	write_file spelt.c "/* */ %: /* */ inc\\" "lude \"n.h\"" "int c = N;" &&
	write_file flag.c "#include BY_FLAG" "int d = N;" &&
	write_file forced.c "int e = N;" &&
	write_file apart.c "#ifdef USER_H" "#include USER_H" "#endif" "int f;" &&
	write_file Makefile "flag.o: CFLAGS = -DBY_FLAG=\\\"n.h\\\"" "forced.o: CFLAGS = -include n.h" &&
	commit_all &&
	edit_file n.h s/1/2/ &&
	run_load &&
	test_loaded unit "flag.c ok ok" "forced.c ok ok" "named.c ok ok" "pasted.c ok ok" "spelt.c ok ok"
'

test_expect_success 'a new file that only __has_include asks about is a change' '
	new_repo probing &&
	write_file main.c "int main(void) {" "return 1" "#if __has_include(\"extra.h\")" "+ 1" "#endif" ";}" &&
	commit_all &&
	write_file extra.h "" &&
	cia_json --dataflow &&
	test_json .verdict may-differ
'

test_expect_success 'a unit that fails is a gap only if the change reaches it' '
	small_history failing &&
	write_file broken.c "#include <missing.h>" &&
	write_file reader.c "#include \"limit.h\"" "unknown_t x[LIMIT];" &&
	write_file bystander.c "#include \"limit.h\"" "unknown_t y;" &&
	commit_all &&
	edit_file include/limit.h s/2/3/ &&
	run_load --all &&
	test_loaded gap "reader.c parse-error"
'

test_expect_success 'a unit that fails under both its old and its new flags is no gap' '
	commit_all &&
	write_file Makefile "CFLAGS = -DNEW" && git add Makefile &&
	run_load &&
	test_loaded gap "Makefile not-c"
'

test_expect_success 'a test that fails is a gap if it can run the change, not for sharing a harness' '
	new_repo fixtures &&
	write_file lib.c "int answer(void) { return 1; }" &&
	write_file tests/harness.c "int failures;" "void check(int ok)" "{" "failures += !ok;" "}" &&
	write_file tests/good.c "int answer(void); void check(int);" \
		"int main(void) { check(answer() == 1); return 0; }" &&
	write_file tests/fixture.c "#include <missing.h>" "int main(void) { check(1); }" &&
	write_file tests/user.c "#include <missing.h>" "int main(void) { check(answer()); }" &&
	commit_all &&
	edit_file lib.c s/1/2/ &&
	cia_json --dataflow &&
	test_impacted tests/good.c:2 tests/harness.c:4 &&
	test_json ".gaps[].file" tests/user.c
'

test_expect_success 'a port to another system is like a false #if' '
	small_history ports &&
	write_file Makefile "OBJECTS = src/main.o" "ifdef WINDOWS" "OBJECTS += src/io-win32.o console.o" \
		"endif" "program: \$(OBJECTS)" &&
	write_file src/io-win32.c "#include \"limit.h\"" "#include \"io-win32.h\"" "HANDLE h[LIMIT];" &&
	write_file src/io-win32.h "#define SIZE 1" &&
	write_file console.c "#include \"limit.h\"" "#include <windows.h>" "int n[LIMIT + MAX_PATH];" &&
	commit_all &&
	edit_file include/limit.h s/2/3/ &&
	run_load --all && test_loaded gap &&
	test_loaded unit "other/other.c ok same" "src/main.c ok ok" &&
	test_grep "^note.*not built here: console.c src/io-win32.c" ../loaded &&
	edit_file src/io-win32.c s/HANDLE/DWORD/ && edit_file src/io-win32.h s/1/2/ &&
	run_load && test_loaded gap "src/io-win32.c inactive" "src/io-win32.h inactive"
'

test_expect_success 'a port to another system is a gap if the build has it, or the build is unknown' '
	git checkout -q . && commit_edit Makefile s/ifdef/ifndef/ &&
	edit_file include/limit.h s/2/3/ &&
	run_load && test_loaded gap "console.c parse-error" "src/io-win32.c parse-error" &&
	git rm -q Makefile && git commit -qm unknown &&
	run_load && test_loaded gap "console.c parse-error" "src/io-win32.c parse-error"
'

test_expect_success 'documents are no gap, and what a build may use is one' '
	small_history kinds &&
	for file in README.win32 NEWS docs/a.html a.md tool.1 logo.png .github/ci.yml .gitignore \
		Makefile parse.y start.S glue.cpp history.sh version.txt; do
		write_file $file "# text" || return 1
	done &&
	commit_all &&
	run_load "HEAD^!" &&
	test_loaded unit &&
	test_loaded gap "Makefile not-c" "glue.cpp not-c" "history.sh not-c" "parse.y not-c" \
		"start.S not-c" "version.txt not-c" &&
	cia_json "HEAD^!" &&
	test_json .verdict may-differ
'

test_expect_success 'ignored files are no gap' '
	write_file .cia.yml "ignore: [\"*.sh\", \"*.txt\", \"/*.[yS]\", glue.cpp]" &&
	run_load "HEAD^!" &&
	test_loaded gap "Makefile not-c"
'

test_expect_success 'a change cannot ignore its own C' '
	write_file .cia.yml "ignore: \"**\"" &&
	commit_edit other/other.c s/0/1/ &&
	run_load "HEAD^!" &&
	test_loaded unit "other/other.c ok ok"
'

test_expect_success 'a changed flag affects the units that get it' '
	small_history flags &&
	write_file other/Makefile "CFLAGS = -DA" "all: other.o" && commit_all &&
	edit_file other/Makefile s/-DA/-DB/ &&
	run_load &&
	test_loaded unit "other/other.c ok ok" &&
	test_loaded gap "other/Makefile not-c"
'

test_expect_success 'excluded C is outside code, and a gap if it changed' '
	small_history excluded &&
	write_file .cia.yml "exclude: vendor/**" &&
	write_file vendor/v.c "#include \"v.h\"" "/* prose */ int v = CALL;" &&
	write_file vendor/v.h "#define CALL called()" "int declared(void);" &&
	commit_all &&
	run_load --all --names HEAD HEAD &&
	test_loaded unit "other/other.c ok same" "src/main.c ok same" &&
	test_grep "^name called" ../loaded &&
	test_grep ! "^name prose\|^name declared" ../loaded &&
	edit_file vendor/v.c s/int/long/ &&
	run_load &&
	test_loaded gap "vendor/v.c not-c"
'

test_expect_success 'code in another language that includes a changed header is a gap' '
	small_history foreign &&
	write_file glue.cpp "#include \"limit.h\"" && commit_all &&
	edit_file include/limit.h "s|\$| /* why */|" &&
	run_load && test_loaded gap &&
	edit_file include/limit.h s/2/3/ &&
	run_load && test_loaded gap "glue.cpp not-c"
'

test_expect_success 'an edit in a false branch is a gap' '
	new_repo inactive &&
	write_file a.h "#ifndef A_H" "#define A_H" "#ifdef WIDE" "typedef long n;" "#else" \
		"typedef int n;" "#endif" "#endif" &&
	write_file a.c "#include \"a.h\"" "#include \"a.h\"" "#ifdef _WIN32" "" "int w; /* old */" "" \
		"#endif" "n x;" &&
	commit_all &&
	for edit in "s/int w/long w/" "/int w/d" "/int w/a int v;" "4s|^|#define X|" "s/int w.*/&\n&/"; do
		edit_file a.c "$edit" && run_load && test_loaded gap "a.c inactive" &&
		git checkout -q . || return 1
	done &&
	edit_file a.h s/long/short/ &&
	run_load && test_loaded gap "a.h inactive"
'

test_expect_success 'edits of comments, conditions and guards at a false branch are no gap' '
	git checkout -q . &&
	edit_file a.c "s/old/new/; s/_WIN32/_WIN64/; s/^int w/  &/; 4s|^|// why|" &&
	edit_file a.h "s/A_H/A_INCLUDED/; s/int n/short n/" &&
	run_load && test_loaded gap
'

test_expect_success 'an edit in a branch that some unit takes is no gap' '
	git checkout -q . &&
	write_file b.c "#define WIDE" "#include \"a.h\"" && commit_all &&
	edit_file a.h s/long/short/ &&
	run_load && test_loaded gap
'

test_expect_success 'a header that nothing includes is parsed by itself' '
	new_repo alone &&
	write_file a.h "#define M 1" "int f(void) { return 1; }" && write_file rows.def "X(1)," &&
	commit_all &&
	edit_file a.h "s/return 1/return 2/" &&
	run_load && test_loaded unit "a.h ok ok" && test_loaded gap
'

test_expect_success 'an edited macro or fragment that nothing includes is a gap' '
	edit_file a.h "s/M 1/M 2/" && edit_file rows.def s/1/2/ &&
	run_load &&
	test_loaded gap "a.h inactive" "rows.def inactive"
'

test_expect_success 'tests and examples are known by their paths' '
	new_repo auxiliary &&
	for file in contest.c examples/a.c src/list_test.c t/b.c; do write_file $file "" || return 1; done &&
	run_load &&
	test_loaded unit "contest.c - ok" "examples/a.c - ok auxiliary" \
		"src/list_test.c - ok auxiliary" "t/b.c - ok auxiliary"
'

test_expect_success 'the public headers are all, those under include/, or those installed' '
	new_repo public &&
	write_file a.c "" && write_file api.h "#include \"types.h\"" && write_file types.h "" &&
	write_file private.h "" && write_file tests/check.h "" && write_file Makefile "a: a.o" &&
	commit_all &&
	run_load --all --public &&
	test_loaded library no && test_loaded public api.h private.h types.h &&
	write_file Makefile "liba.a: a.o" "install:" "	cp api.h /usr/include" && commit_all &&
	run_load --all --public &&
	test_loaded library yes && test_loaded public api.h types.h &&
	write_file Makefile "liba.so: a.o" && write_file include/a.h "" && commit_all &&
	run_load --all --public &&
	test_loaded library yes && test_loaded public include/a.h
'

test_done
