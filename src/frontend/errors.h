/* clang's diagnostics: whether the AST can be relied on, and which messages are safe to report. */
#ifndef FRONTEND_ERRORS_H
#define FRONTEND_ERRORS_H

#include "frontend/tu.h"

/*
 * Sets tu->error or tu->over_limit, if either applies, and records the warnings. Needs
 * source_survey().
 */
void errors_find(struct tu *tu);

/* Appends "void f();" for each function whose implicit declaration conflicts with a later one. */
void errors_predeclare(struct tu *tu, struct buffer *declarations);

/* Whether a parse has any error; with "of_flags", only errors about a -m flag count. */
bool errors_exist(struct tu *tu, CXTranslationUnit clang, bool of_flags);

#endif
