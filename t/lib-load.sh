# shellcheck shell=sh
#
# For tests of what is loaded. They read the lines that t/helper/load.c prints.

# run_load [<argument>...]: keep the helper's output for the functions below.
run_load() {
	load "$@" >"$HOME/loaded"
}

# test_loaded <kind> [<expected>...]: the lines of that kind, up to any ": ", are just these.
test_loaded() {
	kind=$1 && shift &&
		test_equal "$(printf '%s\n' "$@")" "$(sed -n "s/: .*//; s/^$kind //p" "$HOME/loaded")"
}

# test_flags <unit> [<flag>...]: in the work tree, the unit parses, and with just these flags.
test_flags() {
	unit=$1 && shift && run_load --all --flags &&
		test_grep "^unit $unit [-a-z]* \(ok\|same\)" "$HOME/loaded" &&
		test_grep ! "^error $unit " "$HOME/loaded" &&
		test_equal "$*" "$(sed -n "s|^flags $unit *||p" "$HOME/loaded")"
}

# test_refused <pattern> [<argument>...]: the answer is one line, which matches.
test_refused() {
	pattern=$1 && shift &&
		test_expect_code 128 load "$@" 2>"$HOME/refusal" &&
		test_grep "$pattern" "$HOME/refusal" &&
		test_equal 1 "$(wc -l <"$HOME/refusal")"
}

# small_history <name>: a repository whose second commit changes a header that one unit reads.
small_history() {
	new_repo "$1" &&
		write_file include/limit.h '#define LIMIT 1' &&
		write_file src/main.c '#include "limit.h"' 'int main(void)' '{' 'return LIMIT;' '}' &&
		write_file other/other.c 'int other(void) { return 0; }' &&
		commit_all first &&
		commit_edit include/limit.h s/1/2/ second
}

# test_small_change [<argument>...]: what is loaded is the second commit of small_history.
test_small_change() {
	run_load --hunks "$@" &&
		test_loaded file 'include/limit.h include/limit.h -1,1+1,1' &&
		test_loaded unit 'src/main.c ok ok' &&
		test_loaded gap
}
