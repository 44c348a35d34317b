/* One C file to one unit, in this process. Only workers do this, since clang may crash or hang. */
#ifndef FRONTEND_TRANSLATE_H
#define FRONTEND_TRANSLATE_H

#include "frontend/request.h"

/* Needs libclang_load(). Changes the current folder. Returns the serialised unit, to be freed. */
void *translate(const struct request *request, size_t *size);

#endif
