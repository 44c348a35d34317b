#!/bin/sh

test_description='where settings come from'
. ./test-lib.sh
. "$TEST_DIR/lib-load.sh"

test_expect_success '.cia.yml is read from the work tree, else from the new revision' '
	new_repo places &&
	write_file sub/a.c "int a;" && write_file .cia.yml "cflags: -DCOMMITTED" && commit_all &&
	write_file .cia.yml "cflags: -DEDITED" &&
	(cd sub && test_flags sub/a.c -DEDITED) &&
	rm .cia.yml &&
	run_load --flags "HEAD^!" &&
	test_loaded flags "sub/a.c -DCOMMITTED"
'

test_expect_success 'git config comes after the file' '
	git checkout -q . &&
	git config cia.cflags -UCOMMITTED && git config --add cia.cflags -DB &&
	test_flags sub/a.c -DCOMMITTED -UCOMMITTED -DB
'

test_expect_success 'options beat git config, which beats the file' '
	small_history order &&
	write_file .cia.yml "entry: other" &&
	cia_json --dataflow "HEAD^!" && test_impacted &&
	git config cia.entry main &&
	cia_json --dataflow "HEAD^!" && test_impacted src/main.c:4 &&
	cia_json --dataflow --entry=other "HEAD^!" && test_impacted
'

test_expect_success 'a bad setting is one line that says where it is' '
	write_file .cia.yml "depth: 1" "bugdet: 1s" &&
	test_refused "^fatal: .cia.yml:2: unknown key .bugdet.; did you mean .budget." &&
	rm .cia.yml &&
	git config cia.hooks.pre-push.budget soon &&
	test_refused "git config cia.hooks.pre-push.budget: .soon. is not a time" &&
	git config --remove-section cia.hooks.pre-push
'

test_expect_success 'the example is valid, and so is each setting that it comments out' '
	cp "$SOURCE_DIR/.cia.yml.example" .cia.yml &&
	run_load &&
	sed "s/^#\([a-z]\|  \)/\1/" "$SOURCE_DIR/.cia.yml.example" >.cia.yml &&
	write_file build/compile_commands.json "[]" &&
	test_flags other/other.c -Iinclude -DNDEBUG
'

test_done
