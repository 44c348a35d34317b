/* How a test program lists one of its test functions. */
#ifndef TESTS_REGISTRATION_H
#define TESTS_REGISTRATION_H

#include "ir/ir.h"
#include "tests/tests.h"

enum test_shape {
	SHAPE_ROW,	 /* a record or a row of a table holds the function */
	SHAPE_PASSED,	 /* it is passed to a call, or stored by a constructor */
	SHAPE_ANNOUNCED, /* its caller also has its name as a string */
	SHAPE_IN_TURN,	 /* it is one of several with test-like names, called in turn */
};

enum registration_role {
	ROLE_TEST,
	ROLE_GROUP_SETUP, /* these two run once, around the tests of the same call */
	ROLE_GROUP_TEARDOWN,
};

struct unit_symbol {
	uint32_t source, symbol;
};

/*
 * A test or group fixture, as one unit registers it. Symbol and function numbers are that unit's.
 */
struct registration {
	enum test_kind kind;
	enum test_shape shape;
	enum registration_role role;
	const char *name;
	const char *row_type;
	const char *second_text; /* the second string of its row or call, or NULL */
	uint32_t source;
	uint32_t symbol;
	uint32_t before, after; /* the functions in the adjacent fields or arguments, or IR_NONE */
	uint32_t setup;		/* a fixture that always runs just before it, or IR_NONE */
	/* functions that may run with it, or objects that list them */
	VEC(struct unit_symbol) fixtures;
	bool uses_named_fixtures; /* Unity's setUp and tearDown, wherever they are defined */
	bool has_data;		  /* its row points at a variable */
	bool gets_shared_argument;

	/* The call that runs or adds it, or IR_NONE; and its rank among the tests of that call. */
	uint32_t func, instr, rank;
	bool runs_there;
	uint32_t local, object; /* the local or global table that lists it, or IR_NONE */
};

typedef VEC(struct registration) registration_vec;

/* A registration whose optional fields are all absent. */
struct registration registration_of(const struct ir_unit *unit, uint32_t source, uint32_t symbol);

/* Does nothing if "symbol" is IR_NONE. */
void registration_add_fixture(struct registration *test, uint32_t source, uint32_t symbol);
void registrations_release(registration_vec *registrations);

#endif
