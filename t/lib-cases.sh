# shellcheck shell=sh
#
# A case is one small change with its true impact. Comments and a "verdict:" line come first. Then
# "@@ <name>" starts each file, and the first column of a line is its mark:
#
#   "-" "+"    only in the old, or only in the new version
#   "!"        unchanged, and must be reported
#   "="        unchanged, and must not be reported
#   "?" " "    unchanged, and either answer will do
#   ">" "~"    in direct-lines/: unchanged, and must be direct, or must not be

# case_write <case> <mark of the lines to leave out>
case_write() {
	git rm -rqf --ignore-unmatch . &&
		printf '%s\n' '#include <stdio.h>' '#include <stdlib.h>' '#include <string.h>' \
			'#define ARG(n) atoi(argv[n])' >case.h &&
		awk -v other="$2" '
			/^@@ / { file = $2; system("mkdir -p \"$(dirname " file ")\""); next }
			file && substr($0, 1, 1) != other { print substr($0, 2) >file }
		' "$1" && commit_all
}

# case_repo <case>: make a repository of its two versions, and stay in it.
case_repo() {
	new_repo "$(basename "$1" .case)" && case_write "$1" + && case_write "$1" -
}

# case_lines <case> <mark>: print <file>:<line> of each line with that mark.
case_lines() {
	awk -v mark="$2" '
		/^@@ / { file = $2; line = 0; next }
		file && !/^-/ { line++; if (substr($0, 1, 1) == mark) print file ":" line }
	' "$1"
}

# test_case_sound <case>: the last report misses nothing, and claims no false equivalence.
test_case_sound() {
	# shellcheck disable=SC2016 # jq's own variable
	json_query '.impacted[] | . as $s | range(.line; .end_line + 1) | "\($s.file):\(.)"' \
		>"$HOME/reported" &&
		test_equal "" "$(case_lines "$1" '!' | grep -vxFf "$HOME/reported")" &&
		{ grep -qx 'verdict: equivalent' "$1" || test_json .verdict may-differ; }
}

# test_case_exact <case>: nor does it report too much, or leave an equivalence unproved.
test_case_exact() {
	test_case_sound "$1" &&
		test_equal "" "$(case_lines "$1" = | grep -xFf "$HOME/reported")" &&
		test_json .verdict "$(sed -n 's/^verdict: //p' "$1")" &&
		test_json .complete true
}
