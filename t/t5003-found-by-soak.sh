#!/bin/sh

test_description='pairs on which the soak once found a fault'
. ./test-lib.sh

for pair in "$TEST_DIR"/found-by-soak/*; do
	test_expect_success "${pair##*/}" '
		"$TEST_DIR/soak/edits" --pair "$pair" >out &&
		test_grep "^edits=1 failed=0 " out
	'
done

test_done
