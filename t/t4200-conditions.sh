#!/bin/sh

test_description='when a function differs: conditions at entry and midway, and what they clear'
. ./test-lib.sh
. "$TEST_DIR/lib-build.sh"

# test_when <sed script> <condition>: what that edit of a.c gives its first changed function.
test_when() {
	git checkout -q . && edit_file a.c "$1" && cia_json && test_json ".functions[0].when" "$2"
}

test_expect_success 'a moved boundary differs at one value' '
	one_file boundary "int fee(int n) { return n >= 50 ? 0 : 4; }" &&
	test_when "s/>= 50 ? 0 : 4/<= 50 ? 4 : 0/" "n == 50" &&
	test_json ".functions[0] | .old_faults, .when_midway" "false null"
'

for format in diff markdown quickfix sarif html; do
	test_expect_success "$format shows the condition under which a function differs" '
		git cia --budget=none --format=$format >"$HOME/out" &&
		test_grep "differs only when .*n == 50" "$HOME/out"
	'
done

test_expect_success 'the commit-msg hook shows the condition under which a function differs' '
	git config cia.hooks.commit-msg.budget none && git cia -q --install-hooks=commit-msg &&
	git commit -qam "refactor: turn the test round" 2>"$HOME/err" &&
	test_grep "differs only when n == 50" "$HOME/err"
'

test_expect_success 'a change on every input has no condition, and neither has a proved change' '
	one_file always "int f(int n) { return n > 0 ? 1 : 2; }" &&
	test_when "s/1 : 2/3 : 4/" null && test_when "s/n > 0/0 < n/" null
'

test_expect_success 'a condition names the constants of the source' '
	one_file names "enum unit { BYTES, WORDS, PAGES };" "#define LIMIT (8 * 8)" \
		"int size(enum unit unit, int n)" "{" "switch (unit) {" "case WORDS: return 8;" "}" \
		"return n;" "}" &&
	test_when "6a case PAGES: return 4096;" "unit == PAGES" &&
	test_when "4a if (n > LIMIT) return -1;" "n > LIMIT"
'

test_expect_success 'a condition does not use an old name once that may mean something else' '
	one_file moved "#define BASE 5" "#define LIMIT (BASE + 1)" \
		"int f(int n)" "{" "if (n > LIMIT)" "return 1;" "return 0;" "}" &&
	test_when "5,6d" "n > LIMIT" && test_when "1s/5/9/; 5,6d" null
'

test_expect_success 'a new test for null differs where the old version faulted' '
	one_file null "struct ops { int pooled; };" "struct conn { void *state; struct ops *ops; };" \
		"int f(struct conn *c)" "{" "return c->state && c->ops->pooled;" "}" &&
	test_when "s/c->state &&/& c->ops \&\&/" "c->state && !c->ops" &&
	test_json ".functions[0].old_faults" true
'

test_expect_success 'a read that only the new version makes differs on null too' '
	one_file read "int store(const char *name);" "int f(const char *name)" "{" \
		"return store(name);" "}" &&
	test_when "3a if (name[0] == 0) return 0;" "!name || name[0] == 0"
'

test_expect_success 'a test of what has been written since is made midway' '
	one_file midway "int fetch(void);" "int f(int n)" "{" "n = fetch();" "return n;" "}" &&
	test_when "4a if (n < 0) return 0;" null &&
	test_json ".functions[0].when_midway | .file, .line, .test, .version" "a.c 5 n < 0 new"
'

test_expect_success 'a recursive call, or one through a callback, may meet the condition' '
	one_file recursion "int f(int n)" "{" "if (n <= 0)" "return 0;" "return f(n - 1) + 1;" "}" &&
	git checkout -q . && edit_file a.c "2a if (n == 3) return 7;" && cia_json &&
	test_json ".functions[0].when != \"n == 3\"" true &&
	one_file callback "int apply(int (*f)(int), int n);" "int f(int n)" "{" \
		"return n > 9 ? apply(f, n) : 0;" "}" &&
	edit_file a.c "3a if (n == 3) return 7;" && cia_json &&
	test_json ".functions[0].when != \"n == 3\"" true
'

test_expect_success 'a call that cannot meet the condition is clear, though the callee is too long to inline' '
	one_file long "#include <stdio.h>" "static int emit(const char *s, int width)" "{" "int n = 0;" \
		"$(seq 300 | sed "s/.*/for (int i = 0; s[i] \&\& i < &; i++) n += putchar(s[i]);/")" \
		"return n + width;" "}" "int main(int argc, char **argv)" "{" \
		"int fixed = emit(\"a\", 8);" "printf(\"%d\", fixed);" \
		"int chosen = emit(\"b\", argc - 3);" "printf(\"%d\", chosen);" "}" &&
	test_when "4a if (width < 0) return -1;" "width < 0" &&
	test_json ".impacted[] | select(.function == \"main\") | .line" "312 313"
'

test_expect_success 'a line within the callee may differ, though the call is clear' '
	git checkout -q . && edit_file a.c "s/argc - 3/9/; 4a int base = width;\nint twice = base * 2;
		s/return n + width/return n + twice/" && commit_all &&
	edit_file a.c "5s/.*/if (width < 0) return -1; int base = width + 1;/; s/n + twice/& - 2/" &&
	cia_json && test_json ".functions[0].when" "width < 0" &&
	test_json "[.impacted[].line] | index(6) != null" true
'

test_expect_success 'in a condition, a local stands for what it was given' '
	one_file local "struct s { int kind; };" "int g(void);" "int f(void *data)" "{" \
		"struct s *p = data;" "int kind = p->kind;" "return g() + kind;" "}" &&
	test_when "6a if (kind == 3) return 0;" "((struct s *)data)->kind == 3" &&
	test_when "6a kind = g(); if (kind == 3) return 0;" null
'

test_expect_success 'an argument may differ where no call does' '
	one_file argument "int open_with(int flags);" "int f(int options)" "{" "int flags = 1;" \
		"return open_with(flags);" "}" &&
	test_when "4a if (options & 8) flags |= 2;" "options & 8"
'

test_expect_success 'in a condition, each test comes after those that make it safe' '
	one_file guards "struct n { struct n *prev, *child; };" "int f(struct n *up, struct n *n)" "{" \
		"if (!up || !n)" "return 0;" "return n == up->child ? 1 : !n->prev->child + 2;" "}" &&
	test_when "4s/!n)/!up->child || !n || !n->prev)/" \
		"up && ((up->child && n && !n->prev) || (!up->child && n))"
'

test_expect_success 'a test made midway is shown, where the entry only leads to it' '
	one_file both "char *copy(const char *s);" "int f(char **out, const char *s)" "{" \
		"if (!s)" "return 0;" "char *made = copy(s);" "*out = made;" "return 1;" "}" &&
	test_when "6a if (!made) return 0;" s && test_json ".functions[0].when_midway.test" "!made" &&
	git cia --budget=none >"$HOME/out" && test_grep "differs only when !made at line 7" "$HOME/out"
'

test_expect_success 'a condition that only says that a pointer is not null is not shown' '
	test_when "s/return 1/return 2/" s &&
	git cia --budget=none >"$HOME/out" && ! grep "differs only" "$HOME/out"
'

test_expect_success 'a call whose constants cannot meet the condition is ranked last' '
	new_repo order && write_file a.h "int fee(int n);" &&
	write_file fee.c "int fee(int n) { return n >= 50 ? 0 : 4; }" &&
	write_file a.c "#include \"a.h\"" "int small(void) { return fee(3) + 1; }" &&
	write_file b.c "#include \"a.h\"" "int edge(void) { return fee(50) + 1; }" && commit_all &&
	edit_file fee.c "s/>= 50/> 50/" &&
	git cia --budget=none --depth=0 --format=quickfix | grep -v ^fee.c >"$HOME/out" &&
	test_equal b.c "$(head -n 1 "$HOME/out" | cut -d: -f1)"
'


test_expect_success 'a field keeps its value while an array beside it is filled, but not past its end' '
	one_file siblings "#include <string.h>" \
		"struct link { char error[8]; int *state, *mode; };" \
		"int reset(struct link *c)" "{" "memset(c->error, 0, strlen(c->error));" \
		"return c->state ? *c->mode : 0;" "}" &&
	test_when "s/c->state ?/c->state \&\& c->mode ?/" "c->state && !c->mode" &&
	git checkout -q . && commit_edit a.c "s/strlen(c->error)/16/" &&
	test_when "s/c->state ?/c->state \&\& c->mode ?/" null
'

test_expect_success 'a field that is added at the end changes only the functions that use it' '
	one_file grown "struct reader { int depth; };" \
		"int depth(struct reader *r) { return r->depth; }" \
		"int enter(struct reader *r) { return ++r->depth; }" &&
	test_when "s/int depth; /&int limit; /; s/return ++/return r->depth == r->limit ? -1 : ++/" \
		"r->depth == r->limit" &&
	test_json "[.functions[].name] | join(\" \")" enter
'

test_expect_success 'a parameter in the place of a number differs where it has another value' '
	one_file operands "void send(int kind), put(unsigned char byte);" \
		"void f(int kind, int other, signed char a, unsigned char b)" "{" "send(1);" "put(a);" "}" &&
	test_when "s/send(1)/send(kind)/" "kind != 1" &&
	test_when "s/put(a)/put(b)/" null && test_when "s/put(a)/put(200)/" null &&
	git checkout -q . && commit_edit a.c "s/send(1)/send(kind)/" &&
	test_when "s/send(kind)/send(other)/" "kind != other"
'

test_expect_success 'to pass on a record that has grown is no difference, unless the new field is read' '
	one_file by_value "struct config { int kind, port; };" "int dial(int);" \
		"static int open(struct config c) { return dial(c.port); }" \
		"int run(struct config c) { return open(c) + 1; }" \
		"int start(void) { struct config c = { 0 }; return dial(c.port); }" &&
	edit_file a.c "s/port; }\;/port, tries; };/" && cia_json &&
	test_json ".functions[] | select(.name == \"run\") | .status" equivalent &&
	edit_file a.c "s/dial(c.port)/dial(c.port + c.tries)/" && cia_json &&
	test_json ".functions[] | select(.name == \"run\") | .when" null
'

test_expect_success 'renumbered flags give no condition or witness, and a proof only in context' '
	one_file flags "static int scale(int mode, int n) { return mode == 2 ? n : 0; }" \
		"int twice(int n) { return scale(2, n); }" &&
	edit_file a.c "s/== 2/== 1/; s/(2, n/(1, n/" && cia_json &&
	test_json ".verdict, .functions[0].status" "equivalent equivalent-in-context" &&
	cia_json --entry=scale && test_json .verdict may-differ &&
	edit_file a.c "s/? n :/? n + 1 :/" && cia_json &&
	test_json ".functions[0] | .status, .when" "unproved null"
'

test_expect_success 'the flags of an inline function in a public header are not private' '
	one_file inline "#include \"include/a.h\"" "int is_set(void) { return mode() != 0; }" &&
	write_file include/a.h "static inline int mode(void) { return 8; }" && commit_all &&
	edit_file include/a.h s/8/16/ && cia_json && test_json .verdict may-differ
'

test_expect_success 'a function that leaves other values to an exit handler is not proved' '
	one_file handler "#include <stdio.h>" "#include <stdlib.h>" "static int code;" \
		"static void show(void) { printf(\"%d\", code); }" \
		"void stop(void) { code = 3; exit(0); }" "int main(void) { atexit(show); stop(); }" &&
	edit_file a.c s/3/5/ && cia_json &&
	test_json ".functions[0] | (.status | startswith(\"equivalent\")), .when" "false null"
'

test_done
