/* From clang's locations to the repository's files and lines, and what macros did there. */
#ifndef FRONTEND_SOURCE_H
#define FRONTEND_SOURCE_H

#include "frontend/tu.h"

/* Fills the draft's files and skipped lines, and the lists of top-level cursors. */
void source_survey(struct tu *tu);

/* The index of a file, or of the one where a cursor is expanded; IR_NONE outside the repository. */
uint32_t source_file(struct tu *tu, CXFile file);
uint32_t source_file_of(struct tu *tu, CXCursor cursor);

/* Whether every inclusion of the file left the line out. */
bool source_is_skipped(const struct tu *tu, uint32_t index, unsigned line);

/* Memoised, since libclang's own calls for these walk over every macro expansion of the unit. */
const char *source_contents(struct tu *tu, CXFile file, size_t *size);
CXSourceLocation source_location(struct tu *tu, CXFile file, unsigned offset);

/* False for a declaration that is built in or comes from the command line. */
bool source_is_in_file(CXCursor cursor);

/* From "start" to "end", widened to whole macro uses. The file may be IR_NONE. */
struct ir_stmt source_span(struct tu *tu, CXSourceLocation start, CXSourceLocation end);

CXSourceRange source_between(struct tu *tu, CXFile file, unsigned start, unsigned end);

/* The text of a cursor in the file where it is expanded. */
CXSourceRange source_extent(struct tu *tu, CXCursor cursor);

CXSourceLocation source_start(CXCursor cursor);
CXSourceLocation source_end(CXCursor cursor);

/* The token that is spelled at a location, also in a macro's body or after pasting. */
const char *source_token(struct tu *tu, CXSourceLocation location);

/* The text of the file that the location is written in, or NULL. */
const char *source_text(struct tu *tu, CXSourceLocation location, size_t *offset, size_t *size);

void source_add_identifiers(struct tu *tu, CXSourceRange range, struct intern *names);

/* For a unit that failed: adds to the draft every name that its code may use. */
void source_add_names(struct tu *tu);

/* macros.c */

/* Adds the identifiers in the macros that the names from id "first" on stand for, transitively. */
void source_expand_names(struct tu *tu, struct intern *names, uint32_t first);
/* Whether a node's token comes from a macro's body. */
bool source_is_from_macro(CXCursor cursor);
/* Whether the preprocessor made a node's token, as by # or ##, so that no file spells it. */
bool source_is_synthesised(CXCursor cursor);

/* Whether the literal is the expansion of __LINE__; or of __FILE__, __DATE__ and the like. */
bool source_is_line(struct tu *tu, CXCursor literal, uint64_t value);
bool source_is_file_or_date(struct tu *tu, CXCursor literal, const char *value);

#endif
