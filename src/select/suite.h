/* What stands behind each test of a selection, and the steps that decide on it. */
#ifndef SELECT_SUITE_H
#define SELECT_SUITE_H

#include "select/binaries.h"
#include "select/builds.h"
#include "select/hazards.h"

/* For tests that are not known to call the change, in the order in which they are run. */
enum {
	DISTANCE_RECORDED = 100,
	DISTANCE_STATE = 1000,
	DISTANCE_UNKNOWN = 2000,
};

struct subject {
	VEC(const struct binary *) binaries; /* none if it drives a program from outside */
	const char *part;		     /* a registration's name; NULL for the whole program */
	const char *script;		     /* the file that it runs, or NULL */
	const char *command;		     /* as text, or "" */
	const struct test_setting *setting;
	const struct listed_test *listed;
	bool is_firm; /* selected for a reason that a recording does not answer */
};

struct suite {
	struct selection *selection;
	const struct select_request *request;
	const struct sources *sources;
	struct binaries binaries;
	struct builds builds;
	VEC(struct subject) subjects; /* one for each test */
	const struct result *proofs;  /* NULL unless they hold for the tests */

	struct hazards hazards; /* made on demand */
	bool has_hazards;
};

/* find.c. Release the suite either way. */
int suite_find(struct suite *out, struct selection *selection, const struct select_request *request,
	       struct error *err);
void suite_release(struct suite *suite);

const struct hazards *suite_hazards(struct suite *suite);

/* Selects a test, unless it already is for a reason that is as firm and as near. */
void suite_select(struct suite *suite, uint32_t test, const char *reason, uint32_t distance,
		  bool is_firm);

/* static.c */
void select_statically(struct suite *suite);

/* Whether the program takes greatest's options, and no test needs another to run before it. */
bool greatest_runs_singly(const struct suite *suite, const struct binary *binary);

/* concerns.c: the changed files whose effect is not to be had from the C. */
enum concern_kind {
	CONCERN_ALL,
	CONCERN_READERS, /* C that was not analysed: the programs that are made of it */
	CONCERN_SCRIPT,	 /* a test script: itself, and what may run it */
	CONCERN_DATA,	 /* a file among the tests that they may read */
};

struct concern {
	enum concern_kind kind;
	const char *path, *reason;
};

struct concerns {
	const struct change *change;
	VEC(struct concern) list;
};

void concerns_find(struct concerns *out, struct suite *suite, const struct change *change,
		   const struct sources *sources);

/* Why the files concern a test, or NULL. */
const char *concerns_for(const struct concerns *concerns, struct suite *suite, uint32_t test);

/* covered.c: leaves out the selected tests that the recording shows to be clear. */
int apply_recording(struct suite *suite, struct error *err);

#endif
