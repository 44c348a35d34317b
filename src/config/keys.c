#include "config/keys.h"

#include "util/budget.h"
#include "util/limits.h"
#include "util/str.h"
#include "util/suggest.h"
#include "util/words.h"

#include <ctype.h>
#include <regex.h>
#include <strings.h>

#define DURATION_LIMIT_MS (365 * 24 * 3600e3)
#define PATTERN_LIMIT 200

static const char *const key_names[NR_KEYS] = {
	[KEY_BUDGET] = "budget",
	[KEY_MEMORY] = "memory",
	[KEY_DEPTH] = "depth",
	[KEY_EFFORT] = "effort",
	[KEY_COMPILE_COMMANDS] = "compile_commands",
	[KEY_CFLAGS] = "cflags",
	[KEY_EXCLUDE] = "exclude",
	[KEY_IGNORE] = "ignore",
	[KEY_ENTRY] = "entry",
	[KEY_FUNCTIONS] = "functions",
	[KEY_HOOKS] = "hooks",
	[KEY_TESTS] = "tests",
	[KEY_BUILD_DIR] = "build_dir",
	[KEY_RECORDING] = "recording",
	[KEY_CONFIGURATIONS] = "configurations",
};

static const char *const hook_names[NR_HOOKS] = {
	[HOOK_PRE_PUSH] = "pre-push",
	[HOOK_PRE_COMMIT] = "pre-commit",
	[HOOK_COMMIT_MSG] = "commit-msg",
};

static const char *const hook_key_names[] = {
	[HOOK_KEY_BUDGET] = "budget",
	[HOOK_KEY_BLOCK] = "block",
	[HOOK_KEY_BLOCK_DIRECT] = "block-direct",
	[HOOK_KEY_PATTERNS] = "patterns",
};

static const char *const effect_names[] = {
	[EFFECT_PURE] = "pure",
	[EFFECT_OUTPUT] = "output",
	[EFFECT_ALLOCATOR] = "allocator",
	[EFFECT_NORETURN] = "noreturn",
};

const char *hook_name(enum hook hook)
{
	return hook_names[hook];
}

static bool same_name(const char *a, const char *b)
{
	for (;; a++, b++) {
		a += strspn(a, "-_");
		b += strspn(b, "-_");
		if (tolower((unsigned char)*a) != tolower((unsigned char)*b))
			return false;
		if (!*a)
			return true;
	}
}

int find_name(const char *name, const char *const *known, size_t nr, const char *what,
	      struct error *err)
{
	struct buffer choices = { 0 };

	for (size_t i = 0; i < nr; i++)
		if (same_name(name, known[i]))
			return (int)i;

	const char *near = suggest(name, known, nr);

	if (near)
		return error_set(err, "unknown %s '%s'; did you mean '%s'?", what, name, near);
	for (size_t i = 0; i < nr; i++)
		buffer_printf(&choices, "%s%s", !i ? "" : i + 1 < nr ? ", " : " or ", known[i]);
	error_set(err, "unknown %s '%s'; use %s", what, name, buffer_string(&choices));
	buffer_release(&choices);
	return -1;
}

int find_key(const char *name, struct error *err)
{
	return find_name(name, key_names, NR_KEYS, "key", err);
}

int find_hook(const char *name, struct error *err)
{
	return find_name(name, hook_names, NR_HOOKS, "hook", err);
}

int find_hook_key(enum hook hook, const char *name, struct error *err)
{
	const size_t nr = hook == HOOK_COMMIT_MSG ? ARRAY_SIZE(hook_key_names) : HOOK_KEY_PATTERNS;

	return find_name(name, hook_key_names, nr, "key", err);
}

/* Whether "text" is "word", in any case and between any blanks. */
static bool spells(const char *text, const char *word)
{
	const size_t length = strlen(word);

	text += strspn(text, BLANKS);
	return !strncasecmp(text, word, length) && !text[length + strspn(text + length, BLANKS)];
}

/* Returns what follows the number, or NULL. Unlike strtod(), it knows no locale and no "inf". */
static const char *read_decimal(double *out, const char *at)
{
	const char *start = at += strspn(at, BLANKS);
	double scale = 1;

	for (*out = 0; isdigit((unsigned char)*at); at++)
		*out = *out * 10 + (*at - '0');
	if (*at == '.' && isdigit((unsigned char)at[1]))
		for (at++; isdigit((unsigned char)*at); at++)
			*out += (*at - '0') * (scale /= 10);
	return at == start ? NULL : at;
}

int parse_duration(int64_t *ms, const char *text, struct error *err)
{
	static const struct {
		const char *name;
		int ms;
	} units[] = {
		{ "", 1000 },	  { "ms", 1 },	       { "msec", 1 },	     { "s", 1000 },
		{ "sec", 1000 },  { "second", 1000 },  { "seconds", 1000 },  { "m", 60000 },
		{ "min", 60000 }, { "minute", 60000 }, { "minutes", 60000 }, { "h", 3600000 },
	};
	double number;
	const char *unit = read_decimal(&number, text);

	if (spells(text, "none")) {
		*ms = BUDGET_NONE;
		return 0;
	}
	for (size_t i = 0; unit && i < ARRAY_SIZE(units); i++) {
		if (!spells(unit, units[i].name))
			continue;
		if (number * units[i].ms > DURATION_LIMIT_MS)
			return error_set(err, "'%s' is over a year; use 'none' for no limit", text);
		*ms = (int64_t)(number * units[i].ms + 0.5);
		return 0;
	}
	return error_set(err, "'%s' is not a time; use one like 500ms, 10s or 2m, or 'none'", text);
}

int parse_size(int64_t *bytes, const char *text, struct error *err)
{
	static const char *const units[][2] = { { "m", "mb" }, { "g", "gb" } };
	double number;
	const char *unit = read_decimal(&number, text);

	*bytes = BUDGET_NONE;
	if (spells(text, "none"))
		return 0;
	for (size_t i = 0; unit && i < ARRAY_SIZE(units); i++) {
		if (spells(unit, units[i][0]) || spells(unit, units[i][1])) {
			*bytes = (int64_t)(MIN(number, 1e6) * (1 << (20 + 10 * i)));
			return 0;
		}
	}
	return error_set(err, "'%s' is not a size; use one like 500M or 2G, or 'none'", text);
}

static bool read_count(int *out, const char *text)
{
	double number;
	const char *rest = read_decimal(&number, text);

	if (!rest || !spells(rest, "") || strchr(text, '.') || number >= INT_MAX)
		return false;
	*out = (int)number;
	return true;
}

int parse_depth(int *depth, const char *text, struct error *err)
{
	if (spells(text, "max"))
		*depth = DEPTH_MAX;
	else if (!read_count(depth, text))
		return error_set(err, "'%s' is not a depth; use a number from 0, or 'max'", text);
	return 0;
}

int parse_effort(int *effort, const char *text, struct error *err)
{
	if (!read_count(effort, text) || *effort < 1 || *effort > MAX_EFFORT)
		return error_set(err, "'%s' is not an effort; use a number from 1 to %d", text,
				 MAX_EFFORT);
	return 0;
}

static int parse_block(int *block, enum hook hook, const char *text, struct error *err)
{
	const char *over = text + strspn(text, BLANKS);

	if (spells(text, "never") || spells(text, "false"))
		*block = BLOCK_NEVER;
	else if (hook == HOOK_COMMIT_MSG && (spells(text, "unproved") || spells(text, "true")))
		*block = 0;
	else if (!read_count(block, strncasecmp(over, "over", 4) ? text : over + 4))
		return error_set(err, "'%s' is no rule for blocking; use 'never' or %s", text,
				 hook == HOOK_COMMIT_MSG ? "'unproved'"
							 : "a number of impacted lines");
	return 0;
}

bool is_identifier(const char *text)
{
	for (const char *at = text; *at; at++)
		if (!isalnum((unsigned char)*at) && !strchr("_$", *at) && isascii(*at))
			return false;
	return *text && !isdigit((unsigned char)*text);
}

static int add_entries(struct config *config, const char *value, struct error *err)
{
	const uint32_t before = config->entries.nr;

	if (spells(value, "auto") || spells(value, "exported")) {
		config->entry_mode = spells(value, "auto") ? ENTRY_AUTO : ENTRY_EXPORTED;
		config->entries.nr = 0;
		return 0;
	}
	split_at(&config->entries, value, BLANKS ",", &config->arena);

	bool is_valid = config->entries.nr > before;

	for (uint32_t i = before; i < config->entries.nr; i++)
		is_valid &= is_identifier(config->entries.at[i]);
	if (!is_valid)
		return error_set(err, "'%s' is not 'auto', 'exported' or a function's name", value);
	config->entry_mode = ENTRY_LISTED;
	return 0;
}

int set_function(struct config *config, const char *name, const char *effect, struct error *err)
{
	if (!is_identifier(name))
		return error_set(err, "'%s' is not a function's name", name);

	const int found = find_name(effect, effect_names, ARRAY_SIZE(effect_names), "effect", err);

	if (found < 0)
		return -1;
	vec_each(function, &config->functions)
		if (equals(function->name, name)) {
			function->effect = (enum function_effect)found;
			return 0;
		}
	vec_push(&config->functions, (struct function_setting){ arena_strdup(&config->arena, name),
								(enum function_effect)found });
	return 0;
}

static int set_function_pair(struct config *config, const char *pair, struct error *err)
{
	const size_t length = strcspn(pair, "=");
	const char *effect = pair + length + 1;

	if (!pair[length])
		return error_set(err, "'%s' is not of the form <function>=<effect>", pair);
	return set_function(config, trimmed(&config->arena, pair, length),
			    trimmed(&config->arena, effect, strlen(effect)), err);
}

int set_key(struct config *config, enum key key, const char *value, struct error *err)
{
	if (!*value)
		return error_set(err, "'%s' needs a value", key_names[key]);
	switch (key) {
	case KEY_BUDGET:
		return parse_duration(&config->budget_ms, value, err);
	case KEY_MEMORY:
		return parse_size(&config->memory, value, err);
	case KEY_EFFORT:
		return parse_effort(&config->effort, value, err);
	case KEY_DEPTH:
		return parse_depth(&config->depth, value, err);
	case KEY_COMPILE_COMMANDS:
		config->compile_commands = arena_strdup(&config->arena, value);
		return 0;
	case KEY_BUILD_DIR:
		config->build_dir = arena_strdup(&config->arena, value);
		return 0;
	case KEY_RECORDING:
		config->recording = arena_strdup(&config->arena, value);
		return 0;
	case KEY_CFLAGS:
		split_shell_words(&config->cflags, value, &config->arena);
		return 0;
	case KEY_EXCLUDE:
	case KEY_IGNORE:
		if (*value == '!')
			return error_set(err, "'%s': a pattern cannot be negated", value);
		vec_push(key == KEY_EXCLUDE ? &config->exclude : &config->ignore,
			 arena_strdup(&config->arena, value));
		return 0;
	case KEY_ENTRY:
		return add_entries(config, value, err);
	case KEY_FUNCTIONS:
		return set_function_pair(config, value, err);
	default:
		return error_set(err, "'%s' takes no single value", key_names[key]);
	}
}

/* Counted or stacked repeats, and back references, can make regcomp() exhaust time and memory. */
static bool is_cheap_pattern(const char *pattern)
{
	unsigned nr_repeats = 0;

	for (const char *at = pattern; *at; at++) {
		if (*at == '{' || (*at == '\\' && isdigit((unsigned char)at[1])))
			return false;
		if (*at == '\\' && at[1])
			at++;
		else if (strchr("*+?", *at) &&
			 (++nr_repeats > 12 || (at[1] && strchr("*+?", at[1]))))
			return false;
	}
	return strlen(pattern) <= PATTERN_LIMIT;
}

static int add_pattern(struct config *config, str_vec *patterns, const char *pattern,
		       struct error *err)
{
	regex_t compiled;

	if (!is_cheap_pattern(pattern))
		return error_set(err,
				 "the pattern '%s' is too involved; split it, and use no {n} "
				 "or back reference",
				 pattern);
	if (!*pattern || regcomp(&compiled, pattern, REG_EXTENDED | REG_ICASE | REG_NOSUB))
		return error_set(err, "'%s' is not an extended regular expression", pattern);
	regfree(&compiled);
	vec_push(patterns, arena_strdup(&config->arena, pattern));
	return 0;
}

int set_hook_key(struct config *config, enum hook hook, enum hook_key key, const char *value,
		 struct error *err)
{
	struct hook_setting *setting = &config->hooks[hook];

	if (key == HOOK_KEY_BUDGET)
		return parse_duration(&setting->budget_ms, value, err);
	if (key == HOOK_KEY_BLOCK_DIRECT)
		return parse_block(&setting->block_direct, HOOK_PRE_PUSH, value, err);
	if (key == HOOK_KEY_BLOCK)
		return parse_block(&setting->block, hook, value, err);
	setting->has_patterns = true;
	return add_pattern(config, &setting->patterns, value, err);
}
