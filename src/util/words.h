/* Splits text into words: as a shell would, with nothing expanded or run, or into identifiers. */
#ifndef UTIL_WORDS_H
#define UTIL_WORDS_H

#include "util/arena.h"
#include "util/vec.h"

#include <stdbool.h>

/* In text that was read from a build file, stands for what only running the build would tell. */
#define UNKNOWN "\1"

/* Appends the words, without their quotes. A command substitution becomes UNKNOWN. */
void split_shell_words(str_vec *out, const char *text, struct arena *arena);

/* Appends the non-empty parts between any of the bytes of "separators". */
void split_at(str_vec *out, const char *text, const char *separators, struct arena *arena);

#define BLANKS " \t\r\n"

/* Whether a byte can be part of an identifier or number in GNU C, which allows "$" and UTF-8. */
static inline bool is_word_byte(char c)
{
	return ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || (c >= '0' && c <= '9') || c == '_' ||
	       c == '$' || c & 0x80;
}

/* The length of the run of letters, digits and underscores with which the text starts. */
size_t identifier_length(const char *text);

/* A copy without blanks at either end. */
char *trimmed(struct arena *arena, const char *text, size_t length);

#endif
