/* In a worker: lists what a parse asked of the file system (see question.h), for the cache. */
#ifndef FRONTEND_INPUTS_H
#define FRONTEND_INPUTS_H

#include "frontend/request.h"
#include "frontend/tu.h"

/* Needs source_survey(). */
void inputs_list(struct buffer *out, struct tu *tu, const struct request *request);

#endif
