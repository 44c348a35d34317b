/*
 * Pragmas, attributes that clang does not know, and attributes of types. None is modelled, so each
 * is kept as text: with the symbol whose definition holds it, or else in a table of the unit.
 */
#ifndef FRONTEND_ANNOTATIONS_H
#define FRONTEND_ANNOTATIONS_H

#include "frontend/tu.h"

/* The flags that make clang tell what it drops. */
#define ANNOTATION_WARNINGS \
	"-Wunknown-attributes", "-Wignored-attributes", "-Wunknown-pragmas", "-Wsource-uses-openmp"

bool annotations_claim(struct tu *tu, CXDiagnostic diagnostic);

/* Adds to what a symbol has that is not modelled. "text" may be NULL. */
void annotations_add_to(struct tu *tu, uint32_t symbol, const char *text);

/* Of a type, a field, or a typedef. */
void annotations_add_type(struct tu *tu, CXCursor decl);

/* Comes after the lowering. */
void annotations_find(struct tu *tu);

#endif
