#!/bin/sh

test_description='the build that is configured, by hand or by --configure'
. ./test-lib.sh
. "$TEST_DIR/lib-build.sh"

# sources <name>: only the build knows STEP, the generated count.h, and that other.c is left out.
sources() {
	new_repo "$1" && write_file .gitignore build &&
		write_file a.c '#include "count.h"' 'int use(int);' 'int main(int n, char **v)' \
			'{ return use(n * STEP * COUNT); }' &&
		write_file use.c 'int use(int n)' '{ return n + 1; }' &&
		write_file other.c '#include <absent.h>' 'int use(int n) { return n; }' &&
		write_file count.in '#define COUNT 3'
}

cmake_project() {
	sources "$1" && write_file CMakeLists.txt <<-\END && commit_all
		cmake_minimum_required(VERSION 3.13)
		project(p C)
		execute_process(COMMAND printf 2 OUTPUT_VARIABLE STEP)
		set(MORE "" CACHE STRING "")
		add_custom_command(OUTPUT count.h COMMAND cp ${CMAKE_SOURCE_DIR}/count.in count.h)
		add_executable(p a.c use.c count.h)
		target_include_directories(p PRIVATE ${CMAKE_BINARY_DIR})
		target_compile_definitions(p PRIVATE STEP=${STEP}${MORE})
	END
}

meson_project() {
	sources "$1" && write_file meson.build <<-\END && commit_all
		project('p', 'c')
		step = run_command('printf', '2', check: true).stdout()
		h = custom_target(input: 'count.in', output: 'count.h', command: ['cp', '@INPUT@', '@OUTPUT@'])
		executable('p', 'a.c', 'use.c', h, c_args: '-DSTEP=' + step)
	END
}

automake_project() {
	sources "$1" &&
		write_file configure.ac 'AC_INIT([p], [1])' 'AM_INIT_AUTOMAKE([foreign])' AC_PROG_CC \
			'AC_DEFINE_UNQUOTED([STEP], [$(printf 2)])' 'AC_OUTPUT([Makefile])' &&
		write_file Makefile.am 'bin_PROGRAMS = p' 'p_SOURCES = a.c use.c' \
			'BUILT_SOURCES = count.h' 'count.h: ; cp $(srcdir)/count.in $@' && commit_all
}

# test_built <origin>: the flags are right both for a proof and for its near miss.
test_built() {
	test_edit 's/STEP . COUNT/6/' equivalent && test_json '.configurations[].origin' "$1" &&
		test_edit 's/STEP . COUNT/7/' may-differ && test_impacted use.c:2
}

test_expect_success 'flags come from a CMake folder with Makefiles and no database' '
	cmake_project make && cmake -B build && cmake --build build && test_built build/CMakeCache.txt
'

test_expect_success 'flags come from a CMake folder with Ninja, beside the tree' '
	cmake_project ninja && cmake -GNinja -B ../build && cmake --build ../build &&
	test_built ../build/build.ninja
'

test_expect_success 'the build of another tree is not taken' '
	cmake_project stranger && test_edit "s/STEP . COUNT/6/" may-differ parse-error &&
	test_json ".gaps[].cure" "run '\''git cia --configure'\''"
'

test_expect_success 'flags come from a Meson folder' '
	meson_project meson && meson setup build && ninja -C build &&
	test_built build/compile_commands.json
'

test_expect_success 'a file that the build lacks takes the flags of its neighbours' '
	git checkout a.c && write_file new.c "int fresh(int n) { return n * STEP; }" && commit_all &&
	commit_edit new.c "s/n . STEP/n + n/" && git rm new.c && cia_json HEAD^! &&
	test_json .verdict equivalent
'

test_expect_success 'a unity build serves a revision that lacks one of its files' '
	cmake_project unity && commit_edit a.c "s/STEP . COUNT/6/" && write_file late.c "int late;" &&
	commit_edit CMakeLists.txt "s/use.c/& late.c/" &&
	cmake -B build -DCMAKE_UNITY_BUILD=ON && cmake --build build && cia_json HEAD^^! &&
	test_json .verdict equivalent
'

test_expect_success 'flags come from the Makefile that ./configure wrote' '
	automake_project automake && autoreconf -i && commit_all && mkdir build &&
	(cd build && ../configure && make count.h) && test_built build/config.status
'

test_expect_success 'flags come from the notes of Kbuild' '
	sources kbuild && write_file .gitignore "*.cmd" generated && commit_all &&
	write_file generated/count.h <count.in &&
	for name in a use; do
		write_file .$name.o.cmd \
			"savedcmd_$name.o := gcc -Wp,-MMD,./.$name.o.d -Igenerated -DSTEP=2 -c -o $name.o $name.c" \
			"source_$name.o := $name.c" || return
	done &&
	test_built "Kbuild'\''s notes in ."
'

for system in cmake meson automake; do
	test_expect_success "--configure runs $system, and leaves the work tree alone" '
		${system}_project own-$system && git cia --configure &&
		test_equal "" "$(git status --porcelain --ignored)" && test_built "git cia --configure"
	'
done

test_expect_success 'the arguments of --configure are remembered' '
	cd ../own-cmake && git cia --configure -- -DMORE=0 && git cia --configure &&
	test_edit "s/STEP . COUNT/60/" equivalent
'

test_expect_success 'if --configure fails, the end of the log is shown and the earlier build stays' '
	echo "message(FATAL_ERROR no-luck)" >>CMakeLists.txt &&
	test_expect_code 128 git cia --configure 2>../err && test_grep no-luck ../err &&
	git checkout CMakeLists.txt && test_edit "s/STEP . COUNT/60/" equivalent &&
	test_json .notes "[]" && test_equal 1 "$(ls -d .git/cia/build-* | wc -l)"
'

test_expect_success 'a report says when the build of --configure is stale' '
	echo "add_definitions(-DNEW)" >>CMakeLists.txt && commit_all &&
	commit_edit a.c s/60/61/ && git cia HEAD^! >../out && test_grep "stale.*--configure" ../out
'

test_expect_success 'a compiler in the repository, or that only it names, is not run' '
	one_file planted "int f(int n) { return n; }" &&
	write_file tools/gcc "#!/bin/sh" "touch \"$HOME/ran\"" && chmod +x tools/gcc &&
	mkdir ../bin && cp tools/gcc ../bin/x86_64-linux-gnu-gcc && commit_all &&
	compile_with "\"$PWD/tools/gcc\"" && test_edit "s/n;/n + 0;/" equivalent &&
	compile_with gcc && PATH=$PWD/tools:$PATH cia_json &&
	compile_with "\"$HOME/bin/x86_64-linux-gnu-gcc\"" && git add -f compile_commands.json && cia_json &&
	test ! -e ../ran &&
	git rm --cached compile_commands.json && cia_json && test -e ../ran
'

test_expect_success 'the macros and headers of the real compiler count' '
	one_file gcc "#include <omp.h>" "int f(void) { return __GNUC__ > 4; }" &&
	compile_with "gcc -fopenmp" && test_edit "s/__GNUC__ > 4/1/" equivalent &&
	test_edit "s/__GNUC__ > 4/0/" may-differ
'

test_expect_success 'a header of the real compiler in a skipped branch does not break stdatomic.h' '
	one_file atomic "#include <stdatomic.h>" "#ifdef TEAM" "#include <omp.h>" "#endif" \
		"int f(atomic_int *n) { return atomic_load(n) * 2; }" &&
	compile_with gcc && test_edit "s/n) . 2/n) << 1/" equivalent
'

test_expect_success 'flags count however they are given' '
	one_file wrapped "#ifndef N" "#define N 1" "#endif" "int f(void) { return N; }" &&
	write_file build/flags -DN=2 && write_file build/n.h "#define N 2" &&
	for flags in @build/flags "-Xclang -include -Xclang build/n.h" -Wp,-DN=2 "-DN=3 -UN -DN=2"; do
		compile_with "cc $flags" && test_edit "s/return N/return 2/" equivalent || return
	done
'

test_expect_success 'a flag undoes an earlier one' '
	one_file undone "int f(char c) { return c < 0; }" &&
	compile_with "cc -fsigned-char -funsigned-char" && test_edit "s/c < 0/0/" equivalent &&
	compile_with "cc -funsigned-char -fno-unsigned-char" && test_edit "s/c < 0/0/" may-differ
'

test_expect_success 'headers are sought under --sysroot' '
	one_file sysroot "#include <board.h>" "int f(void) { return PINS; }" &&
	write_file ../sdk/usr/include/board.h "#define PINS 8" &&
	compile_with "cc --sysroot=../sdk" && test_edit s/PINS/8/ equivalent
'

test_expect_success 'a database that cannot be read is named' '
	one_file unreadable "int f(int n) { return n; }" && write_file compile_commands.json "[{" &&
	test_edit "s/n;/n + 1;/" may-differ && json_query ".notes[]" >../out &&
	test_grep "^compile_commands.json is not used: " ../out
'

test_expect_success 'under -Werror, a warning that the change brings is named' '
	one_file werror "static int twice(int n) { int idle; return 2 * n; }" \
		"static int one(void) { return 1; }" "int f(int n) { return twice(n) + one(); }" &&
	compile_with "cc -Wall -Werror" && edit_file a.c "s/+ one()/+ 1/" && cia_json &&
	test_json ".warnings[].line" 2 &&
	compile_with "cc -Wall" && cia_json && test_json .warnings "[]"
'

test_expect_success 'an old warning of a header is not new in a file that starts to include it' '
	write_file old.h "static inline int three(void) { int idle; return 3; }" && commit_all &&
	compile_with "cc -Wall -Werror" && edit_file a.c "1i#include \"old.h\"" && cia_json &&
	test_json .warnings "[]"
'

test_expect_success 'the include guard of an added header is no configuration' '
	one_file guarded "int f(int n) { return n + 1; }" &&
	write_file a.h "#ifndef A_H" "#define A_H" "typedef int number;" "#endif" &&
	write_file a.c "#include \"a.h\"" "int f(number n) { return n + 1; }" &&
	git add a.h && cia_json && test_json .gaps "[]"
'

test_done
