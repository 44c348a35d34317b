/* The steps of test selection, which select.c runs in turn. */
#ifndef SELECT_SELECTOR_H
#define SELECT_SELECTOR_H

#include "select/change-points.h"
#include "select/select.h"
#include "tests/suite.h"

/* Distances for tests with no known call chain to the change. Nearer tests run first. */
enum {
	DISTANCE_RECORDED = 100,
	DISTANCE_STATE = 1000,
	DISTANCE_UNKNOWN = 2000,
};

const struct change_points *suite_change_points(struct suite *suite);

/* Selects a test. If it is selected already, a forced reason wins, and then the nearer one. */
void suite_select(struct suite *suite, uint32_t test, const char *reason, uint32_t distance,
		  bool is_forced);

/* Whether static selection could add nothing to the recording's answer. */
static inline bool is_decided_by_recording(const struct suite *suite, const struct test_info *info)
{
	return info->answer == RECORDED_UNAFFECTED ||
	       (info->answer == RECORDED_REACHED && !info->part && !suite->request->wants_calls &&
		!suite->proofs);
}

/* static.c */
void select_statically(struct suite *suite);

/* Implements independence_test. */
bool tests_are_independent(const struct suite *suite, const struct binary *binary);

/* unanalysed.c: changed files whose effect the analysis of C cannot follow. */
enum unanalysed_kind {
	UNANALYSED_ALL,
	UNANALYSED_READERS, /* unanalysed C: affects the programs that contain it */
	UNANALYSED_SCRIPT,  /* a test script: affects itself and the tests that may run it */
	UNANALYSED_DATA,    /* a data file: affects the tests that may read it */
};

struct unanalysed_change {
	enum unanalysed_kind kind;
	const char *path, *reason;
	bool is_coverable; /* see change_points_cover() */
};

struct unanalysed_changes {
	const struct change *change;
	VEC(struct unanalysed_change) list;
};

void unanalysed_find(struct unanalysed_changes *out, struct suite *suite,
		     const struct change *change, const struct sources *sources);

/* Why an unanalysed change selects the test, or NULL. "by_coverage" leaves to it what it can judge.
 */
const char *unanalysed_reason_for(const struct unanalysed_changes *unanalysed, struct suite *suite,
				  uint32_t test, bool by_coverage);

/* covered.c: sets the recording's answer for each test. */
int consult_recording(struct suite *suite, struct error *err);

#endif
