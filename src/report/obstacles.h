/* Says in words where the proof of a function got stuck. */
#ifndef REPORT_OBSTACLES_H
#define REPORT_OBSTACLES_H

#include "analysis/result.h"

/* A clause, or NULL if no obstacle is known. */
const char *obstacle_phrase(struct arena *arena, const struct changed_function *function);

const char *obstacle_name(enum obstacle_kind kind);

/*
 * Sentences on the first few unproved functions, or none if any function has a witness. Unless
 * "wants_all" is set, a function that has a condition is left out.
 */
str_vec obstacle_remarks(struct arena *arena, const struct result *result, bool wants_all);

#endif
