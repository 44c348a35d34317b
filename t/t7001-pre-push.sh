#!/bin/sh

test_description='the pre-push hook, on real pushes'
. ./test-lib.sh
. "$TEST_DIR/lib-sample.sh"

git config --global cia.hooks.pre-push.budget none

# pushed_repo <name>: the sample, pushed to a bare "origin", with the hook installed.
pushed_repo() {
	git init -q --bare "$HOME/$1.git" &&
		sample_repo "$1" &&
		git remote add origin "$HOME/$1.git" &&
		git cia -q --install-hooks &&
		git push -q -u origin main 2>"$err"
}

push() {
	git push -q "$@" 2>"$err"
}

# test_warns <ref> <old> <new>
test_warns() {
	test_grep "^git-cia: $1: behaviour .*differs*: 2 unchanged lines" "$err" &&
		test_grep "git cia $(git rev-parse --short=8 "$2") $(git rev-parse --short=8 "$3")\$" "$err"
}

test_expect_success 'the first push has nothing to compare with' '
	pushed_repo push &&
	test_must_be_empty "$err"
'

test_expect_success 'a warning has the count, the places and the command' '
	commit_level 2 && push &&
	test_warns main HEAD~1 HEAD &&
	test_grep "^  a.c:10 main  *2 lines" "$err" &&
	test_equal "$(git rev-parse HEAD)" "$(git -C ../push.git rev-parse main)"
'

test_expect_success 'nothing is said of a harmless change, or of an empty push' '
	commit_level "1 + 1" && write_file notes.dat text && commit_all && push &&
	test_must_be_empty "$err" &&
	push &&
	test_must_be_empty "$err"
'

test_expect_success 'a push with no C in it parses nothing' '
	write_file notes.dat more && commit_all && rm -rf .git/cia &&
	TMPDIR=/nowhere git push -q 2>"$err" &&
	test_must_be_empty "$err" &&
	! test -e .git/cia
'

test_expect_success 'a new branch is compared with what the remote has' '
	git checkout -q -b topic && commit_level 3 && commit_level 4 &&
	push origin topic &&
	test_warns topic main topic
'

test_expect_success 'a forced push is compared with what it replaces' '
	git tag replaced && git reset -q --hard main && commit_level 5 &&
	push -f origin topic &&
	test_warns topic replaced topic
'

test_expect_success 'each of several refs is checked, and a deletion is not' '
	git checkout -q -b one main && commit_level 6 &&
	git checkout -q -b two main && commit_level 7 &&
	push origin one two :topic &&
	test_warns one main one &&
	test_warns two main two &&
	test_grep ! topic "$err"
'

test_expect_success 'a remote commit that we lack gives way to the last shared one' '
	git clone -q "$HOME/push.git" "$HOME/other" &&
	(cd "$HOME/other" && git checkout -q two && commit_level 8 && git push -q) &&
	commit_level 9 &&
	push -f origin two &&
	test_warns two two~1 two
'

test_expect_success 'a tag is checked if it brings commits' '
	git tag -a -m known known main && git tag blob main:a.c &&
	push origin known blob &&
	test_must_be_empty "$err" &&
	commit_level 10 && git tag -a -m fresh fresh &&
	push origin fresh &&
	test_warns fresh HEAD~1 HEAD
'

test_expect_success 'a local ref may be an expression, and the remote a path' '
	git checkout -q main && commit_level 11 &&
	push "$HOME/push.git" "main@{0 seconds ago}:refs/heads/main" &&
	test_warns main HEAD~1 HEAD
'

test_expect_success '"block" refuses more lines than it allows' '
	commit_level 12 &&
	write_file .cia.yml "hooks: {pre-push: {block: 1}}" &&
	test_must_fail git push -q 2>"$err" &&
	test_grep "refused, as hooks.pre-push.block asks" "$err" &&
	test_equal "$(git rev-parse HEAD~1)" "$(git -C ../push.git rev-parse main)" &&
	write_file .cia.yml "hooks: {pre-push: {block: 2}}" &&
	push &&
	test_warns main HEAD~1 HEAD &&
	rm .cia.yml && git config cia.hooks.pre-push.block 0
'

test_expect_success 'a crash lets the push through, with one line' '
	commit_level 13 &&
	write_script "$HOME/crashing/git-cia" "kill -SEGV \$\$" &&
	PATH="$HOME/crashing:$PATH" git push -q 2>"$err" &&
	test_lines "$err" "git-cia: failed with status 139, so pre-push checked nothing"
'

test_expect_success 'a missing git-cia lets the push through' '
	commit_level 14 && mkdir "$HOME/bare-path" &&
	ln -s $(for tool in git cat dirname; do command -v $tool; done) "$HOME/bare-path" &&
	PATH="$HOME/bare-path" git push -q 2>"$err" &&
	test_lines "$err" "git-cia: not found on PATH, so pre-push checked nothing"
'

test_expect_success 'a bad setting lets the push through' '
	commit_level 15 &&
	git -c cia.depth=deep push -q 2>"$err" &&
	test_equal 1 "$(wc -l <"$err")" &&
	test_grep "^git-cia: not checked: .*deep" "$err"
'

test_expect_success 'a spent budget, which covers all the refs, lets the push through' '
	write_endless endless.c && commit_level 16 && git branch three && commit_level 17 &&
	git -c cia.hooks.pre-push.budget=300ms push -q origin main three 2>"$err" &&
	test_equal 1 "$(wc -l <"$err")" &&
	test_grep "^git-cia: the budget ran out" "$err"
'

test_expect_success 'the warning names the tests that reach the change' '
	pushed_repo tested &&
	write_sample b.c &&
	write_file .cia.yml "functions: {show: output}" "tests:" "- {name: of-a, source: a.c, run: ./a}" \
		"- {name: of-b, source: b.c, run: ./b}" &&
	commit_all && push && commit_level 2 && push &&
	test_grep "^  tests to run (1 of 2): of-a$" "$err"
'

test_expect_success 'pre-push works in a SHA-256 repository' '
	(export GIT_DEFAULT_HASH=sha256 && pushed_repo sha256) && cd "$HOME/sha256" &&
	git checkout -q -b topic && commit_level 2 &&
	push origin topic &&
	test_warns topic main topic &&
	push origin :topic &&
	test_must_be_empty "$err"
'

test_done
