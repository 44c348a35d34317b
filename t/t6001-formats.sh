#!/bin/sh

test_description='the diff, stat, quickfix, JSON and SARIF formats'
. ./test-lib.sh
. "$TEST_DIR/lib-sample.sh"

fingerprints() {
	git cia --format=sarif --dataflow "$@" | jq -r '.runs[0].results[].partialFingerprints[]'
}

test_expect_success 'set up' '
	new_repo formats && write_sample src/a.c && commit_all &&
	set_level 2 src/a.c && commit_all
'

test_expect_success 'the diff marks each impacted line, and gives its reason' '
	git cia -U0 --dataflow HEAD~1 HEAD >"$out" &&
	test_lines "$out" <<-\EOF
	--- a/src/a.c
	+++ b/src/a.c
	@@ -5 +5 @@ level: returns another value
	-	return 1;
	+	return 2;
	@@ -10 +10 @@ main
	!	int n = level();    <- level(), from a.c:5
	@@ -12 +12 @@ main
	!	return show(n);    <- n, from a.c:10

	src/a.c:5 level  returns another value (reaches 2 places)
	behaviour may differ: 2 unchanged lines impacted in 1 function
	EOF
'

test_expect_success 'stat has a line for each function' '
	git cia --stat --dataflow HEAD~1 HEAD >"$out" &&
	test_lines "$out" " src/a.c:5 level  returns another value (reaches 2 places)" \
		" src/a.c:10 main |    2 !!" \
		"behaviour may differ: 2 unchanged lines impacted in 1 function"
'

test_expect_success 'quickfix gives places from the current folder' '
	git -C src cia --format=quickfix HEAD~1 HEAD >"$out" &&
	test_grep "^a.c:10:[0-9]*: warning: may read different values" "$out" &&
	test_grep "^a.c:12:[0-9]*: warning: " "$out"
'

test_expect_success 'JSON has the fields that scripts rely on' '
	cia_json --dataflow HEAD~1 HEAD &&
	test_json ".format, .old, .new, .verdict, .complete, .gaps" \
		"1 $(git rev-parse HEAD~1) $(git rev-parse HEAD) may-differ true []" &&
	test_json ".analysis.dataflow_lines" 2 &&
	test_json ".functions[] | .name, .file, .line, .status" "level src/a.c 3 unproved" &&
	test_json ".impacted[1] | .file, .line, .end_line, .old_file, .old_line, .function, .kind, .distance" \
		"src/a.c 12 12 src/a.c 12 main value 1"
'

test_expect_success 'every format shows the witness, and each JSON field is documented' '
	for format in diff stat quickfix sarif html markdown json; do
		git cia --budget=none --format=$format HEAD~1 HEAD >"$out" &&
		test_grep "level returned 1 and now returns 2" "$out" || return
	done &&
	test_json ".functions[] | .status, (.witness | .function, .subject, .old, .new, .entry)" \
		"differs level result 1 2 false" "$out" &&
	for field in $(json_query "[paths | .[] | strings] | unique[]" "$out"); do
		test_grep -F "\`$field\`" "$SOURCE_DIR/Documentation/reports.adoc" || return
	done
'

test_expect_success 'SARIF has the chain as a code flow' '
	git cia --format=sarif --dataflow HEAD~1 HEAD >"$HOME/report.json" &&
	test_json ".version, .runs[0].tool.driver.name" "2.1.0 git-cia" &&
	test_json ".runs[0].results[].locations[].physicalLocation | .artifactLocation.uri, .region.startLine" \
		"src/a.c 5 src/a.c 10 src/a.c 12" &&
	test_json ".runs[0].results[2].codeFlows[].threadFlows[].locations[].location.physicalLocation.region.startLine" \
		"5 10 12" &&
	test_json ".runs[0] | [.results[].ruleId] - [.tool.driver.rules[].id]" "[]"
'

test_expect_success 'its fingerprints survive moved lines' '
	fingerprints HEAD~1 HEAD >"$HOME/before" &&
	test_equal 3 "$(sort -u "$HOME/before" | wc -l)" &&
	commit_edit src/a.c "1s|^|/* two more\n   lines */\n|" &&
	fingerprints HEAD~2 HEAD >"$out" &&
	test_cmp "$HOME/before" "$out"
'

test_expect_success 'paths limit what is shown, and not the verdict' '
	git cia HEAD~2 HEAD -- other >"$out" &&
	test_grep ! "^[-+!]" "$out" &&
	test_grep "^behaviour .*differs*: .*2 outside these paths" "$out"
'

test_expect_success 'every format names a gap' '
	write_file table.dat 1 && commit_all &&
	for format in diff stat quickfix json sarif html; do
		git cia --format=$format HEAD~1 HEAD >"$out" &&
		test_grep -iE "not analysed|not-c" "$out" || return
	done
'

test_expect_success 'wide impact is folded under what to read first, and --all unfolds it' '
	new_repo wide && write_wide a.c 40 10 && commit_all && commit_level 2 &&
	git cia --dataflow --budget=none HEAD~1 HEAD >"$out" &&
	test "$(wc -l <"$out")" -le 90 &&
	head -n 12 "$out" >"$HOME/top" &&
	test_grep "^behaviour may differ: .* directly impacted; it may spread to" "$HOME/top" &&
	test_grep "^  a.c:5 level  returns another value (reaches" "$HOME/top" &&
	test_grep "^  a.c:[0-9]* main  *[0-9]* lines" "$HOME/top" &&
	git cia --dataflow --budget=none --all HEAD~1 HEAD >"$out" &&
	test_equal 441 "$(grep -c "^!" "$out")"
'

test_expect_success 'the rows that an edit of a table shifts are knock-on' '
	new_repo table &&
	write_file a.c "static const int table[] = {" $(test_seq 1 50 | sed "s/$/,/") "};" \
		"int main(int argc, char **argv)" "{" "return table[argc];" "}" &&
	commit_all && commit_edit a.c "s/^25,/7, 25,/" &&
	git cia HEAD^! >"$out" &&
	test_grep "^@@ .* table: has other contents" "$out" &&
	test_grep "^!return table.*<- table, from a.c:26" "$out" &&
	test_equal 1 "$(grep -c "^!" "$out")" &&
	git cia --all HEAD^! >"$out" &&
	test_grep "^!27,.*" "$out" && test_grep "^ 24," "$out"
'

test_done
