#!/bin/sh

test_description='outside memory is apart by record and field, unless something joins two'
. ./test-lib.sh
. "$TEST_DIR/lib-build.sh"

# library <name> <line>...: a store to one record, loads from two others, and the further lines.
library() {
	name=$1 && shift &&
		one_file "$name" "#include <stdarg.h>" "#include <stddef.h>" "#include <stdio.h>" \
			"#include <stdlib.h>" "#include <string.h>" \
			"struct a { int x; }; struct b { int y, z; }; struct c { short s; int w; };" \
			"void set(struct a *a) { a->x = 1; }" \
			"int get(struct b *b) { return b->y; }" \
			"int other(struct c *c) { return c->s; }" "$@" &&
		edit_file a.c "s/x = 1/x = 2/" && cia_json
}

# test_joined <name> <line>...: they make the store reach the first load, and not the second.
test_joined() {
	library "$@" && test_json '[.impacted[].line | select(. == 8 or . == 9)] | join(" ")' 8
}

test_apart() {
	library "$@" && test_json '[.impacted[].line | select(. == 8 or . == 9)] | length' 0
}

test_expect_success 'two record types do not alias' '
	test_apart plain
'

test_expect_success 'two record types do not alias for being allocated, cleared, copied and freed' '
	test_apart allocated \
		"static void *zeroed(size_t n) { void *p = malloc(n); return p ? memset(p, 0, n) : p; }" \
		"static void drop(void *p) { if (p) free(p); }" \
		"struct a *new_a(void) { void *p = zeroed(sizeof(struct a)); return p; }" \
		"struct b *new_b(void) { void *p = zeroed(sizeof(struct b)); return p; }" \
		"void end(struct a *a, struct b *b) { drop(a); drop(b); }"
'

test_expect_success 'a cast joins two record types' '
	test_joined cast "struct b *as_b(struct a *a) { return (struct b *)a; }"
'

test_expect_success 'a void pointer in a variable, a call or memory joins two record types' '
	test_joined variable "struct b *as_b(struct a *a) { void *p = a; return p; }" &&
	test_joined call "static void *same(void *p) { return p; }" \
		"struct b *as_b(struct a *a) { return same(a); }" &&
	test_joined memory "static void *kept;" "void put(struct a *a) { kept = a; }" \
		"struct b *take(void) { return kept; }"
'

test_expect_success 'a union of two records, or of pointers to them, joins their types' '
	test_joined records "union u { struct a a; struct b b; };" &&
	test_joined pointers "struct b *as_b(struct a *a)" \
		"{ union { struct a *a; struct b *b; } u = { a }; return u.b; }"
'

test_expect_success 'a pointer that passes through an integer joins two record types' '
	test_joined integer "size_t hide(struct a *a) { return (size_t)a; }" \
		"struct b *show(size_t n) { return (struct b *)n; }"
'

test_expect_success 'a copy of the bytes of a pointer, or of its text, joins two record types' '
	test_joined bytes "struct b *as_b(struct a *a) { struct b *b; memcpy(&b, &a, sizeof(b)); return b; }" &&
	test_joined text "struct b *as_b(struct a *a)" \
		"{ char s[32]; struct b *b; sprintf(s, \"%p\", a); sscanf(s, \"%p\", &b); return b; }"
'

test_expect_success 'variable arguments join two record types' '
	test_joined variadic "static struct b *first(int n, ...)" \
		"{ va_list l; va_start(l, n); struct b *b = va_arg(l, struct b *); va_end(l); return b; }" \
		"struct b *as_b(struct a *a) { return first(1, a); }"
'

test_expect_success 'a cast of a function joins two record types' '
	test_joined function "int call(struct a *a) { return ((int (*)(struct a *))get)(a); }"
'

test_expect_success 'a pool that hands out the same bytes joins two record types' '
	test_joined pool "struct pool { char bytes[64]; };" \
		"struct a *take_a(struct pool *p) { return (struct a *)p->bytes; }" \
		"struct b *take_b(struct pool *p) { return (struct b *)p->bytes; }"
'

test_expect_success 'a common first member joins two record types laid over what the user passes' '
	test_joined common "int kind(void *object) { return get(object); }"
'

test_expect_success 'a record that is laid some bytes into another overlaps it at any offset' '
	one_file shifted "struct a { int w, x; }; struct b { int y; };" \
		"void set(struct a *a) { a->x = 1; }" "int get(struct b *b) { return b->y; }" \
		"void *rest(struct a *a) { char *bytes = (char *)a; return bytes + 4; }" \
		"int peek(struct a *a) { return get(rest(a)); }" &&
	edit_file a.c "s/x = 1/x = 2/" && cia_json && test_json "any(.impacted[]; .line == 3)" true
'

test_expect_success 'a pointer to a number may point at any field of its type' '
	library number "int load(int *p) { return *p; }" "long wide(long *p) { return *p; }" &&
	test_json "[.impacted[].line] | join(\" \")" 10
'

test_expect_success 'a pointer to a number that was a void pointer may point at any field' '
	library untyped "int byte(void *p) { return *(char *)p; }" &&
	test_json "[.impacted[].line] | join(\" \")" 10
'

test_expect_success 'a load may pass a store to another record, but not to a joined one' '
	one_file order "struct a { int x; }; struct b { int y, z; };" \
		"int f(struct a *a, struct b *b) { int y = b->y; a->x = 1; return y; }" &&
	swap="s/int y = b->y; a->x = 1;/a->x = 1; int y = b->y;/" &&
	test_edit "$swap" equivalent &&
	git checkout -q a.c && echo "struct b *as_b(struct a *a) { return (void *)a; }" >>a.c &&
	commit_all && test_edit "$swap" may-differ
'

test_expect_success 'each pass has a dump' '
	library dumps "struct b *as_b(struct a *a) { return (struct b *)a; }" \
		"int twice(struct b *b) { int y = get(b); return y + b->y; }" &&
	GIT_CIA_DUMP=mapping,regions,calls,summaries,contexts,wide git cia >/dev/null 2>"$HOME/dump" &&
	test_grep "^set -> set" "$HOME/dump" &&
	test_grep "^as_b joins a and b" "$HOME/dump" &&
	test_grep "^twice -> get" "$HOME/dump" &&
	test_grep "^other: reads {(c).s}" "$HOME/dump" &&
	test_grep "^get() with {(a)} -> result" "$HOME/dump" &&
	test_grep "a.c:7 (set) writes for 2 statements" "$HOME/dump"
'

test_done
