/* In words: where the proof of a function stuck. */
#ifndef REPORT_OBSTACLES_H
#define REPORT_OBSTACLES_H

#include "analysis/result.h"

/* A clause, or NULL if no obstacle is known. */
const char *obstacle_phrase(struct arena *arena, const struct changed_function *function);

const char *obstacle_name(enum obstacle_kind kind);

/*
 * Sentences on the first few unproved functions. There are none where a witness shows that no proof
 * exists. Unless "wants_all", a function's condition says enough.
 */
str_vec obstacle_remarks(struct arena *arena, const struct result *result, bool wants_all);

#endif
