#!/bin/sh

test_description='any kind of repository gives the answer of a plain clone'
. ./test-lib.sh
. "$TEST_DIR/lib-load.sh"

# clone_as <name> [<option>...]
clone_as() {
	name=$1 && shift &&
		git clone -q "$@" "file://$HOME/plain" "$HOME/$name" && cd "$HOME/$name" || return
}

# test_plain_answer [<argument>...]: the report is that of small_history, as is what is loaded.
test_plain_answer() {
	test_small_change "$@" &&
		cia_json --dataflow "$@" &&
		test_json .complete true &&
		test_impacted src/main.c:4
}

test_expect_success 'a run outside a repository is refused' '
	test_refused "not a git repository"
'

test_expect_success 'a plain repository gives the expected answer' '
	small_history plain &&
	git config uploadpack.allowFilter true &&
	test_plain_answer HEAD~1 HEAD
'

test_expect_success 'a bare clone compares commits, and refuses to compare a work tree' '
	clone_as bare --bare &&
	test_plain_answer HEAD~1 HEAD &&
	test_refused "no work tree.*name two commits"
'

test_expect_success 'a linked work tree is analysed, with settings of its own' '
	clone_as linking &&
	git worktree add -q ../linked && cd ../linked &&
	git config extensions.worktreeConfig true &&
	test_plain_answer HEAD~1 &&
	git config --worktree cia.depth wrong &&
	test_refused "cia.depth"
'

test_expect_success 'a shallow clone is analysed as far as its history goes' '
	clone_as shallow --depth=1 &&
	test_refused "shallow.*--deepen" HEAD~1 HEAD &&
	test_refused "shallow.*--deepen" "HEAD^!" &&
	git fetch -q --deepen=1 &&
	test_plain_answer HEAD~1...HEAD
'

test_expect_success 'blobless and treeless clones give the answer of a plain clone' '
	clone_as blobless --filter=blob:none &&
	test_plain_answer HEAD~1 HEAD &&
	clone_as treeless --filter=tree:0 &&
	test_plain_answer HEAD~1 HEAD
'

test_expect_success 'a blob that cannot be fetched is not taken for empty' '
	clone_as stranded --filter=blob:none &&
	git remote set-url origin "file://$HOME/gone" &&
	test_refused "include/limit.h.*must reach its remote" HEAD~1 HEAD
'

test_expect_success 'a sparse checkout and a sparse index give the answer of a plain clone' '
	clone_as sparse &&
	git sparse-checkout set include &&
	test ! -e src &&
	test_plain_answer HEAD~1 &&
	git sparse-checkout set --sparse-index include &&
	test_plain_answer HEAD~1 &&
	test_plain_answer --cached HEAD~1
'

test_expect_success 'a split index gives the answer of a plain clone' '
	clone_as split &&
	git reset -q HEAD~1 &&
	git update-index --split-index &&
	test_plain_answer &&
	git add -A &&
	test_plain_answer --cached
'

test_expect_success 'a SHA-256 repository gives the answer of a plain clone' '
	(
		export GIT_DEFAULT_HASH=sha256 &&
		small_history sha256 &&
		test_plain_answer HEAD~1 HEAD &&
		run_load "HEAD~1^!" &&
		test_loaded unit "other/other.c - ok" "src/main.c - ok" &&
		git reset -q HEAD~1 &&
		test_plain_answer
	)
'

test_expect_success 'replaced commits and blobs are read as git reads them' '
	clone_as replaced &&
	git cia HEAD~1 HEAD >/dev/null &&
	git replace HEAD:src/main.c "$(printf "#include <limit.h>\nbroken LIMIT\n" | git hash-object -w --stdin)" &&
	run_load --all HEAD~1 HEAD &&
	test_loaded unit "other/other.c ok same" "src/main.c failed failed" &&
	cia_json HEAD~1 HEAD && test_json ".gaps[].reason" parse-error &&
	git replace -d HEAD:src/main.c &&
	git replace HEAD~1 "$(git commit-tree -m same "HEAD^{tree}")" &&
	run_load HEAD~1 HEAD &&
	test_loaded file
'

test_expect_success 'GIT_DIR and GIT_WORK_TREE are obeyed' '
	clone_as apart &&
	git reset -q HEAD~1 &&
	mv .git ../apart.git &&
	(export GIT_DIR=../apart.git GIT_WORK_TREE=. && test_plain_answer) &&
	(cd .. && export GIT_DIR=apart.git GIT_WORK_TREE=apart && test_plain_answer)
'

test_expect_success 'a repository with no commit yet has its work tree and index loaded' '
	new_repo unborn &&
	write_file a.c "int a;" &&
	run_load && test_loaded unit "a.c - ok" &&
	git add a.c &&
	run_load --cached && test_loaded unit "a.c - ok" &&
	test_refused "no commit yet" HEAD~1 HEAD
'

test_expect_success 'in a conflicted merge, --cached is refused and the work tree has a gap' '
	clone_as merging &&
	git reset -q --hard HEAD~1 &&
	commit_edit include/limit.h s/1/3/ &&
	test_must_fail git merge origin/main &&
	test_refused "include/limit.h. is unmerged" --cached &&
	run_load && test_loaded gap "src/main.c parse-error" &&
	write_file include/limit.h "#define LIMIT 2" &&
	test_plain_answer
'

test_expect_success 'a read-only .git gives the answer of a plain clone' '
	clone_as frozen &&
	git reset -q HEAD~1 &&
	chmod -R a-w .git &&
	test_when_finished "chmod -R u+w .git" &&
	test_plain_answer
'

# Permissions do not bind root, but this does.
test_expect_success 'a cache folder that cannot be made does not change the answer' '
	clone_as blocked &&
	echo >.git/cia &&
	test_plain_answer HEAD~1
'

test_expect_success 'a repository under a path with a newline is analysed' '
	small_history "two
lines" &&
	test_plain_answer HEAD~1
'

test_expect_success 'headers in a submodule are read at the recorded commit' '
	new_repo library &&
	write_file api.h "typedef int first;" && write_file api.c "int from_library;" &&
	commit_all &&
	new_repo user &&
	git -c protocol.file.allow=always submodule -q add ../library &&
	write_file main.c "#include <api.h>" "first n = 1;" &&
	commit_all &&
	commit_edit main.c s/1/2/ &&
	(cd library && commit_edit api.h s/first/second/) &&
	run_load --all --names "HEAD^!" &&
	test_loaded unit "main.c ok ok" &&
	test_grep "^name from_library" ../loaded
'

test_expect_success 'a submodule that moved, or was edited, is a gap' '
	run_load &&
	test_loaded gap "library not-c" "main.c parse-error" &&
	git submodule -q update &&
	run_load && test_loaded gap &&
	edit_file library/api.c s/int/long/ &&
	run_load && test_loaded gap "library not-c"
'

test_expect_success 'a submodule that is not at hand leaves its users unparsed' '
	git clone -q . ../user-alone && cd ../user-alone &&
	run_load "HEAD^!" &&
	test_loaded gap "main.c parse-error"
'

test_done
