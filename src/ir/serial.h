/* A unit as one run of bytes, in the host's byte order. */
#ifndef IR_SERIAL_H
#define IR_SERIAL_H

#include "ir/ir.h"
#include "util/arena.h"
#include "util/error.h"

/* The caller frees the result. Its size is a multiple of 8. */
void *ir_serialise(const struct ir_unit *unit, size_t *size);

/*
 * Takes any bytes that are aligned to 8, and returns a verified unit or NULL. The unit's tables
 * point into the bytes, and the rest lies in the arena.
 */
const struct ir_unit *ir_deserialise(const void *bytes, size_t size, struct arena *arena,
				     struct error *err);

/* Serialises a unit without its files, skipped lines and warnings, for comparing code. */
void *ir_serialise_code(const struct ir_unit *unit, size_t *size);

#endif
