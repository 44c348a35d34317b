/* Whole folders on disk. No link is followed. */
#ifndef UTIL_FOLDER_H
#define UTIL_FOLDER_H

#include "util/arena.h"
#include "util/vec.h"

#include <stdbool.h>

/* Appends the names in a folder, sorted, but for "." and "..". */
void folder_list(str_vec *out, const char *folder, struct arena *arena);

/* Appends the path from "folder" of each file below it that is wanted. It enters no ".git". */
void folder_walk(str_vec *out, const char *folder, bool (*is_wanted)(const char *path),
		 struct arena *arena);

/* Makes only system calls, and so is safe in a signal handler. */
void folder_remove(const char *path);

/* When a file was last written, in nanoseconds; or 0 if it is not there. */
int64_t file_time(const char *path);

/* False if either is missing. */
bool file_is_newer(const char *path, const char *than);

#endif
