/* The readers of make, automake, CMake and Meson files, on trees that are held in memory. */
#include "../helper/memory-tree.h"
#include "util/buffer.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static int compare_files(const void *a, const void *b)
{
	return strcmp(((const struct snapshot_file *)a)->path,
		      ((const struct snapshot_file *)b)->path);
}

/* "files" holds paths and texts in turn. The answer ends in "library" if one is built. */
static void check(const char *unit, const char *expected, const char *const *files)
{
	struct snapshot_file list[8] = { { .path = unit, .id = "" } };
	struct snapshot snapshot = { .files = list, .nr_files = 1 };
	const struct build_tree tree = memory_tree(&snapshot);
	struct scripts *build = scripts_open(&tree);
	struct buffer answer = { 0 };
	struct arena arena = { 0 };
	struct command command = { 0 };

	for (; *files; files += 2)
		list[snapshot.nr_files++] =
			(struct snapshot_file){ .path = files[0], .id = files[1] };
	qsort(list, snapshot.nr_files, sizeof(*list), compare_files);
	scripts_command(&command, build, unit, false, &arena);
	if (scripts_facts(build)->builds_library)
		vec_push(&command.flags, "library");
	vec_each(flag, &command.flags)
		if (flag_class_of(*flag) != FLAG_UNKNOWN)
			buffer_printf(&answer, "%s%s", answer.size ? " " : "", *flag);
	assert_string_equal(buffer_string(&answer), expected);
	buffer_release(&answer);
	vec_release(&command.flags);
	arena_release(&arena);
	scripts_close(build);
}

#define CHECK(unit, expected, ...) check(unit, expected, (const char *const[]){ __VA_ARGS__, NULL })
#define CHECK_MAKE(expected, text) CHECK("src/a.c", expected, "Makefile", text)
#define CHECK_CMAKE(expected, text) CHECK("src/a.c", expected, "CMakeLists.txt", text)

static void make_variables(void **state)
{
	(void)state;
	CHECK_MAKE("-DLATE", "CFLAGS = $(A)\nA = -DLATE\n");
	CHECK_MAKE("-DB -DC",
		   "CFLAGS := $(A) -DB\nA = -DA\nCFLAGS ?= -DNO\noverride CFLAGS += -DC");
	CHECK_MAKE("-DA -DB", "CFLAGS = -DA \\\r\n\t-DB # -DC \\\r\n -DD\r\n");
	CHECK_MAKE("-DP=\"/it's\"", "P = /it's\nCFLAGS = '-DP=\"$(subst ','\\'',$(P))\"'\n");
	CHECK_MAKE("-Ia -Ib -Ia/x",
		   "D = b a\nCFLAGS = $(addprefix -I,$(sort $D)) $(D:%=-I%) -I$(CURDIR)/a/x");
	CHECK_MAKE("-DX_1 -DX_2",
		   "define f\n-DX_$1\nendef\nCFLAGS = $(foreach n,1 2,$(call f,$n))");
	CHECK("sub/a.c", "-Iinc", "sub/Makefile", "include ../rules.mk", "rules.mk",
	      "CFLAGS = -I../inc");
}

static void make_conditions(void **state)
{
	(void)state;
	CHECK_MAKE("-DPOSIX",
		   "ifeq ($(OS),Windows_NT)\nCFLAGS = -DWIN32\nelse\nCFLAGS = -DPOSIX\nendif");
	CHECK_MAKE("-DB",
		   "M = b\nifeq \"$(M)\" 'a'\nCFLAGS = -DA\nelse ifdef M\n\tCFLAGS = -DB\nendif");
	CHECK_MAKE("-DHERE",
		   "ifneq ($(shell sh -c 'uname -s || echo no'),Plan9)\nCFLAGS = -DHERE\nendif");
	CHECK_MAKE("-DC", "ifeq ($(shell probe),1)\nX = -DA\nelse\nX = -DB\nendif\n"
			  "CFLAGS = $X -DV=$(shell git describe) $(if $(shell a),-DD,-DE) -DC");
}

static void make_rules(void **state)
{
	(void)state;
	CHECK_MAKE("-DMINE", "CFLAGS = -DUNUSED\nF = -DMINE\n%.o: %.c\n\t$(CC) $F -c $<\n");
	CHECK_MAKE("-DSRC", "%.o: %.c\n\t$(CC) -DANY $<\nout/%.o: src/%.c\n\t$(CC) -DSRC $<\n");
	CHECK_MAKE("-std=c99 -Ideps", "p: $(wildcard src/*.c)\n\tgcc $^ -std=c99 -I deps -o $@\n");
	CHECK_MAKE("-DALL -DA",
		   "CFLAGS = -DALL\nsrc/a.o: CFLAGS += -DA\nb.o debug: CFLAGS += -DB\n");
	CHECK_MAKE("-DREAL", "CFLAGS = -DREAL\ncheck: src/a.c\n\t$(CC) -DTEST $^\np: src/a.o\n");
	CHECK_MAKE("library", "N = x\nlib$N.so.1: src/a.o\n");
	CHECK("t/a.c", "-DTOP", "Makefile", "CFLAGS = -DTOP\np: t/a.o", "t/Makefile",
	      "CFLAGS = -DT");
}

static void automake(void **state)
{
	(void)state;
	CHECK("src/a.c", "-Iinclude -DP library", "src/Makefile.am",
	      "AM_CPPFLAGS = -I$(top_srcdir)/include -DV=@V@\nif WIN\nAM_CPPFLAGS += -DWIN\nendif\n"
	      "lib_LTLIBRARIES = libp.la\nlibp_la_SOURCES = a.c\nlibp_la_CFLAGS = -DP\n");
}

static void cmake(void **state)
{
	(void)state;
	CHECK_CMAKE("-DA -Iinc -std=gnu11",
		    "PROJECT(p)\nset(CMAKE_C_STANDARD 11) # add_definitions(-DNO)\n"
		    "add_definitions(-DA)\ninclude_directories(${p_SOURCE_DIR}/inc "
		    "${CMAKE_BINARY_DIR})");
	CHECK_CMAKE("-DON", "option(A \"\" ON)\noption(B \"\")\noption(C OFF "
			    "\"swapped\")\nif(WIN32 OR B OR C)\nadd_definitions(-DOFF)\n"
			    "elseif(A AND NOT (CMAKE_SYSTEM_NAME STREQUAL "
			    "\"Plan9\"))\nadd_definitions(-DON)\nendif()");
	CHECK_CMAKE("", "check_include_file(x.h X)\nif(NOT X)\nadd_definitions(-DNO_X)\nendif()\n"
			"function(f)\nadd_definitions(-DF)\nendfunction()\n"
			"add_compile_options($<$<CONFIG:Debug>:-DA -DB -DC>)");
	CHECK("src/a.c", "-DS=\"s\" -Ilib/api library", "CMakeLists.txt",
	      "add_subdirectory(lib)\nfile(GLOB S src/*.c)\nadd_executable(p ${S})\n"
	      "target_compile_definitions(p PRIVATE S=\"s\")\ntarget_link_libraries(p l)",
	      "lib/CMakeLists.txt",
	      "add_definitions(-DLIB)\nadd_library(l l.c)\n"
	      "target_include_directories(l PUBLIC $<BUILD_INTERFACE:api> PRIVATE own)");
}

static void meson(void **state)
{
	(void)state;
	CHECK("a.c", "-std=c11 -DA library", "meson.build",
	      "project('p', 'c', default_options: ['c_std=c11'])\n"
	      "add_project_arguments('-DA', '-DV=' + v, language: 'c')\n"
	      "if x\n add_project_arguments('-DX', language: 'c')\nendif\nl = library('l', "
	      "'a.c')\n");
	CHECK("a.c", "", "meson.build", "m = cc.find_library('m')");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(make_variables), cmocka_unit_test(make_conditions),
		cmocka_unit_test(make_rules),	  cmocka_unit_test(automake),
		cmocka_unit_test(cmake),	  cmocka_unit_test(meson),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
