#!/bin/sh

test_description='the lowering and the interpreter agree with a compiler'
. ./test-lib.sh

# record <name> <command>...: keep its output, errors and exit status.
record() {
	name=$1 && shift
	echo 'a line of input' | "$@" >"$name" 2>"$name.err"
	echo "status $?" | cat "$name.err" - >>"$name"
}

for program in "$TEST_DIR"/interpreter/*.c; do
	test_expect_success "${program##*/} runs as it does when compiled" '
		cp "$program" program.c &&
		${CC:-cc} -w program.c -o program -lm &&
		record expected ./program &&
		record actual interpret program.c &&
		test_cmp expected actual
	'
done

test_expect_success 'units link by name, and keep their statics apart' '
	write_file a.c "static int n = 1; int shared; int get(void);" \
		"__attribute__((weak)) int pick(void) { return 100; }" \
		"int main(void) { return n + shared + get() + pick(); }" &&
	write_file b.c "static int n = 2; int shared = 4;" \
		"int get(void) { return n; } int pick(void) { return 8; }" &&
	test_expect_code 15 interpret a.c b.c
'

# stops <reason> <body of main>
stops() {
	reason=$1 body=$2
	test_expect_success "the interpreter stops a program that $reason: $body" '
		write_file wrong.c "void *malloc(unsigned long), free(void *); int main(int one) {" "$body }" &&
		test_expect_code 125 interpret wrong.c 2>err &&
		test_equal "wrong.c:2: $reason" "$(cat err)"
	'
}

stops "goes outside an object's bounds" 'int a[2] = { 0 }; return a[one + 1];'
stops "goes outside an object's bounds" 'char *p = malloc(4); p[-one] = 0;'
stops 'goes outside an array in a record' 'struct { int a[1], b; } s; s.a[one] = 0;'
stops 'follows a null pointer' 'struct { int a, b; } *p = 0; return p->b;'
stops 'uses freed memory' 'int *p = malloc(4); free(p); malloc(4); *p = 1;'
stops 'frees memory twice' 'int *p = malloc(4); free(p); free(p);'
stops 'frees what was not allocated' 'char *p = malloc(4); free(p + 1);'
stops 'uses a local that has ended' 'int *p; { int n = 1; p = &n; } return *p;'
stops 'writes to a constant' 'char *p = "a"; *p = 0;'
stops 'reads an uninitialised variable' 'int n; if (!one) n = 1; return n;'
stops 'uses an uninitialised value' 'int *p = malloc(8); p[0] = 1; return p[1] + 1;'
stops 'uses an uninitialised value' 'struct { int a : 3, b : 3; } s; s.a = 1; return s.b > 0;'
stops 'divides by zero' 'return 1 / (one - 1);'
stops 'overflows in a division' 'return (-2147483647 - 1) % -one;'
stops 'shifts too far' 'return 1 << (31 + one);'
stops 'converts a float that does not fit' 'return 3e9 * one;'
stops 'subtracts pointers to different objects' 'int a, b; return &a - &b;'
stops "calls 'unlink', which is not built in" 'int unlink(const char *); return unlink("wrong.c");'

test_expect_success 'endless loops and recursion meet a limit' '
	write_file loop.c "int main(void) { for (;;); }" &&
	test_expect_code 124 interpret --steps=1000 loop.c &&
	write_file deep.c "int main(void) { return main() + 1; }" &&
	test_expect_code 124 interpret deep.c
'

command -v csmith >/dev/null && test_set_prereq CSMITH

test_expect_success CSMITH 'a few programs from Csmith have the compiled checksum' '
	"$TEST_DIR/soak/csmith" 1 5
'

test_done
