#!/bin/sh

test_description='a slice of the soak of random edits'
. ./test-lib.sh

test_expect_success 'no line that is seen to differ is missed, and no proof is false' '
	count=$(test_have_prereq UNSANITIZED && echo 40 || echo 15) &&
	budget=$(test_have_prereq UNSANITIZED && echo 1s || echo 6s) &&
	"$TEST_DIR/soak/edits" --count "$count" --budget "$budget" >out &&
	test_grep "^edits=$count failed=0 differed=[1-9].* equivalent=[1-9].* built=[1-9].* observed=[1-9].* proved=[1-9]" out
'

# lie <jq filter>: a git-cia whose reports pass through the filter.
lie() {
	write_file liar "#!/bin/sh" "'$GIT_CIA' \"\$@\" | jq '$1'" && chmod +x liar
}

test_expect_success 'a false verdict is caught' '
	lie ".verdict = \"equivalent\"" &&
	test_expect_code 1 env GIT_CIA="$PWD/liar" "$TEST_DIR/soak/edits" --style change --dataflow --stop >out &&
	test_grep "false-equivalent with --dataflow: differs on" out
'

test_expect_success 'a missed line is caught, and its pair is kept' '
	lie ".impacted = []" &&
	test_expect_code 1 env GIT_CIA="$PWD/liar" "$TEST_DIR/soak/edits" --dataflow --stop --keep kept >out &&
	test_grep "^missed with --dataflow: .*\.c:[0-9]" kept/*/failure &&
	test_expect_code 1 diff -r kept/*/old kept/*/new
'

test_expect_success 'real builds catch a false verdict that the interpreter cannot' '
	lie ".verdict = \"equivalent\" | .gaps = []" &&
	test_expect_code 1 env GIT_CIA="$PWD/liar" "$TEST_DIR/soak/edits" --style kind --dataflow --stop >out &&
	test_grep "false-equivalent with --dataflow: .* -O. differs on" out
'

test_expect_success 'a false condition is caught' '
	lie ".functions[].when = \"0\"" &&
	test_expect_code 1 env GIT_CIA="$PWD/liar" "$TEST_DIR/soak/edits" --style change --dataflow --stop >out &&
	test_grep "false-condition with --dataflow: none is met on" out
'

test_expect_success 'each damage that the soak does to the source still applies' '
	"$TEST_DIR/soak/sabotage" --check
'

test_done
