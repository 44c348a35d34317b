/* The state of test discovery, shared by find.c and the files named below. */
#ifndef TESTS_FINDER_H
#define TESTS_FINDER_H

#include "repo/git.h"
#include "tests/suite.h"

#define NO_JOB UINT32_MAX

/* How .cia.yml or the build's test list runs a program. */
struct binding {
	uint32_t job; /* the job that runs it with no arguments, or NO_JOB */
	bool is_bound;
	const struct listed_test *listed;    /* the list entry of that job, or NULL */
	const struct test_setting *template; /* the command for one of its tests, or NULL */
};

struct finder {
	struct suite *suite;
	struct selection *selection;
	independence_test *are_independent;
	const struct change *change;
	struct arena *arena;
	const char *top;
	struct intern names;	  /* of tests and programs */
	struct binding *bindings; /* by source */
	struct binary **entered;  /* by source: the program for tests with an "entry" */
	str_vec run_scripts;	  /* scripts that a test's command runs */
};

#define ARGS(finder, ...) \
	arena_copy((finder)->arena, GIT_ARGS(__VA_ARGS__), ARRAY_SIZE(GIT_ARGS(__VA_ARGS__)), \
		   sizeof(char *))

/* find.c */
uint32_t finder_add_job(struct finder *finder, struct job job);
void finder_add_test(struct finder *finder, struct test test, struct test_info info);
const struct source *finder_source(const struct finder *finder, uint32_t source);

/* The source at a path, or IR_NONE. Accepts NULL. */
uint32_t finder_source_of(const struct finder *finder, const char *path);

/* The path relative to the top of the repository, or NULL if it lies outside. */
const char *finder_path(const struct finder *finder, const char *path);

/*
 * If a word of a command is a test script, returns its path and notes that it is no separate test.
 */
const char *finder_note_script(struct finder *finder, const char *word);
struct job finder_program_job(struct finder *finder, const struct binary *binary);

/* settings.c: the tests in .cia.yml. */
void add_setting(struct finder *finder, const struct test_setting *setting);

/* The job for a setting whose command has "{}", which is replaced by "word". */
struct job template_job(struct finder *finder, const struct test_setting *setting, const char *name,
			const char *word);

/* proposals.c: suggests lines for .cia.yml. */
void propose_settings(struct finder *finder);

/* automake-tests.c: gives the tests in TESTS Automake's commands, and adds those not yet found. */
void apply_automake(struct finder *finder);

#endif
