/*
 * Pragmas, attributes that clang does not know, and attributes of types. None is modelled, so each
 * is kept as text: with the symbol whose definition holds it, or else in a table of the unit.
 */
#ifndef FRONTEND_ANNOTATIONS_H
#define FRONTEND_ANNOTATIONS_H

#include "frontend/tu.h"

/* The flags that make clang warn of each attribute or pragma that it ignores. */
#define ANNOTATION_WARNINGS \
	"-Wunknown-attributes", "-Wignored-attributes", "-Wunknown-pragmas", "-Wsource-uses-openmp"

/* Whether the diagnostic is one of ANNOTATION_WARNINGS. */
bool annotations_claim(struct tu *tu, CXDiagnostic diagnostic);

/* Appends to the symbol's "unmodelled" string. "text" may be NULL. */
void annotations_add_to(struct tu *tu, uint32_t symbol, const char *text);

/* Records the unmodelled attributes of a type, a field or a typedef. */
void annotations_add_type(struct tu *tu, CXCursor decl);

/* Records the pragmas, and the attributes that clang ignored. Call it after the lowering. */
void annotations_find(struct tu *tu);

#endif
