#!/bin/sh

test_description='files in any encoding, under any name'
. ./test-lib.sh
. "$TEST_DIR/lib-load.sh"

# The unit's third line reads what its second sets. It takes printf escapes before and after.
program() {
	# shellcheck disable=SC2059
	printf "$1int main(void) {$2\nint n = 1;$2\nreturn n;$2\n}"
}

# test_edit_seen <path>: changing line 2 in the work tree impacts line 3, and nothing else.
test_edit_seen() {
	cia_json --dataflow &&
		test_json "[.complete, (.impacted[] | .line)]" "[true,3]" &&
		test_json ".impacted[].file" "$1"
}

test_expect_success 'files with CRLF, a byte-order mark or no final newline are analysed' '
	new_repo crlf &&
	program "\357\273\277" "\r" >a.c && commit_all &&
	edit_file a.c s/1/2/ &&
	test_edit_seen a.c
'

test_expect_success 'core.autocrlf leaves a file that was committed with CRLF alone' '
	git config core.autocrlf true &&
	test_edit_seen a.c
'

test_expect_success 'under core.autocrlf an edit is seen, and converted line ends are no change' '
	new_repo autocrlf &&
	git config core.autocrlf true && git config core.safecrlf true &&
	program "" "\r" >a.c && commit_all && touch a.c &&
	run_load && test_loaded file &&
	edit_file a.c s/1/2/ &&
	test_edit_seen a.c
'

test_expect_success 'CR alone as a line end is a gap' '
	new_repo cr &&
	program "" "" | tr "\n" "\r" >a.c &&
	run_load &&
	test_loaded gap "a.c limit"
'

test_expect_success 'Latin-1 and Shift-JIS are accepted in comments and strings' '
	new_repo bytes &&
	program "char s[] = \"\351\223\372\"; " " /* \351\225\134 */" >a.c && commit_all &&
	edit_file a.c "s/= 1/= 2/" &&
	test_edit_seen a.c
'

test_expect_success 'an edit is seen in a file with a working-tree-encoding' '
	new_repo utf16 &&
	echo "*.c working-tree-encoding=UTF-16" >.gitattributes &&
	program "" "" | iconv -t UTF-16 >a.c && commit_all &&
	program "" "" | sed s/1/2/ | iconv -t UTF-16 >a.c &&
	test_edit_seen a.c
'

test_expect_success 'a -diff attribute and a NUL do not make C binary' '
	new_repo binary &&
	echo "*.c -diff" >.gitattributes &&
	program "/* \0 */" "" >a.c && commit_all &&
	edit_file a.c s/1/2/ &&
	test_edit_seen a.c
'

test_expect_success 'paths may hold spaces, quotes, newlines and any script' '
	new_repo paths &&
	for path in "a b/c d.c" "-\"it'\''s\".c" "$(printf "two\nlines.c")" "日本語/é*.c"; do
		git rm -rqf --ignore-unmatch . &&
		program "" "" | write_file "./$path" && commit_all &&
		edit_file "./$path" s/1/2/ &&
		cia_json --dataflow &&
		jq -e --arg path "$path" ".complete and [.impacted[] | .file] == [\$path]" ../report.json ||
		return 1
	done
'

test_expect_success 'JSON is valid for a path that is not UTF-8' '
	program "" "" >"$(printf "caf\351.c")" && commit_all &&
	edit_file caf*.c s/1/2/ &&
	cia_json --dataflow &&
	iconv -f UTF-8 -t UTF-8 ../report.json >/dev/null &&
	test_json ".impacted[].line" 3
'

test_expect_success 'links to headers and to folders are followed' '
	new_repo links &&
	write_file real/limit.h "#define LIMIT 1" && write_file real/other.h "#define LIMIT 3" &&
	mkdir include && ln -s ../real include/lib && ln -s real/limit.h alias.h &&
	write_file a.c "#include \"alias.h\"" "int a = LIMIT;" &&
	write_file b.c "#include <lib/limit.h>" "int b = LIMIT;" &&
	commit_all &&
	edit_file real/limit.h s/1/2/ &&
	run_load &&
	test_loaded unit "a.c ok ok" "b.c ok ok" &&
	test_loaded gap
'

test_expect_success 'a link that is pointed elsewhere is a gap' '
	commit_all &&
	ln -sf real/other.h alias.h &&
	run_load &&
	test_loaded unit "a.c ok ok" &&
	test_loaded gap "alias.h not-c"
'

test_expect_success 'fragments of any name belong to the units that include them' '
	new_repo fragments &&
	write_file main.c "typedef int num;" "#include \"part.c\"" "int t[] = {" \
		"#include \"ops.def\"" "#include \"rows.inc\"" "#include \"doc/table.txt\"" "};" &&
	write_file part.c "num n = 1;" &&
	for file in ops.def rows.inc doc/table.txt; do write_file $file 1, || return 1; done &&
	for file in part.c ops.def rows.inc doc/table.txt; do
		commit_all && edit_file $file s/1/2/ && run_load &&
		test_loaded unit "main.c ok ok" && test_loaded gap || return 1
	done
'

test_expect_success 'an included file that parses alone is a unit too' '
	commit_edit part.c s/num/int/ &&
	edit_file part.c s/2/3/ &&
	run_load &&
	test_loaded unit "main.c ok ok" "part.c ok ok"
'

test_done
