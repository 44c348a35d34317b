#!/bin/sh

test_description='the phase timer, and that the benchmark runs'
. ./test-lib.sh
. "$TEST_DIR/lib-load.sh"

python3 -c 'import sys; sys.exit(sys.version_info < (3, 10))' 2>/dev/null && test_set_prereq PYTHON

test_expect_success 'phases are printed only on request, and not into the report' '
	small_history phases &&
	git cia --dataflow "HEAD^!" >../plain 2>../errors &&
	test_must_be_empty ../errors &&
	GIT_CIA_PHASES=1 git cia --dataflow "HEAD^!" >../timed 2>../errors &&
	test_cmp ../plain ../timed &&
	for phase in setup snapshot load parse analysis report cleanup; do
		test_grep "^phase $phase  *[0-9.]* ms  *[0-9.]* MB\$" ../errors || return 1
	done
'

test_expect_success PYTHON,UNSANITIZED 'the benchmark takes a generated program through each row' '
	CIA_BUILD=$CIA_BUILD GIT_CIA=$GIT_CIA python3 -B "$SOURCE_DIR/contrib/bench/bench.py" \
		--generate=1 --commits=2 --cold=1 --mode=--dataflow --growth=2 >../figures &&
	test_grep "^C = .* the 2 commits" ../figures &&
	test_grep "^--dataflow: cold and warm reports are the same on 1 of 1" ../figures &&
	test_grep "^globals, backwards  *[0-9]" ../figures &&
	test_grep "^warm --dataflow  *2 " ../figures &&
	test_grep "^parse " ../figures
'

test_done
