/* Reads a build folder of CMake's Makefile generator: each target's flags.make and build.make. */
#include "build/formats.h"
#include "util/buffer.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

/* The rest of the line that starts with "prefix", or NULL. */
static const char *find_line(struct arena *arena, const char *text, const char *prefix)
{
	const char *at = strstr(text, arena_printf(arena, "\n%s", prefix));

	if (!at)
		return NULL;
	at += 1 + strlen(prefix);
	return trimmed(arena, at, strcspn(at, "\n"));
}

void read_cmake_cache(struct listing *out, const char *folder)
{
	const char *cache = listing_read(out, folder, "CMakeCache.txt");

	if (cache)
		out->source = find_line(&out->arena, cache, "CMAKE_HOME_DIRECTORY:INTERNAL=");
}

/* A recipe with the variables of flags.make filled in. */
static str_vec split_recipe(struct listing *out, const char *line, const char *flags)
{
	struct buffer text = { 0 };
	str_vec words = { 0 };

	for (const char *start; (start = strstr(line, "$("));
	     line = start + strcspn(start, ")") + !!strchr(start, ')')) {
		const char *name = arena_printf(&out->arena, "%.*s =", (int)strcspn(start + 2, ")"),
						start + 2);
		const char *value = find_line(&out->arena, flags, name);

		buffer_add(&text, line, (size_t)(start - line));
		buffer_add_string(&text, value ? value : "");
	}
	buffer_add_string(&text, line);
	split_shell_words(&words, text.bytes, &out->arena);
	buffer_release(&text);
	return words;
}

/* The recipe is "[cd <folder> &&] <compiler> <flags> -c <file>". */
static void add_compilation(struct listing *out, const char *folder, str_vec words)
{
	if (words.nr > 3 && equals(words.at[0], "cd")) {
		folder = path_join(&out->arena, folder, words.at[1]);
		words.nr -= 3;
		memmove(words.at, words.at + 3, words.nr * sizeof(*words.at));
	}
	invocations_add(&out->invocations, folder, words.nr ? vec_last(&words) : "", words,
			&out->arena);
}

static void read_target(struct listing *out, const char *folder, const char *target)
{
	const char *flags = listing_read(out, target, "flags.make"), *head = "";
	const char *makefile = path_join(&out->arena, target, "build.make");
	char *rest = listing_read(out, target, "build.make");

	for (char *line; (line = strsep(&rest, "\n"));) {
		if (*line != '\t') {
			head = strsep(&line, ":");
			continue;
		}
		if (flags && strstr(line, "$(C_FLAGS)") && strstr(line, " -c "))
			add_compilation(out, folder, split_recipe(out, line, flags));
		else if (*head && !strstr(head, ".dir/"))
			vec_push(&out->generators, (struct generator){ folder, makefile, head });
		if (!strstr(head, ".dir/"))
			head = "";
	}
}

void read_cmake_makefiles(struct listing *out, const char *folder)
{
	char *rest = listing_read(out, folder, "CMakeFiles/TargetDirectories.txt");

	for (const char *target; (target = strsep(&rest, "\n"));)
		if (*target == '/')
			read_target(out, folder, target);
}
