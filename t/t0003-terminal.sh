#!/bin/sh

test_description='colour, the pager, progress, and bytes that could steer a terminal'
. ./test-lib.sh
. "$TEST_DIR/lib-sample.sh"

# Only tabs, newlines and printable UTF-8, with no mark that reorders a line.
test_harmless() {
	iconv -f UTF-8 -t UTF-8 "$1" >/dev/null &&
		LC_ALL=C test_grep ! -aP '[\x00-\x08\x0b-\x1f\x7f]|\xc2[\x80-\x9f]|\xe2\x80\xae' "$1"
}

test_expect_success 'set up' '
	sample_repo terminal && commit_level 2 &&
	git config core.pager "sed s/^/paged:/"
'

test_expect_success 'a pipe gets no colour, pager or progress' '
	git cia HEAD~1 HEAD >"$out" 2>"$err" &&
	test_grep ! -e "$ESC" -e paged: "$out" &&
	test_must_be_empty "$err"
'

test_expect_success 'a terminal gets the colours and the pager of git' '
	git config color.diff.new blue &&
	git config color.cia.impact magenta &&
	on_terminal "git cia HEAD~1 HEAD" >"$out" &&
	test_grep -F "paged:${ESC}[34m+" "$out" &&
	test_grep -F "paged:${ESC}[35m!" "$out"
'

test_expect_success 'colour and the pager can each be turned off as in git' '
	on_terminal "git --no-pager -c color.ui=never cia HEAD~1 HEAD" >"$out" &&
	test_grep ! -e "$ESC" -e paged: "$out" &&
	on_terminal "NO_COLOR=1 git -c pager.cia=false cia HEAD~1 HEAD" >"$out" &&
	test_grep ! -e "$ESC" -e paged: "$out" &&
	test_grep "^behaviour .*differ" "$out"
'

test_expect_success 'under "git -p" the pager runs once, with colour' '
	on_terminal "git -p cia HEAD~1 HEAD" >"$out" &&
	test_grep -F "paged:$ESC" "$out" &&
	test_grep ! paged:paged: "$out"
'

test_expect_success 'a reason that does not fit gets a line of its own' '
	on_terminal "stty cols 46 && git --no-pager cia --no-color HEAD~1 HEAD" | tr -d "\r" >"$out" &&
	test_grep "^!	int n = level();$" "$out" &&
	test_grep "^.  *<- level(), from a.c:5$" "$out" &&
	test_grep "^!	return show(n);  *<- n, from a.c:10$" "$out"
'

test_expect_success 'formats for programs get neither colour nor the pager' '
	on_terminal "git cia --no-progress --color --format=json HEAD~1 HEAD" >"$out" &&
	test_json .verdict may-differ "$out"
'

test_expect_success 'the report survives a pager that is missing' '
	on_terminal "GIT_PAGER=no-such-pager git cia HEAD~1 HEAD" >"$out" &&
	test_grep "behaviour .*differ" "$out"
'

test_expect_success 'progress goes to standard error, and is wiped at the end' '
	git cia --progress HEAD~1 HEAD >"$out" 2>"$err" &&
	tr "\r" "\n" <"$err" >"$HOME/progress" &&
	test_grep "round 0" "$HOME/progress" &&
	tail -n 1 "$HOME/progress" | grep -x " *" &&
	test_grep ! "round 0" "$out"
'

test_expect_success 'set up odd bytes in source, paths and messages' '
	new_repo odd &&
	odd=$(printf "\033]0;title\007\033[2J\302\233\342\200\256\377\010\177") &&
	name=$(printf "a%s\n\"b.c" "$odd") &&
	write_sample "$name" &&
	LC_ALL=C edit_file "$name" "10s|\$| /* $odd\\r */|" &&
	commit_all &&
	set_level 2 "$name" &&
	write_file "b$odd.c" "#error $odd" &&
	write_file "notes$odd" "$odd" &&
	commit_all "subject $odd"
'

for option in --format=diff --stat --format=quickfix --format=html --each --doctor; do
	test_expect_success "$option spells out bytes that could steer a terminal" '
		git cia $option HEAD~1 HEAD >"$out" &&
		test_grep -a "2J" "$out" &&
		test_harmless "$out"
	'
done

test_expect_success '--why, errors and progress spell out bytes that could steer a terminal' '
	git cia --progress --why="$name:10" HEAD~1 HEAD >"$out" 2>"$err" &&
	test_grep "is impacted" "$out" &&
	test_harmless "$out" &&
	tr -d "\r" <"$err" >"$out" &&
	test_harmless "$out" &&
	test_expect_code 128 git cia "$odd" 2>"$err" &&
	test_harmless "$err"
'

for format in json sarif; do
	test_expect_success "$format with odd bytes is valid, and harmless on a terminal" '
		git cia --format=$format HEAD~1 HEAD >"$out" &&
		jq -e . "$out" >/dev/null &&
		test_harmless "$out"
	'
done

test_expect_success 'JSON keeps every valid character of a path' '
	cia_json HEAD~1 HEAD &&
	test_json ".impacted[0].file == \"a\\u001b]0;title\\u0007\\u001b[2J\\u009b\\u202e\\ufffd\\b\\u007f\\n\\\"b.c\"" true
'

test_expect_success 'a colour whose name starts with that of another leaves that one alone' '
	git cia --color=always HEAD~1 HEAD >before &&
	git -c color.diff.oldMoved=magenta cia --color=always HEAD~1 HEAD >after && test_cmp before after
'

test_done
