/* Settings. Options override "git config cia.*", which overrides .cia.yml. */
#ifndef CONFIG_CONFIG_H
#define CONFIG_CONFIG_H

#include "repo/repo.h"
#include "util/arena.h"
#include "util/error.h"
#include "util/vec.h"

#include <limits.h>
#include <stdbool.h>

#define DEPTH_MAX INT_MAX
#define BLOCK_NEVER INT_MAX
#define CONFIG_FILE ".cia.yml"
#define CONFIG_TOO_LARGE CONFIG_FILE " is over the limit of %d MB", MAX_SETTINGS_MB

enum entry_mode {
	ENTRY_AUTO,
	ENTRY_EXPORTED,
	ENTRY_LISTED,
};

enum function_effect {
	EFFECT_PURE,
	EFFECT_OUTPUT,
	EFFECT_ALLOCATOR,
	EFFECT_NORETURN,
};

struct function_setting {
	const char *name;
	enum function_effect effect;
};

enum hook {
	HOOK_PRE_PUSH,
	HOOK_PRE_COMMIT,
	HOOK_COMMIT_MSG,
	NR_HOOKS
};

struct hook_setting {
	int64_t budget_ms;
	/*
	 * Refuse when more lines than this are impacted, or BLOCK_NEVER. For commit-msg any other
	 * value refuses a claim that is not proved.
	 */
	int block;
	int block_direct; /* the same for the direct lines alone */
	/* commit-msg: extended regular expressions, to match against the message in any case */
	str_vec patterns;
	bool has_patterns; /* if false, the default patterns apply */
};

/* "source", "entry" and "each" may be NULL. */
struct test_setting {
	const char *name, *run, *source, *entry, *each;
	bool is_template; /* "run" has {}, for each file or each test of "source" */
	str_vec inputs;
};

/* A build that is analysed beside the default one. */
struct configuration_setting {
	const char *name;
	const char *compile_commands; /* NULL to use the default build's */
	str_vec cflags;
};

struct config {
	int64_t budget_ms; /* or BUDGET_NONE */
	int64_t memory;	   /* in bytes, or BUDGET_NONE */
	int depth;	   /* or DEPTH_MAX */
	int effort;	   /* multiplies the limits on the work of proofs */
	const char *compile_commands;
	str_vec cflags, exclude, ignore;
	VEC(struct configuration_setting) configurations;
	enum entry_mode entry_mode;
	str_vec entries;
	VEC(struct function_setting) functions;
	struct hook_setting hooks[NR_HOOKS];
	VEC(struct test_setting) tests;
	const char *build_dir, *recording; /* for the tests; NULL unless set */
	struct arena arena;
};

/* Sets the defaults. */
void config_init(struct config *config);
void config_release(struct config *config);

/* Applies .cia.yml, from the work tree or else from "version", and then "git config cia.*". */
int config_load(struct config *config, struct repo *repo, const struct version *version,
		struct error *err);

/* Applies the bytes of a .cia.yml. An error names the line. */
int config_parse(struct config *config, const char *bytes, size_t size, struct error *err);

/*
 * Sets one key, such as "budget", "depth" or "hooks.pre-push.block". A list grows by the value.
 * The error says what is wrong with the value, and leaves it to the caller to say where it was.
 */
int config_set(struct config *config, const char *key, const char *value, struct error *err);

/* Replaces the entry points by these functions, as --entry does. */
void config_set_entries(struct config *config, const char *const *names, uint32_t nr);

/* Whether "after" weakens the analysis: it ignores or assumes something that "before" does not. */
bool config_trusts_more(const struct config *before, const struct config *after);

/* "pre-push" and so on. */
const char *hook_name(enum hook hook);

/* "500ms", "10 S", "1.5m", a bare number of seconds, or "none" for BUDGET_NONE. */
int parse_duration(int64_t *ms, const char *text, struct error *err);

/* "500M", "1.5 GB", or "none" for BUDGET_NONE. */
int parse_size(int64_t *bytes, const char *text, struct error *err);

/* A number, or "max" for DEPTH_MAX. */
int parse_depth(int *depth, const char *text, struct error *err);
int parse_effort(int *effort, const char *text, struct error *err);

#endif
