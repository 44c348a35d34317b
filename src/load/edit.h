/* The edits to one C file, as far as they touch more than comments and blanks. */
#ifndef LOAD_EDIT_H
#define LOAD_EDIT_H

#include "repo/change.h"
#include "util/vec.h"

struct edited_line {
	enum side side;
	uint32_t number;
	bool is_directive;
	bool is_conditional; /* #if, #else, #endif and the like */
};

typedef VEC(struct edited_line) edited_line_vec;

/* Appends the lines that hold code, of each hunk whose code differs between the sides. */
void find_edited_lines(edited_line_vec *out, const struct file_change *file);

/*
 * Whether the file has a CR without an LF, so that a compiler and git count its lines differently.
 */
bool has_bare_return(const struct file_change *file);

#endif
