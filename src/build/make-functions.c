/* Make's text functions. A result that depends on unknown text is unknown. */
#include "build/makefile.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#include <sys/utsname.h>

struct call {
	struct makefile *make;
	struct buffer *out;
	size_t start; /* of the result in "out" */
	const char *const *args;
	str_vec words; /* of the last argument */
};

static void add_word(struct call *call, const char *word)
{
	if (!*word || !spend_work(&call->make->work_left, strlen(word)))
		return;
	if (call->out->size > call->start)
		buffer_add_char(call->out, ' ');
	buffer_add_string(call->out, word);
}

#define ADD_FORMATTED(call, ...) \
	((call)->make->work_left > 0 \
		 ? add_word(call, arena_printf(&(call)->make->scratch, __VA_ARGS__)) \
		 : (void)0)

bool make_matches(const char *pattern, const char *word)
{
	const size_t before = strcspn(pattern, "%");

	if (!pattern[before])
		return equals(pattern, word);
	return !strncmp(pattern, word, before) && ends_with(word + before, pattern + before + 1);
}

static void apply_subst(struct call *call)
{
	const char *from = call->args[0], *to = call->args[1], *text = call->args[2];

	for (const char *found; *from && (found = strstr(text, from)) &&
				spend_work(&call->make->work_left, strlen(to));
	     text = found + strlen(from))
		buffer_printf(call->out, "%.*s%s", (int)(found - text), text, to);
	buffer_add_string(call->out, text);
}

static void apply_patsubst(struct call *call)
{
	const char *from = trimmed(&call->make->scratch, call->args[0], strlen(call->args[0]));
	const char *to = call->args[1];
	const size_t before = strcspn(from, "%"), kept = strcspn(to, "%");

	vec_each(word, &call->words)
		if (!make_matches(from, *word))
			add_word(call, *word);
		else if (from[before] && to[kept])
			ADD_FORMATTED(call, "%.*s%.*s%s", (int)kept, to,
				      (int)(strlen(*word) + 1 - strlen(from)), *word + before,
				      to + kept + 1);
		else
			add_word(call, to);
}

static void apply_findstring(struct call *call)
{
	if (strstr(call->args[0], UNKNOWN) == NULL && strstr(call->args[1], call->args[0]))
		add_word(call, call->args[0]);
	else if (strstr(call->args[0], UNKNOWN) || strstr(call->args[1], UNKNOWN))
		add_word(call, UNKNOWN);
}

static void filter_words(struct call *call, bool keep_matches)
{
	str_vec patterns = { 0 };

	split_at(&patterns, call->args[0], BLANKS, &call->make->scratch);
	vec_each(word, &call->words) {
		bool matches = false;

		if (!spend_work(&call->make->work_left, patterns.nr))
			break;
		vec_each(pattern, &patterns)
			matches = matches || make_matches(*pattern, *word);
		if (matches == keep_matches || strstr(*word, UNKNOWN))
			add_word(call, *word);
	}
	if (strstr(call->args[0], UNKNOWN))
		add_word(call, UNKNOWN);
	vec_release(&patterns);
}

static void apply_filter(struct call *call)
{
	filter_words(call, true);
}

static void apply_filter_out(struct call *call)
{
	filter_words(call, false);
}

static void apply_strip(struct call *call)
{
	vec_each(word, &call->words)
		add_word(call, *word);
}

static int compare_words(const void *a, const void *b)
{
	return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static void apply_sort(struct call *call)
{
	vec_sort(&call->words, compare_words);
	vec_each(word, &call->words)
		if (word == call->words.at || !equals(word[-1], *word))
			add_word(call, *word);
}

static void add_word_at(struct call *call, unsigned long position)
{
	if (position && position <= call->words.nr)
		add_word(call, call->words.at[position - 1]);
}

static void apply_word(struct call *call)
{
	if (strstr(call->args[1], UNKNOWN))
		add_word(call, UNKNOWN);
	else
		add_word_at(call, strtoul(call->args[0], NULL, 10));
}

static void apply_firstword(struct call *call)
{
	add_word_at(call, 1);
}

static void apply_lastword(struct call *call)
{
	add_word_at(call, call->words.nr);
}

static void apply_dir(struct call *call)
{
	vec_each(word, &call->words)
		if (strchr(*word, '/'))
			ADD_FORMATTED(call, "%.*s", (int)(path_basename(*word) - *word), *word);
		else
			add_word(call, strstr(*word, UNKNOWN) ? UNKNOWN : "./");
}

static void apply_notdir(struct call *call)
{
	vec_each(word, &call->words)
		add_word(call, path_basename(*word));
}

static void apply_basename(struct call *call)
{
	vec_each(word, &call->words)
		ADD_FORMATTED(call, "%.*s", (int)(path_extension(*word) - *word), *word);
}

static void apply_addprefix(struct call *call)
{
	vec_each(word, &call->words)
		ADD_FORMATTED(call, "%s%s", call->args[0], *word);
}

static void apply_addsuffix(struct call *call)
{
	vec_each(word, &call->words)
		ADD_FORMATTED(call, "%s%s", *word, call->args[0]);
}

static const char *current_folder(struct makefile *make)
{
	return path_join(&make->scratch, BUILD_ROOT, make->folder);
}

static void apply_abspath(struct call *call)
{
	vec_each(word, &call->words)
		add_word(call, path_join(&call->make->scratch, current_folder(call->make), *word));
}

static void add_matches(struct call *call, const char *word)
{
	struct makefile *make = call->make;
	const char *pattern = reader_path(&make->scratch, make->folder, word);
	str_vec paths = { 0 };

	if (!pattern || !spend_work(&make->work_left, make->reader->tree->snapshot->nr_files / 8)) {
		add_word(call, UNKNOWN);
		return;
	}
	reader_glob(&paths, make->reader, pattern, false);
	vec_each(path, &paths)
		if (path_within(*path, make->folder) && *word != '/')
			add_word(call, path_within(*path, make->folder));
		else
			ADD_FORMATTED(call, BUILD_ROOT "/%s", *path);
	if (!paths.nr && !strpbrk(word, "*?[")) {
		reader_glob(&paths, make->reader, path_join(&make->scratch, pattern, "*"), true);
		if (paths.nr)
			add_word(call, word);
	}
	vec_release(&paths);
}

static void apply_wildcard(struct call *call)
{
	vec_each(word, &call->words)
		add_matches(call, *word);
}

static const char *answer_uname(struct call *call, const char *option)
{
	struct utsname system;

	if (uname(&system))
		return UNKNOWN;
	if (equals(option, "-m"))
		return arena_strdup(&call->make->scratch, system.machine);
	if (*option != '-' || equals(option, "-s"))
		return arena_strdup(&call->make->scratch, system.sysname);
	return UNKNOWN;
}

static void answer_pkgconfig(struct call *call)
{
	struct pkgconfig *cache = call->make->reader->tree->pkgconfig;

	for (uint32_t i = 1; i < call->words.nr && !strpbrk(call->words.at[i], "<>|&;"); i++) {
		if (*call->words.at[i] == '-')
			continue;

		const char *flags = cache ? pkgconfig_cflags(cache, call->words.at[i]) : NULL;

		add_word(call, flags ? flags : UNKNOWN);
	}
}

/* $(shell) runs no command of the Makefile's. Only uname, pwd and pkg-config are emulated. */
static void apply_shell(struct call *call)
{
	const char *command = call->args[0], *pipe = strchr(command, '|');

	if (starts_with(command, "sh -c ") && call->words.nr > 2) {
		str_vec words = { 0 };

		split_shell_words(&words, command, &call->make->scratch);
		call->words.nr = 0;
		split_at(&call->words, vec_last(&words), BLANKS, &call->make->scratch);
		vec_release(&words);
	}

	const bool is_plain = call->words.nr && (!pipe || pipe[1] == '|');
	const char *program = is_plain ? call->words.at[0] : "";

	if (equals(program, "uname"))
		add_word(call, answer_uname(call, call->words.nr > 1 ? call->words.at[1] : ""));
	else if (equals(program, "pwd"))
		add_word(call, current_folder(call->make));
	else if (has_word("pkg-config pkgconf", program) && str_vec_has(&call->words, "--cflags"))
		answer_pkgconfig(call);
	else
		add_word(call, UNKNOWN);
}

static const struct {
	const char *name;
	uint32_t nr_args;
	void (*apply)(struct call *call);
} functions[] = {
	{ "subst", 3, apply_subst },
	{ "patsubst", 3, apply_patsubst },
	{ "findstring", 2, apply_findstring },
	{ "filter", 2, apply_filter },
	{ "filter-out", 2, apply_filter_out },
	{ "strip", 1, apply_strip },
	{ "sort", 1, apply_sort },
	{ "word", 2, apply_word },
	{ "firstword", 1, apply_firstword },
	{ "lastword", 1, apply_lastword },
	{ "dir", 1, apply_dir },
	{ "notdir", 1, apply_notdir },
	{ "basename", 1, apply_basename },
	{ "addprefix", 2, apply_addprefix },
	{ "addsuffix", 2, apply_addsuffix },
	{ "abspath", 1, apply_abspath },
	{ "realpath", 1, apply_abspath },
	{ "wildcard", 1, apply_wildcard },
	{ "shell", 1, apply_shell },
};

bool make_apply(struct buffer *out, struct makefile *make, const char *name, const str_vec *args)
{
	for (size_t i = 0; i < ARRAY_SIZE(functions); i++) {
		if (!equals(name, functions[i].name) || args->nr != functions[i].nr_args)
			continue;

		struct call call = { make, out, out->size, args->at, { 0 } };

		split_at(&call.words, vec_last(args), BLANKS, &make->scratch);
		if (spend_work(&make->work_left, call.words.nr * sizeof(call.words)))
			functions[i].apply(&call);
		vec_release(&call.words);
		return true;
	}
	return false;
}
