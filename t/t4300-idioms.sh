#!/bin/sh

test_description='everyday clean-ups are proved, and their near misses are not'
. ./test-lib.sh

# Each pair in idioms/*.pairs starts with "== <verdict>: <title>". Its lines are marked as in a diff.

# pair_write <file> <number> <mark of the lines to leave out>
pair_write() {
	printf '#include <%s.h>\n' stdbool stdio stdlib string >a.c &&
		awk -v wanted="$2" -v other="$3" '
			/^== / { nr++; next }
			nr == wanted && substr($0, 1, 1) != other { print substr($0, 2) }
		' "$1" >>a.c
}

test_expect_success 'set up a repository' '
	new_repo pairs
'

for file in "$TEST_DIR"/idioms/*.pairs; do
	number=0
	sed -n 's/^== //p' "$file" >"$HOME/titles"
	while IFS=: read -r verdict title <&9; do
		number=$((number + 1))
		test_expect_success "$verdict:$title" '
			pair_write "$file" $number + && git add a.c &&
			git commit -q --allow-empty -m old && pair_write "$file" $number - &&
			cia_json && test_json ".verdict, .complete" "$verdict true"
		'
	done 9<"$HOME/titles"
done

test_done
