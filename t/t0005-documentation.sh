#!/bin/sh

test_description='the help, the manual, the example settings and the README keep in step'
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

test_done
