/* Facts about the repository's types that are kept even if the unit's code does not use them. */
#ifndef FRONTEND_RECORDS_H
#define FRONTEND_RECORDS_H

#include "frontend/tu.h"

/* Records their attributes, and the offsets at which records are nested in others. */
void records_survey(struct tu *tu);

#endif
