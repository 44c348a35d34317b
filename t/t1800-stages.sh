#!/bin/sh

test_description='a large tree is loaded in stages, and only as far as a run needs'
. ./test-lib.sh

out=$HOME/out

# large_tree <name> <count>: a program with that many units that have nothing to do with core.c.
# Each unit starts with common.h, which is standard input.
large_tree() {
	new_repo "$1" && cat >common.h &&
		write_file core.h '#define LIMIT 10' 'int core(int x);' 'int user(int x);' &&
		write_file core.c '#include "common.h"' '#include "core.h"' \
			'int core(int x)' '{' '	return x * 2;' '}' &&
		write_file user.c '#include "common.h"' '#include "core.h"' \
			'int user(int x)' '{' '	int y = core(x);' '	return y > LIMIT;' '}' &&
		write_file main.c '#include "common.h"' '#include "core.h"' \
			'int main(int argc, char **argv)' '{' '	return user(argc);' '}' &&
		for n in $(seq "$2"); do
			printf '#include "common.h"\n#include "core.h"\nint idle%s(void) { return 0; }\n' \
				"$n" >"idle$n.c" || return
		done &&
		commit_all
}

# test_parsed_at_most <count>: the cache holds no more units than that.
test_parsed_at_most() {
	test "$(find .git/cia/cache/ir -type f | wc -l)" -le "$1"
}

# test_same_without_cache <argument>...
test_same_without_cache() {
	git cia --budget=none "$@" >"$HOME/warm" &&
		git cia --budget=none --no-cache "$@" >"$HOME/cold" &&
		test_cmp "$HOME/cold" "$HOME/warm"
}

test_expect_success 'the direct lines come from the units that name what differs' '
	large_tree plain 160 </dev/null &&
	commit_edit core.c "s/x \* 2/x * 3/" &&
	git cia --budget=none HEAD^! >"$out" &&
	test_grep "^!.*int y = core(x)" "$out" &&
	test_grep "not followed further" "$out" &&
	test_parsed_at_most 6 &&
	test_same_without_cache HEAD^!
'

test_expect_success 'the index follows an edit of the work tree, and a damaged one is rebuilt' '
	write_file idle7.c "#include \"core.h\"" "int idle7(void)" "{" "	return core(7);" "}" &&
	commit_all && edit_file core.c "s/x \* 3/x * 4/" &&
	cia_json --direct && test_json "[.impacted[].file] | contains([\"idle7.c\"])" true &&
	truncate -s 1001 .git/cia/cache/index &&
	test_same_without_cache --direct &&
	git checkout core.c
'

test_expect_success 'a refactoring is proved from the edited unit alone' '
	rm -rf .git/cia && commit_edit core.c "s/x \* 3/x + 2 * x/" &&
	cia_json HEAD^! && test_json .verdict equivalent && test_parsed_at_most 2
'

test_expect_success 'a comment in a header costs no unit that includes it' '
	rm -rf .git/cia && commit_edit core.h "s|10|10 /* items */|" &&
	cia_json HEAD^! && test_json .verdict equivalent && test_parsed_at_most 6
'

test_expect_success 'a changed macro costs the units that use it' '
	rm -rf .git/cia && commit_edit core.h s/10/11/ &&
	cia_json --direct HEAD^! &&
	test_json "[.functions[].name] | contains([\"user\"])" true &&
	test_parsed_at_most 10
'

test_expect_success 'no proof rests on the index, which cannot see a pasted name' '
	write_file idle9.c "#include \"core.h\"" "#define JOIN(a, b) a##b" \
		"int idle9(void) { return JOIN(SPA, RE); }" &&
	echo "#define SPARE 1" >>core.h &&
	edit_file main.c "s/return user(argc)/int idle9(void); return idle9() + user(argc)/" &&
	commit_all && commit_edit core.h "s/SPARE 1/SPARE 2/" &&
	cia_json --direct HEAD^! && test_json ".verdict == \"equivalent\"" false
'

test_expect_success 'JSON goes on to the whole program' '
	commit_edit core.c "s/2 \* x/3 * x/" && cia_json HEAD^! &&
	test_json "[.impacted[].file] | contains([\"main.c\", \"user.c\"])" true
'

test_expect_success 'a header that every unit starts with is precompiled' '
	{
		for n in $(seq 60); do echo "#include <stddef.h>"; done &&
		echo "int complain(const char *, int);" &&
		echo "#define COMPLAIN() complain(__FILE__, __LINE__)" &&
		echo "static inline int twice(int x) { return x + x; }"
	} >"$HOME/common" &&
	large_tree heavy 20 <"$HOME/common" &&
	write_file core.c <<-\EOF &&
	#include "common.h"
	#include "core.h"
	int core(int x)
	{
	#ifdef _WIN32
		x += 1;
	#endif
		return x * 2;
	}
	int check(int x)
	{
		return x ? 0 : COMPLAIN();
	}
	EOF
	commit_all && commit_edit core.c "s/x \* 2;/\n x * 3;/" &&
	git cia --budget=none HEAD^! >"$out" &&
	test_grep "^!.*int y = core(x)" "$out" &&
	test_grep ! "core.c:[0-9]* check" "$out" &&
	grep -rq CPCH .git/cia/cache/ir &&
	test_same_without_cache HEAD^!
'

test_expect_success 'what a sketch shows to be the same is proved on the whole unit' '
	commit_edit core.c "s/x \* 3/x + twice(x)/" &&
	git cia --budget=none HEAD^! >"$out" && test_grep "^proved equivalent" "$out"
'

test_expect_success 'a sketch knows the branches that it skips' '
	commit_edit core.c "s/x += 1/x += 2/; s/x + twice/twice/" &&
	git cia --budget=none HEAD^! >"$out" && test_grep _WIN32 "$out"
'

test_expect_success 'a macro before the header is no part of an image that lacks it' '
	write_file extra.h "#ifdef WIDE" "#define STEP 2" "#else" "#define STEP 1" "#endif" &&
	echo "#include \"extra.h\"" >>common.h &&
	edit_file core.c "s/twice(x)/STEP/" && commit_all &&
	commit_edit core.c "1s/^/#define WIDE\n/" &&
	git cia --budget=none HEAD^! >"$out" && test_grep "core.*returns another value" "$out"
'

test_expect_success 'after a finished Kbuild, a file that it passed over is not parsed' '
	new_repo kbuild && write_file .gitignore "*.cmd" .config &&
	write_file a.c "int a(void) { return 1; }" &&
	write_file main.c "int a(void);" "int main(void)" "{" "	return a();" "}" &&
	write_file other.c "int a(void);" "int other(void) { return a(); }" && commit_all &&
	for name in a main; do
		write_file .$name.o.cmd "savedcmd_$name.o := gcc -c -o $name.o $name.c" \
			"source_$name.o := $name.c" || return
	done &&
	write_file .vmlinux.cmd "savedcmd_vmlinux := ld -o vmlinux a.o main.o" && : >.config &&
	touch -d "1 hour ago" ./*.c && edit_file a.c s/1/2/ &&
	cia_json && test_impacted main.c:4 && test_parsed_at_most 3
'

test_expect_success 'a header whose name a macro computes is found, and its change is seen' '
	new_repo computed &&
	write_file parts/value.h "#define VALUE 1" &&
	write_file main.c <<-\EOF &&
	#define TEXT(x) #x
	#define PART(name) TEXT(parts/name.h)
	#include PART(value)
	int main(void)
	{
		int x = VALUE;
		return x;
	}
	EOF
	commit_all && commit_edit parts/value.h s/1/2/ &&
	cia_json HEAD^! && test_json .gaps "[]" &&
	test_json "[.impacted[].line] | contains([7])" true
'

test_expect_success 'a difference goes down a chain of globals, against the order of the file' '
	new_repo chain &&
	for n in $(seq 40 -1 1); do
		echo "static int g$n, g$((n - 1)); int f$n(void) { return g$n = g$((n - 1)); }"
	done >chain.c &&
	echo "void f0(void) { g0 = 1; }" >>chain.c && commit_all &&
	commit_edit chain.c "s/g0 = 1/g0 = 2/" && cia_json HEAD^! &&
	test_json "[.impacted[].line | select(. <= 40)] | unique | length" 40
'

test_expect_success 'at the limit of memory there is a gap, and no proof' '
	commit_edit chain.c "s/g0 = 2/g0 = 1 + 1/" &&
	cia_json HEAD^! && test_json .verdict equivalent &&
	cia_json --memory=1M HEAD^! &&
	test_json ".verdict, .gaps[].reason" "may-differ limit" &&
	test_expect_code 129 git cia --memory=much HEAD^!
'


# Over half a million instructions. most() has four fifths of the functions, and calls limit().
write_vast() {
	awk 'BEGIN {
		print "int limit(int n);\nint total;"
		for (f = 0; f < 500; f++) {
			print "int f" f "(int n)\n{"
			for (i = 0; i < 120; i++)
				print "\tn = (n * " i + 2 " + total) ^ (n >> 3);"
			print "\treturn n;\n}"
		}
		print "int most(int n)\n{"
		for (f = 0; f < 400; f++)
			print "\tn += f" f "(n);"
		print "\treturn n + limit(n);\n}\nint rest(int n)\n{"
		for (; f < 500; f++)
			print "\tn += f" f "(n);"
		print "\treturn n;\n}"
	}' >vast.c
}

test_expect_success 'in a vast program, what is marked whole hides no caller and marks no more' '
	new_repo vast && write_vast &&
	write_file main.c <<-\EOF &&
	int most(int n), rest(int n);
	int limit(int n) { return n + 1; }
	static int up1(int n) { return limit(n); }
	static int up2(int n) { return up1(n); }
	static int up3(int n) { return up2(n); }
	static int up4(int n) { return up3(n); }
	static int up5(int n) { return up4(n); }
	int main(int argc, char **argv)
	{
		int before = rest(argc);
		if (up1(argc) > 5)
			most(argc);
		return before + up5(argc);
	}
	EOF
	commit_all && commit_edit main.c "s/n + 1/n + 2/" &&
	cia_json --dataflow HEAD^! &&
	test_json "[.impacted[] | select(.file == \"main.c\") | .line] | sort | join(\" \")" \
		"3 4 5 6 7 11 12 13" &&
	test_json "[.impacted[].function | select(test(\"^f\"))] | unique | length" 400 &&
	test_json ".impacted[] | select(.function == \"up2\") | .kind" value
'

test_expect_success 'one thread and two give the same report' '
	git cia --format=json --budget=none -j1 HEAD^! >"$HOME/one" &&
	git cia --format=json --budget=none -j2 HEAD^! >"$HOME/two" &&
	cmp "$HOME/one" "$HOME/two"
'

test_expect_success 'a difference passes between the many callbacks of a system library' '
	new_repo callbacks &&
	write_file a.c "#include <fts.h>" "static int first, second, calm;" \
		"#define ORDER(name) static int name(const FTSENT **a, const FTSENT **b)" \
		"ORDER(reader) { second = first; return 0; }" \
		"ORDER(writer) { first = 1; return 0; }" &&
	for n in $(seq 40); do echo "ORDER(idle$n) { return calm; }"; done >>a.c &&
	echo "static void walk(char **paths) {" >>a.c &&
	for name in reader writer $(seq -f idle%g 40)
	do
		echo "fts_open(paths, 0, $name);"
	done >>a.c &&
	echo "}" >>a.c &&
	echo "int main(int argc, char **argv) { walk(0);" >>a.c && echo "return second; }" >>a.c &&
	commit_all && commit_edit a.c "s/first = 1/first = 2/" && cia_json --dataflow HEAD^! &&
	test_json "[.impacted[] | select(.kind == \"value\") | .line] | sort | join(\" \")" "4 91"
'

test_done
