/* What a build has left behind: lists of tests, and executables. It is read, and never run. */
#ifndef TESTS_LISTS_H
#define TESTS_LISTS_H

#include "build/formats.h"
#include "tests/tests.h"

/* A test that CTest or Meson knows. */
struct listed_test {
	const char *name;
	const char *folder; /* of the build, where it was listed */
	str_vec command;
	str_vec sources; /* absolute, of the target that the command runs, if it is one */
	const char *executable;
	str_vec needs, provides; /* names of tests and fixtures */
	bool is_disabled;
};

struct builds {
	struct buffer untracked; /* paths from the top, each ended by a NUL */
	const char *top;
	const char *folder; /* absolute; NULL without a list of tests */
	enum test_kind kind;
	VEC(struct listed_test) tests;
	const char *configuration; /* of CTest, where the build has several; or NULL */
	struct listing automake;
	bool is_automake_configured;
	struct arena *arena;
};

int builds_find(struct builds *out, const struct select_request *request, struct arena *arena,
		struct error *err);

/* The absolute path of the executable that is named after a source file and none of its "rivals",
 * or NULL. */
const char *builds_executable(const struct builds *builds, const char *source,
			      const str_vec *rivals);

/* The absolute path of the untracked executable that a shell command runs, or NULL. */
const char *builds_executable_in(const struct builds *builds, const char *command);

/* Whether the executable, and every shared library of the build that it names, is older than the
 * file. */
bool builds_predate(const struct builds *builds, const char *executable, const char *path);

/* All the tests of a name are run together, and so are one test. Takes over "test". */
void builds_add_test(struct builds *builds, struct listed_test *test);

void builds_release(struct builds *builds);

/* These fill "tests" from "folder". */
void ctest_read(struct builds *builds);
void meson_read_tests(struct builds *builds);

#endif
