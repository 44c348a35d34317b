/*
 * Error recovery: which definitions of a unit with errors can be kept. clang silently drops the
 * code that uses a broken declaration, so a declaration is discarded if it contains an error or
 * mentions the name of a broken one. Discarded code counts as outside code, which may use any name
 * that it mentions.
 */
#ifndef FRONTEND_SALVAGE_H
#define FRONTEND_SALVAGE_H

#include "frontend/tu.h"

/* Before the lowering: fills tu->discarded, and adds the identifiers in that code to the draft. */
void salvage_find_discarded(struct tu *tu);

static inline bool salvage_is_discarded(const struct tu *tu, CXCursor decl)
{
	return map_get(&tu->discarded, (uintptr_t)decl.data[0]);
}

/* After the lowering: marks the draft as failed, and keeps its definitions. */
void salvage_finish(struct tu *tu);

#endif
