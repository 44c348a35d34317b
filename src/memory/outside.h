/*
 * The regions of outside memory, and of all that is folded into it. Points-to says nothing there,
 * so types decide what may alias (see types.h).
 *
 * A record that is never seen as another type has a region for each member. A class of records that
 * may be seen as each other is cut by offset. Any other class is one region, for the objects that
 * lie in no record. A pointer to a number may also point at any member of that type, since outside
 * code may take the member's address. A pointer to bytes that has been a "void *" may point
 * anywhere.
 */
#ifndef MEMORY_OUTSIDE_H
#define MEMORY_OUTSIDE_H

#include "memory/pointers.h"

struct outside;

/* Adds the regions of outside memory to pointers->memory. */
struct outside *outside_cut(struct pointers *pointers);
void outside_release(struct outside *outside);

/* Call this after outside_cut(), once the other objects have their regions. */
void outside_add_escaped(struct outside *outside);

/* What the touch reaches at a location in outside memory. */
set_id outside_touched(struct outside *outside, const struct touch *touch,
		       struct location location);

/* What the system's libraries reach beyond the objects that they are handed. */
set_id outside_of_system(struct outside *outside);

#endif
