/* The settings by name, for the readers of .cia.yml and of git's configuration. */
#ifndef CONFIG_KEYS_H
#define CONFIG_KEYS_H

#include "config/config.h"

enum key {
	KEY_BUDGET,
	KEY_DEPTH,
	KEY_EFFORT,
	KEY_COMPILE_COMMANDS,
	KEY_CFLAGS,
	KEY_EXCLUDE,
	KEY_IGNORE,
	KEY_ENTRY,
	KEY_FUNCTIONS,
	KEY_HOOKS,
	KEY_TESTS,
	KEY_BUILD_DIR,
	KEY_RECORDING,
	KEY_CONFIGURATIONS,
	KEY_MEMORY,
	NR_KEYS
};

enum hook_key {
	HOOK_KEY_BUDGET,
	HOOK_KEY_BLOCK,
	HOOK_KEY_BLOCK_DIRECT,
	HOOK_KEY_PATTERNS,
};

/*
 * Finds a name, ignoring case, hyphens and underscores. Returns its index, or -1 with an error that
 * calls it an unknown "what" and suggests a known name.
 */
int find_name(const char *name, const char *const *known, size_t nr, const char *what,
	      struct error *err);

/* These are find_name() on their lists. */
int find_key(const char *name, struct error *err);
int find_hook(const char *name, struct error *err);
int find_hook_key(enum hook hook, const char *name, struct error *err);

/* These parse and store a value. A setting that is a list is appended to. */
int set_key(struct config *config, enum key key, const char *value, struct error *err);
int set_hook_key(struct config *config, enum hook hook, enum hook_key key, const char *value,
		 struct error *err);
int set_function(struct config *config, const char *name, const char *effect, struct error *err);

bool is_identifier(const char *text);

#endif
