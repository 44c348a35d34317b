/* Tests that are scripts. */
#ifndef TESTS_SCRIPTS_H
#define TESTS_SCRIPTS_H

#include "tests/tests.h"

/* Appends the paths of the new version's, without the files that they take in as libraries. */
void find_scripts(str_vec *out, const struct change *change);

/* Whether a file of one side is named and placed as a test script is. */
bool is_script(const struct change *change, enum side side, const char *path);

/* Sets the job's arguments and folder. */
void script_command(struct job *job, const struct change *change, const char *path,
		    struct arena *arena);

#endif
