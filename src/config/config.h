/* Settings: options beat "git config cia.*", which beats .cia.yml. */
#ifndef CONFIG_CONFIG_H
#define CONFIG_CONFIG_H

#include "util/arena.h"
#include "util/vec.h"

#include <limits.h>
#include <stdbool.h>

#define DEPTH_MAX INT_MAX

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

struct config {
	int64_t budget_ms; /* or BUDGET_NONE */
	int depth;	   /* or DEPTH_MAX */
	const char *compile_commands;
	str_vec cflags, exclude, ignore;
	enum entry_mode entry_mode;
	str_vec entries;
	VEC(struct function_setting) functions;
	struct arena arena;
};

#endif
