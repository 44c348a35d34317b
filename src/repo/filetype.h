/* What a file is, going by its name. */
#ifndef REPO_FILETYPE_H
#define REPO_FILETYPE_H

#include <stdbool.h>

enum file_type {
	TYPE_OTHER,
	TYPE_C_SOURCE,
	TYPE_C_HEADER,
	TYPE_C_FRAGMENT, /* meant to be included, and seldom whole by itself */
	TYPE_FOREIGN,	 /* code in another language that may link with C */
};

enum file_type file_type_of(const char *path);
bool file_is_c(const char *path);

/* Whether CMake, Meson or Autotools reads it when it configures a project. */
bool file_is_build_script(const char *path);

/* Documents, images, licences and the settings of editors and CI: no program is made of them. */
bool file_is_inert(const char *path);

/* Whether it belongs to a test, an example, a benchmark or a fuzzer. */
bool file_is_auxiliary(const char *path);

/* Like file_is_auxiliary(), but by the folders alone. */
bool folder_is_auxiliary(const char *path);

/* Whether it lies in a copy of another project. */
bool file_is_vendored(const char *path);

/* Whether its path marks it as code for another operating system, or as a compatibility layer. */
bool file_is_port(const char *path);

/* Whether its name or folder marks it as a test, or as test data. */
bool file_is_of_tests(const char *path);

#endif
