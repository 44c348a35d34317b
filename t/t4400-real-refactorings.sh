#!/bin/sh

test_description='a refactoring passes beside a build file, a test or a fix, or says where its proof stuck'
. ./test-lib.sh
. "$TEST_DIR/lib-sample.sh"

# split_repo <name> <build file> <line>...: twice() moves from main.c to a new file, util.c.
split_repo() {
	new_repo "$1" && shift && write_file "$@" &&
		write_file main.c 'int twice(int n) { return 2 * n; }' \
			'int main(int argc, char **argv) { return twice(argc); }' &&
		commit_all &&
		write_file util.c 'int twice(int n) { return 2 * n; }' &&
		edit_file main.c '1s/ {.*/;/'
}

test_gaps() {
	cia_json && test_json '.verdict, .gaps[].file' "$*"
}

test_expect_success 'a Makefile that only lists the file that code moved to is no gap' '
	split_repo make Makefile "OBJS = main.o" "app: \$(OBJS)" &&
	edit_file Makefile "s/main.o/& util.o/" &&
	test_gaps equivalent
'

test_expect_success 'a Makefile that also gains a flag is a gap' '
	echo "LDFLAGS = -static" >>Makefile &&
	test_gaps may-differ Makefile
'

test_expect_success 'a CMake script that only lists the new file is no gap' '
	split_repo cmake CMakeLists.txt "project(app C)" "add_executable(app main.c)" &&
	edit_file CMakeLists.txt "s/main.c/& util.c/" &&
	test_gaps equivalent
'

test_expect_success 'a new file that only one of two programs links is a gap' '
	split_repo two CMakeLists.txt "add_executable(one main.c)" "add_executable(two main.c)" &&
	edit_file CMakeLists.txt "1s/main.c/& util.c/" &&
	test_gaps may-differ CMakeLists.txt
'

test_expect_success 'a Meson script that only lists the new file is no gap' '
	split_repo meson meson.build "project('\''app'\'', '\''c'\'')" "executable('\''app'\'', '\''main.c'\'')" &&
	edit_file meson.build "s/.main.c./&, '\''util.c'\''/" &&
	test_gaps equivalent
'

test_expect_success 'a new test keeps the verdict open, but not verdict_without_tests' '
	new_repo tested &&
	write_file lib.c "int twice(int n) { return 2 * n; }" "int half(int n) { return n / 2; }" \
		"int quarter(int n) { return half(half(n)); }" &&
	write_file tests/check.c "int twice(int);" "int main(void) { return twice(2) != 4; }" &&
	commit_all &&
	edit_file lib.c "s/2 \* n/n + n/" && edit_file tests/check.c "s/twice(2) != 4/twice(3) != 7/" &&
	cia_json && test_json ".verdict, .verdict_without_tests" "may-differ equivalent"
'

test_expect_success 'commit-msg goes by the verdict without tests' '
	git cia -q --install-hooks=commit-msg &&
	git -c cia.hooks.commit-msg.budget=none -c cia.hooks.commit-msg.block=unproved \
		commit -q -a -m "refactor: add" 2>"$err" &&
	test_grep "proved equivalent" "$err"
'

test_expect_success 'a fix in the product keeps both verdicts open' '
	edit_file lib.c "s,n / 2,n >> 1,; s/n + n/n * 2/" && edit_file tests/check.c s/7/6/ &&
	cia_json && test_json ".verdict, .verdict_without_tests" "may-differ may-differ"
'

test_expect_success '--except leaves out the function that is meant to differ, and no other' '
	git checkout -q tests &&
	cia_json --except=half && test_json ".verdict, .excepted[]" "equivalent half" &&
	cia_json --except=twice && test_json .verdict may-differ
'

test_expect_success '--except does not excuse a struct that has the name of the function' '
	new_repo namesake &&
	write_file a.c "static struct { int a, b; } stats = { .a = 1 };" "int get(void) { return stats.a++ + stats.b++; }" &&
	write_file b.c "int stats(void) { return 1; }" && commit_all &&
	edit_file a.c "s/a, b/b, a/; s/= 1/= 5/" && edit_file b.c s/1/2/ &&
	cia_json --except=stats && test_json .verdict may-differ
'

test_expect_success 'a file that the product calls is a part of it, though it is named as a test' '
	new_repo linked &&
	write_file src/main.c "int ok(void);" "int main(void) { return !ok(); }" &&
	write_file src/self_test.c "int ok(void) { return 1; }" && commit_all &&
	edit_file src/self_test.c s/1/0/ &&
	cia_json && test_json .verdict_without_tests may-differ
'

test_expect_success 'a thread-local variable that joins a plain struct differs without a condition' '
	new_repo threads &&
	write_file a.c "static _Thread_local int a;" "static int b;" "int f(void) { return ++a + b++; }" && commit_all &&
	write_file a.c "static struct { int a, b; } s;" "int f(void) { return ++s.a + s.b++; }" &&
	cia_json && test_json ".verdict, .functions[].when" "may-differ null"
'

test_expect_success 'a Makefile that follows a renamed file is no gap' '
	split_repo renamed Makefile "OBJS = main.o util.o" "util.o: util.c" && commit_all &&
	git mv util.c twice.c && edit_file Makefile s/util/twice/g &&
	test_gaps equivalent
'

test_expect_success 'a header that needs one of hidden functions is no part of the interface' '
	new_repo private &&
	write_file state.h "__attribute__((visibility(\"hidden\"))) int step(int);" "#define UNUSED_LIMIT 1" &&
	write_file macros.h "#include \"state.h\"" "#define TWICE(n) step(step(n))" &&
	write_file a.c "#include \"macros.h\"" "int step(int n) { return n + 1; }" "int run(int n) { return TWICE(n); }" &&
	commit_all && edit_file state.h /UNUSED/d &&
	test_gaps equivalent
'

test_expect_success 'a macro in a skipped branch does not use what its parameter is named after' '
	new_repo parameter &&
	write_file a.c "#ifdef PORT" "#include <port.h>" "#define put(total) port_put(total)" "#endif" \
		"static int total;" "int add(int n) { return total = total + n; }" &&
	commit_all && edit_file a.c "s/= total + n/+= n/" &&
	test_gaps equivalent &&
	git checkout -q a.c && commit_edit a.c "s/define put(total)/define put(n)/" &&
	edit_file a.c "s/= total + n/+= n/" &&
	test_gaps may-differ a.c
'

# test_obstacle <old body> <new body> <kind, old line and new line>: a witness would take its place,
# so the function takes variable arguments, for which none is sought.
test_obstacle() {
	head='void open_door(int), ring(int);
void visit(int n, ...) {' &&
		write_file a.c "$head" "$1" "}" && commit_all && write_file a.c "$head" "" "$2" "}" &&
		cia_json && test_json '.functions[].obstacle | .kind, .old.line, .new.line' "$3"
}

test_expect_success 'an unproved function names the call that has no partner' '
	new_repo stuck &&
	test_obstacle "ring(n);" "ring(n); open_door(n);" "lone-call null 4"
'

test_expect_success 'an unproved function names the call whose arguments differ, in each version' '
	test_obstacle "ring(n);" "ring(n + 1);" "arguments 3 4" &&
	test_json ".functions[].obstacle.text" "the call of ring at line 4 (old line 3) may get other arguments"
'

test_expect_success '--effort takes a small positive number' '
	cia_json --effort=2 && test_json .verdict may-differ &&
	test_expect_code 129 git cia --effort=0 2>"$err" &&
	test_grep "is not an effort" "$err"
'

test_done
