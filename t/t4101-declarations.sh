#!/bin/sh

test_description='attributes, a public interface, statuses and witnesses: what holds, beside its near miss'
. ./test-lib.sh
. "$TEST_DIR/lib-build.sh"

test_expect_success 'an inert attribute or pragma is no change, and any other is a gap' '
	one_file attributes "int f(int n)" "{" "int sum = 0;" "for (int i = 0; i < n; i++) sum += i;" \
		"return sum;" "}" &&
	test_edit "1s/^/__attribute__((noinline, noclone)) /" equivalent &&
	test_edit "4i#pragma GCC unroll 4" equivalent &&
	test_edit "1s/^/__attribute__((optimize(\"Ofast\"))) /" may-differ unmodelled &&
	test_edit "4i#pragma GCC ivdep" may-differ unmodelled &&
	test_edit "1i#pragma STDC FP_CONTRACT ON" may-differ unmodelled &&
	test_edit "1itypedef int __attribute__((may_alias)) any;" may-differ unmodelled
'

test_expect_success '"noreturn" may be added to a function that is seen not to return' '
	one_file noreturn "#include <stdlib.h>" "void die(int n) { if (n) exit(n); abort(); }" \
		"void warn(int n) { if (n) exit(n); }" &&
	test_edit "2s/^/_Noreturn /" equivalent && test_edit "3s/^/_Noreturn /" may-differ
'

test_expect_success 'an overflow counts where it is new, and decides a test' '
	one_file overflow "int f(int n) { return n == 2147483647; }" "int g(int n) { return n + 1 > 5; }" \
		"int h(int a, int b, int c) { return a + (b + c); }" &&
	test_edit "s/n == 2147483647/n + 1 < n/" may-differ &&
	test_edit "s/n + 1 > 5/1 + n >= 6/" equivalent && test_edit "s/(b + c)/b + c/" equivalent &&
	compile_with "cc -fwrapv" && test_edit "s/n == 2147483647/n + 1 < n/" equivalent
'

test_expect_success 'operands may be folded together if they cannot tell their order' '
	one_file order "static int at;" "static int next(void) { return ++at; }" \
		"static int twice(int n) { return 2 * n; }" \
		"int f(int n) { int a = twice(n); return a - next(); }" \
		"int g(void) { int a = at; return a - next(); }" &&
	test_edit "4s/{.*a -/{ return twice(n) -/" equivalent &&
	test_edit "5s/{.*a -/{ return at -/" may-differ && test_json ".functions[].status" unproved
'

test_expect_success 'a packed member is no excuse for an aligned access' '
	one_file packed "struct __attribute__((packed)) loose { int n; };" \
		"int f(void *p) { return ((struct loose *)p)->n; }" "int g(void *p) { return *(int *)p; }" &&
	test_edit "2s/return.*;/return *(int *)p;/" may-differ &&
	test_edit "3s/return.*;/return ((struct loose *)p)->n;/" equivalent
'

# test_header <sed script> <verdict> <name:effect>...
test_header() {
	git checkout -q . && edit_file include/a.h "$1" && cia_json && test_json .verdict "$2" && shift 2 &&
		test_json '.definitions[] | "\(.name):\(.interface)"' "$*"
}

test_expect_success 'a change to a public header says what it asks of callers' '
	one_file interface "#include \"include/a.h\"" "int open_it(const char *name) { return !name; }" &&
	write_file include/a.h "#ifndef A_H" "#define A_H" "#define SLOTS 16" "#define TWICE(n) (2 * (n))" \
		"enum { SLOW, FAST };" "struct item { char tag; int size; };" "typedef int handle;" \
		"int open_it(const char *name);" "long other(char *);" "#endif" && commit_all &&
	test_header s/16/32/ may-differ SLOTS:recompile &&
	test_header "s/SLOW,/NONE, SLOW,/" may-differ NONE:added SLOW:recompile FAST:recompile &&
	test_header "s/int size;/& int more;/" may-differ "struct item:recompile" &&
	test_header s/size/length/ may-differ "struct item:edit" &&
	test_header "s/typedef int/typedef unsigned/" may-differ handle:edit &&
	test_header "/SLOTS/d" may-differ SLOTS:removed &&
	test_header "s/^long/__attribute__((visibility(\"hidden\"))) &/" may-differ other:removed &&
	git cia >../out && test_grep "other .*callers must be edited" ../out
'

test_expect_success 'another spelling in a public header asks nothing of callers, and an addition is only named' '
	test_header "s/16/(0x10)/; s/A_H/API_H/; s/(n)/(x)/g; s/(char/(const char/" equivalent &&
	test_header "s/FAST/FAST, WARP/" equivalent WARP:added && test_impacted &&
	git cia >../out && test_grep "^new in the interface: WARP" ../out
'

test_expect_success 'a macro that only repeats a public name is an addition' '
	test_header "/^enum/a #define FAST FAST" equivalent FAST:added
'

test_expect_success 'a program has no interface' '
	git checkout . && echo "int main(void) { return open_it(0); }" >>a.c && commit_all &&
	test_header s/16/32/ equivalent
'

test_status() {
	git checkout -q a.c && edit_file a.c "$1" && cia_json &&
		test_json ".functions[] | select(.name == \"f\") | .status == \"equivalent\"" "$2"
}

test_expect_success 'the status "equivalent" holds for any callback' '
	one_file callback "static void ignore(int n) { (void)n; }" "void f(void (*visit)(int)) { visit(0); }" \
		"int main(void) { f(ignore); }" &&
	test_status "s/visit(0)/visit(1)/" false && test_status "s/visit(0)/(*visit)(1 - 1)/" true
'

test_expect_success 'the status "equivalent" covers the tables of the function' '
	one_file table "int f(int n) { static const int t[] = { 1, 2 }; return t[n & 1]; }" &&
	test_status "s/2 }/3 }/" false && test_status "s/2 }/1 + 1 }/" true
'

test_expect_success 'the status "equivalent" covers what the function calls through pointers' '
	one_file pointer "static int step(int n) { return n + 1; }" "static int (*op)(int);" \
		"void init(void) { op = step; }" "int f(int n) { return op(n); }" &&
	test_status "s/+ 1/+ 2/; 4s/n)/m)/g" false && test_status "4s/n)/m)/g" true
'

# test_witnesses <count> <old body> <new body>
test_witnesses() {
	edit_file a.c "\$s|.*|int main(void) { $2 } |" && commit_all &&
		edit_file a.c "\$s|.*|int main(void) { $3 }|" && cia_json &&
		test_json '[.functions[].witness // empty] | length' "$1"
}

test_expect_success 'a witness compares what a user would see' '
	one_file witness "#include <stdio.h>" "#include <stdlib.h>" "#include <unistd.h>" \
		"extern _Bool flag;" "static int last; static int next(void) { return ++last; }" "" &&
	test_witnesses 0 "exit(-1);" "exit(255);" && test_witnesses 1 "exit(1);" "exit(255);" &&
	test_witnesses 0 "write(1, \"a\", 1);" "fputs(\"a\", stdout);" &&
	test_witnesses 0 "return remove(\"a\");" "return unlink(\"a\");"
'

test_expect_success 'a witness rests on no impossible result or order of calls' '
	test_witnesses 0 "return rand() % 2;" "return rand() \& 1;" &&
	test_witnesses 1 "return getuid() % 2;" "return getuid() \& 3;" &&
	test_witnesses 0 "return close(3) != 0;" "return close(3) < 0;" &&
	test_witnesses 0 "return flag;" "return flag \& 1;" &&
	test_witnesses 0 "int b = next(); return next() - b;" "return next() - next();"
'

test_expect_success 'an edit of a memcpy that the compiler may call is a gap' '
	one_file implicit "void *memcpy(void *to, const void *from, unsigned long n) { return to; }" &&
	test_edit "s/return to/return 0/" may-differ unmodelled
'

test_expect_success 'an attribute is seen though another starts with its text, and --doctor lists the gap' '
	one_file nonnull "__attribute__((nonnull(1))) int f(int *a, int *b) { return *a + !b; }" &&
	test_edit "s/nonnull(1)/&, nonnull/" may-differ unmodelled &&
	git cia --doctor >../out && test_grep "\[unmodelled]" ../out
'

test_done
