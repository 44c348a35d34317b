#include "build/flags.h"

#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#include <ctype.h>

#define REPEAT_DISTANCE 100

static const char plain_flags[] =
	"-ansi -pthread -trigraphs -funsigned-char -fsigned-char -fno-signed-char "
	"-fno-unsigned-char -fshort-enums -fshort-wchar -fpack-struct -fpack-struct=1 "
	"-fpack-struct=2 -fpack-struct=4 -fpack-struct=8 -fms-extensions -fgnu89-inline "
	"-ffreestanding -fno-builtin -fblocks -mms-bitfields";

#if defined(__x86_64__)
static const char machine_flags[] =
	"-msse2 -msse3 -mssse3 -msse4 -msse4.1 -msse4.2 -mavx -mavx2 -mavx512f -mavx512bw "
	"-mavx512vl -maes -mpclmul -mpopcnt -mbmi -mbmi2 -mfma -msha -march=native "
	"-march=x86-64-v2 -march=x86-64-v3 -march=x86-64-v4";
#else
static const char machine_flags[] = "";
#endif

static const char standards[] = "89 90 99 9x 11 1x 17 18 2x 23";

/* The word that follows one of these is its value, however much it looks like a flag. */
static const char flags_with_value[] =
	"-o -x -MF -MT -MQ -MJ -Xclang -Xlinker -Xassembler -Xanalyzer -mllvm -target -arch "
	"-isysroot --sysroot --param -include-pch -ivfsoverlay -iprefix -isystem-after";

static const struct {
	const char *name;
	enum search_kind kind;
} path_flags[] = {
	{ "-I", SEARCH_FIRST },	       { "-iquote", SEARCH_QUOTED },  { "-isystem", SEARCH_FIRST },
	{ "-idirafter", SEARCH_LAST }, { "-include", SEARCH_FORCED }, { "-imacros", SEARCH_FORCED },
};

struct filter {
	str_vec *out;
	const str_vec *words;
	uint32_t at;
	const struct flag_base *base;
	struct arena *arena;
};

static bool is_known(const char *text)
{
	return *text && !strpbrk(text, UNKNOWN "\n\r");
}

/* The value of an option, joined to it or in the next word. NULL if it is missing or unknown. */
static const char *take_value(struct filter *filter, const char *joined)
{
	if (!*joined && filter->at < filter->words->nr && *filter->words->at[filter->at] != '-')
		joined = filter->words->at[filter->at++];
	return is_known(joined) ? joined : NULL;
}

static const char *rebase(const struct filter *filter, const char *path)
{
	const struct flag_base *base = filter->base;
	const char *folder = path_join(filter->arena, base->root, base->folder);
	const char *full = path_join(filter->arena, folder, path);
	const char *inside = path_within(full, base->root);

	if (!inside && base->top)
		inside = path_within(full, base->top);
	return !inside ? full : *inside ? inside : ".";
}

static void add_path(struct filter *filter, const char *name, enum search_kind kind,
		     const char *value)
{
	const struct snapshot *snapshot = filter->base->snapshot;

	if (!value || equals(value, "-"))
		return;

	const char *path = rebase(filter, value);

	/* A forced include that is not in the compiler's folder is sought like any other. */
	if (kind == SEARCH_FORCED && !path_escapes(value) && snapshot &&
	    !snapshot_find(snapshot, path))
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

/* Of equal flags the last one counts. The search is short, so that a flood of flags stays cheap. */
static void add_last(struct filter *filter, const char *flag)
{
	str_vec *out = filter->out;

	for (uint32_t i = out->nr - MIN(out->nr, REPEAT_DISTANCE); i < out->nr; i++)
		if (equals(out->at[i], flag))
			memmove(&out->at[i], &out->at[i + 1], (--out->nr - i) * sizeof(*out->at));
	vec_push(out, flag);
}

static void add_macro(struct filter *filter, char letter, const char *value)
{
	size_t length = 0;

	if (!value || isdigit((unsigned char)*value))
		return;
	while (isalnum((unsigned char)value[length]) || value[length] == '_')
		length++;
	if (length && (!value[length] || (letter == 'D' && strchr("=(", value[length]))))
		add_last(filter, arena_printf(filter->arena, "-%c%s", letter, value));
}

static bool is_standard(const char *word)
{
	const char *year = skip_prefix(word, "-std=c");

	if (!year)
		year = skip_prefix(word, "-std=gnu");
	return year && has_word(standards, year);
}

static void filter_word(struct filter *filter, const char *word)
{
	if (has_word(flags_with_value, word)) {
		filter->at++;
		return;
	}
	if (starts_with(word, "--std="))
		word++;
	if (starts_with(word, "-D") || starts_with(word, "-U"))
		add_macro(filter, word[1], take_value(filter, word + 2));
	else if (is_standard(word) || has_word(plain_flags, word) || has_word(machine_flags, word))
		add_last(filter, arena_strdup(filter->arena, word));
	for (size_t i = 0; i < ARRAY_SIZE(path_flags); i++) {
		const char *joined = skip_prefix(word, path_flags[i].name);

		if (joined && *joined != '-')
			add_path(filter, path_flags[i].name, path_flags[i].kind,
				 take_value(filter, joined));
	}
}

void flags_filter(str_vec *out, const str_vec *words, const struct flag_base *base,
		  struct arena *arena)
{
	str_vec unpacked = { 0 };
	struct filter filter = { out, &unpacked, 0, base, arena };

	vec_each(word, words)
		if (starts_with(*word, "-Wp,"))
			split_at(&unpacked, *word + strlen("-Wp,"), ",", arena);
		else
			vec_push(&unpacked, *word);
	while (filter.at < unpacked.nr) {
		const char *word = unpacked.at[filter.at++];

		if (*word == '-' && !starts_with(word, "-W"))
			filter_word(&filter, word);
	}
	vec_release(&unpacked);
}

enum search_kind flags_next(const str_vec *flags, uint32_t *at, const char **path)
{
	const char *flag = flags->at[(*at)++];

	for (size_t i = 0; i < ARRAY_SIZE(path_flags); i++) {
		const char *joined = skip_prefix(flag, path_flags[i].name);

		if (joined) {
			*path = *joined ? joined : flags->at[(*at)++];
			return path_flags[i].kind;
		}
	}
	return SEARCH_NONE;
}

bool flag_selects_target(const char *flag)
{
	return has_word("-m16 -m32 -mx32 -mthumb -target", flag) ||
	       starts_with(flag, "--target=") || starts_with(flag, "-mcpu=") ||
	       starts_with(flag, "-mmcu=");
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
