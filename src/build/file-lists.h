/* Recognises an edit of a build file that only tracks added, deleted or renamed C files. */
#ifndef BUILD_FILE_LISTS_H
#define BUILD_FILE_LISTS_H

#include "repo/change.h"

/*
 * Whether a Makefile or a script of CMake, Meson or Automake differs only by naming added C files,
 * dropping deleted ones, and using the new names of renamed ones. Sources that code may have moved
 * between must appear together in every list, so that the code is still linked into the same
 * targets.
 */
bool edit_only_lists_files(const struct change *change, const struct file_change *script);

#endif
