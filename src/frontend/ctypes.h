/* The unit's table of C types, and the views that tell what each pointer points at. */
#ifndef FRONTEND_CTYPES_H
#define FRONTEND_CTYPES_H

#include "frontend/emit.h"
#include "frontend/type.h"

/* The type's number. A record is listed with its members. */
uint16_t ctype_of(struct tu *tu, const struct type *type);

/* Notes what the value points at, unless that is known. */
void view_set(struct tu *tu, struct emitter *out, uint32_t value, const struct type *pointee);

/* Notes that the value, which has a view, is converted to point at another type. */
void view_convert(struct tu *tu, struct emitter *out, uint32_t value, const struct type *pointee);

#endif
