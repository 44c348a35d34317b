#!/bin/sh

test_description='compile flags, found or guessed'
. ./test-lib.sh
. "$TEST_DIR/lib-build.sh"
. "$TEST_DIR/lib-load.sh"

test_expect_success 'include folders are found, the nearest first' '
	new_repo guess &&
	write_file one/src/a.c "#include <lib/api.h>" "#include \"util.h\"" "one_t a;" &&
	write_file include/lib/api.h "" &&
	write_file one/include/util.h "typedef int one_t;" && write_file two/util.h "" &&
	test_flags one/src/a.c -idirafter include -idirafter one/include
'

test_expect_success 'a unit gets the folders that it needs, whatever its neighbours need' '
	write_file n/0.c "#include \"plain.h\"" && write_file n/plain.h "" &&
	write_file n/far.h "#include \"plain.h\"" "#include <lib/api.h>" &&
	write_file n/1.c "#include \"far.h\"" && cp n/1.c n/2.c && cp n/0.c n/3.c &&
	test_flags n/1.c -idirafter include && test_flags n/2.c -idirafter include &&
	test_flags n/3.c && rm -r n
'

test_expect_success 'no system header is hidden by accident' '
	write_file include/stdio.h "#error" && write_file compat/win32/time.h "#error" &&
	write_file b.c "#include <lib/api.h>" "#include <stdio.h>" "#include \"time.h\"" &&
	test_flags b.c -idirafter include
'

test_expect_success 'a quoted name means the header beside the code, not the system header' '
	write_file include/error.h "typedef int mine;" &&
	write_file c.c "#include \"error.h\"" "#include <stdio.h>" "mine m;" &&
	test_flags c.c -iquote include
'

test_expect_success 'pkg-config is asked about a known header' '
	new_repo package &&
	write_file ../pc/sdl2.pc "Name: a" "Description: a" "Version: 1" "Cflags: -I/sdl -DFROM_PC" &&
	write_file a.c "#if 0" "#include <SDL.h>" "#endif" &&
	(export PKG_CONFIG_PATH=../pc && test_flags a.c -I/sdl -DFROM_PC)
'

test_expect_success 'pkg-config is asked even where an adapter has the name of a known header' '
	write_file adapters/SDL.h "#if 0" "#include <SDL.h>" "#endif" &&
	write_file a.c "#include \"adapters/SDL.h\"" &&
	(export PKG_CONFIG_PATH=../pc && test_flags a.c -I/sdl -DFROM_PC)
'

test_expect_success 'a Makefile gives flags, and cflags add to them' '
	new_repo make &&
	write_file Makefile "DEFS = -DNAME=\\\"x\\\"" "CFLAGS = -O2 \$(DEFS) -std=c99" \
		"ifdef WINDOWS" "CFLAGS += -DWIN32" "endif" &&
	write_file a.c "char name[] = NAME;" && write_file .cia.yml "cflags: -DMORE -fplugin=x.so" &&
	commit_all &&
	test_flags a.c "-DNAME=\"x\"" -std=c99 -DMORE &&
	test_loaded origin "a.c Makefile, cflags" &&
	test_grep "^note.*-fplugin" ../loaded
'

test_expect_success 'a unit that fails gets a second try, on both sides' '
	new_repo retry &&
	write_file Makefile "CFLAGS = -std=c99" && write_file a.c "#include <signal.h>" && commit_all &&
	echo "struct sigaction action;" >>a.c &&
	test_flags a.c -std=gnu17 -D_GNU_SOURCE &&
	write_file b.c "bool b = true;" &&
	test_flags b.c -std=gnu2x -D_GNU_SOURCE
'

test_expect_success 'compile_flags.txt beats a Makefile' '
	git clean -qf &&
	printf "%s\r\n" -I inc "-DTEXT=a b" >compile_flags.txt &&
	test_flags a.c -Iinc "-DTEXT=a b"
'

test_expect_success 'a compile database is used, though it has flags that only gcc knows' '
	new_repo db &&
	write_file src/a.c "int a;" && write_file src/new.c "int n;" && write_file b.c "int b;" &&
	write_file Makefile "CFLAGS = -DMAKE" && commit_all &&
	{
		entry "$PWD/out" ../src/a.c "gcc -fconserve-stack -I../inc -DA -c ../src/a.c" &&
		entry "$PWD/out" ../src/a.c "cc -DSECOND -c ../src/a.c" &&
		entry "$PWD" "$PWD/b.c" "cc -isystem /opt/x -DB -MD -MF b.d -c b.c"
	} | database out/compile_commands.json &&
	test_flags src/a.c -Iinc -DA &&
	test_flags b.c -isystem /opt/x -DB
'

test_expect_success 'a file that a stale database lacks is built like its neighbour' '
	test_flags src/new.c -Iinc -DA
'

test_expect_success 'a database that was made in another folder has its paths mapped' '
	entry /old/place/build /old/place/src/a.c "cc -I/old/place/inc -I. -c" |
	database compile_commands.json &&
	test_flags src/a.c -Iinc -Ibuild
'

test_expect_success 'a database is read despite a legacy encoding, a last comma or a missing command' '
	printf "[{\"file\": \"src/a.c\", \"command\": \"cc -DA=\351 -DB=é -DC=%s\"},\n" "\\u00e9" \
		>compile_commands.json &&
	echo "{\"file\": \"src/new.c\"}, ]" >>compile_commands.json &&
	test_flags src/a.c "$(printf -- "-DA=\351")" -DB=é -DC=é &&
	test_grep "^origin src/new.c .*as for src/a.c" ../loaded
'

test_expect_success 'an empty, foreign or damaged database is passed over' '
	rm -r out &&
	for text in "" "[]" "{}" "[{" "[{\"directory\": \"/x\", \"file\": \"y.c\"}, 1]"; do
		write_file compile_commands.json "$text" &&
		test_flags b.c -DMAKE &&
		test_grep "^note compile_commands.json is not used" ../loaded || return 1
	done
'

test_expect_success 'a database that the user names must be there' '
	write_file .cia.yml "compile_commands: ../elsewhere" &&
	test_refused "cannot use .../elsewhere." &&
	entry "$PWD" b.c "cc -DNAMED" | database ../elsewhere/compile_commands.json &&
	test_flags b.c -DNAMED
'

test_expect_success 'a config.h that is nowhere is a gap' '
	new_repo generated &&
	write_file .gitignore build && write_file config.h.in "" && write_file deps/x/config.h "" &&
	write_file limit.h "#define LIMIT 1" &&
	write_file src/a.c "#include \"config.h\"" "int a = 1;" && commit_all &&
	commit_edit src/a.c s/1/2/ &&
	run_load "HEAD^!" &&
	test_loaded gap "src/a.c parse-error"
'

test_expect_success 'a config.h in the work tree serves both versions, with all that it includes' '
	write_file build/config.h "#include \"../limit.h\"" &&
	run_load "HEAD^!" && test_loaded unit "src/a.c ok ok" &&
	commit_edit limit.h s/1/2/ &&
	run_load "HEAD^!" && test_loaded unit "src/a.c ok ok" && test_loaded gap
'

test_expect_success 'a header that only a later commit has is not borrowed' '
	new_repo forgotten &&
	write_file a.c "#include \"late.h\"" && commit_all &&
	write_file late.h "" && commit_all &&
	run_load "HEAD~1^!" &&
	test_loaded gap "a.c parse-error"
'

test_done
