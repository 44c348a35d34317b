/* Builds the unit's table of C types, and the views of its pointers (see struct ir_view). */
#ifndef FRONTEND_CTYPES_H
#define FRONTEND_CTYPES_H

#include "frontend/emit.h"
#include "frontend/type.h"

/* The type's index in the table. A record also gets its members listed. */
uint16_t ctype_of(struct tu *tu, const struct type *type);

/* Records the pointee type of a pointer value, unless it already has a view. */
void view_set(struct tu *tu, struct emitter *out, uint32_t value, const struct type *pointee);

/* Records that a pointer value is cast to point at "pointee". */
void view_convert(struct tu *tu, struct emitter *out, uint32_t value, const struct type *pointee);

#endif
