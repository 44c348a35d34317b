#!/bin/sh

test_description='edits that look harmless, and that a compiler, a linker or the C library can tell'
. ./test-lib.sh
. "$TEST_DIR/lib-cases.sh"

for case in "$TEST_DIR"/false-proofs/*.case; do
	test_expect_success "${case##*/}" '
		case_repo "$case" && cia_json HEAD~1 HEAD && test_case_sound "$case"
	'
done

test_done
