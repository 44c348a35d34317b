#!/bin/sh

test_description='inputs on which the two versions differ'
. ./test-lib.sh

# edited <sed script> [<option>...]: report on that edit of the C on standard input.
edited() {
	script=$1 && shift && count=$((${count:-0} + 1)) &&
		new_repo "repo$count" && write_file a.c && commit_all && commit_edit a.c "$script" &&
		cia_json "$@" HEAD~1 HEAD
}

test_witness() {
	test_json '.functions[] | select(.status == "differs").witness.text' "$1"
}

test_no_witness() {
	test_json '[.functions[].status] | unique[]' unproved
}

test_expect_success 'a witness has small values, both results, and its reach' '
	edited "s|n >> 1|n / 2|" <<-\EOF &&
	int half(int n) { return n >> 1; }
	EOF
	test_witness "with n = -1, half returned -1 and now returns 0" &&
	test_json ".functions[].witness | .inputs[], .subject, .old, .new, .entry" \
		"{\"name\":\"n\",\"value\":\"-1\"} result -1 0 true"
'

test_expect_success 'plain dataflow looks for no witness' '
	cia_json --dataflow HEAD~1 HEAD && test_no_witness
'

test_expect_success 'the search closes in on a computed condition' '
	edited "s/return 1/return 2/" <<-\EOF &&
	unsigned lock(int a, int b)
	{
		if (a * 3 + 1 == 370372 && b - a == 1000)
			return 1;
		return 0;
	}
	EOF
	test_witness "with a = 123457, b = 124457, lock returned 1 and now returns 2"
'

test_expect_success 'what no search would hit comes from the solver' '
	edited "s/? 1 :/? 2 :/" <<-\EOF &&
	int mix(unsigned x) { return ((x ^ x >> 7) * 40503u ^ x << 3) == 0x79e6e44c ? 1 : 0; }
	EOF
	test_json ".functions[].witness | .old, .new" "1 2"
'

test_expect_success 'a long path gets its time, though a short one exists' '
	edited "s/return sum/return sum + 1/" <<-\EOF &&
	int churn(int n)
	{
		int sum = 0;

		if (n < 1)
			return -1;
		for (int i = 0; i < 1500; i++)
			sum += n;
		return sum;
	}
	EOF
	test_witness "with n = 1, churn returned 1500 and now returns 1501"
'

test_expect_success 'floats include NaN, and one NaN is as good as another' '
	edited "s/x < 1 ? 1 : 2/x >= 1 ? 2 : 1/" <<-\EOF &&
	int side(double x) { return x < 1 ? 1 : 2; }
	EOF
	test_witness "with x = NAN, side returned 2 and now returns 1" &&
	edited "s/? x :/? -x :/" <<-\EOF &&
	double pass(double x) { return x != x ? x : 0; }
	EOF
	test_json "[.functions[].witness // empty]" "[]"
'

test_expect_success 'heap objects take shape as they are read' '
	edited "s/> 5/>= 5/" <<-\EOF &&
	struct node { struct node *next; struct { int size[2]; } box; };
	int second(const struct node *list) { return list->next->box.size[1] > 5; }
	EOF
	test_witness "with list->next->box.size[1] = 5, second returned 0 and now returns 1"
'

test_expect_success 'strings take shape as they are read' '
	edited "s/? 1 :/? 2 :/" <<-\EOF &&
	int strcmp(const char *, const char *);
	int is_help(const char *word) { return !strcmp(word, "--help") ? 1 : 0; }
	EOF
	test_witness "with word = \"--help\", is_help returned 1 and now returns 2"
'

test_expect_success 'two parameters may point at one object' '
	edited "s/return \*a/return 1/" <<-\EOF &&
	int both(int *a, int *b) { *a = 1; *b = 2; return *a; }
	EOF
	test_witness "with a not NULL, b = a, both returned 2 and now returns 1"
'

test_expect_success 'records come and go by value' '
	edited "s/p.y + 1/p.y + p.x + 1/" <<-\EOF &&
	struct point { int x, y; };
	struct point up(struct point p) { p.y = p.y + 1; return p; }
	EOF
	test_witness "with p.y = 0, p.x = 1, up returned result.y = 1 and now returns 2"
'

test_expect_success 'a global varies only if the program writes it' '
	cat >"$HOME/mode.c" <<-\EOF &&
	static int mode, total;
	void add(void) { total += mode == 7; }
	int get(void) { return total; }
	EOF
	edited "s/== 7/== 8/" <"$HOME/mode.c" &&
	test_json "[.functions[].witness // empty]" "[]" &&
	echo "void set(int n) { mode = n; }" >>"$HOME/mode.c" &&
	edited "s/mode == 7/0/" <"$HOME/mode.c" &&
	test_witness "with mode = 7, add left total = 1 and now leaves it 0" &&
	test_json ".functions[].witness.entry" false
'

test_expect_success 'outside calls give inputs, and are compared' '
	edited "s/> 3/> 4/" <<-\EOF &&
	int sensor(void); void alarm_on(const char *, int);
	void poll_once(void) { if (sensor() > 3) alarm_on("hot", 1); }
	EOF
	test_witness "with sensor() = 4, poll_once called alarm_on(\"hot\", 1) and now calls nothing more"
'

test_expect_success 'a witness of a function is followed to an entry point' '
	edited "s/n > 2/n > 3/" <<-\EOF &&
	#include <stdio.h>
	static int many(int n) { return n > 2; }
	int main(int argc, char **argv) { puts(many(argc) ? "many" : "few"); return !argv; }
	EOF
	test_json ".functions[].witness | .text, .entry" "with n = 3, many returned 1 and now returns 0 false" &&
	test_json ".functions[].witness.from_entry | .text, .entry" \
		"with argc = 3, main printed \"many\\n\" and now prints \"few\\n\" true"
'

test_expect_success 'standard input is an input, and an exit is an outcome' '
	edited "s/== 113/== 81/" <<-\EOF &&
	#include <stdio.h>
	#include <stdlib.h>
	int ask(void) { int c = getchar(); if (c == 113 || c == 81) exit(2); return 0; }
	EOF
	test_witness "with stdin = \"q\", ask exited with status 2 and now returns 0"
'

test_expect_success 'a new fault is a witness' '
	edited "s/p ? \*p : 0/*p/" <<-\EOF &&
	int get(int *p) { return p ? *p : 0; }
	EOF
	test_witness "with p = NULL, get returned 0 and now follows a null pointer on line 1"
'

test_expect_success 'an error in the old version is no witness' '
	edited "s/i & 7/i \& 3/" <<-\EOF &&
	static const int table[4] = { 1, 2, 3, 4 };
	int look(int i) { return table[i & 7]; }
	EOF
	test_json "[.functions[].witness // empty]" "[]" &&
	edited "s/int r;/int r = 0;/" <<-\EOF &&
	int maybe(int c) { int r; if (c) r = 1; return r; }
	EOF
	test_json "[.functions[].witness // empty]" "[]"
'

test_expect_success 'a difference in addresses, or in how the same text is printed, is no witness' '
	edited "s/{ return/{ malloc(1); return/" <<-\EOF &&
	#include <stdlib.h>
	long where(void) { return (long)malloc(1); }
	EOF
	test_no_witness &&
	edited "s/puts(\"12\")/printf(\"%d\\\\n\", 12)/" <<-\EOF &&
	#include <stdio.h>
	void say(void) { puts("12"); }
	EOF
	test_no_witness
'

test_expect_success 'parameters are followed when their order changes' '
	edited "s/int a, int b/int b, int a/; s/a - b/a - b + (a == 9)/; s/(x, 1)/(1, x)/" <<-\EOF &&
	static int minus(int a, int b) { return a - b; }
	int less(int x) { return minus(x, 1); }
	EOF
	test_json ".functions[] | select(.name == \"minus\").witness.text" \
		"with b = 0, a = 9, minus returned 9 and now returns 10"
'

test_expect_success 'a witness is the same on every run' '
	cp "$HOME/report.json" "$HOME/first.json" &&
	cia_json HEAD~1 HEAD &&
	test_cmp "$HOME/first.json" "$HOME/report.json"
'

test_expect_success 'a parameter or a result of another type is converted as C would' '
	edited "s/int n/signed char n/" <<-\EOF &&
	int is_large(int n) { return n > 200; }
	EOF
	test_witness "with n = 201, is_large returned 1 and now returns 0" &&
	edited "s/^long/short/" <<-\EOF &&
	long sign(int n) { return n < 0 ? -1 : 1; }
	EOF
	test_no_witness
'

test_expect_success 'a field is the same input wherever it lies' '
	edited "s/int a, b;/long z; int b, a;/; s/= p->b/& + (p->b == 9)/" <<-\EOF &&
	struct s { int a, b; };
	void f(struct s *p) { p->a = p->b; }
	EOF
	test_witness "with p->b = 9, f left p->a = 9 and now leaves it 10" &&
	edited "s/int a, b;/long z; int b, a;/; s/> 5/& \&\& p->z != 7/" <<-\EOF &&
	struct s { int a, b; };
	int f(struct s *p) { return p->b > 5; }
	EOF
	test_witness "with p->b = 10, p->z = 7, f returned 1 and now returns 0"
'

test_expect_success 'a field that has only moved is no witness, nor is a copy of it' '
	edited "s/int a, b;/int b, a;/; s/return/& 0 +/" <<-\EOF &&
	struct s { int a, b; char pad[200]; };
	int *f(struct s *p) { p->a = p->b; return &p->b; }
	int g(struct s *p) { struct s own = *p; return own.a; }
	EOF
	test_json "[.functions[].witness | values] | length" 0
'


test_expect_success 'a line number that is printed is no witness' '
	new_repo numbered && write_file a.c "#include <stdio.h>" "int f(int n)" "{" \
		"printf(\"%s:%d\", __func__, __LINE__);" "return n;" "}" && commit_all &&
	edit_file a.c "s/^{/{\nfor (unsigned i = 0; i != (unsigned)n; i += 3) continue;/" &&
	cia_json && test_json ".functions[0].status" unproved
'
test_done
