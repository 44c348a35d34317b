/* Naming conventions that tell tests from other functions and files. */
#ifndef TESTS_NAMING_H
#define TESTS_NAMING_H

#include "repo/change.h"

/* For the name of a table, a type, or a function that takes tests. */
bool is_named_for_tests(const char *name);

/* For the name of a function. */
bool is_named_as_test(const char *name);
bool is_named_as_fixture(const char *name);

/* Whether the file is an example or self-test in a vendored test framework. */
bool path_is_framework_sample(const struct change *change, const char *path);

/* Whether the file is a helper, test data, a benchmark, a fuzzer or vendored code. */
bool path_holds_no_test(const struct change *change, const char *path);

#endif
