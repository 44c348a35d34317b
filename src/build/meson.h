/* The little that can be read from a meson.build without evaluating it. */
#ifndef BUILD_MESON_H
#define BUILD_MESON_H

#include "build/reader.h"

/* Appends the literal project-wide arguments that no condition guards, and notes libraries. */
void meson_read(str_vec *words, struct build_reader *reader, const char *path);

#endif
