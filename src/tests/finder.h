/* The state in which tests and their commands are put together, shared by the files that do that.
 */
#ifndef TESTS_FINDER_H
#define TESTS_FINDER_H

#include "repo/git.h"
#include "tests/suite.h"

#define NO_JOB UINT32_MAX

/* How a setting or a list runs a program. */
struct binding {
	uint32_t job; /* that runs it with no arguments, or NO_JOB */
	bool is_bound;
	const struct listed_test *listed;    /* whose job that is, or NULL */
	const struct test_setting *template; /* by which its tests run singly, or NULL */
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
	struct binary **entered;  /* by source: the program of its configured entries */
	str_vec run_scripts;	  /* that some command names */
};

#define ARGS(finder, ...) \
	arena_copy((finder)->arena, GIT_ARGS(__VA_ARGS__), ARRAY_SIZE(GIT_ARGS(__VA_ARGS__)), \
		   sizeof(char *))

/* find.c */
uint32_t finder_add_job(struct finder *finder, struct job job);
void finder_add_test(struct finder *finder, struct test test, struct subject subject);
const struct source *finder_source(const struct finder *finder, uint32_t source);

/* The source at a path, or IR_NONE. Accepts NULL. */
uint32_t finder_source_of(const struct finder *finder, const char *path);

/* From the top of the repository; NULL if it lies outside. */
const char *finder_path(const struct finder *finder, const char *path);

/* The script that a word of a command names, which is then no test of its own. */
const char *finder_note_script(struct finder *finder, const char *word);
struct job finder_program_job(struct finder *finder, const struct binary *binary);

/* settings.c: the tests in .cia.yml. */
void add_setting(struct finder *finder, const struct test_setting *setting);

/* The job that a template gives for one file or name. */
struct job template_job(struct finder *finder, const struct test_setting *setting, const char *name,
			const char *word);

/* proposals.c */
void propose_settings(struct finder *finder);

/* automake-tests.c: gives the tests that Automake lists its way of running them, and adds the rest.
 */
void apply_automake(struct finder *finder);

#endif
