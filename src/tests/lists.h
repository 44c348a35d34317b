/* What a build has left behind: lists of tests, and executables. It is read, and never run. */
#ifndef TESTS_LISTS_H
#define TESTS_LISTS_H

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
	struct arena *arena;
};

/* Of several build folders, "wants_coverage" prefers one that was built with --coverage. */
int builds_find(struct builds *out, const struct repo *repo, const struct config *config,
		bool wants_coverage, struct arena *arena, struct error *err);

/* The absolute path of the executable that is named after a source file, or NULL. */
const char *builds_executable(const struct builds *builds, const char *source);

/* False if either is missing. */
bool file_is_newer(const char *path, const char *than);

void builds_release(struct builds *builds);

/* These fill "tests" from "folder". */
void ctest_read(struct builds *builds);
void meson_read_tests(struct builds *builds);

#endif
