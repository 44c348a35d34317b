/* The unit of a file whose worker never answered. */
#ifndef FRONTEND_CRASHED_H
#define FRONTEND_CRASHED_H

#include "frontend/frontend.h"

/* Its files and names are a generous guess from the text. Returns it serialised, to be freed. */
void *crashed_unit(const struct parse_job *job, const char *why, size_t *size);

#endif
