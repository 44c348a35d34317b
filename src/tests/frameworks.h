/*
 * What is specific to each test framework: its fixtures, its test names, and which code is its own.
 */
#ifndef TESTS_FRAMEWORKS_H
#define TESTS_FRAMEWORKS_H

#include "tests/shapes.h"

/*
 * Adds fixtures and names to the tests from find_shapes(). Returns false if the program also runs a
 * test that was not recognised.
 */
bool apply_frameworks(registration_vec *tests, const struct sources *sources, const id_vec *members,
		      enum side side, struct arena *arena);

/* Appends the functions that Unity's runner generator would take for tests. */
void find_unity_functions(registration_vec *out, const struct ir_unit *unit, uint32_t source);

/* "kinds" has a bit for each enum test_kind in use. */
unsigned frameworks_used(const struct ir_unit *unit);
bool is_framework_name(unsigned kinds, const char *name);

/* Whether a framework function only reads its arguments, and makes no callback. */
bool is_assertion_name(const char *name);

bool is_framework_file(const char *path);

#endif
