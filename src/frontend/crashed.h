/* A placeholder unit for a file whose worker crashed or was killed. */
#ifndef FRONTEND_CRASHED_H
#define FRONTEND_CRASHED_H

#include "frontend/frontend.h"

/*
 * The unit's files and names are over-approximated from the text. Returns it serialised, to be
 * freed.
 */
void *crashed_unit(const struct parse_job *job, const char *why, size_t *size);

#endif
