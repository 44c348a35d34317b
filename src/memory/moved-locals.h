/*
 * Locals in memory that have no partner, but are treated as one object all the same: the
 * temporaries of an edited statement, and variables that have moved into or out of another
 * function. Addresses are compared up to renaming, so any such pairing is sound as long as each
 * version has only one instance of the object.
 */
#ifndef MEMORY_MOVED_LOCALS_H
#define MEMORY_MOVED_LOCALS_H

#include "memory/memory.h"

/* Fills memory->moved_locals. The locals must be numbered. */
void moved_locals_find(struct memory *memory);

#endif
