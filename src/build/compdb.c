/* Reads a compile_commands.json. */
#include "build/formats.h"
#include "util/encoding.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#include <ctype.h>
#include <jansson.h>

/*
 * Paths and flags may be in any encoding, but Jansson takes only UTF-8. So each non-ASCII byte is
 * escaped as the private-use character U+F700 plus its value, which text_of() undoes. Also drops
 * the trailing comma that concatenating the output of "clang -MJ" leaves.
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

static void add_entries(struct listing *out, const json_t *array, const char *home)
{
	for (size_t i = 0; i < json_array_size(array); i++) {
		const json_t *entry = json_array_get(array, i);
		const char *folder = text_of(json_object_get(entry, "directory"), &out->arena);
		const char *file = text_of(json_object_get(entry, "file"), &out->arena);

		if (file)
			invocations_add(&out->invocations,
					path_join(&out->arena, home, folder ? folder : ""), file,
					read_words(entry, &out->arena), &out->arena);
	}
}

int read_database(struct listing *out, const char *text, size_t size, const char *folder,
		  struct error *err)
{
	struct buffer decoded = { 0 }, prepared = { 0 };
	json_error_t problem;
	int status = 0;

	decode_text(&decoded, text, size);
	prepare_text(&prepared, decoded.bytes, decoded.size);

	json_t *array = json_loadb(prepared.bytes, prepared.size, 0, &problem);

	/*
	 * Do not show Jansson's message: it quotes the file, which an untrusted commit may choose.
	 */
	if (json_is_array(array))
		add_entries(out, array, folder);
	else if (array)
		status = error_set(err, "it is not a list of commands");
	else if (strspn(decoded.bytes, BLANKS) < decoded.size)
		status = error_set(err, "line %d is not valid JSON", problem.line);
	json_decref(array);
	buffer_release(&decoded);
	buffer_release(&prepared);
	return status;
}
