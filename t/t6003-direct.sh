#!/bin/sh

test_description='what differs, and the lines that receive it'
. ./test-lib.sh
. "$TEST_DIR/lib-cases.sh"
. "$TEST_DIR/lib-sample.sh"

# test_direct <case> [<option>]: the direct lines are as marked.
test_direct() {
	cia_json HEAD~1 HEAD ${2:+"$2"} &&
		json_query '.impacted[] | select(.direct) | "\(.file):\(.line)"' >"$HOME/direct" &&
		test_equal "" "$(case_lines "$1" '>' | grep -vxFf "$HOME/direct")" &&
		test_equal "" "$(case_lines "$1" '~' | grep -xFf "$HOME/direct")"
}

for file in "$TEST_DIR"/direct-lines/*.case; do
	test_expect_success "$(basename "$file" .case)" '
		case_repo "$file" &&
		test_direct "$file" &&
		COLUMNS=200 git cia --stat --budget=none HEAD~1 HEAD | tr -s " " >"$out" &&
		test_grep "$(sed -n "s/^says: //p" "$file")" "$out"
	'
done

test_expect_success 'JSON gives the kind, the subject and the receivers of each difference' '
	cd "$HOME/changed-default" && cia_json HEAD~1 HEAD &&
	test_json ".functions[].differences[] | .kind, .subject, .receivers" "write settings.hide 1" &&
	cd "$HOME/lost-free" && cia_json HEAD~1 HEAD &&
	test_json ".functions[].differences[] | .kind, .subject" "call free" &&
	cd "$HOME/proved-output" && cia_json HEAD~1 HEAD &&
	test_json "[.functions[].differences[].kind]" "[\"write\"]"
'

test_expect_success '--direct ends before the whole program is followed' '
	cd "$HOME/changed-default" &&
	test_direct "$TEST_DIR/direct-lines/changed-default.case" --direct &&
	test_json ".analysis.scope, ([.impacted[].direct] | all)" "direct true" &&
	cia_json HEAD~1 HEAD &&
	test_json ".analysis.scope, ([.impacted[].direct] | all)" "whole false"
'

test_expect_success '--direct still proves, and does not go with --all' '
	sample_repo proved && set_level "3 - 2" &&
	cia_json --direct && test_json .verdict equivalent &&
	test_expect_code 129 git cia --direct --all 2>"$err" &&
	test_grep -e "--direct" "$err"
'

test_expect_success 'a large program ends after the direct lines, but not in JSON or under --all' '
	new_repo large && write_wide a.c 100 150 && commit_all && set_level 2 &&
	git cia --stat --budget=none >"$out" &&
	test_grep "directly impacted.*--all" "$out" && test_grep ! "may spread to" "$out" &&
	git cia --stat --all --dataflow --budget=none >"$out" &&
	test_grep "15,\?101 unchanged lines impacted" "$out" &&
	cia_json --dataflow && test_json .analysis.scope whole
'

test_expect_success 'of hundreds of receivers, the likeliest are direct' '
	test_json "[.impacted[] | select(.direct)] | length | . > 10 and . < 200" true
'

test_expect_success 'forty edits start with one screen that says where to look' '
	new_repo forty &&
	for i in $(test_seq 1 40); do
		printf "%s\n" "int f$i(int n)" "{" "	return n + $i;" "}" "" "" "" "" "" || return 1
	done >a.c &&
	echo "int twice(int n) { return 2 * f33(n); }" >>a.c && commit_all &&
	edit_file a.c "s/n + /n - /" &&
	git cia --dataflow --budget=none | head -n 24 >"$out" &&
	head -n 3 "$out" | grep "f33 .*returns another value" &&
	test_grep "^behaviour may differ" "$out" &&
	test_grep "and [0-9]* more" "$out"
'

test_expect_success 'lines of tests come last' '
	new_repo order &&
	write_file lib.c "int level(void) { return 1; }" &&
	write_file tests/a.c "int level(void);" "int main(void) { return level() != 1; }" &&
	write_file use.c "int level(void);" "int high(void) { return level() > 1; }" &&
	commit_all && edit_file lib.c "s/1/2/" && cia_json &&
	test_json ".impacted[] | select(.direct) | .file" "use.c tests/a.c"
'

test_expect_success 'SARIF has a result on the edited line, with the direct lines beside it' '
	cd "$HOME/changed-default" &&
	git cia --format=sarif --budget=none HEAD~1 HEAD >"$out" &&
	test_json ".runs[0].results[] | select(.ruleId == \"edit\") |
		(.locations[0], .relatedLocations[0]).physicalLocation |
		.artifactLocation.uri, .region.startLine" "s.c 5 main.c 6" "$out"
'

test_expect_success 'in Markdown the text of the program stays text' '
	sample_repo markup && git mv a.c "a*b_[c].c" &&
	edit_file "a*b_[c].c" "s|return show(n);|return show(n); /* \`\`\` <b> @all */|" &&
	commit_all && set_level 2 "a*b_[c].c" &&
	git cia --format=markdown --budget=none >"$out" &&
	test_grep -F "<b> @all" "$out" &&
	sed -e "/^\`\`\`diff/,/^\`\`\`\$/d" -e "s/\`[^\`]*\`//g" "$out" >"$HOME/prose" &&
	test_grep ! -e "<b>" -e @all -e "a\*b" "$HOME/prose"
'

test_expect_success 'a hook speaks of a difference that no line receives' '
	cd "$HOME/lost-free" && git reset -q --soft HEAD~1 &&
	git cia --install-hooks=pre-commit && git config cia.hooks.pre-commit.budget none &&
	git commit -q -m leak 2>"$err" &&
	test_grep "drop .*drops a call of free" "$err"
'

test_expect_success 'a hook speaks of a lost destructor, and not of an added function' '
	sample_repo ends && git cia --install-hooks=pre-commit &&
	git config cia.hooks.pre-commit.budget none &&
	write_file bye.c "int show(int);" \
		"__attribute__((destructor)) static void bye(void) { show(0); }" &&
	commit_all 2>/dev/null &&
	write_file more.c "int more(void) { return 1; }" && commit_all 2>"$err" &&
	test_must_be_empty "$err" &&
	git rm -q bye.c && commit_all 2>"$err" &&
	test_grep ".bye. is gone" "$err"
'

test_expect_success 'block-direct refuses on the direct count alone' '
	cd "$HOME/changed-default" && git reset -q --soft HEAD~1 &&
	git cia --install-hooks=pre-commit && git config cia.hooks.pre-commit.budget none &&
	git config cia.hooks.pre-commit.block-direct 0 &&
	test_must_fail git commit -q -m hide &&
	git config cia.hooks.pre-commit.block-direct 1 &&
	git commit -q -m hide
'

test_done
