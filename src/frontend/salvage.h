/*
 * What is left of a unit with errors. clang drops without a word the code that uses a broken
 * declaration, so a declaration is discarded if it holds an error or spells the name of one that is
 * discarded. Discarded code counts as outside code, which may use any name that it spells.
 */
#ifndef FRONTEND_SALVAGE_H
#define FRONTEND_SALVAGE_H

#include "frontend/tu.h"

/* Before the lowering: fills "discarded", and gives the draft the names in that code. */
void salvage_find_discarded(struct tu *tu);

static inline bool salvage_is_discarded(const struct tu *tu, CXCursor decl)
{
	return map_get(&tu->discarded, (uintptr_t)decl.data[0]);
}

/* After it: marks the draft as failed, and keeps its definitions. */
void salvage_finish(struct tu *tu);

#endif
