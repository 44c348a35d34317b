#include "build/compdb.h"

#include "build/scripts.h"
#include "util/encoding.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#include <ctype.h>
#include <jansson.h>

struct entry {
	const json_t *json;
	const char *folder, *file; /* absolute */
};

typedef VEC(struct entry) entry_vec;

/*
 * Paths and flags are bytes in any encoding, but Jansson takes only UTF-8. So each byte outside
 * ASCII goes in as U+F700 plus its value, which is for private use, and comes out as it was. The
 * comma that joining the output of "clang -MJ" leaves before the last bracket is dropped.
 */
static void prepare_text(struct buffer *out, const char *text, size_t size)
{
	buffer_add(out, "", 0);
	for (const char *at = text, *end = text + size; at < end;) {
		const char *start = at;

		while (at < end && isascii(*at))
			at++;
		buffer_add(out, start, (size_t)(at - start));
		if (at < end)
			buffer_printf(out, "\\uf7%02x", (unsigned char)*at++);
	}

	char *last = strrchr(out->bytes, ']');

	while (last && last > out->bytes && strchr(BLANKS, last[-1]))
		last--;
	if (last && last > out->bytes && last[-1] == ',')
		last[-1] = ' ';
}

/* NULL unless it is a string. */
static const char *text_of(const json_t *json, struct arena *arena)
{
	if (!json_is_string(json))
		return NULL;

	char *text = arena_strdup(arena, json_string_value(json)), *to = text;

	for (const char *at = text; *at; at++) {
		if (!starts_with(at, "\xef\x9e") && !starts_with(at, "\xef\x9f")) {
			*to++ = *at;
			continue;
		}
		*to++ = (char)((at[1] & 3) << 6 | (at[2] & 0x3f));
		at += 2;
	}
	*to = '\0';
	return text;
}

static entry_vec list_entries(const json_t *array, const char *home, struct arena *arena)
{
	entry_vec entries = { 0 };

	for (size_t i = 0; i < json_array_size(array); i++) {
		const json_t *json = json_array_get(array, i);
		const char *folder = text_of(json_object_get(json, "directory"), arena);
		const char *file = text_of(json_object_get(json, "file"), arena);

		if (!file)
			continue;
		folder = path_join(arena, home, folder ? folder : "");
		vec_push(&entries, (struct entry){ json, folder, path_join(arena, folder, file) });
	}
	return entries;
}

/* The folder under which most of the files are the version's own. "top" wins a tie. */
static const char *find_root(const entry_vec *entries, const char *top,
			     const struct snapshot *snapshot, struct arena *arena)
{
	struct intern roots = { 0 };
	id_vec votes = { 0 };
	uint32_t best = intern_add_string(&roots, top);

	vec_push(&votes, 0);
	vec_each(entry, entries)
		for (const char *slash = entry->file; (slash = strchr(slash, '/')); slash++) {
			if (!snapshot_find(snapshot, slash + 1))
				continue;

			const uint32_t root = intern_add(&roots, entry->file,
							 (size_t)MAX(slash - entry->file, 1));

			if (root > votes.nr)
				vec_push(&votes, 0);
			votes.at[root - 1]++;
		}
	for (uint32_t root = 1; root <= votes.nr; root++)
		if (votes.at[root - 1] > votes.at[best - 1])
			best = root;
	top = arena_strdup(arena, intern_bytes(&roots, best));
	vec_release(&votes);
	intern_release(&roots);
	return top;
}

static str_vec read_words(const json_t *entry, struct arena *arena)
{
	const json_t *arguments = json_object_get(entry, "arguments");
	const json_t *command = json_object_get(entry, "command");
	str_vec words = { 0 };

	for (size_t i = 0; i < json_array_size(arguments); i++)
		if (json_is_string(json_array_get(arguments, i)))
			vec_push(&words, text_of(json_array_get(arguments, i), arena));
	if (!words.nr && json_is_string(command))
		split_shell_words(&words, text_of(command, arena), arena);
	return words;
}

static void add_entry(struct compdb *db, const struct entry *entry, struct flag_base base)
{
	const char *path = path_within(entry->file, base.root);

	if (!path || !snapshot_find(base.snapshot, path))
		return;

	struct arena scratch = { 0 };
	str_vec words = read_words(entry->json, &scratch), flags = { 0 };

	if (!words.nr) {
		arena_release(&scratch);
		return;
	}

	const uint32_t number = intern_add_string(&db->paths, path);

	base.folder = entry->folder;
	flags_filter(&flags, &words, &base, &db->arena);
	vec_each(word, &words)
		if (!db->other_target && flag_selects_target(*word))
			db->other_target = arena_strdup(&db->arena, *word);
	if (number > db->flags.nr) {
		vec_push(&db->flags, flags);
	} else {
		db->nr_ambiguous += !flags_equal(&flags, &db->flags.at[number - 1]);
		vec_release(&flags);
	}
	vec_release(&words);
	arena_release(&scratch);
}

static void add_entries(struct compdb *db, const json_t *array, const char *folder, const char *top,
			const struct snapshot *snapshot)
{
	const char *here = top ? top : BUILD_ROOT;
	entry_vec entries = list_entries(array, path_join(&db->arena, here, folder), &db->arena);
	const struct flag_base base = {
		.root = find_root(&entries, here, snapshot, &db->arena),
		.top = top,
		.snapshot = snapshot,
	};

	db->nr_entries = entries.nr;
	vec_each(entry, &entries)
		add_entry(db, entry, base);
	vec_release(&entries);
}

int compdb_parse(struct compdb *db, const char *text, size_t size, const char *folder,
		 const char *top, const struct snapshot *snapshot, struct error *err)
{
	struct buffer decoded = { 0 }, prepared = { 0 };
	json_error_t problem;
	int status = 0;

	decode_text(&decoded, text, size);
	prepare_text(&prepared, decoded.bytes, decoded.size);

	json_t *array = json_loadb(prepared.bytes, prepared.size, 0, &problem);

	/* Jansson's own message quotes the text, and this file may be any that a stranger names. */
	if (json_is_array(array))
		add_entries(db, array, folder, top, snapshot);
	else if (array)
		status = error_set(err, "it is not a list of commands");
	else if (strspn(decoded.bytes, BLANKS) < decoded.size)
		status = error_set(err, "line %d is not valid JSON", problem.line);
	json_decref(array);
	buffer_release(&decoded);
	buffer_release(&prepared);
	return status;
}

const str_vec *compdb_flags(const struct compdb *db, const char *path)
{
	const uint32_t number = intern_find_string(&db->paths, path);

	return number ? &db->flags.at[number - 1] : NULL;
}

void compdb_release(struct compdb *db)
{
	vec_each(flags, &db->flags)
		vec_release(flags);
	vec_release(&db->flags);
	intern_release(&db->paths);
	arena_release(&db->arena);
	*db = (struct compdb){ 0 };
}
