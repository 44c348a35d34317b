/* Functions and objects of static storage: their names, linkage and attributes. */
#ifndef FRONTEND_SYMBOL_H
#define FRONTEND_SYMBOL_H

#include "frontend/type.h"

/* Groups the top-level declarations by what they declare. */
void symbol_survey(struct tu *tu);

/* Whether this top-level declaration is the one that defines its function, object or alias. */
bool symbol_is_defined_by(struct tu *tu, CXCursor decl);

/* An alias or an ifunc is a definition without one. */
bool symbol_has_body(CXCursor function);

/* Adds the symbol on first need. A new static local's initialiser becomes pending. */
uint32_t symbol_of(struct tu *tu, CXCursor decl);

/* The same for the top-level declaration of "name"; IR_NONE if there is none. */
uint32_t symbol_named(struct tu *tu, const char *name);

/* The function that a builtin stands for. It gets "flags" if nothing declares it. */
uint32_t symbol_of_library(struct tu *tu, const char *name, uint32_t flags);

/* An object for a compound literal in the initialiser of "owner". Its own becomes pending. */
uint32_t symbol_of_literal(struct tu *tu, uint32_t owner, CXCursor literal);

#endif
