#include "options.h"

#include "util/str.h"
#include "util/suggest.h"

#include <ctype.h>
#include <stdio.h>

enum {
	HELP_COLUMN = 30,
	MOST_JOBS = 1024,
	MOST_LINES = 100000000,
};

static const struct format formats[] = {
	{ "diff", report_diff, true },
	{ "stat", report_stat, true },
	{ "quickfix", report_quickfix, false },
	{ "json", report_json, false },
	{ "sarif", report_sarif, false },
	{ "html", report_html, false },
	{ "markdown", report_markdown, false },
	{ "programs", NULL, false },
	{ "ctest", NULL, false },
};

/* A row with no name is a heading, and one with no help is hidden. */
struct option {
	const char *name;
	char letter;
	const char *value; /* "=<x>" if it needs one, "[=<x>]" if it may have one, else NULL */
	const char *help;

	/* Its effects, of which it may have several. "apply" gets NULL for an omitted value. */
	enum mode mode;
	size_t flag; /* one more than the offset of a bool to set */
	int (*apply)(struct options *options, const char *value, struct error *err);
};

#define FLAG(field) .flag = (offsetof(struct options, field) + 1)

static int parse_number(unsigned *out, const char *text, unsigned least, unsigned most,
			struct error *err)
{
	char *end;
	const unsigned long number = strtoul(text, &end, 10);

	if (!isdigit((unsigned char)*text) || *end || number < least || number > most)
		return error_set(err, "'%s' is not a number from %u to %u", text, least, most);
	*out = number;
	return 0;
}

static int set_budget(struct options *options, const char *value, struct error *err)
{
	options->budget = value;
	return parse_duration(&(int64_t){ 0 }, value, err);
}

static int set_memory(struct options *options, const char *value, struct error *err)
{
	options->memory = value;
	return parse_size(&(int64_t){ 0 }, value, err);
}

static int set_depth(struct options *options, const char *value, struct error *err)
{
	options->depth = value;
	return parse_depth(&(int){ 0 }, value, err);
}

static int set_effort(struct options *options, const char *value, struct error *err)
{
	options->effort = value;
	return parse_effort(&(int){ 0 }, value, err);
}

static int add_exception(struct options *options, const char *value, struct error *err)
{
	if (!*value)
		return error_set(err, "the name of a function is missing");
	str_vec_add(&options->analysis.excepted, value);
	return 0;
}

static int set_mapping(struct options *options, const char *value, struct error *err)
{
	options->analysis.map_functions = equals(value, "function");
	if (!options->analysis.map_functions && !equals(value, "hunk"))
		return error_set(err, "'%s' is neither hunk nor function", value);
	return 0;
}

static int add_entry(struct options *options, const char *value, struct error *err)
{
	if (!*value)
		return error_set(err, "the name of a function is missing");
	vec_push(&options->entries, value);
	return 0;
}

static int set_format(struct options *options, const char *value, struct error *err)
{
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		if (equals(formats[i].name, value)) {
			options->format = &formats[i];
			return 0;
		}
	}
	return error_set(err,
			 "'%s' is none of diff, stat, quickfix, json, sarif, html and markdown, "
			 "nor programs or ctest",
			 value);
}

static int set_stat(struct options *options, const char *value, struct error *err)
{
	return set_format(options, value ? value : "stat", err);
}

static int set_why(struct options *options, const char *value, struct error *err)
{
	const char *colon = strrchr(value, ':');

	options->why_test = value;
	options->why_line = 0;
	if (*value && (!colon || colon[1 + strspn(colon + 1, "-0123456789")]))
		return 0;
	if (!colon || colon == value ||
	    parse_number(&options->why_line, colon + 1, 1, MOST_LINES, err))
		return error_set(err, "'%s' is not <file>:<line>", value);
	options->why_path_length = colon - value;
	return 0;
}

static int set_shard(struct options *options, const char *value, struct error *err)
{
	const char *slash = strchr(value, '/');
	char index[16];

	snprintf(index, sizeof(index), "%.*s", (int)strcspn(value, "/"), value);
	if (!slash || parse_number(&options->nr_shards, slash + 1, 1, MOST_JOBS, err) ||
	    parse_number(&options->shard, index, 1, options->nr_shards, err))
		return error_set(err, "'%s' is not <i>/<n>, with i from 1 to n", value);
	return 0;
}

static int add_hook(struct options *options, const char *name, size_t length, struct error *err)
{
	for (enum hook hook = 0; hook < NR_HOOKS; hook++) {
		if (length == strlen(hook_name(hook)) && !strncmp(name, hook_name(hook), length)) {
			options->hooks |= 1u << hook;
			return 0;
		}
	}
	return error_set(err, "'%.*s' is none of pre-push, pre-commit and commit-msg", (int)length,
			 name);
}

static int set_hook(struct options *options, const char *value, struct error *err)
{
	options->hooks = 0;
	return add_hook(options, value, strlen(value), err);
}

static int add_hooks(struct options *options, const char *value, struct error *err)
{
	if (value && equals(value, "all")) {
		options->hooks = (1u << NR_HOOKS) - 1;
		return 0;
	}
	for (const char *name = value; name;) {
		const size_t length = strcspn(name, ",");

		if (add_hook(options, name, length, err))
			return -1;
		name = name[length] ? name + length + 1 : NULL;
	}
	return 0;
}

static int set_jobs(struct options *options, const char *value, struct error *err)
{
	return parse_number(&options->jobs, value, 1, MOST_JOBS, err);
}

static int set_context(struct options *options, const char *value, struct error *err)
{
	unsigned lines = 0;

	if (parse_number(&lines, value, 0, MOST_LINES, err))
		return -1;
	options->context = (int)lines;
	return 0;
}

static int set_color(struct options *options, const char *value, struct error *err)
{
	if (!value || equals(value, "always"))
		options->color = WHEN_ALWAYS;
	else if (equals(value, "never"))
		options->color = WHEN_NEVER;
	else if (equals(value, "auto"))
		options->color = WHEN_AUTO;
	else
		return error_set(err, "'%s' is none of always, never and auto", value);
	return 0;
}

static int set_no_color(struct options *options, const char *value, struct error *err)
{
	return set_color(options, value ? value : "never", err);
}

static int set_progress(struct options *options, const char *value, struct error *err)
{
	(void)value, (void)err;
	options->progress = WHEN_ALWAYS;
	return 0;
}

static int set_no_progress(struct options *options, const char *value, struct error *err)
{
	(void)value, (void)err;
	options->progress = WHEN_NEVER;
	return 0;
}

/* clang-format off */
static const struct option table[] = {
	{ .help = "What to compare, and how hard to look" },
	{ "cached", 0, NULL, "compare with the index, not the work tree", FLAG(cached) },
	{ "staged", 0, NULL, NULL, FLAG(cached) },
	{ "budget", 0, "=<time>", "wall time: 500ms, 10s (the default), 2m or none", .apply = set_budget },
	{ "memory", 0, "=<size>", "for the analysis: 500M, 2G (the default) or none", .apply = set_memory },
	{ "depth", 0, "=<k>|max", "stop after round k of proofs", .apply = set_depth },
	{ "effort", 0, "=<n>", "let each proof do n times the usual work", .apply = set_effort },
	{ "dataflow", 0, NULL, "no proofs", FLAG(analysis.dataflow_only) },
	{ "mapping", 0, "=hunk|function", "what counts as changed", .apply = set_mapping },
	{ "entry", 0, "=<function>", "where runs start; may be repeated", .apply = add_entry },
	{ "except", 0, "=<function>", "it is meant to differ; judge the rest", .apply = add_exception },
	{ "jobs", 'j', "=<n>", "parse with this many processes", .apply = set_jobs },
	{ "no-cache", 0, NULL, "neither read nor write the cache", FLAG(no_cache) },

	{ .help = "What to show" },
	{ "format", 0, "=<format>", "diff, stat, quickfix, json, sarif, html, markdown", .apply = set_format },
	{ "stat", 0, NULL, "the same as --format=stat", .apply = set_stat },
	{ "direct", 0, NULL, "only the direct lines, and all of those", FLAG(only_direct) },
	{ "all", 0, NULL, "the knock-on lines too, however many", FLAG(shows_all) },
	{ "unified", 'U', "=<n>", "lines of context", .apply = set_context },
	{ "color", 0, "[=<when>]", "always, never or auto", .apply = set_color },
	{ "no-color", 0, NULL, "the same as --color=never", .apply = set_no_color },
	{ "progress", 0, NULL, "show progress, even off a terminal", .apply = set_progress },
	{ "no-progress", 0, NULL, "never show progress", .apply = set_no_progress },
	{ "exit-code", 0, NULL, "exit with 1 unless proved equivalent", FLAG(exit_code) },
	{ "quiet", 'q', NULL, "print nothing; implies --exit-code", FLAG(quiet) },

	{ .help = "Tests" },
	{ "select-tests", 0, NULL, "name the tests that must run; see also --why", MODE_SELECT, FLAG(wants_tests) },
	{ "run", 0, NULL, "run them, nearest to the change first", MODE_SELECT, FLAG(runs) },
	{ "trial", 0, NULL, "run all, and tell what selection would have done", MODE_SELECT, FLAG(trial) },
	{ "shard", 0, "=<i>/<n>", "keep one of n parts of the selection", MODE_SELECT, .apply = set_shard },
	{ "record", 0, "[=<test>]", "store what the tests of a --coverage build run", .mode = MODE_RECORD },

	{ .help = "Other modes" },
	{ "why", 0, "=<file>:<line>", "explain why one line is impacted, or clear", MODE_WHY, .apply = set_why },
	{ "each", 0, NULL, "one verdict for each commit of a range", .mode = MODE_EACH },
	{ "no-merges", 0, NULL, "with --each, leave out merges", FLAG(range.no_merges) },
	{ "first-parent", 0, NULL, "with --each, follow only first parents", FLAG(range.first_parent) },
	{ "doctor", 0, NULL, "show what was found, and how to mend each gap", .mode = MODE_DOCTOR },
	{ "configure", 0, NULL, "run the project's configure step, and use it", .mode = MODE_CONFIGURE },
	{ "install-hooks", 0, "[=<names>]", "pre-push (default), pre-commit, commit-msg or all", MODE_INSTALL_HOOKS, .apply = add_hooks },
	{ "uninstall-hooks", 0, "[=<names>]", "remove them, and put back what was there", MODE_UNINSTALL_HOOKS, .apply = add_hooks },
	{ "hook", 0, "=<name>", "act as a hook, whose arguments follow", MODE_HOOK, .apply = set_hook },
	{ "version", 0, NULL, "print the version", .mode = MODE_VERSION },
	{ "help", 'h', NULL, "print this; \"git cia --help\" shows the manual", .mode = MODE_HELP },
	{ "git-completion-helper", 0, NULL, NULL, .mode = MODE_LIST_OPTIONS },
};
/* clang-format on */

#define each_option(option) \
	for (const struct option *option = table; option < table + ARRAY_SIZE(table); option++)

static bool needs_value(const struct option *option)
{
	return option->value && *option->value == '=';
}

static int fail_unknown(const char *arg, struct error *err)
{
	const char *known[ARRAY_SIZE(table)], *start = arg + strspn(arg, "-");
	char name[64];
	size_t nr = 0;

	snprintf(name, sizeof(name), "%.*s", (int)strcspn(start, "="), start);
	each_option(option)
		if (option->name && option->help)
			known[nr++] = option->name;

	const char *meant = suggest(name, known, nr);

	if (meant)
		return error_set(err, "unknown option '%s'; did you mean '--%s'?", arg, meant);
	return error_set(err, "unknown option '%s'; see 'git cia -h'", arg);
}

/* Sets "value" to what is joined to the option, if anything is. */
static const struct option *find_option(const char *arg, const char **value)
{
	const char *long_name = skip_prefix(arg, "--");

	each_option(option) {
		const char *rest =
			long_name && option->name ? skip_prefix(long_name, option->name) : NULL;

		if (rest && (!*rest || *rest == '=')) {
			*value = *rest ? rest + 1 : NULL;
			return option;
		}
		if (!long_name && option->letter == arg[1] && (option->value || !arg[2])) {
			*value = arg[2] ? arg + 2 : NULL;
			return option;
		}
	}
	return NULL;
}

static bool modes_combine(enum mode earlier, enum mode later)
{
	return later == earlier || later == MODE_HELP ||
	       (MIN(earlier, later) == MODE_WHY && MAX(earlier, later) == MODE_SELECT);
}

static int apply(struct options *options, const struct option *option, const char *value,
		 struct error *err)
{
	struct error cause;

	if (value && !option->value)
		return error_set(err, "--%s takes no value", option->name);
	if (!value && needs_value(option))
		return error_set(err, "--%s needs a value, as in --%s%s", option->name,
				 option->name, option->value);
	if (option->mode && options->mode && !modes_combine(options->mode, option->mode))
		return error_set(err, "--%s and --%s cannot be used together", options->mode_option,
				 option->name);
	if (option->mode && !(option->mode == MODE_WHY && options->mode == MODE_SELECT)) {
		options->mode = option->mode;
		options->mode_option = option->name;
		options->mode_value = value;
	}
	if (option->flag)
		*(bool *)((char *)options + option->flag - 1) = true;
	if (option->apply && option->apply(options, value, &cause))
		return error_set(err, "--%s: %s", option->name, cause.message);
	return 0;
}

/* --why is about a test if its value is no line, or if tests are asked for. */
static int check_test_options(struct options *options, struct error *err)
{
	const bool is_plain = options->format == formats;

	if (options->mode == MODE_WHY && options->why_line)
		options->why_test = NULL;
	if (options->why_test)
		options->mode = MODE_SELECT;
	options->runs |= options->trial;
	if (options->mode == MODE_RECORD && (options->revisions.nr || options->cached))
		return error_set(err, "--record is always of HEAD, and takes a test after '='");
	if (options->mode != MODE_SELECT && !options->format->render)
		return error_set(err, "the format '%s' needs --select-tests",
				 options->format->name);
	if (options->why_test && options->runs)
		return error_set(err,
				 "--why runs no test, so --run and --trial cannot be used with it");
	if (options->trial && options->nr_shards)
		return error_set(err, "--trial and --shard cannot be used together");
	if (options->mode == MODE_SELECT && !is_plain && (options->runs || options->why_test))
		return error_set(err, "--%s cannot write the format '%s'",
				 options->runs ? "run" : "why", options->format->name);
	return 0;
}

static int check_combination(struct options *options, struct error *err)
{
	if (check_test_options(options, err))
		return -1;

	const enum mode mode = options->mode;
	const char *format = options->format->name;

	options->exit_code |= options->quiet;
	if (mode != MODE_REPORT && options->format != formats &&
	    !(mode == MODE_EACH && equals(format, "json")) &&
	    !(mode == MODE_SELECT && has_word("json programs ctest", format)))
		return error_set(err, "--%s cannot write the format '%s'", options->mode_option,
				 format);
	if (options->only_direct &&
	    (options->shows_all || (mode != MODE_REPORT && mode != MODE_EACH)))
		return error_set(err, "--direct and --%s cannot be used together",
				 options->shows_all ? "all" : options->mode_option);
	if (mode == MODE_CONFIGURE && (options->revisions.nr || options->cached))
		return error_set(
			err, "--configure is of the work tree, and takes its arguments after '--'");
	if (mode != MODE_EACH && (options->range.no_merges || options->range.first_parent))
		return error_set(err, "--%s needs --each",
				 options->range.no_merges ? "no-merges" : "first-parent");
	if (options->analysis.excepted.nr && mode != MODE_REPORT && mode != MODE_EACH &&
	    mode != MODE_WHY)
		return error_set(err, "--except and --%s cannot be used together",
				 options->mode_option);
	if (mode == MODE_EACH && options->cached)
		return error_set(err, "--each and --cached cannot be used together");
	if (mode == MODE_EACH && !options->revisions.nr)
		return error_set(err, "--each needs a range, as in 'git cia --each main..'");
	if ((mode == MODE_INSTALL_HOOKS || mode == MODE_UNINSTALL_HOOKS) && options->revisions.nr)
		return error_set(err, "--%s takes its names after '=', as in --%s=%s",
				 options->mode_option, options->mode_option,
				 options->revisions.at[0]);
	return 0;
}

int options_parse(struct options *out, int argc, char **argv, struct error *err)
{
	*out = (struct options){ .format = formats, .context = CONTEXT_DEFAULT };
	for (int i = 1; i < argc && out->mode != MODE_HELP; i++) {
		const char *arg = argv[i], *value = NULL;

		if (out->has_separator) {
			vec_push(&out->paths, arg);
		} else if (equals(arg, "--")) {
			out->has_separator = true;
		} else if (*arg != '-' || !arg[1]) {
			vec_push(&out->revisions, arg);
		} else {
			const struct option *option = find_option(arg, &value);

			if (!option)
				return fail_unknown(arg, err);
			if (!value && needs_value(option) && i + 1 < argc)
				value = argv[++i];
			if (apply(out, option, value, err))
				return -1;
		}
	}
	return out->mode == MODE_HELP ? 0 : check_combination(out, err);
}

void options_release(struct options *options)
{
	vec_release(&options->revisions);
	vec_release(&options->paths);
	vec_release(&options->entries);
	vec_release(&options->analysis.excepted);
}

static void add_option_help(struct buffer *out, const struct option *option)
{
	const size_t start = out->size;

	buffer_add_string(out, "  ");
	if (option->letter)
		buffer_printf(out, "-%c, ", option->letter);
	buffer_printf(out, "--%s%s ", option->name, option->value ? option->value : "");
	text_pad(out, out->size - start, HELP_COLUMN);
	buffer_printf(out, "%s\n", option->help);
}

void options_add_help(struct buffer *out)
{
	buffer_add_string(out,
			  "usage: git cia [<options>] [<old> [<new>]] [-- <path>...]\n"
			  "   or: git cia [<options>] (<old>..<new> | <old>...<new> | <commit>^!)\n"
			  "\n"
			  "Show the unchanged lines of C that now behave differently.\n");
	each_option(option) {
		if (!option->name)
			buffer_printf(out, "\n%s\n", option->help);
		else if (option->help)
			add_option_help(out, option);
	}
}

void options_add_names(struct buffer *out)
{
	each_option(option)
		if (option->name && option->help)
			buffer_printf(out, "--%s%s\n", option->name,
				      needs_value(option) ? "=" : "");
}
