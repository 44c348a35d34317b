/* What the repository's types say whether or not the unit's code uses them. */
#ifndef FRONTEND_RECORDS_H
#define FRONTEND_RECORDS_H

#include "frontend/tu.h"

/* Notes their attributes, and where each record lies within others. */
void records_survey(struct tu *tu);

#endif
