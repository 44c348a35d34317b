/*
 * The identifiers in a text, as a set of hashes. It tells which files are worth parsing first, and
 * no verdict rests on it: a macro may paste a name together.
 */
#ifndef SCAN_VOCABULARY_H
#define SCAN_VOCABULARY_H

#include "util/vec.h"

#include <stdbool.h>

enum word_role {
	WORD_SPELLED,
	WORD_IN_DIRECTIVE,
	WORD_DECLARED, /* as a function, outside all braces and directives */
};

struct vocabulary {
	const uint32_t *hashes; /* sorted */
	uint32_t nr;
	uint32_t length; /* of the text, in identifiers */
};

uint32_t vocabulary_hash(const char *name, enum word_role role);
bool vocabulary_has(const struct vocabulary *vocabulary, uint32_t hash);

/* Fills an empty vector, and returns the length. "code" has no comments. */
uint32_t vocabulary_scan(id_vec *hashes, const char *code);

#endif
