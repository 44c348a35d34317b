#!/bin/sh

test_description='proofs and witnesses for other targets'
. ./test-lib.sh
. "$TEST_DIR/lib-build.sh"

# test_target <compiler> <sed script> <status>: what the edit makes of the one function, for that target.
test_target() {
	compile_with "$1" && git checkout -q a.c && edit_file a.c "$2" && cia_json &&
		test_json '.functions[].status, .gaps[]' "$3"
}

host='cc --target=x86_64-linux-gnu'
small='cc --target=i686-linux-gnu'
big='cc --target=powerpc-linux-gnu'
tiny='cc --target=msp430'

test_expect_success 'on 32 bits a long is an int, and no long long' '
	one_file long "long long f(long long n) { long m = n; return m; }" &&
	test_target "$small" "s/{ long/{ int/" equivalent &&
	test_json ".configurations[].target" i686-unknown-linux-gnu &&
	test_target "$small" "s/{ long/{ long long/" differs &&
	test_target "$host" "s/{ long/{ int/" differs &&
	test_target "$host" "s/{ long/{ long long/" equivalent
'

test_expect_success 'on 32 bits a pointer takes four bytes' '
	one_file pointer "struct s { void *p; int n; };" "int f(void *p, int n)" \
		"{ union { struct s s; int i[4]; } u = { { p, n } }; return u.s.n; }" &&
	test_target "$small" "s/u.s.n/u.i[1]/" equivalent &&
	test_target "$host" "s/u.s.n/u.i[2]/" equivalent &&
	compile_with "$host" && test_edit "s/u.s.n/u.i[1]/" may-differ &&
	compile_with "$small" && test_edit "s/u.s.n/u.i[2]/" may-differ
'

test_expect_success 'a big-endian word starts with its high byte' '
	one_file bytes "int f(unsigned n)" \
		"{ union { unsigned n; unsigned char b[4]; } u = { n }; return u.b[0]; }" &&
	test_target "$big" "s/u.b.0./n >> 24/" equivalent &&
	test_target "$big" "s/u.b.0./n \& 255/" differs &&
	test_target "$host" "s/u.b.0./n >> 24/" differs &&
	test_target "$host" "s/u.b.0./n \& 255/" equivalent
'

test_expect_success 'a big-endian word that is put together from bytes starts with its high byte' '
	one_file word "int f(unsigned char a, unsigned char b)" \
		"{ union { unsigned char b[2]; unsigned short n; } u = { { a, b } }; return u.n; }" &&
	test_target "$big" "s/u.n;/a << 8 | b;/" equivalent &&
	test_target "$big" "s/u.n;/b << 8 | a;/" differs
'

test_expect_success 'on a big-endian target the first bit-field has the high bits' '
	one_file bits "int f(unsigned n)" \
		"{ union { unsigned n; struct { unsigned a : 3, b : 10; } s; } u = { n }; return u.s.b; }" &&
	test_target "$big" "s/u.s.b/n >> 19 \& 1023/" equivalent &&
	test_target "$big" "s/u.s.b/n >> 3 \& 1023/" differs &&
	test_target "$host" "s/u.s.b/n >> 3 \& 1023/" equivalent
'

test_expect_success 'on a big-endian target a long table of numbers keeps its values' '
	one_file table "static const short t[] = { $(seq -s, 1000 1299) };" \
		"int f(void) { return t[1]; }" &&
	test_target "$big" "s/t.1.;/1002;/" differs &&
	test_json ".functions[].witness | .old, .new" "1001 1002"
'

test_expect_success 'on 16 bits an int wraps sooner' '
	one_file narrow "long f(unsigned n) { return n + 1; }" &&
	test_target "$tiny" "s/n + 1/(n + 1) \& 65535/" equivalent &&
	test_target "$host" "s/n + 1/(n + 1) \& 65535/" differs
'

test_expect_success 'the name of a compiler that is not installed tells the target' '
	one_file named "int f(char c) { return c < 0; }" &&
	test_target armeb-none-eabi-gcc "s/c < 0/0/" equivalent &&
	test_target "$host" "s/c < 0/0/" differs
'

test_expect_success 'a target that is not known is a gap' '
	compile_with xc8 && test_edit "s/c < 0/0 > c/" may-differ build
'

test_done
