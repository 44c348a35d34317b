#!/bin/sh

test_description='revisions, the index and the work tree'
. ./test-lib.sh
. "$TEST_DIR/lib-load.sh"

test_expect_success 'each way to name a commit and its parent gives the same versions' '
	small_history forms &&
	git tag -a -m release v1 HEAD~1 &&
	test_small_change HEAD~1 HEAD &&
	test_small_change HEAD~1..HEAD &&
	test_small_change v1.. &&
	test_small_change "HEAD^!" &&
	test_small_change :/first @ &&
	test_small_change "v1^{tree}" "HEAD^{tree}" &&
	test_small_change v1 &&
	test_small_change --cached v1 &&
	(cd other && test_small_change @~1 && test_small_change --cached @~1)
'

test_expect_success 'three dots start at the merge base, and a merge at its first parent' '
	git checkout -q -b side HEAD~1 &&
	commit_edit other/other.c s/0/1/ &&
	test_small_change side...main &&
	git merge -q main -m merge &&
	test_small_change "HEAD^!"
'

test_expect_success 'a root commit is compared with nothing' '
	run_load "v1^!" &&
	test_loaded unit "other/other.c - ok" "src/main.c - ok" &&
	git checkout -q v1 &&
	test_refused "HEAD is the first commit" HEAD~1 HEAD
'

test_expect_success 'what is not a pair of versions is refused by name' '
	test_refused "bad revision .nowhere." main nowhere &&
	test_refused "bad revision .-x." -x &&
	test_refused "not a commit" main:src/main.c &&
	test_refused "one range or two commits" v1..main side &&
	test_refused "too many" v1 main side &&
	test_refused "one commit with the index" --cached v1 main &&
	git checkout -q --orphan lonely &&
	commit_all lonely &&
	test_refused "no merge base" main...lonely
'

test_expect_success 'the index and the work tree are told apart' '
	small_history staged &&
	git reset -q --soft HEAD~1 &&
	edit_file other/other.c s/0/1/ &&
	test_small_change --cached &&
	run_load &&
	test_loaded unit "other/other.c ok ok" "src/main.c ok ok"
'

test_expect_success 'the work tree has untracked C files, unless git ignores them' '
	git commit -qam all &&
	echo ignored.c >.git/info/exclude &&
	write_file new.c "int n;" && write_file ignored.c "int i;" && write_file notes.txt note &&
	rm other/other.c &&
	run_load &&
	test_loaded unit "new.c - ok" "other/other.c ok -" &&
	test_loaded gap
'

test_expect_success 'an intent to add is not in the index' '
	git add -N new.c &&
	run_load --cached &&
	test_loaded file &&
	run_load &&
	test_loaded file "- new.c" "other/other.c -"
'

test_expect_success 'a hook sees the index that is being committed' '
	small_history hook &&
	git reset -q HEAD~1 &&
	write_file .git/hooks/pre-commit "#!/bin/sh" "load --cached >\"\$HOME/loaded\"; exit 1" &&
	chmod +x .git/hooks/pre-commit &&
	test_must_fail git commit -am all &&
	test_loaded unit "src/main.c ok ok"
'

test_expect_success 'nothing in the repository is written' '
	touch src/main.c &&
	find . -type f -exec cksum {} + >../before &&
	test_small_change &&
	find . -type f -exec cksum {} + >../after &&
	test_cmp ../before ../after
'

test_expect_success 'a renamed file is followed, with its edits' '
	new_repo rename &&
	write_file a.c "int one(void) { return 1; }" "int two(void) { return 2; }" "int x;" &&
	commit_all &&
	git mv a.c b.c && write_file c.c "long unrelated;" &&
	commit_edit b.c "1a int added;" &&
	run_load --hunks "HEAD^!" &&
	test_loaded file "a.c b.c -2,0+2,1" "- c.c -1,0+1,1" &&
	test_loaded unit "b.c ok ok" "c.c - ok"
'

test_done
