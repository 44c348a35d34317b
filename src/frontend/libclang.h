/*
 * libclang, loaded on first need: linking with it would cost every run some 60 ms, also those that
 * parse nothing. cx.name() is clang_name().
 */
#ifndef FRONTEND_LIBCLANG_H
#define FRONTEND_LIBCLANG_H

#include "util/arena.h"
#include "util/error.h"

#include <clang-c/Index.h>

struct libclang {
#define FUNCTION(name) __typeof__(clang_##name) *(name);
#include "frontend/libclang-functions.h"
#undef FUNCTION
};

extern struct libclang cx;

int libclang_load(struct error *err);

/* Starts loading the library on another thread. */
void libclang_preload(void);
void libclang_finish_preload(void);

/* Moves one of libclang's strings into the arena. */
char *libclang_string(struct arena *arena, CXString string);

#endif
