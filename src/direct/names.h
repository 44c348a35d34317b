/* Source-level names for the memory and the functions that instructions refer to. */
#ifndef DIRECT_NAMES_H
#define DIRECT_NAMES_H

#include "program/program.h"

/* "" for a temporary. */
static inline const char *local_name(const struct body *body, uint32_t local)
{
	return ir_string(body->unit, body->fn->locals[local].name);
}

/* One word for the memory at an address: its field, its variable, or the pointer to it. Or "". */
const char *memory_name(const struct body *body, uint32_t address);

/* As memory_name(), with a "*" in front where the name is that of a pointer. */
const char *memory_word(struct arena *arena, const struct body *body, uint32_t address);

/* The memory as a C expression: "settings.delay", "count", "*out" or "buffer.bytes[]". */
const char *memory_phrase(struct arena *arena, const struct body *body, uint32_t address);

/* The function that a CALL names, or the pointer that it goes through. */
const char *callee_phrase(struct arena *arena, const struct body *body, uint32_t call);

#endif
