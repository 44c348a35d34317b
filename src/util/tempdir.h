/* Private temporary folders, in memory where the system offers that and TMPDIR is unset. */
#ifndef UTIL_TEMPDIR_H
#define UTIL_TEMPDIR_H

#include "util/error.h"

/* Returns an absolute path that holds no link, or NULL with "err" set. */
const char *tempdir_create(struct error *err);

/* Removes the folder with all that it holds, and frees its name. Accepts NULL. */
void tempdir_remove(const char *path);

/* Removes the folders that this very process made. Safe in a signal handler. */
void tempdir_remove_all(void);

#endif
