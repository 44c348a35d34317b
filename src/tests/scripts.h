/* Tests that are scripts. */
#ifndef TESTS_SCRIPTS_H
#define TESTS_SCRIPTS_H

#include "tests/tests.h"

/* Appends the test scripts of the new version, except those that other scripts source. */
void find_scripts(str_vec *out, const struct change *change);

/* Whether a file has the name and location of a test script. */
bool is_script(const struct change *change, enum side side, const char *path);

/* Sets the job's arguments and folder. */
void script_command(struct job *job, const struct change *change, const char *path,
		    struct arena *arena);

#endif
