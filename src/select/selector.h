/* The steps that decide on the tests of a suite. */
#ifndef SELECT_SELECTOR_H
#define SELECT_SELECTOR_H

#include "select/hazards.h"
#include "select/select.h"
#include "tests/suite.h"

/* For tests that are not known to call the change, in the order in which they are run. */
enum {
	DISTANCE_RECORDED = 100,
	DISTANCE_STATE = 1000,
	DISTANCE_UNKNOWN = 2000,
};

const struct hazards *suite_hazards(struct suite *suite);

/* Selects a test, unless it already is for a reason that is as firm and as near. */
void suite_select(struct suite *suite, uint32_t test, const char *reason, uint32_t distance,
		  bool is_firm);

/* Whether the recording leaves nothing for the source to tell. */
static inline bool subject_is_settled(const struct suite *suite, const struct subject *subject)
{
	return subject->answer == RECORDED_CLEAR ||
	       (subject->answer == RECORDED_MET && !subject->part && !suite->request->wants_calls &&
		!suite->proofs);
}

/* static.c */
void select_statically(struct suite *suite);

/* An independence_test. */
bool tests_are_independent(const struct suite *suite, const struct binary *binary);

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

/* covered.c: gives each subject the answer of the recording. */
int consult_recording(struct suite *suite, struct error *err);

#endif
