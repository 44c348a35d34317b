/* What stands behind each test of a selection. */
#ifndef TESTS_SUITE_H
#define TESTS_SUITE_H

#include "tests/binaries.h"
#include "tests/lists.h"

enum recorded_answer {
	RECORDED_NOT,
	RECORDED_CLEAR, /* the run of its job reached no change */
	RECORDED_MET,
	RECORDED_UNSURE,
};

struct subject {
	VEC(const struct binary *) binaries; /* none if it drives a program from outside */
	const char *part;		     /* a registration's name; NULL for the whole program */
	const char *script;		     /* the file that it runs, or NULL */
	const char *command;		     /* as text, or "" */
	const struct test_setting *setting;
	const struct listed_test *listed;
	bool is_firm; /* selected for a reason that a recording does not answer */
	enum recorded_answer answer;
	const char *recorded_reason; /* for the last two answers */
};

static inline bool subject_has_binary(const struct subject *subject, const struct binary *binary)
{
	vec_each(own, &subject->binaries)
		if (*own == binary)
			return true;
	return false;
}

struct suite {
	struct selection *selection;
	const struct select_request *request;
	const struct sources *sources;
	struct binaries binaries;
	struct builds builds;
	VEC(struct subject) subjects; /* one for each test */

	/* For src/select/. */
	const struct result *proofs;	     /* NULL unless they hold for the tests */
	struct change_points *change_points; /* made on demand */
};

/* Whether no test of a program needs another to run before it. */
typedef bool independence_test(const struct suite *suite, const struct binary *binary);

/* Release the suite either way. */
int suite_find(struct suite *out, struct selection *selection, const struct select_request *request,
	       independence_test *are_independent, struct error *err);
void suite_release(struct suite *suite);

#endif
