/* Functions and objects of static storage: their names, linkage and attributes. */
#ifndef FRONTEND_SYMBOL_H
#define FRONTEND_SYMBOL_H

#include "frontend/type.h"

/* Groups the top-level declarations by what they declare. */
void symbol_survey(struct tu *tu);

/* Whether this top-level declaration is the one that defines its function, object or alias. */
bool symbol_is_defined_by(struct tu *tu, CXCursor decl);

/* False for an alias or an ifunc, which clang also counts as definitions. */
bool symbol_has_body(CXCursor function);

/* The symbol for a declaration, added on first use. A new static local is queued in tu->pending. */
uint32_t symbol_of(struct tu *tu, CXCursor decl);

/* The function that a builtin stands for. It gets "flags" if nothing declares it. */
uint32_t symbol_of_library(struct tu *tu, const char *name, uint32_t flags);

/*
 * Makes an object for a compound literal in the initialiser of "owner", and queues it in
 * tu->pending.
 */
uint32_t symbol_of_literal(struct tu *tu, uint32_t owner, CXCursor literal);

#endif
