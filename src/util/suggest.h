/* "Did you mean". */
#ifndef UTIL_SUGGEST_H
#define UTIL_SUGGEST_H

#include <stddef.h>

/* The one of "known" that "typed" is most likely a slip for, or NULL if none is near. */
const char *suggest(const char *typed, const char *const *known, size_t nr);

#endif
