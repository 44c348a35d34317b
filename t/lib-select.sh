# shellcheck shell=sh
#
# For the tests of test selection.

out=$HOME/out
err=$HOME/err

# library_repo <name>: a repository with calc.c and calc.h, not yet committed.
library_repo() {
	new_repo "$1" &&
		write_file .gitignore /build/ '*.o' '*.gcno' '*.gcda' &&
		write_file calc.h 'int add(int a, int b);' 'int twice(int a);' 'int negate(int a);' &&
		write_file calc.c '#include "calc.h"' \
			'int add(int a, int b) { return a + b; }' \
			'int twice(int a) { return a * 2; }' \
			'int negate(int a) { return -a; }'
}

# copy_framework <file>...: put stand-ins from t/select/ into tests/.
copy_framework() {
	mkdir -p tests && (cd "$TEST_DIR/select" && cp "$@" "$OLDPWD/tests/")
}

# test_selected <names> [<argument>...]: exactly these, separated by spaces, are selected.
test_selected() {
	expected=$1 && shift &&
		git cia --select-tests --budget=none "$@" >"$out" 2>"$err" &&
		test_equal "$expected" "$(paste -sd ' ' "$out")"
}

# edit_selects <path> <sed script> <names> [<argument>...]: the edit selects these; then undo it.
# It makes no proofs, so it shows what the selection itself can tell.
edit_selects() {
	edit_file "$1" "$2" && shift 2 && test_selected "$@" --dataflow
	status=$?
	git checkout -q -- . && return $status
}

# build_program <name> <compiler argument>...: make build/<name>.
build_program() {
	name=$1 && shift && mkdir -p build && ${CC:-gcc} -w -I. -Itests -o "build/$name" "$@"
}
