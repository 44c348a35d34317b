/* The tests of a repository, with what the selection needs to know about each. */
#ifndef TESTS_SUITE_H
#define TESTS_SUITE_H

#include "tests/binaries.h"
#include "tests/lists.h"

enum recorded_answer {
	RECORDED_NONE,
	RECORDED_UNAFFECTED, /* its recorded run reached no change */
	RECORDED_REACHED,
	RECORDED_UNSURE,
};

/* The internal half of a struct test: what it runs, and how far it is decided. */
struct test_info {
	/* the programs that it runs; none for a black-box test */
	VEC(const struct binary *) binaries;
	const char *part;    /* a registration's name; NULL for the whole program */
	const char *script;  /* the file that it runs, or NULL */
	const char *command; /* as text, or "" */
	const struct test_setting *setting;
	const struct listed_test *listed;
	bool is_forced; /* selected for a reason that coverage cannot overrule */
	enum recorded_answer answer;
	const char *recorded_reason; /* for RECORDED_REACHED and RECORDED_UNSURE */
};

static inline bool test_runs_binary(const struct test_info *info, const struct binary *binary)
{
	vec_each(own, &info->binaries)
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
	VEC(struct test_info) infos; /* parallel to the selection's tests */

	/* For src/select/. */
	const struct result *proofs;	     /* NULL unless they hold for the tests */
	struct change_points *change_points; /* made on demand */
};

/* Whether no test of a program needs another to run before it. */
typedef bool independence_test(const struct suite *suite, const struct binary *binary);

/* Finds the tests. Release "out" even after a failure. */
int suite_find(struct suite *out, struct selection *selection, const struct select_request *request,
	       independence_test *are_independent, struct error *err);
void suite_release(struct suite *suite);

#endif
