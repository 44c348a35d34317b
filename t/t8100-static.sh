#!/bin/sh

test_description='what a change selects, with no build'
. ./test-lib.sh
. "$TEST_DIR/lib-select.sh"

# unity_repo <name> <test>...: tests/t.c is standard input, and a main that runs these in order.
unity_repo() {
	library_repo "$1" && shift && copy_framework unity.c unity.h && {
		printf '%s\n' '#include "calc.h"' '#include "unity.h"' &&
			cat && echo 'int main(void) {' && printf 'RUN_TEST(%s);\n' "$@" &&
			echo 'return UNITY_END(); }'
	} >tests/t.c && commit_all
}

test_expect_success 'a change reached only through a pointer selects its test and no other' '
	unity_repo pointers by_argument other_argument by_field other_field <<-\EOF &&
	struct op { int (*fn)(int); };
	static int apply(int (*fn)(int)) { return fn(1); }
	static int run(const struct op *op) { return op->fn(1); }
	static int same(int a) { return a; }
	static void by_argument(void) { apply(twice); }
	static void other_argument(void) { apply(same); }
	static void by_field(void) { struct op op = { negate }; run(&op); }
	static void other_field(void) { struct op op = { same }; run(&op); }
	EOF
	edit_selects calc.c "s/a \* 2/a * 3/" t:by_argument &&
	edit_selects calc.c "s/-a/~a/" t:by_field
'

test_expect_success 'constants pick the row of a table, and the branch' '
	unity_repo tables first second any low high <<-\EOF &&
	static const struct { const char *name; int (*fn)(int); } rows[] = {
		{ "twice", twice }, { "negate", negate },
	};
	static int dispatch(int row) { return rows[row].fn(1); }
	static int pick(int n) { switch (n) { case 1 ... 5: return add(n, n); default: return 0; } }
	static void first(void) { dispatch(0); }
	static void second(void) { dispatch(1); }
	static void any(void) { for (int i = 0; i < 2; i++) dispatch(i); }
	static void low(void) { pick(2 + 1); }
	static void high(void) { pick(9); }
	EOF
	edit_selects calc.c "s/a \* 2/a * 3/" "t:first t:any" &&
	edit_selects calc.c "s/a + b/a - b/" t:low &&
	edit_selects tests/t.c "s/\"negate\", negate/\"negate\", twice/" "t:first t:second t:any"
'

test_expect_success 'inserted and deleted statements select the tests that pass there' '
	unity_repo flow taken skipped <<-\EOF &&
	static int step(int on)
	{
		int n = 0;
		if (on) {
			n++;
			n *= 3;
		}
		return n;
	}
	static void taken(void) { step(1); }
	static void skipped(void) { step(0); }
	EOF
	edit_selects tests/t.c "/n \*= 3/a n--;" t:taken &&
	edit_selects tests/t.c "/n \*= 3/d" t:taken &&
	edit_selects tests/t.c "s/if (on)/if (!on)/" "t:taken t:skipped" &&
	edit_selects tests/t.c "s/int n = 0;/\/* none yet *\/\n\n&/" ""
'

test_expect_success 'a macro, an initialiser and a layout select those that use them' '
	unity_repo meaning uses_macro uses_limit uses_pointer uses_record <<-\EOF &&
	#define STEP 1
	static int limit = 10, *bound = &limit;
	struct pair { char a; int b; };
	static void uses_macro(void) { add(STEP, 1); }
	static void uses_limit(void) { add(limit, 1); }
	static void uses_pointer(void) { add(*bound, 1); }
	static void uses_record(void) { struct pair p = { 1, 2 }; add(p.b, 1); }
	EOF
	edit_selects tests/t.c "s/STEP 1/STEP 2/" t:uses_macro &&
	edit_selects tests/t.c "s/limit = 10/limit = 11/" "t:uses_limit t:uses_pointer" &&
	edit_selects tests/t.c "s/char a;/long a;/" t:uses_record
'

test_expect_success 'state passes to later tests, and on from them' '
	unity_repo state early fills relays reads resets apart <<-\EOF &&
	static int total, copy;
	static void early(void) { TEST_ASSERT_EQUAL(0, total); }
	static void fills(void) { total = add(1, 1); }
	static void relays(void) { copy = total; }
	static void reads(void) { TEST_ASSERT_EQUAL(2, copy); }
	static void resets(void) { total = 7; TEST_ASSERT_EQUAL(7, total); }
	static void apart(void) { twice(1); }
	EOF
	edit_selects calc.c "s/a + b/a - b/" "t:fills t:relays t:reads" &&
	edit_selects tests/t.c "s/total = add(1, 1);//" "t:fills t:relays t:reads" &&
	edit_selects tests/t.c "/fills/d" "t:early t:relays t:reads"
'

test_expect_success 'state passes between tests through the heap, but not in objects that each test makes' '
	unity_repo heap makes alters reads own_one own_two <<-\EOF &&
	#include <stdlib.h>
	static int *shared;
	static int *make(void) { return calloc(1, sizeof(int)); }
	static void set(int *to, int n) { *to = n; }
	static void makes(void) { shared = make(); }
	static void alters(void) { set(shared, add(1, 1)); }
	static void reads(void) { TEST_ASSERT_EQUAL(2, *shared); }
	static void own_one(void) { int *p = make(); set(p, twice(1)); free(p); }
	static void own_two(void) { int *p = make(); TEST_ASSERT_EQUAL(0, *p); free(p); }
	EOF
	edit_selects calc.c "s/a + b/a - b/" "t:alters t:reads" &&
	edit_selects calc.c "s/a \* 2/a * 3/" t:own_one
'

test_expect_success 'state passes between tests through a hook that was left, and through the C library' '
	unity_repo hooks installs calls seeds draws <<-\EOF &&
	#include <stdlib.h>
	static int (*hook)(int);
	static void installs(void) { hook = twice; }
	static void calls(void) { hook(1); }
	static void seeds(void) { srand(add(1, 1)); }
	static void draws(void) { TEST_ASSERT_EQUAL(0, rand() < 0); }
	EOF
	edit_selects calc.c "s/a \* 2/a * 3/" t:calls &&
	edit_selects calc.c "s/a + b/a - b/" "t:seeds t:draws"
'

test_expect_success 'state passes between tests through a variable that outside code knows of' '
	unity_repo escaped lends fills reads <<-\EOF &&
	#include <stdio.h>
	static char room[64];
	static void lends(void) { setvbuf(stderr, room, _IOFBF, 32); }
	static void fills(void) { room[40] = add(1, 1); }
	static void reads(void) { TEST_ASSERT_EQUAL(2, room[40]); }
	EOF
	edit_selects calc.c "s/a + b/a - b/" "t:fills t:reads"
'

test_expect_success 'callbacks of the C library, and constructors, are followed' '
	unity_repo callbacks sorts plain <<-\EOF &&
	#include <stdlib.h>
	__attribute__((constructor)) static void early(void) { negate(1); }
	static int compare(const void *a, const void *b) { return twice(1); }
	static void sorts(void) { int v[2] = { 0 }; qsort(v, 2, sizeof(int), compare); }
	static void plain(void) { }
	EOF
	edit_selects calc.c "s/a \* 2/a * 3/" t:sorts &&
	edit_selects calc.c "s/-a/~a/" "t:sorts t:plain" &&
	edit_selects tests/t.c "/constructor/d" "t:sorts t:plain"
'

test_expect_success 'an allocator that the C library calls in the place of its own is followed' '
	unity_repo allocator copies <<-\EOF &&
	#include <string.h>
	static void copies(void) { strdup("text"); }
	EOF
	write_file heap.c "void *malloc(unsigned long size) { static char pool[64]; return pool; }" &&
	commit_all &&
	edit_selects heap.c "s/return pool/return 0/" t:copies
'

test_expect_success 'a test that may run unseen code is selected for any change, but only then' '
	unity_repo unseen plain launches calls_assembly <<-\EOF &&
	#include <stdlib.h>
	void in_assembly(void);
	static void plain(void) { }
	static void launches(void) { system("./tool"); }
	static void calls_assembly(void) { in_assembly(); }
	EOF
	edit_selects calc.c "s/a + b/a - b/" "t:launches t:calls_assembly" &&
	edit_selects calc.c "1a /* a comment */" ""
'

test_expect_success 'a proved refactoring selects nothing' '
	library_repo proved &&
	write_file tests/doubles.c "#include \"calc.h\"" "int main(void) { return twice(3) != 6; }" &&
	write_file tests/adds.c "#include \"calc.h\"" "int main(void) { return add(1, 1) != 2; }" &&
	write_file t/outside.sh "exit 0" &&
	write_file input.dat 1 &&
	commit_all &&
	edit_file calc.c "s/a \* 2/a + a/" &&
	test_selected "doubles t/outside.sh" --dataflow &&
	test_selected "" &&
	test_grep "no test is needed.*proved" "$err"
'

test_expect_success 'a function that is proved is left out, beside one that is not' '
	edit_file calc.c "s/a + b/a - b/" &&
	test_selected "adds t/outside.sh"
'

test_expect_success 'a proof for some callers does not hold for a test that is not among them' '
	git checkout -q -- . &&
	write_file main.c "#include \"calc.h\"" "int main(void) { return twice(2); }" &&
	commit_all &&
	edit_file calc.c "s/a \* 2/a * a/" &&
	test_selected "doubles t/outside.sh" --entry=main &&
	write_file other.c "#include \"calc.h\"" "int two(void) { return twice(2); }" &&
	test_selected "doubles t/outside.sh" --entry=two &&
	rm other.c && git checkout -q -- .
'

test_expect_success 'a proof does not hold for a test whose mock, put in by the linker, tells the versions apart' '
	write_file user.c "#include \"calc.h\"" "int next(int a) { return add(a, 1); }" &&
	write_file tests/mocked.c "int next(int);" "int __wrap_add(int a, int b) { return 0; }" \
		"int main(void) { return next(1); }" &&
	commit_all &&
	edit_file user.c "s/add(a, 1)/a + 1/" &&
	git cia --select-tests --budget=none >"$out" &&
	test_grep -x mocked "$out" &&
	git reset -q --hard HEAD~1
'

test_expect_success 'proofs reach a test that includes the source' '
	write_file tests/inside.c "#include \"../calc.c\"" "int main(void) { return twice(1) != 2; }" &&
	commit_all &&
	edit_file calc.c "s/a \* 2/a + a/" &&
	test_selected "" &&
	edit_file calc.c "s/a + a/a - a/" &&
	test_selected "doubles inside t/outside.sh" &&
	git reset -q --hard HEAD~1
'

test_expect_success 'a changed data file selects everything, and says why' '
	edit_selects input.dat "s/1/2/" "adds doubles t/outside.sh" &&
	test_grep "input.dat: it changed" "$err" &&
	write_file README.md text && git add README.md &&
	test_selected "" &&
	git reset -q --hard
'

test_expect_success 'a library file that no longer compiles selects every test' '
	edit_selects calc.c "s/return -a;/return -b;/" "adds doubles t/outside.sh"
'

test_expect_success 'an edit in a false #if selects the programs that hold it' '
	printf "#ifdef OTHER\nint other = 1;\n#endif\n" >>tests/adds.c && commit_all &&
	edit_selects tests/adds.c "s/other = 1/other = 2/" "adds t/outside.sh"
'

test_expect_success 'a test that does not compile is selected for any change' '
	write_file tests/broken.c "#include <absent.h>" "int main(void) { return absent(); }" &&
	commit_all &&
	test_selected "" &&
	edit_selects calc.c "s/-a/~a/" "broken t/outside.sh"
'

test_expect_success 'a document or a C file among the tests may be their data' '
	library_repo fixtures &&
	write_file tests/reads.c "#include <stdio.h>" "int main(void) { return !fopen(\"x\", \"r\"); }" &&
	write_file tests/pure.c "int main(void) { return 0; }" &&
	write_file tests/data/page.md "# one" &&
	write_file tests/data/input.c "/* one */" &&
	write_file tests/README.md one &&
	commit_all &&
	edit_selects tests/data/page.md s/one/two/ reads &&
	edit_selects tests/data/input.c s/one/two/ reads &&
	edit_selects tests/README.md s/one/two/ ""
'

test_expect_success 'a changed generator selects the tests that include what it may write' '
	library_repo generator &&
	echo table.h >>.gitignore &&
	write_file table.h "#define SIZE 1" &&
	write_file gen.c "#include <stdio.h>" "int main(void) { puts(\"#define SIZE 1\"); }" &&
	write_file tests/sized.c "#include \"../table.h\"" "int main(void) { return SIZE != 1; }" &&
	write_file tests/pure.c "int main(void) { return 0; }" &&
	commit_all &&
	edit_selects gen.c "s/SIZE 1/SIZE 2/" sized
'

test_expect_success 'each program is linked by itself, with its own mocks' '
	library_repo mocks &&
	write_file user.c "#include \"calc.h\"" "int quadruple(int a) { return twice(twice(a)); }" &&
	write_file tests/real.c "int quadruple(int);" "int main(void) { return quadruple(1) != 4; }" &&
	write_file tests/fake.c "int quadruple(int);" "int twice(int a) { return 0; }" \
		"int main(void) { return quadruple(1); }" &&
	commit_all &&
	edit_selects calc.c "s/a \* 2/a * 3/" real &&
	edit_selects tests/fake.c "s/return 0/return 1/" fake &&
	edit_selects tests/real.c "1a int twice(int a) { return 0; }" real
'

test_expect_success 'scripts: an edit selects the script and its runners; a library selects all' '
	library_repo scripts &&
	write_file t/one.sh ". ./setup.sh" "true" &&
	write_file t/two.sh ". ./setup.sh" "true" &&
	write_file t/all.sh "for t in t/*.sh; do :; done" &&
	write_file t/setup.sh "true" &&
	commit_all &&
	edit_selects t/one.sh s/true/:/ "t/all.sh t/one.sh" &&
	edit_selects t/setup.sh s/true/:/ "t/all.sh t/one.sh t/two.sh" &&
	cia_json --select-tests &&
	test_json ".tests[].command" "sh ./t/all.sh cd ./t && sh ./one.sh cd ./t && sh ./two.sh"
'

test_expect_success 'a configured test is selected by its source, its entry, its inputs or an edited command' '
	library_repo configured &&
	write_file check/sum.c "#include \"calc.h\"" "int main(void) { return add(1, 1) != 2; }" &&
	write_file check/unit.c "#include \"calc.h\"" "int doubles(void) { return twice(1); }" \
		"int negates(void) { return negate(1); }" &&
	write_file data/a.json 1 && write_file NOTES.md 1 &&
	write_file .cia.yml <<-\EOF &&
	tests:
	  - {name: sum, run: build/sum, source: check/sum.c, inputs: ["data/*.json", NOTES.md]}
	  - {name: doubles, run: build/unit doubles, entry: doubles}
	  - {name: negates, run: build/unit negates, entry: negates}
	EOF
	commit_all &&
	edit_selects calc.c "s/a + b/a - b/" sum &&
	edit_selects calc.c "s/-a/~a/" negates &&
	edit_selects data/a.json s/1/2/ sum &&
	edit_selects NOTES.md s/1/2/ sum &&
	edit_selects .cia.yml "s/unit doubles/unit -v doubles/" doubles
'

test_expect_success 'a test that cannot meet the condition under which a function differs is left out' '
	unity_repo conditions below edge any <<-\EOF &&
	int rand(void);
	static void below(void) { twice(3); }
	static void edge(void) { twice(50); }
	static void any(void) { twice(rand()); }
	EOF
	commit_edit calc.c "s/a \* 2/a >= 50 ? 0 : a * 2/" &&
	edit_file calc.c "s/a >= 50/a > 50/" && test_selected "t:edge t:any"
'

test_done
