/*
 * Whether code can observe the layout of a record that it reaches only through pointers. See
 * relayout.c.
 */
#ifndef LOAD_EXPOSURE_H
#define LOAD_EXPOSURE_H

#include "load/sources.h"
#include "util/arena.h"

/*
 * Whether a pointer from which the record is reachable is ever seen as another type: by a cast, in
 * a union, as an integer or as an untyped argument. Allocating, clearing and freeing do not count.
 */
bool unit_exposes_record(const struct ir_unit *unit, const char *record);

/* Adds a gap for each record that was given its old layout, where another unit could tell. */
void exposure_add_gaps(gap_vec *out, const struct sources *sources, struct arena *arena);

#endif
