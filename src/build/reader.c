#include "build/reader.h"

#include "repo/filetype.h"
#include "util/encoding.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#include <fnmatch.h>

enum truth branches_taken(const struct branches *branches)
{
	return branches->stack.nr ? vec_last(&branches->stack).is_taken : TRUTH_YES;
}

void branches_if(struct branches *branches, enum truth condition)
{
	vec_push(&branches->stack, (struct branch){ .is_open = branches_taken(branches) });
	branches_else(branches, condition);
}

void branches_else(struct branches *branches, enum truth condition)
{
	if (!branches->stack.nr)
		return;

	struct branch *branch = &vec_last(&branches->stack);

	branch->is_taken = MIN(branch->is_open, condition);
	branch->is_open = MIN(branch->is_open, truth_not(condition));
}

void branches_end(struct branches *branches)
{
	branches->stack.nr -= branches->stack.nr > 0;
}

void reader_release(struct build_reader *reader)
{
	intern_release(&reader->facts.installed);
	intern_release(&reader->facts.possible);
	vec_release(&reader->facts.inputs);
	arena_release(&reader->arena);
}

void reader_note_input(struct build_reader *reader, const char *name)
{
	char *pattern = arena_strdup(&reader->arena, path_basename(name));

	for (char *at = pattern; (at = strchr(at, '%'));)
		*at = '*';
	if (!file_is_c(pattern) && pattern[strspn(pattern, "*")])
		vec_push(&reader->facts.inputs, pattern);
}

/* A value that is no plain word or number is left unknown. */
static void note_macro(struct build_reader *reader, const char *word)
{
	const size_t name = strlen("-D") + identifier_length(word + strlen("-D"));
	const char *value = word + name + (word[name] == '=');
	const size_t length = identifier_length(value);

	if (name == strlen("-D") || word[name] == '$' || word[name] == *UNKNOWN)
		return;
	if (word[name] != '=')
		intern_add(&reader->facts.possible, word, name);
	else if (length && strchr(BLANKS "\"';,>)", value[length]))
		intern_add(&reader->facts.possible, word, name + 1 + length);
	else
		intern_add_string(&reader->facts.possible,
				  arena_printf(&reader->arena, "%.*s=" UNKNOWN, (int)name, word));
}

void reader_note_flags(struct build_reader *reader, const char *text, bool with_types)
{
	for (const char *at = text; (at = strchr(at, '-')); at++) {
		if (at > text && !strchr(BLANKS "\"'=:;,(", at[-1]))
			continue;
		if (at[1] == 'D') {
			note_macro(reader, at);
		} else if (with_types) {
			const char *word =
				arena_strndup(&reader->arena, at, strcspn(at, BLANKS "\"';,>)"));

			if (flag_alters_types(word) || (flag_class_of(word) == FLAG_UNMODELLED))
				intern_add_string(&reader->facts.possible, word);
		}
	}
}

char *reader_text(struct build_reader *reader, const char *path)
{
	struct buffer decoded = { 0 };
	size_t size;
	const char *bytes = path ? reader->tree->read(reader->tree, path, &size) : NULL;

	if (!bytes)
		return NULL;
	decode_text(&decoded, bytes, size);

	char *text = arena_strdup(&reader->arena, decoded.bytes);

	buffer_release(&decoded);
	return text;
}

const char *reader_path(struct arena *arena, const char *folder, const char *path)
{
	if (strstr(path, UNKNOWN))
		return NULL;
	return path_within(path_join(arena, path_join(arena, BUILD_ROOT, folder), path),
			   BUILD_ROOT);
}

/* The index of the first file that does not sort before the first "length" bytes of "prefix". */
static uint32_t lower_bound(const struct snapshot *snapshot, const char *prefix, size_t length)
{
	uint32_t low = 0, high = snapshot->nr_files;

	while (low < high) {
		const uint32_t middle = low + (high - low) / 2;

		if (strncmp(snapshot->files[middle].path, prefix, length) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

void reader_glob(str_vec *out, const struct build_reader *reader, const char *pattern,
		 bool any_depth)
{
	const struct snapshot *snapshot = reader->tree->snapshot;
	const size_t fixed = strcspn(pattern, "*?[\\");

	for (uint32_t i = lower_bound(snapshot, pattern, fixed);
	     i < snapshot->nr_files && !strncmp(snapshot->files[i].path, pattern, fixed); i++)
		if (!fnmatch(pattern, snapshot->files[i].path, any_depth ? 0 : FNM_PATHNAME))
			vec_push(out, snapshot->files[i].path);
}

void reader_install(struct build_reader *reader, const char *folder, const char *name)
{
	const char *path = reader_path(&reader->arena, folder, name);
	str_vec headers = { 0 };

	if (!path || !*path)
		return;
	if (ends_with(path, ".h") || ends_with(path, "*"))
		reader_glob(&headers, reader, path, false);
	reader_glob(&headers, reader, arena_printf(&reader->arena, "%s/*.h", path), true);
	vec_each(header, &headers)
		if (ends_with(*header, ".h"))
			intern_add_string(&reader->facts.installed, *header);
	vec_release(&headers);
}
