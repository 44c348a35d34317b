#include "util/words.h"

#include "util/buffer.h"

#include <ctype.h>
#include <string.h>

static const char *read_single_quoted(struct buffer *word, const char *at)
{
	const size_t length = strcspn(at, "'");

	buffer_add(word, at, length);
	return at + length + (at[length] != '\0');
}

static const char *skip_substitution(struct buffer *word, const char *at, char closer)
{
	at = strchrnul(at, closer);
	buffer_add_string(word, UNKNOWN);
	return at + (*at != '\0');
}

static const char *read_word(struct buffer *word, const char *at)
{
	char quote = 0;

	while (*at && (quote || !strchr(BLANKS, *at))) {
		const char c = *at++;

		if (c == '"')
			quote ^= c;
		else if (c == '\'' && !quote)
			at = read_single_quoted(word, at);
		else if (c == '`' || (c == '$' && *at == '('))
			at = skip_substitution(word, at, c == '`' ? '`' : ')');
		else if (c == '\\' && *at && (!quote || strchr("\"\\$`", *at)))
			buffer_add_char(word, *at++);
		else
			buffer_add_char(word, c);
	}
	return at;
}

void split_shell_words(str_vec *out, const char *text, struct arena *arena)
{
	struct buffer word = { 0 };

	while (*(text += strspn(text, BLANKS))) {
		buffer_truncate(&word, 0);
		text = read_word(&word, text);
		vec_push(out, arena_strdup(arena, buffer_string(&word)));
	}
	buffer_release(&word);
}

void split_at(str_vec *out, const char *text, const char *separators, struct arena *arena)
{
	while (*(text += strspn(text, separators))) {
		const size_t length = strcspn(text, separators);

		vec_push(out, arena_strndup(arena, text, length));
		text += length;
	}
}

size_t identifier_length(const char *text)
{
	size_t length = 0;

	while (isalnum((unsigned char)text[length]) || text[length] == '_')
		length++;
	return length;
}

char *trimmed(struct arena *arena, const char *text, size_t length)
{
	for (; length && strchr(BLANKS, *text); length--)
		text++;
	while (length && strchr(BLANKS, text[length - 1]))
		length--;
	return arena_strndup(arena, text, length);
}
