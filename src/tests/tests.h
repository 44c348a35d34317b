/* The tests of a repository, the jobs that run them, and which of them are selected. */
#ifndef TESTS_TESTS_H
#define TESTS_TESTS_H

#include "load/load.h"

enum test_kind {
	TEST_PROGRAM,
	TEST_UNITY,
	TEST_CMOCKA,
	TEST_CHECK,
	TEST_CRITERION,
	TEST_GREATEST,
	TEST_SCRIPT,
	TEST_CTEST,
	TEST_MESON,
	TEST_CONFIGURED,
	TEST_AUTOMAKE,
	TEST_FUNCTION, /* a test function in the project's own harness */
};

/* The unit of running, timing and recording: one test, or all the tests of a program. */
struct job {
	const char *name;
	const char *const *args;  /* NULL-terminated; NULL if no command was found */
	const char *folder;	  /* absolute */
	const char *executable;	  /* absolute; NULL if it is not known */
	const char *definition;	  /* the configured command; a change voids its coverage */
	enum test_kind kind;	  /* where the command came from */
	bool may_skip, must_fail; /* as in Automake: by status 77, and by XFAIL_TESTS */

	bool is_selected;
	uint32_t distance;	  /* the minimum over its selected tests */
	int64_t recorded_ms;	  /* or -1 */
	const char *newer_source; /* a changed file that the executable is older than; or NULL */
};

struct test {
	const char *name;
	const char *function; /* the last part of the name, for one test of a program; or NULL */
	const char *file;     /* or NULL */
	enum test_kind kind;
	uint32_t job;

	bool is_selected;
	const char *reason; /* why it is selected, or is not */
	uint32_t distance;  /* to the change, in calls; large if no chain is known */
	str_vec calls;	    /* the functions from the test to the change */
};

struct selection {
	VEC(struct test) tests;
	VEC(struct job) jobs;
	bool is_partial;	    /* the budget ended before all tests were found */
	bool is_proved;		    /* the whole change is proved equivalent */
	bool conditions_could_help; /* a test reaches the changes only with constant arguments */
	bool proofs_could_help;	    /* some selected test is not forced */
	bool has_build_list;	    /* CTest or Meson knows which tests this build has */
	str_vec warnings;
	str_vec proposals; /* lines for 'tests' in the settings */
	struct arena arena;
};

struct select_request {
	struct repo *repo;
	const struct config *config;
	const struct change *change;
	struct loader *loader; /* of that change */

	/* The analysis of that change. If NULL, no test is left out because of a proof. */
	const struct result *result;

	/* For parsing the commit of an older recording. */
	const struct frontend_options *parsing;
	const struct budget *budget;
	bool wants_calls;    /* find call chains even where the recording decides */
	bool wants_coverage; /* prefer a build folder that has coverage */
};

void selection_release(struct selection *selection);

/* Keeps the selected jobs of one shard, counted from 1. The split is deterministic. */
void selection_shard(struct selection *selection, unsigned shard, unsigned nr_shards);

/* Appends the selected jobs, nearest to the change first. */
void selection_order(id_vec *out, const struct selection *selection);

uint32_t selection_count(const struct selection *selection);

/* The name in machine-readable output, such as "cmocka". */
const char *test_kind_name(enum test_kind kind);

/* Appends a job's command as a shell would need it, starting from the folder "top". */
void job_add_command(struct buffer *out, const struct job *job, const char *top);

/* Appends a word, in quotes if a shell needs them. */
void add_quoted(struct buffer *out, const char *word);

/* Appends a regular expression, in CMake's dialect, that matches "text" literally. */
void add_ctest_literal(struct buffer *out, const char *text);

#endif
