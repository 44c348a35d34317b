#include "frontend/text.h"

#include "util/words.h"

#include <ctype.h>

char *text_finish(struct buffer *text, struct arena *arena)
{
	char *copy = arena_strndup(arena, text->bytes, text->size);

	buffer_release(text);
	return copy;
}

size_t text_word(const char *text, const char *end)
{
	const char *at = text;

	while (at < end && is_word_byte(*at))
		at++;
	return (size_t)(at - text);
}

void text_identifiers(const char *text, size_t size, struct intern *names)
{
	for (size_t at = 0; at < size;) {
		const size_t length = text_word(text + at, text + size);

		if (length && !isdigit((unsigned char)text[at]))
			intern_add(names, text + at, length);
		at += MAX(length, 1);
	}
}

/* Steps over one literal, or one other byte. */
static const char *step(const char *at)
{
	const char quote = *at++;

	if (quote != '"' && quote != '\'')
		return at;
	while (*at && *at != quote)
		at += at[0] == '\\' && at[1] ? 2 : 1;
	return *at ? at + 1 : at;
}

const char *text_find(const char *code, const char *from, const char *token)
{
	const size_t length = strlen(token);

	for (const char *at = from; *at; at = step(at)) {
		if (*at != *token || strncmp(at, token, length) != 0)
			continue;
		if (!is_word_byte(*token) ||
		    ((at == code || !is_word_byte(at[-1])) && !is_word_byte(at[length])))
			return at;
	}
	return NULL;
}

/* What follows the first parenthesis and all that it encloses. */
const char *text_after_group(const char *code)
{
	unsigned depth = 0;

	for (; *code; code = step(code)) {
		if (*code == '(')
			depth++;
		else if (*code == ')' && depth && !--depth)
			return code + 1;
	}
	return code;
}
