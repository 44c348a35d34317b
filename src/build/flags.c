#include "build/flags.h"

#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#include <ctype.h>
#include <stdio.h>
#include <unistd.h>

#define REPEAT_DISTANCE 100

/* Each of these has a "-fno-" or "-mno-" form too, and the last occurrence wins. */
static const char type_switches[] = "-funsigned-char -fsigned-char -fshort-enums -fshort-wchar "
				    "-fpack-struct -mms-bitfields -malign-double";
static const char language_switches[] = "-fms-extensions -fgnu89-inline -fbuiltin -fblocks -fasm "
					"-fdollars-in-identifiers -fwrapv -fstrict-overflow";

static const char type_flags[] =
	"-m16 -m32 -m64 -mx32 -mbig-endian -mlittle-endian -EB -EL -mlong-double-64 "
	"-mlong-double-80 "
	"-mlong-double-128 -fpack-struct=1 -fpack-struct=2 -fpack-struct=4 -fpack-struct=8";
static const char language_flags[] =
	"-ansi -pthread -trigraphs -ffreestanding -fhosted -nostdinc -mthumb -marm "
	"-fvisibility=default -fvisibility=hidden -fvisibility=internal";

/* These are followed by a value in the same word. */
static const char *const machine_prefixes[] = { "--target=", "-march=",	     "-mcpu=", "-mmcu=",
						"-mfpu=",    "-mfloat-abi=", "-mabi=" };

static const char probed_flags[] =
	"-fPIC -fpic -fPIE -fpie -fno-PIC -fno-pic -fno-PIE -fno-pie -fsanitize=address "
	"-fsanitize=thread "
	"-fstack-protector -fstack-protector-strong -fstack-protector-all -fno-stack-protector";

static const struct unmodelled {
	const char *prefix;
	enum flag_reach reach;
} unmodelled_flags[] = {
	{ "-Ofast", REACH_FLOATS },
	{ "-ffast-math", REACH_FLOATS },
	{ "-funsafe-math-optimizations", REACH_FLOATS },
	{ "-ffinite-math-only", REACH_FLOATS },
	{ "-fassociative-math", REACH_FLOATS },
	{ "-freciprocal-math", REACH_FLOATS },
	{ "-fno-signed-zeros", REACH_FLOATS },
	{ "-frounding-math", REACH_FLOATS },
	{ "-fsingle-precision-constant", REACH_FLOATS },
	{ "-fopenmp", REACH_PRAGMAS },
	{ "-fopenacc", REACH_PRAGMAS },
	{ "-ftrapv", REACH_ALL },
	{ "-funsigned-bitfields", REACH_ALL },
	{ "-fno-signed-bitfields", REACH_ALL },
	{ "-fsso-struct", REACH_ALL },
	{ "-fexec-charset=", REACH_ALL },
	{ "-fwide-exec-charset=", REACH_ALL },
	{ "-mint8", REACH_ALL },
	{ "-mdouble=", REACH_ALL },
	{ "-mshort", REACH_ALL },
	{ "-mstructure-size-boundary=", REACH_ALL },
};

static const char standards[] = "89 90 99 9x 11 1x 17 18 2x 23";

/* The word that follows one of these is its value, however much it looks like a flag. */
static const char flags_with_value[] =
	"-o -x -MF -MT -MQ -MJ -Xlinker -Xassembler -Xanalyzer -mllvm -arch "
	"-load -plugin --param -include-pch -ivfsoverlay -iprefix -isystem-after";

static const struct {
	const char *name;
	enum search_kind kind;
} path_flags[] = {
	{ "-I", SEARCH_FIRST },	       { "-iquote", SEARCH_QUOTED },  { "-isystem", SEARCH_FIRST },
	{ "-idirafter", SEARCH_LAST }, { "-include", SEARCH_FORCED }, { "-imacros", SEARCH_FORCED },
	{ "--sysroot", SEARCH_ROOT },
};

struct filter {
	str_vec *out;
	const str_vec *words;
	uint32_t at;
	const struct flag_base *base;
	struct arena *arena;
};

/* The value of an option, joined to it or in the next word. NULL if it is missing. */
static const char *take_value(struct filter *filter, const char *joined)
{
	if (!*joined && filter->at < filter->words->nr && *filter->words->at[filter->at] != '-')
		joined = filter->words->at[filter->at++];
	return *joined && !strpbrk(joined, "\n\r") ? joined : NULL;
}

const char *flag_base_locate(const struct flag_base *base, const char *absolute,
			     struct arena *arena)
{
	const char *inside = path_within(absolute, base->root);

	if (!inside && base->top)
		inside = path_within(absolute, base->top);
	if (inside || !base->mounted || !(inside = path_within(absolute, base->mounted)))
		return inside;
	return path_join(arena, BUILD_MOUNT, inside);
}

static const char *rebase(const struct filter *filter, const char *path)
{
	const struct flag_base *base = filter->base;
	const char *folder = path_join(filter->arena, base->root, base->folder);
	const char *full = path_join(filter->arena, folder, path);
	const char *inside = flag_base_locate(base, full, filter->arena);

	return !inside ? full : *inside ? inside : ".";
}

static bool exists_there(const struct filter *filter, const char *path)
{
	const char *folder = path_join(filter->arena, filter->base->root, filter->base->folder);

	return !access(path_join(filter->arena, folder, path), F_OK);
}

static void add_path(struct filter *filter, const char *name, enum search_kind kind,
		     const char *value)
{
	const struct snapshot *snapshot = filter->base->snapshot;

	if (!value || equals(value, "-"))
		return;
	if (strstr(value, UNKNOWN)) {
		str_vec_add(filter->out, UNKNOWN);
		return;
	}

	const char *path = rebase(filter, value);

	/* A forced include that is not in the working folder is left to the include path. */
	if (kind == SEARCH_FORCED && !path_escapes(value) && snapshot &&
	    !snapshot_find(snapshot, path) && !exists_there(filter, value))
		path = value;
	if (strchr("-@=$", *path))
		path = arena_printf(filter->arena, "./%s", path);
	if (equals(name, "-I")) {
		str_vec_add(filter->out, arena_printf(filter->arena, "-I%s", path));
		return;
	}
	vec_push(filter->out, name);
	vec_push(filter->out, arena_strdup(filter->arena, path));
}

/*
 * Appends a flag and removes its earlier duplicates. Looks back only a fixed distance, to stay
 * linear.
 */
static void add_last(struct filter *filter, const char *flag)
{
	str_vec *out = filter->out;

	for (uint32_t i = out->nr - MIN(out->nr, REPEAT_DISTANCE); i < out->nr; i++)
		if (equals(out->at[i], flag))
			memmove(&out->at[i], &out->at[i + 1], (--out->nr - i) * sizeof(*out->at));
	vec_push(out, flag);
}

/*
 * A string macro with unknown text, such as a version, gets a placeholder so that the unit
 * compiles.
 */
static void add_macro(struct filter *filter, char letter, const char *value)
{
	if (!value || isdigit((unsigned char)*value))
		return;

	const size_t length = identifier_length(value);

	if (value[length] == *UNKNOWN)
		str_vec_add(filter->out, UNKNOWN);
	if (!length || (value[length] && (letter != 'D' || !strchr("=(", value[length]))))
		return;
	if (strstr(value, UNKNOWN) && starts_with(value + length, "=\""))
		add_last(filter,
			 arena_printf(filter->arena, "-D%.*s=\"unknown\"", (int)length, value));
	add_last(filter, arena_printf(filter->arena, "-%c%s", letter, value));
}

static bool is_standard(const char *word)
{
	const char *year = skip_prefix(word, "-std=c");

	if (!year)
		year = skip_prefix(word, "-std=gnu");
	return year && has_word(standards, year);
}

static bool is_plain_name(const char *text)
{
	for (const char *at = text; *at; at++)
		if (!isalnum((unsigned char)*at) && !strchr("+-._=,", *at))
			return false;
	return *text;
}

static bool is_switch(const char *list, const char *word)
{
	char positive[64];

	if (strlen(word) >= sizeof(positive) || strlen(word) < 2 || !starts_with(word + 2, "no-"))
		return has_word(list, word);
	snprintf(positive, sizeof(positive), "%.2s%s", word, word + strlen("-fno-"));
	return has_word(list, positive);
}

static bool names_machine(const char *word)
{
	for (size_t i = 0; i < ARRAY_SIZE(machine_prefixes); i++)
		if (starts_with(word, machine_prefixes[i]))
			return true;
	return false;
}

bool flag_alters_types(const char *word)
{
	return is_switch(type_switches, word) || has_word(type_flags, word);
}

static bool is_parsed(const char *word)
{
	return is_standard(word) || flag_alters_types(word) || is_switch(language_switches, word) ||
	       has_word(language_flags, word) || names_machine(word);
}

static const struct unmodelled *find_unmodelled(const char *word)
{
	for (size_t i = 0; i < ARRAY_SIZE(unmodelled_flags); i++)
		if (starts_with(word, unmodelled_flags[i].prefix))
			return &unmodelled_flags[i];
	return NULL;
}

static bool is_probed(const char *word)
{
	return starts_with(word, "-m") || starts_with(word, "-O") || has_word(probed_flags, word);
}

enum flag_class flag_class_of(const char *flag)
{
	if (strstr(flag, UNKNOWN))
		return FLAG_UNKNOWN;
	if (*flag != '-' || is_parsed(flag))
		return FLAG_PARSED;
	if (find_unmodelled(flag))
		return FLAG_UNMODELLED;
	return flag[1] == 'W' ? FLAG_WARNING : is_probed(flag) ? FLAG_PROBED : FLAG_PARSED;
}

enum flag_reach flag_reach_of(const char *flag)
{
	return find_unmodelled(flag) ? find_unmodelled(flag)->reach : REACH_ALL;
}

/* "-fno-fast-math" cancels "-ffast-math". */
static void undo_unmodelled(struct filter *filter, const char *word)
{
	str_vec *out = filter->out;
	const char *name = skip_prefix(word, "-fno-");

	for (uint32_t i = out->nr; name && i--;)
		if (find_unmodelled(out->at[i]) && equals(out->at[i] + 2, name))
			memmove(&out->at[i], &out->at[i + 1], (--out->nr - i) * sizeof(*out->at));
}

static void filter_path(struct filter *filter, const char *word)
{
	for (size_t i = 0; i < ARRAY_SIZE(path_flags); i++) {
		const char *joined = skip_prefix(word, path_flags[i].name);

		if (joined && *joined != '-')
			add_path(filter, path_flags[i].name, path_flags[i].kind,
				 take_value(filter, joined + (path_flags[i].kind == SEARCH_ROOT &&
							      *joined == '=')));
	}
}

static void filter_word(struct filter *filter, const char *word)
{
	if (has_word(flags_with_value, word)) {
		filter->at++;
		return;
	}
	if (starts_with(word, "--std=") || has_word("--include --imacros", word))
		word++;
	if (equals(word, "-isysroot"))
		word = "--sysroot";
	if (equals(word, "-target") && filter->at < filter->words->nr)
		word = arena_printf(filter->arena, "--target=%s", filter->words->at[filter->at++]);
	if (starts_with(word, "-D") || starts_with(word, "-U"))
		add_macro(filter, word[1], take_value(filter, word + 2));
	else if (is_plain_name(word) &&
		 (is_parsed(word) || is_probed(word) || find_unmodelled(word)))
		add_last(filter, arena_strdup(filter->arena, word));
	else if (word[1] == *UNKNOWN || (names_machine(word) && strstr(word, UNKNOWN)))
		str_vec_add(filter->out, UNKNOWN);
	undo_unmodelled(filter, word);
	filter_path(filter, word);
}

/* Warnings matter only where they stop the build. */
static void add_warnings(struct filter *filter)
{
	bool are_errors = false;

	vec_each(word, filter->words)
		are_errors =
			equals(*word, "-Werror") || (are_errors && !equals(*word, "-Wno-error"));
	if (str_vec_has(filter->words, "-w"))
		return;
	vec_each(word, filter->words) {
		const char *flag = equals(*word, "-pedantic") ? "-Wpedantic" : *word;

		if (starts_with(flag, "-W") && is_plain_name(flag) && !strchr(flag, ',') &&
		    !equals(flag, "-Wno-error") && (are_errors || starts_with(flag, "-Werror=")))
			add_last(filter, arena_strdup(filter->arena, flag));
	}
}

/* Unwraps the flags that are passed through the driver: -Wp, -Xclang and -Xpreprocessor. */
static void unpack(str_vec *out, const str_vec *words, struct arena *arena)
{
	vec_each(word, words)
		if (starts_with(*word, "-Wp,"))
			split_at(out, *word + strlen("-Wp,"), ",", arena);
		else if (!has_word("-Xclang -Xpreprocessor", *word))
			vec_push(out, *word);
}

void flags_filter(str_vec *out, const str_vec *words, const struct flag_base *base,
		  struct arena *arena)
{
	str_vec unpacked = { 0 };
	struct filter filter = { out, &unpacked, 0, base, arena };

	unpack(&unpacked, words, arena);
	while (filter.at < unpacked.nr) {
		const char *word = unpacked.at[filter.at++];

		if (*word == '-' && !starts_with(word, "-W"))
			filter_word(&filter, word);
		else if (*word == '@' || equals(word, UNKNOWN))
			str_vec_add(out, UNKNOWN);
	}
	add_warnings(&filter);
	vec_release(&unpacked);
}

static bool names_unit(const char *word)
{
	return !strchr("-@", *word) && has_word(".c .o .d", path_extension(word));
}

bool flags_filter_alike(const str_vec *a, const str_vec *b)
{
	for (uint32_t i = 0; a->nr == b->nr && i < a->nr; i++)
		if (!equals(a->at[i], b->at[i]) &&
		    (!i || !names_unit(a->at[i]) || !names_unit(b->at[i]) ||
		     strstr(a->at[i - 1], "-i") || has_word("-I -D -U", a->at[i - 1])))
			return false;
	return a->nr == b->nr;
}

enum search_kind flags_next(const str_vec *flags, uint32_t *at, const char **path)
{
	const char *flag = flags->at[(*at)++];

	for (size_t i = 0; flag && i < ARRAY_SIZE(path_flags); i++) {
		const char *joined = skip_prefix(flag, path_flags[i].name);

		if (joined) {
			*path = *joined ? joined : flags->at[(*at)++];
			return path_flags[i].kind;
		}
	}
	return SEARCH_NONE;
}

const char *flags_find_macro(const str_vec *flags, const char *name, size_t length)
{
	for (uint32_t i = flags->nr; i--;) {
		const char *flag = flags->at[i];

		if ((starts_with(flag, "-D") || starts_with(flag, "-U")) &&
		    !strncmp(flag + 2, name, length) && strchr("=(", flag[2 + length]))
			return flag;
	}
	return NULL;
}

bool flags_equal(const str_vec *a, const str_vec *b)
{
	if (a->nr != b->nr)
		return false;
	for (uint32_t i = 0; i < a->nr; i++)
		if (!equals(a->at[i], b->at[i]))
			return false;
	return true;
}
