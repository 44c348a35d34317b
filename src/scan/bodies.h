/* The bodies of the functions in a text, in all its #if branches, found without parsing it. */
#ifndef SCAN_BODIES_H
#define SCAN_BODIES_H

#include "util/vec.h"

#include <stdbool.h>

struct body_lines {
	uint32_t open, close;	 /* the lines of its braces */
	bool is_only_pointed_at; /* the text takes its address, and never calls it by name */
};

typedef VEC(struct body_lines) body_lines_vec;

/* Lists only plain definitions: with no macro or attribute around them. "code" has no comments. */
body_lines_vec bodies_list(const char *code);

#endif
