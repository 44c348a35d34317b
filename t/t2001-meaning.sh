#!/bin/sh

test_description='what the IR depends on, and what it does not'
. ./test-lib.sh

lower_both() {
	write_file old.c "$1" && write_file new.c "$2" &&
		dump-ir --no-positions old.c >old.ir && dump-ir --no-positions new.c >new.ir
}

# same <title> <code> <code>
same() {
	old=$2 new=$3
	test_expect_success "alike: $1" 'lower_both "$old" "$new" && test_cmp old.ir new.ir'
}

# differs <title> <code with @> <first> <second>
differs() {
	old=${2%%@*}$3${2#*@} new=${2%%@*}$4${2#*@}
	test_expect_success "different: $1" 'lower_both "$old" "$new" && ! cmp -s old.ir new.ir'
}

same 'typedefs, const and parentheses' \
	'int f(int *p) { int x = *p; return x + 1; }' \
	'typedef int T; T f(const T *const p) { const T x = (*(p)); return ((x) + 1); }'
same 'the spelling of a constant' \
	'int f(void) { return 8; }' 'enum { N = 2 }; int f(void) { return N * sizeof(int); }'
same 'the spelling of an update' \
	'void f(int x) { x++; x = x + 2; }' 'void f(int x) { ++x; x += 2; }'
same 'a test against zero' \
	'int f(char c, int *p) { return c && !p; }' 'int f(char c, int *p) { return c != 0 && p == 0; }'
same 'designators' \
	'struct s { int a, b; } v = { 0, 2 };' 'struct s { int a, b; } v = { .b = 2 };'
same 'the line of an assertion, and of an unnamed record' \
	'#include <assert.h>
	struct { int a; } s; void f(void) { assert(s.a); }' \
	'#include <assert.h>

	struct { int a; } s; void f(void) { assert( (s.a) ); }'

differs 'the text of assembly' 'void f(void) { __asm__("@"); }' nop pause
differs 'a constraint of assembly' 'void f(void) { __asm__("" ::: "@"); }' memory cc
differs 'an atomic operation' 'int f(int *p) { return __atomic_fetch_@(p, 1, 5); }' add sub
differs 'an operation on vectors' \
	'typedef int v __attribute__((vector_size(16))); v f(v a) { return a @ a; }' + -
differs 'the types of a checked sum' \
	'int f(@ a) { int r; return __builtin_add_overflow(a, a, &r); }' int unsigned
differs 'the last digit of a long double' 'long double x = 1.000000000000000000@L;' 1 3
differs 'a string after a NUL' 'const char *s = "a\0@";' b c
differs 'arithmetic on a line number' 'int f(void) { return __LINE__ + @; }' 1 2
differs 'a message that only looks like an assertion' \
	'void __assert(const char *); void f(void) { __assert("@"); }' a b
differs 'packing' '#pragma pack(@)
	struct s { char a; int b; }; int f(struct s *p) { return p->b; }' 1 4
differs 'the sign of zero' 'double x = @0.0;' + -
differs 'one entry of a long table' "short table[] = { $(seq -s , 300), @ };" 1 -1

test_expect_success 'a static function of a system header is lowered with its user' '
	write_file "$HOME/system/twice.h" "static int twice(int x) { return 2 * x; }" &&
	write_file tree/a.c "#include <twice.h>" "int f(int x) { return twice(x); }" &&
	(cd tree && dump-ir a.c -- -isystem "$HOME/system") >actual &&
	test_grep "^func @twice" actual &&
	test_grep ! twice.h actual
'

test_expect_success 'lines count as skipped only if every inclusion skips them' '
	write_file twice.inc "#ifdef ONCE" "int a;" "#endif" "#if 0" "int b;" "#endif" &&
	write_file a.c "#include \"twice.inc\"" "#define ONCE" "#include \"twice.inc\"" &&
	dump-ir a.c >actual &&
	test_grep -x "file \"twice.inc\" skips 5-5" actual
'

test_expect_success 'a file whose name looks like a flag is parsed' '
	write_file -o.c "int a;" &&
	dump-ir -o.c >actual &&
	test_grep "symbol @a" actual
'

test_done
