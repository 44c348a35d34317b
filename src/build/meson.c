#include "build/meson.h"

#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#include <ctype.h>

struct meson {
	struct build_reader *reader;
	const char *folder;
	str_vec *words;
	const char *call; /* the outermost function whose arguments are being read */
	unsigned nr_brackets, nr_blocks;
};

static void read_string(struct meson *meson, const char *text, bool is_whole)
{
	const char *standard = skip_prefix(text, "c_std=");
	struct arena *arena = &meson->reader->arena;

	reader_note_flags(meson->reader, is_whole ? text : arena_printf(arena, "%s" UNKNOWN, text),
			  true);
	if (!meson->nr_brackets)
		return;
	if (has_word("custom_target configure_file process read", meson->call))
		reader_note_input(meson->reader, text);
	if (equals(meson->call, "install_headers") || equals(meson->call, "install_subdir"))
		reader_install(meson->reader, meson->folder, text);
	else if (meson->nr_blocks || !is_whole)
		return;
	else if (standard && equals(meson->call, "project"))
		vec_push(meson->words,
			 arena_printf(arena, "-std=%.*s", (int)strcspn(standard, ","), standard));
	else if (has_word("add_project_arguments add_global_arguments", meson->call) &&
		 *text == '-' && !strchr(text, '\\'))
		vec_push(meson->words, text);
}

static const char *skip_string(struct meson *meson, const char *start)
{
	const char *end = start;

	while (*end && *end != '\'')
		end += *end == '\\' && end[1] ? 2 : 1;

	const char *rest = end + (*end != '\0');
	const char next = rest[strspn(rest, BLANKS)];

	read_string(meson, arena_strndup(&meson->reader->arena, start, (size_t)(end - start)),
		    strchr(",])", next) != NULL);
	return rest;
}

static const char *skip_name(struct meson *meson, const char *start, bool is_method)
{
	const char *end = start;

	while (isalnum((unsigned char)*end) || *end == '_')
		end++;

	const char *name = arena_strndup(&meson->reader->arena, start, (size_t)(end - start));

	if (!meson->nr_brackets)
		meson->call = name;
	meson->nr_blocks += has_word("if foreach", name);
	meson->nr_blocks -= meson->nr_blocks && has_word("endif endforeach", name);
	if (!is_method && end[strspn(end, BLANKS)] == '(' &&
	    has_word("library shared_library static_library both_libraries shared_module", name))
		meson->reader->facts.builds_library = true;
	return end;
}

void meson_read(str_vec *words, struct build_reader *reader, const char *path)
{
	struct meson meson = { reader, path_dirname(&reader->arena, path), words, "", 0, 0 };
	const char *text = reader_text(reader, path);

	for (const char *at = text; at && *at;) {
		const char c = *at++;

		if (c == '#')
			at = strchrnul(at, '\n');
		else if (c == '\'')
			at = skip_string(&meson, at);
		else if (isalpha((unsigned char)c) || c == '_')
			at = skip_name(&meson, at - 1, at - 1 > text && at[-2] == '.');
		meson.nr_brackets += c == '(';
		meson.nr_brackets -= meson.nr_brackets && c == ')';
	}
}
