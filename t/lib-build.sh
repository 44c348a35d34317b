# shellcheck shell=sh
#
# For tests of where flags come from.

# entry <folder> <file> <command>: one entry of a compile database.
entry() {
	jq -n --arg d "$1" --arg f "$2" --arg c "$3" '{directory: $d, file: $f, command: $c}'
}

# database <path>: write the entries on standard input.
database() {
	jq -s . | write_file "$1"
}

# compile_with <command>: a database in which that command compiles a.c.
compile_with() {
	entry "$PWD" a.c "$1 -c a.c" | database compile_commands.json
}

# one_file <name> <line>...: a repository that holds a.c, and ignores what a build leaves.
one_file() {
	new_repo "$1" && shift && write_file a.c "$@" &&
		write_file .gitignore compile_commands.json build && commit_all
}

# test_edit <sed script> <verdict> [<reason of a gap>...]: what that edit of a.c comes to.
test_edit() {
	git checkout -q a.c && edit_file a.c "$1" && cia_json && test_json .verdict "$2" &&
		shift 2 && test_json '.gaps[].reason' "$*"
}
