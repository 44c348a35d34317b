#!/bin/sh

test_description='input that is too large, hostile or stuck costs one unit, and no more'
. ./test-lib.sh

mkdir tree && cd tree || exit
write_file good.c 'int good;'

# repeat <count> <text>
repeat() {
	awk -v count="$1" -v text="$2" 'BEGIN { while (count--) printf "%s", text }'
}

# test_refused <"limit" or "error"> <pattern> <argument>...: and the next file is still parsed.
test_refused() {
	kind=$1 pattern=$2 && shift 2 &&
		test_expect_code 1 dump-ir --jobs=1 "$@" good.c >"$HOME/out" 2>&1 &&
		test_grep "^$kind .*$pattern" "$HOME/out" &&
		test_grep 'symbol @good' "$HOME/out"
}

# bomb <first macro's body>: macros of which the last expands 2^40 times.
bomb() {
	echo "#define M0 $1" &&
		for i in $(seq 40); do echo "#define M$i M$((i - 1)) M$((i - 1))"; done &&
		echo 'int a[] = { M40 };'
}

test_expect_success 'deep code of the kinds that generators write is lowered' '
	{
		echo "int f(int x) { if (x == 0) return 0;" &&
		repeat 1500 "else if (x) return 1;" &&
		echo "return $(repeat 5000 "x + ") $(repeat 500 "(") $(repeat 5000 !) x $(repeat 500 ")"); }"
	} >deep.c &&
	dump-ir --quiet deep.c
'

test_expect_success 'brackets, operators and includes that nest too deeply meet a limit' '
	echo "int a = $(repeat 3000 "(") 1 $(repeat 3000 ")");" >brackets.c &&
	test_refused limit "nesting level" brackets.c &&
	echo "int f(int x) { return $(repeat 21000 "x + ") x; }" >sum.c &&
	test_refused limit "nests too deeply" sum.c &&
	write_file self.c "#include \"self.c\"" &&
	test_refused limit "nested too deeply" self.c
'

test_expect_success 'macros that fill the memory meet a limit' '
	bomb 1, >memory.c &&
	test_refused limit "more memory" --memory=60 memory.c
'

test_expect_success 'macros that take for ever meet a limit' '
	bomb "" >time.c &&
	test_refused limit "far longer" --cpu=300 time.c
'

test_expect_success 'a unit that crashes the parser keeps its headers and names' '
	write_file lib/log.h "#define LOG write_log" &&
	write_file crash.c "#include \"lib/log.h\"" "#pragma clang __debug crash" &&
	test_refused limit crashed --cache="$HOME/cache" crash.c &&
	test_grep "^file \"lib/log.h\"" "$HOME/out" &&
	test_grep "^name \"write_log\"" "$HOME/out"
'

test_expect_success 'an include of a pipe is refused' '
	mkfifo "$HOME/pipe.h" &&
	write_file pipe.c "#include \"$HOME/pipe.h\"" &&
	test_refused limit "pipe or a device" pipe.c
'

test_expect_success 'an include of a device is refused' '
	write_file device.c "#include \"/dev/zero\"" &&
	test_refused limit "pipe or a device" device.c
'

test_expect_success 'the failure of a worker that is killed is not cached' '
	{ dump-ir --jobs=1 --cache="$HOME/killed" time.c good.c >"$HOME/out" 2>&1 & } &&
	parent=$! &&
	until worker=$(pgrep -P $parent); do sleep 0.05; done &&
	kill -9 "$worker" &&
	test_expect_code 1 wait $parent &&
	test_grep "^limit .*killed" "$HOME/out" &&
	test_grep "symbol @good" "$HOME/out" &&
	test_equal 1 "$(find "$HOME/killed" -type f | wc -l)"
'

test_expect_success 'the budget ends a parse, and what was parsed before it is kept' '
	budget=400 &&
	until test -d "$HOME/budget/ir"
	do
		test_expect_code 1 dump-ir --budget=$budget --cache="$HOME/budget" good.c time.c \
			>/dev/null 2>"$HOME/log" && budget=$((budget * 2)) || return
	done &&
	test_grep "time.c: out of time" "$HOME/log" &&
	dump-ir --quiet --cache="$HOME/budget" good.c 2>"$HOME/log" &&
	test_must_be_empty "$HOME/log"
'

test_expect_success 'a cache on a full disk stays empty, and the answer is whole' '
	(trap "" XFSZ && ulimit -f 0 && dump-ir --cache="$HOME/full" good.c 2>&1) | cat >"$HOME/out" &&
	test_grep "symbol @good" "$HOME/out" &&
	test_equal "" "$(find "$HOME/full" -type f)"
'

test_expect_success 'no text of a file from outside is shown' '
	write_file "$HOME/key" "\"sesame\"" &&
	write_file data.c "const char *key =" "#include \"$HOME/key\"" ";" &&
	test_refused error "no header" data.c &&
	test_grep ! sesame "$HOME/out" &&
	write_file "$HOME/bad.h" "sesame open;" &&
	write_file inside.c "#include \"../bad.h\"" &&
	test_refused error "may quote" inside.c &&
	test_grep ! sesame "$HOME/out" &&
	write_file "$HOME/key.h" "#define KEY \"sesame\"" &&
	write_file quoted.c "#include \"../key.h\"" "#include KEY" &&
	test_refused error "may quote" quoted.c &&
	test_grep ! sesame "$HOME/out"
'

test_expect_success 'a missing header is named, though text from outside is hidden' '
	write_file missing.c "#include \"../key.h\"" "#include <absent.h>" &&
	test_refused error "absent.h. file not found" missing.c
'

test_expect_success '#embed is refused, however it is spelled, unless it is skipped' '
	write_file embed.c "char key[] = {" "# /**/ em\\" "bed \"../key\"" "};" &&
	test_refused error "embed.c:2: .*#embed" embed.c &&
	write_file skipped.c "#if 0" "#embed \"a\"" "#endif" "int embed; /* #embed */" &&
	dump-ir --quiet skipped.c
'

test_done
