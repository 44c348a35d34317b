#!/bin/sh

test_description='a spent budget, a signal, a closed pipe and a full disk end a run cleanly'
. ./test-lib.sh
. "$TEST_DIR/lib-sample.sh"

export TMPDIR="$HOME/tmp"
mkdir "$TMPDIR"

# eventually <command>...: it succeeds within a minute.
eventually() {
	for _ in $(test_seq 1 600); do
		"$@" && return
		sleep 0.1
	done
	return 1
}

has_temporary_files() {
	test -n "$(find "$TMPDIR" -name endless.c)"
}

# Every process of the run holds the pipe, so its reader ends only when all have.
start_endless_run() {
	rm -f "$HOME/held" "$HOME/gone" && mkfifo "$HOME/held" || return
	{ cat "$HOME/held" && : >"$HOME/gone"; } &
	env --default-signal=INT "$GIT_CIA" --budget=none "$@" >"$out" 2>"$err" 9>"$HOME/held" &
	pid=$!
	eventually has_temporary_files
}

test_nothing_left() {
	test_equal "" "$(ls -A "$TMPDIR")"
}

test_expect_success 'set up' '
	sample_repo endings && commit_level 2 && git tag quick &&
	write_endless endless.c && commit_all
'

test_expect_success 'a spent budget gives a report with a gap' '
	git cia --budget=300ms --format=json HEAD~1 HEAD >"$out" &&
	test_json "[.verdict, .complete, .gaps[0].reason]" "[\"may-differ\",false,\"budget\"]" "$out" &&
	test_nothing_left
'

test_expect_success 'a budget of 1ms gives a report whose summary says that it is partial' '
	test_expect_code 1 git cia --budget=1ms --exit-code HEAD~1 HEAD >"$out" &&
	test_grep "^behaviour may differ: .*partial" "$out"
'

test_expect_success 'Ctrl-C prints the best result so far' '
	start_endless_run --format=json HEAD~1 HEAD &&
	kill -INT $pid && wait $pid &&
	test_json "[.verdict, .gaps[0].reason]" "[\"may-differ\",\"budget\"]" "$out" &&
	eventually test -e "$HOME/gone" &&
	test_nothing_left
'

for signal in TERM:143 HUP:129; do
	test_expect_success "SIG${signal%:*} leaves no verdict, file or process" '
		start_endless_run HEAD~1 HEAD &&
		kill -${signal%:*} $pid &&
		{ wait $pid; test $? = ${signal#*:}; } &&
		test_must_be_empty "$out" &&
		eventually test -e "$HOME/gone" &&
		test_nothing_left
	'
done

for mode in --all --each; do
	test_expect_success "a closed pipe ends $mode quietly" '
		perl -e "pipe R, W; close R; open STDOUT, q(>&W); system @ARGV; exit(\$? & 127)" \
			env --default-signal=PIPE "$GIT_CIA" $mode quick~1 quick 2>"$err"
		test_equal 13 $? &&
		test_must_be_empty "$err" &&
		test_nothing_left
	'
done

test_expect_success 'a full disk under the report is fatal, even if all is proved' '
	test_expect_code 128 git cia --exit-code quick quick >/dev/full 2>"$err" &&
	test_lines "$err" "fatal: cannot write the output: No space left on device" &&
	test_nothing_left
'

test_expect_success 'a temporary folder with no room is fatal' '
	git checkout -q quick && write_wide big.c 10 100 && commit_all && commit_level 3 &&
	(ulimit -f 8 && test_expect_code 128 git cia --no-cache HEAD^! >"$out" 2>"$err") &&
	test_grep "^fatal: .*File too large" "$err" &&
	test_must_be_empty "$out" &&
	test_nothing_left
'

test_expect_success 'two runs at once give the same report' '
	rm -rf .git/cia &&
	{ git cia --budget=none quick~1 quick >"$HOME/other" & } &&
	git cia --budget=none quick~1 quick >"$out" &&
	wait $! &&
	test_cmp "$out" "$HOME/other" &&
	test_nothing_left
'

test_done
