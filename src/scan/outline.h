/* The macros and types that a C file defines, found without parsing it. */
#ifndef SCAN_OUTLINE_H
#define SCAN_OUTLINE_H

#include "util/arena.h"
#include "util/str.h"

enum definition_kind {
	DEFINITION_MACRO,
	DEFINITION_TYPE,
};

struct definition {
	enum definition_kind kind;
	bool is_record; /* a struct or a union, with its members */
	const char *name;
	uint32_t line, end_line;
	uint64_t hash; /* of its tokens */
	str_vec names; /* those it defines: a tag, a typedef, the constants of an enumeration */
	str_vec uses;  /* its other identifiers */
};

typedef VEC(struct definition) definition_vec;

/* Strings go into the arena. */
definition_vec outline_file(struct arena *arena, const char *text, size_t size);
void outline_release(definition_vec *definitions);

/* The identifiers on some lines of a text. */
str_vec outline_identifiers(struct arena *arena, const char *text, uint32_t line,
			    uint32_t end_line);

#endif
