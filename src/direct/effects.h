/* The side effects of calls, as far as library models and the cross-reference can tell. */
#ifndef DIRECT_EFFECTS_H
#define DIRECT_EFFECTS_H

#include "direct/xref.h"

/* What an outside function may do through an argument. With a NULL model, both are true. */
bool model_reads_through(const struct model *model, uint32_t arg);
bool model_writes_through(const struct model *model, uint32_t arg);

/* Whether asm or a builtin may write through an argument. */
bool opaque_may_write(const struct procedure *procedure, uint32_t opaque, uint32_t arg);

/* Whether a function has side effects beyond errno and the memory behind its arguments. */
bool model_has_effect(const struct model *model);

/* Whether a call does nothing but compute its result, and fill the caller's own locals. */
bool call_is_pure(struct xref *xref, const struct procedure *procedure, uint32_t call);

/* Whether the function goes on to free the object that an instruction writes at an address. */
bool write_is_freed(struct xref *xref, const struct procedure *procedure, uint32_t write,
		    uint32_t address);

#endif
