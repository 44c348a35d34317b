/* String predicates, and vectors of strings. */
#ifndef UTIL_STR_H
#define UTIL_STR_H

#include "util/vec.h"

#include <stdbool.h>
#include <string.h>

static inline bool equals(const char *a, const char *b)
{
	return !strcmp(a, b);
}

/* What follows "prefix", or NULL if "text" does not start with it. */
static inline const char *skip_prefix(const char *text, const char *prefix)
{
	for (; *prefix; text++, prefix++)
		if (*text != *prefix)
			return NULL;
	return text;
}

static inline bool starts_with(const char *text, const char *prefix)
{
	return skip_prefix(text, prefix) != NULL;
}

static inline bool ends_with(const char *text, const char *suffix)
{
	const size_t length = strlen(text), tail = strlen(suffix);

	return length >= tail && !memcmp(text + length - tail, suffix, tail);
}

/* Whether "word" is in a list of words that single spaces separate. */
bool has_word(const char *list, const char *word);

bool str_vec_has(const str_vec *vec, const char *text);

/* Appends "text" unless an equal string is there, by linear search. */
void str_vec_add(str_vec *vec, const char *text);

void str_vec_append(str_vec *vec, const str_vec *more);

#endif
