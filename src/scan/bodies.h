/* The bodies of the functions in a text, in all its #if branches, found without parsing it. */
#ifndef SCAN_BODIES_H
#define SCAN_BODIES_H

#include "util/vec.h"

/* The lines of its braces. */
struct body_lines {
	uint32_t open, close;
};

typedef VEC(struct body_lines) body_lines_vec;

/*
 * Lists only what is surely a function's body, and holds nothing that acts outside it, such as a
 * #define. "code" has no comments.
 */
body_lines_vec bodies_list(const char *code);

#endif
