/* The bodies of the functions in a text, in all its #if branches, found without parsing it. */
#ifndef SCAN_BODIES_H
#define SCAN_BODIES_H

#include "util/vec.h"

#include <stdbool.h>

struct body_lines {
	uint32_t open, close; /* the lines of its braces */
	size_t name;	      /* an offset into the code */
};

typedef VEC(struct body_lines) body_lines_vec;

/* Lists only plain definitions: with no macro or attribute around them. "code" has no comments. */
body_lines_vec bodies_list(const char *code);

/* Whether the same code takes the function's address, and never calls it by name. */
bool bodies_is_only_pointed_at(const char *code, const struct body_lines *body);

#endif
