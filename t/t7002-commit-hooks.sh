#!/bin/sh

test_description='the pre-commit and commit-msg hooks, on real commits'
. ./test-lib.sh
. "$TEST_DIR/lib-sample.sh"

git config --global cia.hooks.pre-commit.budget none
git config --global cia.hooks.commit-msg.budget none

commit() {
	git commit -q "$@" 2>"$err"
}

test_warns() {
	test_grep "^git-cia: behaviour .*differs*: 2 unchanged lines" "$err" &&
		test_grep "^  $1:10 main" "$err"
}

test_expect_success 'the first commit impacts nothing' '
	new_repo staged && git cia -q --install-hooks=pre-commit &&
	write_sample a.c && write_sample b.c && git add . &&
	commit -m first &&
	test_must_be_empty "$err"
'

test_expect_success 'pre-commit looks at what is staged, and no more' '
	set_level 2 a.c && git add a.c && set_level 2 b.c &&
	commit -m staged &&
	test_warns a.c
'

test_expect_success 'pre-commit sees the files that "commit -a" adds' '
	commit -a -m all &&
	test_warns b.c
'

test_expect_success 'pre-commit sees only the path of "commit <path>", from a folder below' '
	set_level 3 a.c && git add a.c && set_level 3 b.c && mkdir sub &&
	git -C sub commit -q -m only ../b.c 2>"$err" &&
	test_warns b.c &&
	git reset -q --hard
'

test_expect_success '--amend is compared with the parent' '
	commit --amend -m reworded &&
	test_warns b.c &&
	set_level 2 b.c && write_file README text && git add . &&
	commit --amend -m undone &&
	test_must_be_empty "$err"
'

test_expect_success 'a message that only mentions --amend is no amend' '
	set_level 4 b.c && commit -a -m raised && set_level 2 b.c &&
	commit -a -m --amend &&
	test_warns b.c
'

test_expect_success '"block" refuses, and says how to see what it refused' '
	set_level 5 a.c &&
	test_must_fail git -c cia.hooks.pre-commit.block=0 commit -qam no 2>"$err" &&
	test_grep "git cia HEAD$" "$err" &&
	git add a.c &&
	test_must_fail git -c cia.hooks.pre-commit.block=0 commit -qm no 2>"$err" &&
	test_grep "git cia --cached HEAD$" "$err"
'

test_expect_success 'commit-msg is silent without a claim' '
	sample_repo claims && git cia -q --install-hooks=commit-msg &&
	set_level 2 &&
	commit -a -m "Mend what the refactoring broke in the NFCs" &&
	test_must_be_empty "$err"
'

level=2
for claim in "refactor: tidy" "Tidy (NFC)" "Tidy

No functional
change."; do
	level="$level + 0"
	test_expect_success "commit-msg confirms a true claim: ${claim%%[!A-Za-z:() ]*}" '
		set_level "$level" &&
		commit -a -m "$claim" &&
		test_equal 1 "$(wc -l <"$err")" &&
		test_grep "^git-cia: this refactoring is proved equivalent" "$err"
	'
done

while IFS='|' read -r lines subject <&9; do
	level="$level + 0"
	test_expect_success "commit-msg prints $lines lines for: $subject" '
		set_level "$level" &&
		commit -a -m "$subject" &&
		test_equal $lines "$(wc -l <"$err")"
	'
done 9<<\END
1|parser: refactor the lexer
1|[net] Refactor the retry loop
1|net/tcp, tls: tidy up, no functional change
0|Add a driver for the NFC reader
0|Tidy up, with no functional change except for the limit
0|Prepare for a refactoring
END

test_expect_success 'commit-msg says where a false claim fails, and lets it pass' '
	set_level 3 &&
	commit -a -m "refactor: tidy" &&
	test_grep "^git-cia: this refactoring" "$err" &&
	test_grep ! "is proved" "$err" &&
	test_grep "^  a.c:5 level  returns another value" "$err" &&
	test_grep "level returned 2 and now returns 3" "$err" &&
	test_grep "^  a.c:10 main" "$err"
'

test_expect_success 'a claim made by --amend covers the whole commit' '
	commit --amend -m "refactor: tidy again" &&
	test_grep "^  a.c:5 " "$err"
'

test_expect_success 'comments in the message claim nothing' '
	set_level 4 && git checkout -q -b NFC &&
	GIT_EDITOR=: git commit -q -a -v -e -m Raise 2>"$err" &&
	test_must_be_empty "$err"
'

test_expect_success 'the patterns of a claim can be set, and "block" refuses a false claim' '
	write_file .cia.yml "hooks: {commit-msg: {block: unproved, patterns: [^tidy]}}" &&
	set_level 5 &&
	test_must_fail git commit -qam "Tidy up" 2>"$err" &&
	test_grep "refused, as hooks.commit-msg.block asks" "$err" &&
	commit -a -m "refactor: raise" &&
	test_must_be_empty "$err"
'

test_expect_success 'with both pre-commit and commit-msg, the places are shown once' '
	rm .cia.yml && git cia -q --install-hooks=pre-commit && set_level 6 &&
	commit -a -m "refactor: raise" &&
	test_grep "^git-cia: this refactoring" "$err" &&
	test_equal 1 "$(grep -c "^  a.c:10 main" "$err")"
'

test_done
