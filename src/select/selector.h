/* The steps that decide on the tests of a suite. */
#ifndef SELECT_SELECTOR_H
#define SELECT_SELECTOR_H

#include "select/change-points.h"
#include "select/select.h"
#include "tests/suite.h"

/* For tests that are not known to call the change, in the order in which they are run. */
enum {
	DISTANCE_RECORDED = 100,
	DISTANCE_STATE = 1000,
	DISTANCE_UNKNOWN = 2000,
};

const struct change_points *suite_change_points(struct suite *suite);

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

/* unanalysed.c: the changed files whose effect is not to be had from the C. */
enum unanalysed_kind {
	UNANALYSED_ALL,
	UNANALYSED_READERS, /* C that was not analysed: the programs that are made of it */
	UNANALYSED_SCRIPT,  /* a test script: itself, and what may run it */
	UNANALYSED_DATA,    /* a file among the tests that they may read */
};

struct unanalysed_change {
	enum unanalysed_kind kind;
	const char *path, *reason;
};

struct unanalysed_changes {
	const struct change *change;
	VEC(struct unanalysed_change) list;
};

void unanalysed_find(struct unanalysed_changes *out, struct suite *suite,
		     const struct change *change, const struct sources *sources);

/* Why the files concern a test, or NULL. */
const char *unanalysed_reason_for(const struct unanalysed_changes *unanalysed, struct suite *suite,
				  uint32_t test);

/* covered.c: gives each subject the answer of the recording. */
int consult_recording(struct suite *suite, struct error *err);

#endif
