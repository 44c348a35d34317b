#!/bin/sh

test_description='several configurations, guessed flags, and errors that cost part of a file'
. ./test-lib.sh
. "$TEST_DIR/lib-build.sh"

test_configurations() {
	test_json '.configurations[] | "\(.name):\(.differs)"' "$*"
}

test_expect_success 'an edit behind an #ifdef is analysed with the macro set' '
	one_file behind "int f(int n) {" "#if defined(TLS) && !defined(SMALL)" "n = n * 2;" "#endif" \
		"return n;" "}" &&
	test_edit "s/n . 2/n + n/" equivalent && test_configurations default:false -DTLS:false &&
	git cia >../out && test_grep -e -DTLS ../out &&
	test_edit "s/n . 2/n * 3/" may-differ && test_impacted a.c:5
'

test_expect_success 'an edit under an #if of a value, or in an #else, is analysed with the macro set' '
	one_file value "int f(int n) {" "#if LEVEL >= 3" "n += 1;" "#endif" "#ifndef BIG" "#else" \
		"n += 2;" "#endif" "return n;" "}" &&
	test_edit "s/+= 1/+= 5/" may-differ && test_impacted a.c:9 &&
	test_edit "s/+= 2/+= 5/" may-differ && test_impacted a.c:9
'

test_expect_success 'a branch that does not compile here is a gap, and "#if 0" is none' '
	one_file port "#ifdef BOARD" "#include <absent.h>" "int a = 1;" "#endif" "#if 0" "int b = 1;" "#endif" &&
	test_edit "s/a = 1/a = 2/" may-differ inactive && test_edit "s/b = 1/b = 2/" equivalent
'

test_expect_success 'a rename that misses a skipped branch is no refactoring' '
	one_file rename "static int count;" "int f(void) { return ++count; }" "#ifdef STATS" \
		"int stats(void) { return count; }" "#endif" &&
	test_edit 1,2s/count/total/ may-differ inactive && test_edit s/count/total/ equivalent
'

test_expect_success 'work that moves into an assert is no refactoring' '
	one_file assert "#include <assert.h>" "int run(void);" \
		"void f(void) { int ok = run(); assert(ok); }" &&
	test_edit "s/{.*/{ assert(run()); }/" may-differ &&
	test_configurations default:false -DNDEBUG:true && test_edit s/ok/done/g equivalent
'

test_expect_success 'a branch that has nothing to do with the edit is not tried' '
	one_file apart "#ifdef _WIN32" "#include <windows.h>" "#endif" "int f(int n) { return n * 2; }" &&
	test_edit "s/n . 2/n + n/" equivalent && test_configurations default:false
'

test_expect_success 'a file with two compile commands is analysed under both' '
	one_file twice "int f(int n) { return n * K; }" &&
	{ entry "$PWD" a.c "cc -DK=1 -c a.c" && entry "$PWD" a.c "cc -DK=2 -c a.c"; } |
	database compile_commands.json &&
	test_edit "s/n . K/n/" may-differ &&
	test_configurations default:false "compile command 2 (-DK=2):true" &&
	test_edit "s/n . K/K * n/" equivalent
'

test_expect_success 'a file is analysed under each configuration of the settings' '
	compile_with "cc -DK=1" && entry "$PWD" a.c "cc -DK=0 -c a.c" | database build/arm/compile_commands.json &&
	write_file .cia.yml "configurations:" "  two: {cflags: [-UK, -DK=2]}" \
		"  board: {compile_commands: build/arm}" && git add .cia.yml && git commit -m settings &&
	test_edit "s/n . K/K ? n : 0/" may-differ && test_configurations default:false two:true board:false
'

test_expect_success 'a configuration that cannot be read is a gap' '
	rm -r build && test_edit "s/n . K/K * n/" may-differ parse-error
'

test_expect_success 'a flag under an unknown condition matters only to code that depends on it' '
	one_file guessed "#ifdef FAST" "#define K 2" "#else" "#define K 1" "#endif" \
		"int f(int n) { return n * K; }" "int g(int n) { return n * 2; }" &&
	write_file Makefile "ifeq (\$(shell ./probe),yes)" "CFLAGS += -DFAST" endif "a: a.o" && commit_all &&
	test_edit "s/n . K/n/" may-differ && test_edit "s/n . 2/n + n/" equivalent
'

test_expect_success 'the choice between two headers of one name matters only to code that depends on it' '
	one_file rivals "#include \"k.h\"" "int f(int n) { return n * K; }" "int g(int n) { return n * 2; }" &&
	write_file one/k.h "#define K 1" && write_file two/k.h "#define K 2" && commit_all &&
	test_edit "s/n . K/n/" may-differ build && test_edit "s/n . 2/n + n/" equivalent
'

test_expect_success 'a flag whose effect is not analysed matters only to code that depends on it' '
	one_file fast "double f(double x) { return x * 2; }" "int g(int n) { return n * 2; }" &&
	compile_with "cc -ffast-math" && test_edit "s/x . 2/2 * x/" may-differ build &&
	test_edit "s/n . 2/n + n/" equivalent
'

test_expect_success 'a document that the build takes in is a gap, and another is none' '
	one_file usage "int f(void) { return 0; }" && write_file usage.md a && write_file notes.md a &&
	write_file Makefile "a: a.c usage.h" "usage.h: usage.md ; xxd -i \$< >\$@" && commit_all &&
	echo b >notes.md && cia_json && test_json .verdict equivalent &&
	echo b >usage.md && cia_json && test_json ".gaps[].file" usage.md
'

test_expect_success 'a missing header loses only the functions that need it' '
	one_file partial "#include \"version.h\"" "int version(void) { return VERSION; }" \
		"static int size(int n) { return n + 3; }" "int f(int n)" "{ return size(n); }" &&
	test_edit "s/+ 3/+ 7/" may-differ parse-error && test_impacted a.c:5
'

test_expect_success 'an example that cannot be built is not named by a change that cannot reach it' '
	one_file example "int f(int n) { return n; }" "int g(int n) { return n; }" &&
	write_file examples/demo.c "#include <absent.h>" "int g(int);" "int main(void) { return g(ABSENT); }" &&
	commit_all && test_edit "1s/n;/n + 1;/" may-differ
'

test_expect_success 'gaps with one cause are one line, with the cure' '
	new_repo grouped && write_file CMakeLists.txt "add_library(l a.c b.c c.c)" &&
	for name in a b c; do
		write_file $name.c "#include \"made.h\"" "int $name(void) { return MADE; }" || return
	done && commit_all && sed -i "s/MADE/MADE + 1/" a.c b.c c.c && git cia --stat >../out &&
	test_equal 1 "$(grep -c made.h ../out)" && test_grep -e --configure ../out
'

test_done
