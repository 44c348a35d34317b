#!/bin/sh

test_description='an untrusted commit, limits and faults'
. ./test-lib.sh
. "$TEST_DIR/lib-load.sh"

export TMPDIR="$HOME/tmp"
mkdir "$TMPDIR"

test_no_leftovers() {
	test_equal "" "$(ls -A "$TMPDIR")"
}

# capped <command>...: run it with little memory, where sanitizers allow, and little time.
# shellcheck disable=SC3045
capped() (
	ulimit -t 30 && { ! test_have_prereq UNSANITIZED || ulimit -v 2000000; } && "$@"
)

# raw_tree [<mode> <name> <id>]...: store a tree that git itself would refuse to make.
raw_tree() {
	perl -e 'print "$1 $2\0", pack "H*", $3 while "@ARGV" =~ /^(\S+) (\S+) (\S+)/ and splice @ARGV, 0, 3' "$@" |
		git hash-object -w -t tree --literally --stdin
}

test_expect_success 'nothing that build files name is run, loaded or written' '
	new_repo commands &&
	write_file Makefile <<-EOF &&
	A := \$(shell touch "$HOME/ran")
	B != touch "$HOME/ran"
	CFLAGS = \$(A) \`touch "$HOME/ran"\` \$(file >"$HOME/ran",x) \$(shell pkg-config --cflags --log-file="$HOME/ran" x)
	CFLAGS += -fplugin=./x.so -Xclang -load -Xclang -DX -MD -MF "$HOME/ran" -Wp,-MMD,"$HOME/ran",-DKEPT
	CFLAGS += -MJ "$HOME/ran" -save-temps -fmodules -include-pch x.pch -ivfsoverlay o @args --config=c -B.
	EOF
	write_file sub/CMakeLists.txt "execute_process(COMMAND touch \"$HOME/ran\")" "file(WRITE \"$HOME/ran\" x)" &&
	write_file a.c "int a;" && write_file sub/b.c "int b;" && commit_all &&
	test_flags a.c -DKEPT &&
	test ! -e "$HOME/ran" &&
	test_no_leftovers
'

test_expect_success 'a Makefile that expands without end is given up' '
	{
		echo "V0 = xxxxxxxx" &&
		for i in $(test_seq 1 50); do echo "V$i = \$(V$((i - 1)))\$(V$((i - 1)))" || return 1; done &&
		echo "CFLAGS = \$(V50) \$(CFLAGS)" && echo "include Makefile Makefile"
	} >Makefile &&
	commit_all &&
	capped test_flags a.c
'

test_expect_success 'a CMakeLists.txt that expands without end is given up' '
	git rm -q Makefile &&
	{
		echo "set(V xxxxxxxx)" &&
		for i in $(test_seq 1 50); do echo "set(V \${V}\${V})" || return 1; done &&
		echo "include(CMakeLists.txt)" && echo "add_subdirectory(.)"
	} >CMakeLists.txt &&
	commit_all &&
	capped test_flags a.c
'

test_expect_success 'a .cia.yml whose aliases, nesting or size know no bounds is refused' '
	{
		echo "a0: &a0 [x, x]" &&
		for i in $(test_seq 1 60); do echo "a$i: &a$i [*a$((i - 1)), *a$((i - 1))]" || return 1; done
	} >.cia.yml &&
	capped test_refused "limit of 100 aliases" &&
	head -c 500000 /dev/zero | tr "\0" "[" >.cia.yml &&
	capped test_refused "limit of 16 levels" &&
	truncate -s 3G .cia.yml &&
	capped test_refused "limit of 1 MB"
'

test_expect_success 'a link that leaves the repository is not followed' '
	new_repo links &&
	write_file ../outside/secret.h "the_secret" &&
	ln -s "$HOME/outside/secret.h" absolute.h && ln -s ../outside up && ln -s loop.h loop.h &&
	write_file a.c "#include \"absolute.h\"" && write_file b.c "#include \"up/secret.h\"" &&
	write_file c.c "#include \"loop.h\"" &&
	commit_all &&
	git cia "HEAD^!" >../report &&
	test_grep ! the_secret ../report &&
	run_load "HEAD^!" &&
	test_loaded unit "a.c - failed" "b.c - failed" "c.c - failed"
'

test_expect_success 'a .cia.yml that is a link out of the repository is refused' '
	ln -s ../outside/secret.h .cia.yml &&
	test_refused "link that leaves the work tree" &&
	rm .cia.yml
'

test_expect_success 'a change cannot vouch for itself in .cia.yml' '
	(
	small_history vouching &&
	for setting in "entry: other" "ignore: Makefile" "functions: {system: pure}"; do
		echo "$setting" >>.cia.yml && echo "int n;" >>src/main.c && commit_all &&
		run_load "HEAD^!" && test_loaded gap ".cia.yml not-c" || exit
	done &&
	echo "budget: 1m" >>.cia.yml && commit_edit src/main.c s/LIMIT/0/ &&
	run_load "HEAD^!" && test_loaded gap &&
	commit_edit .cia.yml s/other/main/ &&
	run_load "HEAD^!" && test_loaded gap
	)
'

test_expect_success 'a file from outside is not quoted as a compile database' '
	write_file .cia.yml "compile_commands: $HOME/outside/secret.h" &&
	test_refused "not valid JSON" &&
	test_grep ! the_secret ../refusal
'

test_expect_success 'no path in a tree can redirect a write' '
	new_repo trees &&
	blob=$(echo "int x;" | git hash-object -w --stdin) &&
	link=$(printf %s "$HOME/outside" | git hash-object -w --stdin) &&
	empty=$(git mktree </dev/null) &&
	inner=$(raw_tree 100644 escaped.c $blob) &&
	test_refused "unsafe path" $empty "$(raw_tree 40000 .. $inner)" &&
	test_refused "unsafe path" $empty "$(raw_tree 100644 ../escaped.c $blob)" &&
	test_refused twice $empty "$(raw_tree 100644 a.c $blob 120000 a.c $link)" &&
	run_load $empty "$(raw_tree 120000 a $link 40000 a $inner)" &&
	test ! -e ../outside/escaped.c &&
	test_no_leftovers
'

test_expect_success 'a tree that is too deep is refused' '
	git update-index --add --cacheinfo 100644,$blob,"$(printf "d/%.0s" $(test_seq 1 250))a.c" &&
	test_refused "over the limit" $empty "$(git write-tree)"
'

test_expect_success 'a tree whose folders repeat each other is refused' '
	tree=$inner &&
	for i in $(test_seq 1 40); do tree=$(raw_tree 40000 a $tree 40000 b $tree) || return 1; done &&
	capped test_refused "over the limit" $empty $tree
'

test_expect_success 'a tree that repeats a large file is refused' '
	large=$(head -c 60000000 /dev/zero | git hash-object -w --stdin) &&
	tree=$(test_seq 10 30 | sed "s/^/100644 blob $large	/" | git mktree) &&
	capped test_refused "over the limit of 1 GB" $empty $tree
'

test_expect_success 'a file over the size limit is a gap' '
	new_repo large &&
	truncate -s 65M large.c &&
	capped run_load &&
	test_loaded gap "large.c limit"
'

test_expect_success 'a pipe in the work tree is not waited for' '
	small_history pipe &&
	rm other/other.c && mkfifo other/other.c .cia.yml &&
	test_refused "cannot read .cia.yml" &&
	rm .cia.yml &&
	run_load &&
	test_loaded unit "other/other.c ok -"
'

test_expect_success 'a write that fails is fatal, and leaves nothing' '
	small_history full &&
	test_seq 1 2000 | sed "s/.*/int v&;/" >>src/main.c && commit_all &&
	(trap "" XFSZ && ulimit -f 4 && test_refused "cannot write.*set TMPDIR" "HEAD^!") &&
	(export TMPDIR="$HOME/absent" && test_refused "set TMPDIR" "HEAD^!") &&
	test_no_leftovers
'

test_expect_success 'no temporary folder is needed if no C is affected' '
	write_file README "words" && commit_all &&
	(export TMPDIR="$HOME/absent" && run_load "HEAD^!")
'

test_expect_success 'no temporary folder is needed if the cache has every unit' '
	(
		export LOAD_CACHE="$HOME/cache" && run_load "HEAD~1^!" &&
		export TMPDIR="$HOME/absent" && run_load "HEAD~1^!" &&
		test_loaded unit "src/main.c ok ok"
	)
'

test_expect_success 'two runs at once both find the impact' '
	small_history twice &&
	git reset -q HEAD~1 &&
	{ git cia --format=json --budget=none >../first & } &&
	cia_json && wait $! &&
	test_impacted src/main.c:4 &&
	test_json ".impacted[].line" 4 ../first &&
	test_no_leftovers
'

# The run is held while it has a temporary folder, by a filter that waits on a pipe.
test_expect_success 'SIGTERM and SIGHUP leave nothing' '
	mkfifo ../started ../resume &&
	write_file ../hold "#!/bin/sh" "test -z \"\$GIT_OBJECT_DIRECTORY\" ||" \
		"{ echo >\"\$HOME/started\"; read -r _ <\"\$HOME/resume\"; }" cat &&
	git config filter.hold.clean "sh ../hold" &&
	echo "limit.h filter=hold" >.git/info/attributes &&
	for signal in TERM HUP; do
		{ "$GIT_CIA" >../report & } &&
		timeout 60 cat ../started &&
		test -n "$(ls -A "$TMPDIR")" &&
		kill -$signal $! && ! wait $! &&
		test_no_leftovers && test_must_be_empty ../report &&
		echo >../resume || return 1
	done
'

test_expect_success 'a broken test is no gap where it only shares a harness with the change' '
	new_repo harness &&
	write_file level.c "int level(void) { return 1; }" &&
	write_file tests/check.c "int check(int n) { return n; }" &&
	write_file tests/good.c "int level(void), check(int);" "int main(void) { return check(level()); }" &&
	write_file tests/bad.c "#include \"mock.h\"" "int check(int), mock_start(void);" \
		"static int start(void) { return mock_start(); }" \
		"int main(void) { struct mock m; return check(start() + mock_start() + m.n); }" &&
	commit_all && edit_file level.c "s/1/2/" && cia_json && test_json .complete true
'

test_done
