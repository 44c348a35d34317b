/*
 * The regions of outside memory, and of all that is folded into it.
 *
 * A record that is never seen as another type has a region for each member. A class of records
 * that are is cut by offset. Any other class is one region, for the objects that lie in no record.
 * A pointer to a number may point at any member of that type too, since outside code may take its
 * address, and one to bytes that has been a "void *" may point anywhere.
 */
#ifndef MEMORY_OUTSIDE_H
#define MEMORY_OUTSIDE_H

#include "memory/pointers.h"

struct outside;

/* Numbers its regions from memory->nr_regions on, and adds them to that. */
struct outside *outside_cut(struct pointers *pointers);
void outside_release(struct outside *outside);

/* Comes next, once the other objects have their regions. */
void outside_add_escaped(struct outside *outside);

/* What the touch reaches at a location in outside memory. */
set_id outside_touched(struct outside *outside, const struct touch *touch,
		       struct location location);

/* What the system's libraries reach beyond the objects that they are handed. */
set_id outside_of_system(struct outside *outside);

#endif
