#!/bin/sh

test_description='whole runs, with and without the cache'
. ./test-lib.sh

# entries: the cache's files with their inodes, which change when one is written again.
entries() {
	ls -i "$HOME/repo/.git/cia/cache/ir"
}

test_expect_success 'a report is the same without the cache, cold and warm' '
	new_repo repo &&
	write_file one/value.h "#define VALUE 1" &&
	write_file two/value.h "#define VALUE 2" &&
	ln -s one chosen &&
	write_file main.c <<-\EOF &&
	#include "chosen/value.h"
	int main(void)
	{
		int x = VALUE;
		return x;
	}
	EOF
	commit_all &&
	commit_edit one/value.h s/1/3/ &&
	git cia --budget=none --no-cache HEAD~1 HEAD >"$HOME/plain" &&
	test_grep "return x" "$HOME/plain" &&
	test ! -e .git/cia/cache &&
	git cia --budget=none HEAD~1 HEAD >"$HOME/cold" &&
	entries >"$HOME/entries" &&
	test_equal 2 "$(wc -l <"$HOME/entries")" &&
	git cia --budget=none HEAD~1 HEAD >"$HOME/warm" &&
	test_cmp "$HOME/plain" "$HOME/cold" &&
	test_cmp "$HOME/plain" "$HOME/warm" &&
	entries | test_cmp "$HOME/entries" -
'

test_expect_success 'a linked work tree finds the same cache entries' '
	git worktree add -q --detach "$HOME/linked" &&
	git -C "$HOME/linked" cia --budget=none HEAD~1 HEAD >"$HOME/warm" &&
	test_cmp "$HOME/plain" "$HOME/warm" &&
	entries | test_cmp "$HOME/entries" -
'

test_expect_success 'a link that leads elsewhere misses the cache' '
	rm chosen && ln -s two chosen && commit_all &&
	commit_edit two/value.h s/2/4/ &&
	cia_json HEAD~1 HEAD &&
	test_json "[.impacted[].line] | contains([5])" true
'

test_expect_success 'a file that crashes the parser is a gap, in every run' '
	write_file crash.c "#pragma clang __debug crash" && commit_all &&
	for run in cold warm
	do
		cia_json HEAD~1 HEAD &&
		test_json ".verdict, (.gaps[] | .file, .reason)" "may-differ crash.c limit" || return
	done
'

test_done
