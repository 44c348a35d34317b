/*
 * Reads a declaration's attributes. Each is inert (has no effect on behaviour), is modelled, or
 * else is kept as text, so that a change to it is never taken for no change.
 */
#ifndef FRONTEND_ATTRIBUTES_H
#define FRONTEND_ATTRIBUTES_H

#include "frontend/tu.h"

struct attributes {
	uint32_t flags; /* enum ir_symbol_flag */
	const char *label, *alias, *cleanup;
	bool has_pragma, is_gnu_inline, is_always_inline;
	const char *placement, *unmodelled; /* as in struct ir_symbol, or NULL */
};

/*
 * Adds the attributes of one declaration to "found", which starts zeroed. The strings lie in the
 * scratch arena.
 */
void attributes_read(struct attributes *found, struct tu *tu, CXCursor decl);

/* The unmodelled attributes and qualifiers of a local, a parameter, a field or a type; or NULL. */
const char *attributes_unmodelled(struct tu *tu, CXCursor decl);

/* The name may be spelled with underscores around it. */
bool attribute_is_inert(const char *name);

/* Returns "list", which may be NULL, with "item" in it once. */
const char *attributes_join(struct tu *tu, const char *list, const char *item);

#endif
