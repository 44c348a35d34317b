/*
 * Locals in memory that the matching left without a partner, and that are taken for one object all
 * the same: the temporaries of an edited statement, and what has moved into or out of a helper.
 * Addresses are the same up to renaming, so any such pairing is sound while each version has the
 * object once.
 */
#ifndef MEMORY_MOVED_LOCALS_H
#define MEMORY_MOVED_LOCALS_H

#include "memory/memory.h"

/* Fills memory->moved_locals. The locals must be numbered. */
void moved_locals_find(struct memory *memory);

#endif
