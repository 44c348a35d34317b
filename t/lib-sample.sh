# shellcheck shell=sh
#
# Small repositories for the tests of the command, its reports and its hooks.

# write_sample [<path>]: a program in which a change to level() impacts lines 10 and 12.
write_sample() {
	write_file "${1:-a.c}" <<\END
int show(int);

static int level(void)
{
	return 1;
}

int main(void)
{
	int n = level();

	return show(n);
}
END
}

# sample_repo <name>: stay in a new repository whose one commit holds the sample.
sample_repo() {
	new_repo "$1" && write_sample a.c && commit_all first
}

# set_level <expression> [<path>]: edit what level() returns.
set_level() {
	edit_file "${2:-a.c}" "5s/return .*;/return $1;/"
}

# commit_level <expression> [<message>]
commit_level() {
	set_level "$1" && commit_all "$2"
}

# write_endless <path>: a file that takes days to preprocess, and little memory.
write_endless() {
	{
		echo '#define M0 0'
		for i in $(test_seq 1 45); do
			echo "#define M$i M$((i - 1)) + M$((i - 1))"
		done
		printf '%s\n' '#if M45' '#endif'
	} >"$1"
}

# write_wide <path> <functions> <lines>: level() impacts that many lines of each function.
write_wide() {
	awk -v functions="$2" -v lines="$3" 'BEGIN {
		print "int printf(const char *, ...);\n\nstatic int level(void)\n{\n\treturn 1;\n}"
		for (f = 1; f <= functions; f++) {
			print "\nstatic void f" f "(int n)\n{"
			for (l = 1; l <= lines; l++)
				print "\tprintf(\"%d\", n + " l ");"
			print "}"
		}
		print "\nint main(void)\n{\n\tint n = level();\n"
		for (f = 1; f <= functions; f++)
			print "\tf" f "(n);"
		print "}"
	}' >"$1"
}

# write_script <path> <line>...
write_script() (
	path=$1 && shift && write_file "$path" '#!/bin/sh' "$@" && chmod +x "$path"
)

# test_lines <file> [<line>...]: the file holds exactly these lines, or else standard input.
test_lines() (
	file=$1 && shift && write_file "$HOME/.expected" "$@" && test_cmp "$HOME/.expected" "$file"
)

# on_terminal <command>: run it on a pseudo-terminal, and print what that showed.
on_terminal() {
	TERM=xterm SHELL=/bin/sh script -qec "$1" /dev/null </dev/null
}

# Files outside the work tree, which commit_all therefore leaves alone.
out=$HOME/out err=$HOME/err
ESC=$(printf '\033')
