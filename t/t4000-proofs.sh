#!/bin/sh

test_description='changes whose exact impact takes a proof, and near misses that it must refuse'
. ./test-lib.sh
. "$TEST_DIR/lib-cases.sh"

for case in "$TEST_DIR"/proofs/*.case; do
	test_expect_success "${case##*/}" '
		case_repo "$case" &&
		cia_json HEAD~1 HEAD &&
		test_case_exact "$case"
	'
done

for name in two-refactorings-one-change masked-by-caller shifted-counter one-output-differs; do
	test_expect_success "$name: each depth is sound, and lies within the one before" '
		cd "$HOME/$name" &&
		rm -f "$HOME/before" &&
		for option in --dataflow --depth=0 --depth=1 --depth=2 --depth=max; do
			cia_json $option HEAD~1 HEAD &&
			test_case_sound "$TEST_DIR/proofs/$name.case" &&
			if test -f "$HOME/before"; then
				test_equal "" "$(grep -vxFf "$HOME/before" "$HOME/reported")"
			fi &&
			cp "$HOME/reported" "$HOME/before" || return
		done
	'

	test_expect_success "$name: the report is the same on every run, at every -j" '
		git cia --budget=none --format=json --no-cache -j1 HEAD~1 HEAD >../one &&
		git cia --budget=none --format=json --no-cache -j4 HEAD~1 HEAD >../four &&
		git cia --budget=none --format=json HEAD~1 HEAD >../cached &&
		test_cmp ../one ../four &&
		test_cmp ../one ../cached
	'
done

test_expect_success 'a caller that hides a difference is seen from depth 1' '
	cd "$HOME/masked-by-caller" &&
	cia_json --depth=0 HEAD~1 HEAD &&
	test_json ".verdict, .analysis.converged" "may-differ false" &&
	cia_json --depth=1 HEAD~1 HEAD &&
	test_json ".verdict, .functions[].status" "equivalent equivalent-in-context"
'

test_expect_success 'a proof that needs no callers gives the status "equivalent"' '
	cd "$HOME/guard-clauses" &&
	cia_json HEAD~1 HEAD &&
	test_json ".functions[].status" equivalent
'

test_expect_success 'a proof that needs distinct pointers holds only in context' '
	cd "$HOME/cached-load-distinct" &&
	cia_json HEAD~1 HEAD &&
	test_json ".functions[].status, .only_in_context" "equivalent-in-context true"
'

test_expect_success '--why names the fact that cleared a line' '
	cd "$HOME/chain-to-switch" &&
	git cia --budget=none --why=main.c:12 HEAD~1 HEAD >../out &&
	test_grep "is clear: .*.name. is proved equivalent" ../out
'

test_done
