#!/bin/sh

test_description='C inputs and their IR

Each lowering/<name>.c lowers to lowering/<name>.ir. After a change that is meant, run
"dump-ir <name>.c ><name>.ir" in that folder, and read the difference.'
. ./test-lib.sh

cp "$TEST_DIR"/lowering/*.c .

for source in *.c; do
	test_expect_success "$source" "
		test_expect_code $(grep -c '^error' "$TEST_DIR/lowering/${source%.c}.ir") dump-ir $source >actual &&
		test_cmp \"\$TEST_DIR/lowering/${source%.c}.ir\" actual
	"
done

test_done
