/*
 * The macros and types that a change edits, found in its text. They are gone from the IR, where
 * they show only as statements that keep their text and compile to something else.
 */
#ifndef DIRECT_DEFINITIONS_H
#define DIRECT_DEFINITIONS_H

#include "direct/edit.h"
#include "direct/procedure.h"

/* The edits that it gives out go into the arena. */
struct definitions *definitions_open(const struct program *program, struct arena *arena);
void definitions_close(struct definitions *definitions);

/* The likeliest cause of an instruction's difference, if its statement keeps its text. Or NULL. */
struct edit *definitions_blame(struct definitions *definitions, const struct procedure *procedure,
			       uint32_t instr);

/* The edit of the record with this name, or NULL. */
struct edit *definitions_find_record(struct definitions *definitions, const char *name);

/* Whether no hunk touches the statement. */
bool statement_keeps_text(const struct change *change, const struct procedure *procedure,
			  uint32_t stmt);

#endif
