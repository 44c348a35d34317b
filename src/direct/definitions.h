/*
 * The macros and types that a change edits, found in the source text. The IR has no trace of them,
 * except for statements that keep their text and compile to something else.
 */
#ifndef DIRECT_DEFINITIONS_H
#define DIRECT_DEFINITIONS_H

#include "direct/edit.h"
#include "direct/procedure.h"

/* The edits that the functions below return are allocated in "arena". */
struct definitions *definitions_open(const struct program *program, struct arena *arena);
void definitions_close(struct definitions *definitions);

/*
 * The edited macro or type that most likely altered an instruction. NULL if none is found, or if
 * the instruction's statement was itself edited.
 */
struct edit *definitions_blame(struct definitions *definitions, const struct procedure *procedure,
			       uint32_t instr);

/* The edit of the record with this name, or NULL. */
struct edit *definitions_find_record(struct definitions *definitions, const char *name);

/* Whether no hunk touches the statement. */
bool statement_keeps_text(const struct change *change, const struct procedure *procedure,
			  uint32_t stmt);

#endif
