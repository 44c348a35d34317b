# shellcheck shell=sh
#
# Sourced by each test script, from t/. It leaves the script in an empty scratch folder that is
# also HOME. t/README describes the helpers.

TEST_DIR=$(pwd)
SOURCE_DIR=${TEST_DIR%/*}
: "${CIA_BUILD:=$SOURCE_DIR/build}" "${GIT_CIA:=$SOURCE_DIR/git-cia}"

# Nothing of the caller's repository or settings may reach a test, even when a hook runs it.
for name in $(env | sed -n 's/^\(GIT_[A-Z0-9_]*\)=.*/\1/p'); do
	test "$name" = GIT_CIA || unset "$name"
done
unset CMOCKA_MESSAGE_OUTPUT XDG_CONFIG_HOME XDG_CACHE_HOME NO_COLOR COLUMNS LESS MAKEFLAGS MAKELEVEL

SHARNESS_TEST_EXTENSION='sh'
SHARNESS_BUILD_DIRECTORY=${GIT_CIA%/*}
. "${SHARNESS:-/usr/share/sharness/sharness.sh}"

export PATH="$CIA_BUILD/t/helper:$PATH"
export GIT_CONFIG_NOSYSTEM=1 GIT_CEILING_DIRECTORIES="${HOME%/*}"
export GIT_AUTHOR_NAME=Author GIT_AUTHOR_EMAIL=author@example.com
export GIT_COMMITTER_NAME=Committer GIT_COMMITTER_EMAIL=committer@example.com
export GIT_AUTHOR_DATE='1700000000 +0000' GIT_COMMITTER_DATE='1700000000 +0000'
git config --global init.defaultBranch main
git config --global advice.detachedHead false

# A sanitizer's finding kills by a signal, which no test mistakes for an expected failure.
export ASAN_OPTIONS="abort_on_error=1:detect_leaks=1${ASAN_OPTIONS:+:$ASAN_OPTIONS}"
export UBSAN_OPTIONS=abort_on_error=1:print_stacktrace=1
test "$CIA_VARIANT" = sanitize || test_set_prereq UNSANITIZED

# new_repo <name>: make an empty repository under HOME, and stay in it.
new_repo() {
	git init -q "$HOME/$1" && cd "$HOME/$1" || return
}

# write_file <path> [<line>...]: write the lines, or else standard input. Makes the folders.
write_file() (
	path=$1 && shift && mkdir -p -- "$(dirname -- "$path")" || exit
	if test $# = 0; then cat; else printf '%s\n' "$@"; fi >"$path"
)

# edit_file <path> <sed script>: edit in place. Fails if that changes nothing.
edit_file() {
	sed -e "$2" <"$1" >"$HOME/.edited" || return
	if cmp -s -- "$1" "$HOME/.edited"; then
		echo >&2 "edit_file: '$2' changes nothing in $1"
		return 1
	fi
	cat "$HOME/.edited" >"$1"
}

# commit_all [<message>]: commit the whole work tree.
commit_all() {
	git add -A && git commit -q --allow-empty -m "${1:-change}"
}

# commit_edit <path> <sed script> [<message>]
commit_edit() {
	edit_file "$1" "$2" && commit_all "$3"
}

# cia_json [<argument>...]: keep the JSON report, made without a deadline, for the helpers below.
cia_json() {
	git cia --format=json --budget=none "$@" >"$HOME/report.json"
}

# json_query <jq filter> [<file>]: print strings bare, and all else on one line.
json_query() {
	jq -cr "$1" "${2:-$HOME/report.json}"
}

# test_json <jq filter> <expected> [<file>]: the filter's outputs, joined by spaces, are as expected.
test_json() {
	json_query "$1" "$3" >"$HOME/.queried" &&
		test_equal "$2" "$(paste -sd ' ' "$HOME/.queried")"
}

# test_impacted [<file>:<line>...]: the report lists exactly the statements that start there.
test_impacted() {
	test_json '[.impacted[] | [.file, .line]] | unique[] | "\(.[0]):\(.[1])"' "$*"
}

# test_equal <expected> <actual>
test_equal() {
	test "$1" = "$2" && return
	printf >&2 'expected: %s\n  actual: %s\n' "$1" "$2"
	return 1
}

# test_grep [!] <grep argument>... <file>: like grep, but shows the file on failure.
test_grep() (
	want=0
	test "$1" = '!' && want=1 && shift
	grep -q "$@"
	test $? = $want && exit
	for file; do :; done
	echo >&2 "test_grep: wanted status $want from: grep $*" && cat >&2 "$file"
	exit 1
)
