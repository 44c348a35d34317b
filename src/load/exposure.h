/* Whether code can get at the bytes of a record that it reaches only through pointers. */
#ifndef LOAD_EXPOSURE_H
#define LOAD_EXPOSURE_H

#include "load/sources.h"
#include "util/arena.h"

/*
 * Whether a pointer that leads to the record is ever seen as another type: by a conversion, in a
 * union, as an integer or as an untyped argument. To allocate, clear or free does not count.
 */
bool unit_exposes_record(const struct ir_unit *unit, const char *record);

/* Adds a gap for each record that was given its old layout, where another unit could tell. */
void exposure_add_gaps(gap_vec *out, const struct sources *sources, struct arena *arena);

#endif
