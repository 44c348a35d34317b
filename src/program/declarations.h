/* What a change does to linkage, attributes and pragmas, none of which shows in the code's flow. */
#ifndef PROGRAM_DECLARATIONS_H
#define PROGRAM_DECLARATIONS_H

#include "program/program.h"

/* A clause on why the versions may be linked or compiled to behave differently, or NULL. */
const char *declarations_find_difference(struct program *program);

/* Appends a gap for each change to something that is not modelled. */
void declarations_add_gaps(gap_vec *out, struct program *program);

/* Whether the two versions of a unit differ in their assembly text. */
bool source_assembly_differs(const struct source *source);

#endif
