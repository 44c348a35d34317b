#!/bin/sh

test_description='the script behind the CI recipes'
. ./test-lib.sh
. "$TEST_DIR/lib-sample.sh"

PATH=$SOURCE_DIR/contrib/ci:$PATH

test_expect_success 'set up a branch whose target has moved on, and a shallow clone of it' '
	new_repo upstream && write_sample a.c && write_sample b.c && write_sample c.c &&
	write_file .cia.yml "functions: {show: output}" "tests:" \
		"- {name: a, source: a.c, run: echo a >>ran}" \
		"- {name: b, source: b.c, run: echo b >>ran}" \
		"- {name: c, source: c.c, run: echo c >>ran}" &&
	commit_all && git checkout -q -b topic &&
	set_level 2 a.c && commit_all && set_level 2 b.c && commit_all &&
	git checkout -q main && set_level 2 c.c && commit_all &&
	git clone -q --depth=1 -b topic "file://$HOME/upstream" "$HOME/job" && cd "$HOME/job"
'

test_expect_success '"report" fetches enough history, and compares with the fork point' '
	CIA_CACHE="$HOME/cache" GITHUB_STEP_SUMMARY="$HOME/step" \
		git-cia-ci report main "$HOME/published" --budget=none >"$out" &&
	test_grep "4 unchanged lines impacted in 2 functions" "$out" &&
	test_grep ! "c\.c" "$out" &&
	test_json "[.runs[0].results[] | select(.codeFlows)] | length" 4 "$HOME/published/report.sarif" &&
	test_grep "<h1" "$HOME/published/report.html" &&
	test_grep "^\*\*git cia: behaviour .*differ" "$HOME/step"
'

test_expect_success 'the cache is kept where the service looks for it' '
	test -n "$(find "$HOME/cache" -type f)"
'

test_expect_success 'the shards together run each selected test once' '
	git-cia-ci test main 1/2 --budget=none &&
	git-cia-ci test main 2/2 --budget=none &&
	sort ran >"$out" &&
	test_lines "$out" a b
'

test_expect_success 'a target that does not exist is an error' '
	test_must_fail git-cia-ci report nowhere "$HOME/published" 2>"$err" &&
	test_grep "cannot fetch from .origin." "$err"
'

test_done
