/* Tells an edit of a build file that only follows code from one C file to another. */
#ifndef BUILD_FILE_LISTS_H
#define BUILD_FILE_LISTS_H

#include "repo/change.h"

/*
 * Whether a Makefile or a script of CMake, Meson or Automake differs only in that it names the C
 * files that the change adds, no longer those that it deletes, and renamed ones by their new names.
 * The sources that code moved between must stand together in every list, so that it is linked
 * wherever it was.
 */
bool edit_only_lists_files(const struct change *change, const struct file_change *script);

#endif
