#!/bin/sh

test_description='the help, the manual, the example settings and the README keep in step, and their examples run'
. ./test-lib.sh
. "$TEST_DIR/lib-sample.sh"

manual=$SOURCE_DIR/Documentation/git-cia.adoc

option_names() {
	grep -o -e '--[a-z][-a-z]*' | sort -u
}

test_expect_success '-h and the manual describe exactly the real options' '
	git cia --git-completion-helper | option_names >real &&
	git cia -h | sed -n "s/^  \(-., \)*\(--[^ ]*\).*/\2/p" | option_names >helped &&
	sed -n "/^== OPTIONS/,/^== /{/^\`-.*::\$/p;}" "$manual" | option_names >described &&
	test_cmp real helped &&
	test_cmp real described
'

test_expect_success '-h fits a terminal' '
	git cia -h >"$out" &&
	test_grep ! -E "^.{81}" "$out"
'

test_expect_success 'the manual and the example describe exactly the real keys' '
	grep -o "\[KEY_[A-Z_]*\] = \"[a-z_]*" "$SOURCE_DIR/src/config/keys.c" | cut -d\" -f2 | sort >real &&
	test_grep budget real &&
	sed -n "s/^#\([a-z_]*\):.*/\1/p" "$SOURCE_DIR/.cia.yml.example" | sort >shown &&
	sed -n "/^== CONFIGURATION/,/^== /s/^\`\([a-z_]*\)\`::\$/\1/p" "$manual" | sort >described &&
	test_cmp real shown &&
	test_cmp real described
'

test_expect_success 'the example is accepted with every line switched on' '
	sample_repo example &&
	sed -E "s/^#([a-z]|  )/\1/" "$SOURCE_DIR/.cia.yml.example" >.cia.yml &&
	write_file build/compile_commands.json "[]" &&
	git cia --doctor >"$out" &&
	test_grep "exclude  *vendor" "$out"
'

test_expect_success 'the README lists every page' '
	(cd "$SOURCE_DIR" && ls Documentation/*.adoc) >"$HOME/pages" &&
	sed -n "s/^| \[.*\](\(Documentation\/[^)]*\)).*/\1/p" "$SOURCE_DIR/README.md" | sort >"$out" &&
	test_cmp "$HOME/pages" "$out"
'

test_expect_success 'every link between pages leads to a page, and to a section of it' '
	mkdir "$HOME/html" && cd "$HOME/html" &&
	asciidoctor --failure-level=WARN -D . "$SOURCE_DIR"/Documentation/*.adoc &&
	for page in *.html; do
		grep -o "href=\"[a-z-]*\(\.adoc\|#\)[^\"]*" "$page" | sed "s/href=\"//; s/^#/$page#/; s/\.adoc/.html/"
	done | sort -u >"$out" &&
	test_grep "promise.html#limits" "$out" &&
	while IFS="#" read -r page section; do
		test_grep "id=\"${section:-content}\"" "$page" || return
	done <"$out"
'

test_expect_success 'the table of limits has exactly the names and values of limits.h' '
	sed -n "s/^	\([A-Z_]*\) = \([0-9]*\),.*/\1 \2/p" "$SOURCE_DIR/src/util/limits.h" >"$HOME/real" &&
	test_grep "^MAX_FILE_MB " "$HOME/real" &&
	sed -n "s/^|[^|]*|\([0-9,]*\)[^|]*|[^|]*|\`\([A-Z_]*\)\`\$/\2 \1/p" "$SOURCE_DIR/Documentation/promise.adoc" |
		tr -d , >"$out" &&
	test_cmp "$HOME/real" "$out"
'

# blocks <language> <page>: print the blocks of that language, in Markdown or AsciiDoc.
blocks() {
	awk -v language="$1" '
		inside && /^(----|```)$/ { inside = 0; next }
		inside { print }
		$0 == "```" language || (last == "[source," language "]" && $0 == "----") { inside = 1 }
		{ last = $0 }
	' "$2"
}

# replay <transcript>: print it anew, by running each command. A "cat" writes the file that it shows.
replay() {
	file=
	while IFS= read -r line <&8; do
		case $line in
		'$ cat '*)
			file=${line#'$ cat '} && write_file "$file" </dev/null && printf '%s\n' "$line"
			;;
		'$ '*)
			file= && printf '%s\n' "$line" && sh -c "${line#'$ '}" 2>&1
			;;
		*)
			test -z "$file" || printf '%s\n' "$line" | tee -a "$file"
			;;
		esac || return
	done 8<"$1"
}

# demo_repo <name>: stay in the demo, whose last commit is not yet pushed.
demo_repo() {
	"$SOURCE_DIR/contrib/make-demo" "$HOME/$1" && cd "$HOME/$1" &&
		git init -q --bare "../$1.git" && git remote add origin "../$1.git" &&
		git push -q origin HEAD~1:refs/heads/main && git branch -q -u origin/main &&
		git config cia.budget none && git config cia.hooks.pre-push.budget none
}

for page in "$SOURCE_DIR/README.md" "$SOURCE_DIR"/Documentation/*.adoc; do
	name=${page##*/}
	blocks console "$page" >"$HOME/$name.shown"
	test -s "$HOME/$name.shown" || continue
	test_expect_success "the commands in $name print what it shows" '
		demo_repo "$name" &&
		replay "$HOME/$name.shown" >"$HOME/$name.printed" &&
		diff -ub "$HOME/$name.shown" "$HOME/$name.printed"
	'
done

test_expect_success 'each command that the README and the manual page suggest is accepted' '
	demo_repo suggested && git checkout -q -b topic && git branch -f main HEAD~1 &&
	sed -n "s/^| .* | \`\(git cia.*\)\` |\$/\1/p" "$SOURCE_DIR/README.md" >"$HOME/commands" &&
	sed -n "s/^\`\(make && \)*\(git cia.*\)\`::\$/\2/p" "$manual" >>"$HOME/commands" &&
	test_grep -e --why "$HOME/commands" &&
	while read -r command <&8; do
		sh -c "$command" >"$out" 2>"$err"
		test $? -le 2 && test_grep ! -e fatal -e usage "$err" || return
	done 8<"$HOME/commands"
'

test_expect_success 'the settings that the page on configuration shows are accepted' '
	sample_repo settings && write_file build/arm/compile_commands.json "[]" &&
	blocks yaml "$SOURCE_DIR/Documentation/configuration.adoc" >.cia.yml &&
	git cia --doctor >"$out" &&
	test_grep "budget  *30s" "$out"
'

test_done
