/*
 * Finds a program's tests by how its code lists them. A test that is not made out is not lost: it
 * stays part of the code around the tests, where a change selects all of them.
 */
#ifndef TESTS_SHAPES_H
#define TESTS_SHAPES_H

#include "tests/tables.h"
#include "tests/tests.h"

enum test_shape {
	SHAPE_ROW,	 /* a record or a row of a table holds the function */
	SHAPE_HANDED,	 /* a call or a constructor hands it on, beside its name */
	SHAPE_ANNOUNCED, /* it is called by code that spells its name as a string */
	SHAPE_IN_TURN,	 /* it is one of several that are named as tests, and called in turn */
};

enum registration_role {
	ROLE_TEST,
	ROLE_GROUP_SETUP, /* these two run once, around the tests of the same site */
	ROLE_GROUP_TEARDOWN,
};

struct unit_symbol {
	uint32_t source, symbol;
};

/* One function that a unit hands to a harness. Symbols and functions are that unit's. */
struct registration {
	enum test_kind kind;
	enum test_shape shape;
	enum registration_role role;
	const char *name;
	const char *row_type;
	const char *second_text; /* of its row, or NULL */
	uint32_t source;
	uint32_t symbol;
	uint32_t before, after; /* the functions in the places next to it, or IR_NONE */
	uint32_t setup;		/* one that surely runs just before it, or IR_NONE */
	VEC(struct unit_symbol)
	fixtures; /* all that may run with it, or objects that list such functions */
	bool uses_named_fixtures; /* Unity's setUp and tearDown, wherever they are defined */
	bool has_data;		  /* its row points at a variable */
	bool gets_shared_argument;

	/* The call that runs or adds it, and its place among those of that call; or IR_NONE. */
	uint32_t func, instr, rank;
	bool runs_there;
	uint32_t local, object; /* the table that lists it is one of these, or neither */
};

typedef VEC(struct registration) registration_vec;

/* With none of the parts that may be absent. */
struct registration registration_of(const struct ir_unit *unit, uint32_t source, uint32_t symbol);

/* Accepts IR_NONE. */
void registration_add_fixture(struct registration *test, uint32_t source, uint32_t symbol);
void registrations_release(registration_vec *registrations);

/* Of the program that starts at "root", and has these members among the sources. */
void find_shapes(registration_vec *out, const struct sources *sources, const id_vec *members,
		 uint32_t root, enum side side);

#endif
