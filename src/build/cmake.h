/* Evaluates a CMakeLists.txt, with its subdirectories and includes, to infer compile flags. */
#ifndef BUILD_CMAKE_H
#define BUILD_CMAKE_H

#include "build/reader.h"

/* Also notes the libraries that it builds and the headers that it installs. */
struct cmake *cmake_open(struct build_reader *reader, const char *folder);
void cmake_close(struct cmake *cmake);

/* Whether add_subdirectory() led to the folder. */
bool cmake_has_folder(const struct cmake *cmake, const char *folder);

/* Whether some target has the unit. */
bool cmake_names(const struct cmake *cmake, const char *unit);

/* Appends the flags of the first target that has the unit, or else those of the nearest folder. */
void cmake_command(str_vec *words, const struct cmake *cmake, const char *unit);

#endif
