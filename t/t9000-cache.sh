#!/bin/sh

test_description='the cache of parsed units'
. ./test-lib.sh

CACHE=$HOME/cache

# lower <argument>...: dump-ir through the cache, into "out" and "log" under HOME.
lower() {
	dump-ir --cache="$CACHE" "$@" >"$HOME/out" 2>"$HOME/log"
}

# test_parsed [<file>...]: the last run parsed just these.
test_parsed() {
	test_equal "$*" "$(sed -n 's/: parsed$//p' "$HOME/log" | paste -sd ' ')"
}

# project <name>: a new folder with two units, and an empty cache.
project() {
	rm -rf "$CACHE" && mkdir "$HOME/$1" && cd "$HOME/$1" &&
		write_file lib/value.h '#define VALUE 1' &&
		write_file a.c '#include "value.h"' 'int a(void) { return VALUE; }' &&
		write_file b.c '#include <stddef.h>' 'size_t b(void) { return 2; }'
}

test_expect_success 'a second run parses nothing, and gives the same' '
	project warm &&
	lower a.c b.c -- -Ilib &&
	test_parsed a.c b.c &&
	cp "$HOME/out" "$HOME/cold" &&
	lower a.c b.c -- -Ilib &&
	test_parsed &&
	test_cmp "$HOME/cold" "$HOME/out"
'

test_expect_success 'a run that parses nothing does not load libclang' '
	LD_DEBUG=files dump-ir --quiet a.c -- -Ilib 2>"$HOME/log" &&
	test_grep libclang "$HOME/log" &&
	LD_DEBUG=files dump-ir --quiet --cache="$CACHE" a.c -- -Ilib 2>"$HOME/log" &&
	test_grep ! libclang "$HOME/log"
'

test_expect_success 'the cache and the tree can each be moved' '
	cp -R "$HOME/warm" "$HOME/moved" && cd "$HOME/moved" &&
	cp -R "$CACHE" "$HOME/carried" &&
	lower --cache="$HOME/carried" a.c b.c -- -Ilib &&
	test_parsed
'

test_expect_success 'a changed flag misses the cache' '
	lower a.c -- -Ilib -DOTHER &&
	test_parsed a.c
'

test_expect_success 'a changed header misses the cache, and both versions are kept' '
	edit_file lib/value.h s/1/7/ &&
	lower a.c b.c -- -Ilib &&
	test_parsed a.c &&
	test_grep "const 7" "$HOME/out" &&
	edit_file lib/value.h s/7/1/ &&
	lower a.c b.c -- -Ilib &&
	test_parsed &&
	test_cmp "$HOME/cold" "$HOME/out"
'

test_expect_success 'a header that newly shadows another misses the cache, and other new files do not' '
	write_file other.h "int other;" &&
	write_file value.h "#define VALUE 8" &&
	lower a.c b.c -- -Ilib &&
	test_parsed a.c &&
	test_grep "const 8" "$HOME/out" &&
	write_file lib/stddef.h "typedef char size_t;" &&
	lower a.c b.c -- -Ilib &&
	test_parsed b.c &&
	test_grep "i8 const 2" "$HOME/out"
'

test_expect_success 'a header that __has_include newly finds misses the cache' '
	project probe &&
	write_file a.c "#if defined(__has_include) && __has_include(\"new.h\")" "int a;" "#endif" &&
	write_file b.c "#define NAME \"new.h\"" "#if __has_include(NAME)" "int b;" "#endif" &&
	lower a.c b.c &&
	write_file unrelated.h "" &&
	lower a.c b.c &&
	test_parsed b.c &&
	write_file new.h "" &&
	lower a.c b.c &&
	test_parsed a.c b.c &&
	test_grep "symbol @a" "$HOME/out"
'

test_expect_success 'headers outside the tree count when they appear, change or are shadowed' '
	project outside &&
	set -- a.c -- -I"$HOME/first" -isystem "$HOME/second" &&
	test_must_fail lower "$@" &&
	test_must_fail lower "$@" &&
	test_parsed &&
	write_file "$HOME/second/value.h" "#define VALUE 3" &&
	lower "$@" &&
	test_grep "const 3" "$HOME/out" &&
	edit_file "$HOME/second/value.h" s/3/4/ &&
	lower "$@" &&
	test_grep "const 4" "$HOME/out" &&
	write_file "$HOME/first/value.h" "#define VALUE 5" &&
	lower "$@" &&
	test_grep "const 5" "$HOME/out"
'

test_expect_success 'a damaged or foreign entry is rebuilt' '
	project damage &&
	lower b.c && foreign=$(echo "$CACHE"/ir/*) && mv "$foreign" "$HOME/foreign" &&
	lower a.c -- -Ilib && cp "$HOME/out" "$HOME/cold" &&
	entry=$(echo "$CACHE"/ir/*) && cp "$entry" "$HOME/good" &&
	: >"$HOME/empty" &&
	head -c 100 "$HOME/good" >"$HOME/short" &&
	LC_ALL=C sed "s/int()/inT()/" "$HOME/good" >"$HOME/flipped" &&
	for bad in empty short flipped foreign
	do
		rm "$CACHE"/ir/* && cp "$HOME/$bad" "$entry" &&
		lower a.c -- -Ilib && test_parsed a.c &&
		test_cmp "$HOME/cold" "$HOME/out" &&
		lower a.c -- -Ilib && test_parsed || return
	done
'

test_expect_success 'a cache that cannot be written costs only time' '
	lower --cache="$HOME/good/cache" a.c -- -Ilib &&
	test_cmp "$HOME/cold" "$HOME/out"
'

test_expect_success 'past its size, the cache drops what was used longest ago' '
	project bound &&
	for name in x y z; do write_file $name.c "int $name;" || return; done &&
	lower x.c y.c &&
	size=$(cat "$CACHE"/ir/* | wc -c) &&
	touch -d yesterday "$CACHE"/ir/* &&
	lower x.c &&
	lower --cache-size="$size" z.c &&
	lower x.c y.c z.c &&
	test_parsed y.c
'

test_expect_success 'runs at the same time share a cache' '
	project shared &&
	dump-ir a.c b.c -- -Ilib >"$HOME/cold" &&
	for run in 1 2 3
	do
		dump-ir --cache="$CACHE" a.c b.c -- -Ilib >"$HOME/run$run" 2>/dev/null &
	done &&
	wait &&
	for run in 1 2 3; do test_cmp "$HOME/cold" "$HOME/run$run" || return; done &&
	lower a.c b.c -- -Ilib &&
	test_parsed &&
	test_equal "" "$(find "$CACHE" -name "*.tmp")"
'

test_done
