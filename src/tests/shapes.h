/*
 * Finds a program's tests by the shape of the code that lists them. An unrecognised test stays part
 * of the driver, the code around the tests, where a change selects all of them.
 */
#ifndef TESTS_SHAPES_H
#define TESTS_SHAPES_H

#include "tests/registration.h"
#include "tests/tables.h"

/* Appends the tests of the program whose sources are "members", and whose root is "root". */
void find_shapes(registration_vec *out, const struct sources *sources, const id_vec *members,
		 uint32_t root, enum side side);

#endif
