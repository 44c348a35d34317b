#!/bin/sh

test_description='changes whose exact impact dataflow alone finds'
. ./test-lib.sh
. "$TEST_DIR/lib-cases.sh"

for case in "$TEST_DIR"/dataflow/*.case; do
	test_expect_success "${case##*/}" '
		case_repo "$case" &&
		cia_json --dataflow HEAD~1 HEAD &&
		test_case_exact "$case" &&
		cia_json HEAD~1 HEAD &&
		test_case_exact "$case"
	'
done

test_expect_success 'each case names a line that must stay clear' '
	test_equal "" "$(grep -L "^=" "$TEST_DIR"/dataflow/*.case)"
'

test_expect_success 'whole functions are the coarser baseline' '
	cd "$HOME/data-chain" &&
	cia_json --dataflow --mapping=function HEAD~1 HEAD &&
	test_case_sound "$TEST_DIR/dataflow/data-chain.case" &&
	case_lines "$TEST_DIR/dataflow/data-chain.case" = | grep -xFf "$HOME/reported"
'

test_expect_success 'each kind has its name, and distance counts calls' '
	new_repo kinds &&
	write_file a.c <<-\EOF &&
	int puts(const char *);
	void exit(int);
	#define LIMIT 3
	static void greet(void)
	{
		puts("hello");
	}
	int main(int argc, char **argv)
	{
		int many = argc > LIMIT;
		if (many)
			greet();
		if (many)
			exit(1);
		return 0;
	}
	EOF
	commit_all &&
	commit_edit a.c "s/LIMIT 3/LIMIT 4/" &&
	cia_json HEAD~1 HEAD &&
	test_json ".impacted | sort_by(.line)[] | \"\(.line):\(.kind):\(.distance)\"" \
		"6:control:1 10:meaning:0 11:value:0 12:control:0 13:value:0 14:control:0 15:exit:0"
'

test_expect_success 'errno from new output is a gap where it leaves a recursion' '
	new_repo recursion &&
	write_file a.c "#include <errno.h>" "#include <stdio.h>" \
		"static void walk(int n) { if (n) walk(n - 1); }" \
		"int main(int argc, char **argv)" "{" "walk(argc);" "int error = errno;" "return error;" "}" &&
	commit_all && edit_file a.c "s/if (n)/puts(\"walk\"); &/" && cia_json &&
	test_json "[.impacted[].line, .gaps[].reason] | join(\" \")" "7 unmodelled"
'

test_done
