#!/bin/sh

test_description='after a rebase, a merge or a cherry-pick, a hook speaks only of the change that is new'
. ./test-lib.sh
. "$TEST_DIR/lib-sample.sh"

git config --global cia.hooks.pre-push.budget none
git config --global cia.hooks.pre-commit.budget none

# forked_repo <name>: "topic" edits a.c and main edits b.c. Both are pushed, and "topic" is checked out.
forked_repo() {
	git init -q --bare "$HOME/$1.git" && new_repo "$1" &&
		git remote add origin "$HOME/$1.git" &&
		write_sample a.c && write_sample b.c && commit_all first && git branch topic &&
		set_level 2 b.c && commit_all theirs &&
		git checkout -q topic && commit_level 2 ours &&
		git push -q origin main topic &&
		git cia -q --install-hooks=pre-push,pre-commit
}

push() {
	git push -q "$@" origin topic 2>"$err"
}

# test_blames <file> <other file>
test_blames() {
	test_grep "^  $1:5 level" "$err" && test_grep ! "$2" "$err"
}

test_expect_success 'pre-push is silent after a rebase that brings nothing new' '
	forked_repo rebase && git rebase -q main &&
	push -f &&
	test_must_be_empty "$err"
'

test_expect_success 'pre-push names an edit made after a rebase, and its command shows that edit alone' '
	forked_repo rebase-edit && git rebase -q main && commit_level 3 2>"$err" &&
	push -f &&
	test_blames a.c b.c &&
	cia_json $(sed -n "s/.*to see it all: git cia //p" "$err") &&
	test_impacted a.c:10 a.c:12
'

test_expect_success 'pre-push is silent about a merge of what the remote holds' '
	forked_repo merge && git merge -q --no-edit main &&
	push &&
	test_must_be_empty "$err"
'

test_expect_success 'pre-push names what a merge brings that the remote lacks' '
	git checkout -q main && set_level 3 b.c && commit_all unpushed 2>"$err" &&
	git checkout -q topic && git merge -q --no-edit main &&
	push &&
	test_blames b.c a.c
'

test_expect_success 'pre-push is silent about a cherry-pick from the remote' '
	forked_repo pick && git cherry-pick main >"$out" &&
	push &&
	test_must_be_empty "$err"
'

test_expect_success 'pre-push names a cherry-pick that was altered' '
	forked_repo altered && git cherry-pick main >"$out" &&
	set_level 7 b.c && git commit -q -a --amend --no-edit 2>"$err" &&
	push &&
	test_blames b.c a.c
'

test_expect_success 'pre-commit is silent about a merge that git resolved' '
	forked_repo clean && git merge -q --no-commit main 2>"$err" &&
	git commit -q --no-edit 2>"$err" &&
	test_must_be_empty "$err"
'

test_expect_success 'pre-commit and pre-push name only the conflict that the user resolved' '
	forked_repo conflict && git checkout -q main && commit_level 3 2>"$err" &&
	git push -q --no-verify origin main && git checkout -q topic &&
	test_must_fail git merge -q main >"$out" &&
	git checkout -q --ours a.c && set_level 5 &&
	git commit -q -a --no-edit 2>"$err" &&
	test_blames a.c b.c &&
	push &&
	test_blames a.c b.c
'

test_expect_success 'a hook counts the gap of an untouched example, and does not name it each time' '
	new_repo example && write_sample a.c && write_file api.h "#define LIMIT 1" &&
	write_file examples/port.c "#include \"../api.h\"" "#include <absent.h>" "int main(void) { absent_t n = LIMIT; return n; }" &&
	commit_all && git cia -q --install-hooks=pre-commit &&
	set_level 2 && edit_file api.h s/1/2/ && git commit -q -a -m raise 2>"$err" &&
	test_grep "1 gap" "$err" && test_grep ! port.c "$err" 
'

test_expect_success 'a hook names the edit of a test, and not the lines of its harness' '
	git checkout -q -b tests && write_sample tests/a.c && commit_all 2>"$err" &&
	set_level 2 tests/a.c && git commit -q -a -m raise 2>"$err" &&
	test_grep "tests/a.c:5 level" "$err" && test_grep ! "tests/a.c:10" "$err"
'

test_expect_success '--each takes --no-merges and --first-parent as git log does' '
	cd "$HOME/conflict" &&
	for option in --no-merges --first-parent; do
		git rev-list --reverse $option topic~2..topic >"$HOME/wanted" &&
		cia_json --each $option topic~2..topic &&
		json_query .new >"$out" &&
		test_equal "$(sort "$HOME/wanted")" "$(sort "$out")" || return
	done &&
	test_expect_code 129 git cia --no-merges 2>"$err"
'

test_done
