/*
 * A library function that fills an array in a record leaves the record's other fields as they were.
 * Regions cannot tell that where any two pointers may alias.
 */
#ifndef PROVE_SIBLINGS_H
#define PROVE_SIBLINGS_H

#include "prove/event.h"

/* After such a call, gives the fields that the function reads their earlier values again. */
void siblings_restore(const struct frame *frame, struct event *event);

#endif
