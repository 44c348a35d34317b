/* Reads what a build has left behind: test lists and executables. Nothing of the build is run. */
#ifndef TESTS_LISTS_H
#define TESTS_LISTS_H

#include "build/formats.h"
#include "tests/tests.h"

/* A test that CTest or Meson knows. */
struct listed_test {
	const char *name;
	const char *folder; /* the build folder that lists it */
	str_vec command;
	str_vec sources; /* of the target that the command runs, if any; absolute */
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

/*
 * The absolute path of the executable that is named after "source", and is nearer to it than to any
 * of its "namesakes"; or NULL.
 */
const char *builds_executable(const struct builds *builds, const char *source,
			      const str_vec *namesakes);

/* The absolute path of the untracked executable that a shell command runs, or NULL. */
const char *builds_executable_in(const struct builds *builds, const char *command);

/*
 * Whether "path" is newer than the executable, and than the build's shared libraries that it uses.
 */
bool builds_predate(const struct builds *builds, const char *executable, const char *path);

/* Takes ownership of "test". Tests with the same name are run together, and so are merged. */
void builds_add_test(struct builds *builds, struct listed_test *test);

void builds_release(struct builds *builds);

/* These fill "tests" from "folder". */
void ctest_read(struct builds *builds);
void meson_read_tests(struct builds *builds);

#endif
