/* Whether clang's tree can be relied on, and what may be said if it cannot. */
#ifndef FRONTEND_ERRORS_H
#define FRONTEND_ERRORS_H

#include "frontend/tu.h"

/* Sets the unit's error or excess, if it has one. Needs source_survey(). */
void errors_find(struct tu *tu);

/* Appends "void f();" for each function that was called first, and then declared otherwise. */
void errors_predeclare(struct tu *tu, struct buffer *declarations);

/* Whether a parse has any error; with "of_flags", one about a flag for the processor. */
bool errors_exist(struct tu *tu, CXTranslationUnit clang, bool of_flags);

#endif
