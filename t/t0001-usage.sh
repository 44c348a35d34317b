#!/bin/sh

test_description='options, errors and exit statuses'
. ./test-lib.sh
. "$TEST_DIR/lib-sample.sh"

# refuses <status> <pattern> <argument>...: one line on standard error, and nothing else.
refuses() (
	status=$1 pattern=$2 && shift 2 &&
		test_expect_code "$status" git cia "$@" >"$out" 2>"$err" &&
		test_must_be_empty "$out" &&
		test_equal 1 "$(wc -l <"$err")" &&
		test_grep -e "$pattern" "$err"
)

test_expect_success '-h and --version need no repository' '
	git cia -h >"$out" &&
	test_grep "^usage: git cia" "$out" &&
	git cia --version >"$out" &&
	test_grep -E "^git-cia version [0-9]+\.[0-9]+\.[0-9]+$" "$out"
'

test_expect_success 'a report needs a repository' '
	refuses 128 "^fatal: not a git repository"
'

test_expect_success 'set up' '
	sample_repo usage && commit_level 2
'

test_expect_success 'a misspelt option gets a suggestion' '
	refuses 129 "did you mean .--budget." --budgte=1s &&
	refuses 129 "unknown option .-Z" -Z
'

test_expect_success 'a bad value is named, with its option' '
	refuses 129 "--budget: .soon." --budget=soon &&
	refuses 129 "--depth: .-1." --depth=-1 &&
	refuses 129 "--format: .xml." --format=xml &&
	refuses 129 "--mapping: .line." --mapping=line &&
	refuses 129 "--color: .pink." --color=pink &&
	refuses 129 "--jobs: .0." -j0 &&
	refuses 129 "--unified: .x." -Ux &&
	refuses 129 "--why: .a.c. is not <file>:<line>" --why=a.c &&
	refuses 129 "--install-hooks: .post-merge." --install-hooks=pre-push,post-merge &&
	refuses 129 "--format needs a value" --format &&
	refuses 129 "--all takes no value" --all=yes
'

test_expect_success 'modes that clash are refused' '
	refuses 129 "--each and --doctor" --each --doctor &&
	refuses 129 "--each needs a range" --each &&
	refuses 129 "--doctor cannot write" --doctor --format=html
'

test_expect_success 'a bad revision, path or setting is fatal' '
	refuses 128 "bad revision .nowhere." nowhere &&
	refuses 128 "outside the repository" HEAD -- /elsewhere &&
	refuses 128 "no file .b.c." --why=b.c:1 HEAD~1 &&
	refuses 128 "only 13 lines" --why=a.c:14 HEAD~1 &&
	write_file .cia.yml "depth: 1" "budgte: 1s" &&
	refuses 128 "cia.yml:2.*budget" HEAD~1 HEAD &&
	rm .cia.yml
'

test_expect_success 'a report exits with 0 whatever it says, unless asked' '
	git cia HEAD~1 HEAD >"$out" &&
	test_expect_code 1 git cia --exit-code HEAD~1 HEAD >"$HOME/again" &&
	test_cmp "$out" "$HOME/again" &&
	git cia --exit-code HEAD HEAD
'

test_expect_success '-q answers by its status alone' '
	test_expect_code 1 git cia -q HEAD~1 HEAD >"$out" 2>&1 &&
	test_must_be_empty "$out"
'

test_expect_success 'a value may be joined or apart, and options may follow revisions' '
	git cia -j1 -U0 --format=diff HEAD~1 HEAD >"$out" &&
	git cia HEAD~1 HEAD -j 2 --unified 0 --format diff --no-cache >"$HOME/again" &&
	test_cmp "$out" "$HOME/again"
'

test_expect_success 'options beat git config, which beats .cia.yml' '
	write_file .cia.yml "budget: 30s" "depth: 3" &&
	git -c cia.budget=40s cia --doctor >"$out" &&
	test_grep "budget  *40s" "$out" &&
	test_grep "depth  *3" "$out" &&
	git -c cia.budget=40s cia --doctor --budget=50s >"$out" &&
	test_grep "budget  *50s" "$out"
'

test_done
