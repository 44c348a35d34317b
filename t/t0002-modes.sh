#!/bin/sh

test_description='--why, --each and --doctor'
. ./test-lib.sh
. "$TEST_DIR/lib-sample.sh"

test_expect_success 'set up' '
	sample_repo modes && git tag first &&
	commit_level 2 "Raise the level" && git tag raised &&
	commit_edit a.c "1s|\$| /* prints */|" "Add a comment" &&
	commit_level "5 - 3" "Spell it out"
'

test_expect_success '--why tells the chain from the change' '
	git cia --why=a.c:12 first raised >"$out" &&
	grep "^[-+!] " "$out" | tail -n 2 >"$HOME/quoted" &&
	test_lines "$HOME/quoted" "!   int n = level();" "!   return show(n);" &&
	test_grep "a.c:5 in level" "$out" &&
	test_grep "^a.c:12 is impacted: it may read different values" "$out"
'

test_expect_success '--why explains a changed line, and one that nothing reaches' '
	git cia --why=a.c:5 first raised >"$out" &&
	test_grep "^a.c:5 is part of the change: it is in level" "$out" &&
	git cia --why=a.c:1 first raised >"$out" &&
	test_lines "$out" "a.c:1 is clear: nothing that changed reaches it"
'

test_expect_success '--why takes a path from the current folder, or from the top' '
	mkdir sub &&
	git -C sub cia --why=../a.c:10 first raised >"$out" &&
	git -C sub cia --why=a.c:10 first raised >"$HOME/again" &&
	test_grep "^a.c:10 is impacted" "$out" &&
	test_cmp "$out" "$HOME/again"
'

test_expect_success '--each gives a line for each commit, oldest first' '
	git cia --each --budget=none first..HEAD >"$out" &&
	cut -c10- "$out" | tr -s " " >"$HOME/verdicts" &&
	test_lines "$HOME/verdicts" \
		"may-differ 2 direct Raise the level [level returns another value]" \
		"equivalent Add a comment" "equivalent Spell it out"
'

test_expect_success '--each --exit-code passes only if all are proved' '
	test_expect_code 1 git cia --each -q first..HEAD &&
	git cia --each -q --budget=none raised..HEAD
'

test_expect_success '--each writes JSON a line at a time' '
	cia_json --each first..HEAD~1 &&
	test_equal 2 "$(wc -l <"$HOME/report.json")" &&
	test_json .verdict "may-differ equivalent" &&
	test_json .new "$(git rev-parse raised) $(git rev-parse HEAD~1)"
'

test_expect_success '--doctor shows flags, entry points, and the cure for each gap' '
	write_file Makefile "CFLAGS = -DLOUD" &&
	write_file broken.c "#include \"absent.h\"" &&
	write_file notes.dat text &&
	git add . &&
	git cia --doctor --budget=none >"$out" &&
	test_grep -e "-DLOUD.*from Makefile" "$out" &&
	test_grep "program  *main in a.c" "$out" &&
	test_grep "broken.c.*absent.h.*\[parse-error\]" "$out" &&
	test_grep "notes.dat.*\[not-c\]" "$out" &&
	test_grep "fix: .*under .ignore." "$out"
'

test_expect_success 'the demo has one edit that is proved harmless, and one that is not' '
	"$SOURCE_DIR/contrib/make-demo" "$HOME/demo" && cd "$HOME/demo" &&
	cia_json HEAD~1 HEAD &&
	test_json ".functions[] | select(.status == \"equivalent\").name" is_member &&
	test_impacted receipt.c:15 receipt.c:20 receipt.c:22 &&
	test_json ".impacted[] | .direct" "true true false" &&
	test_json ".impacted[2].reason" "cents, from receipt.c:22"
'

test_expect_success '--why names the fact that cleared a line' '
	git cia --budget=none --why=receipt.c:23 HEAD~1 HEAD >"$out" &&
	test_grep "^receipt.c:23 is clear: dataflow reaches it, but .*is_member" "$out"
'

test_expect_success 'the README shows what the demo prints' '
	git cia --budget=none -U0 HEAD~1 HEAD >"$out" &&
	sed -n "/^\`\`\`diff/,/^\`\`\`\$/p" "$SOURCE_DIR/README.md" | sed "1,2d;\$d" >"$HOME/shown" &&
	diff -ub "$HOME/shown" "$out"
'

test_done
