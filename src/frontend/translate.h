/* One C file to one unit, in this process. Only workers do this, since clang may crash or hang. */
#ifndef FRONTEND_TRANSLATE_H
#define FRONTEND_TRANSLATE_H

#include "frontend/request.h"
#include "util/buffer.h"

/*
 * Needs libclang_load(), and changes the current folder. Returns the serialised unit, to be freed,
 * and appends the questions that it depends on.
 */
void *translate(const struct request *request, size_t *size, struct buffer *questions);

#endif
