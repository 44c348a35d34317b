/* A Makefile with all that it includes, in GNU make's or Automake's dialect. */
#ifndef BUILD_MAKE_H
#define BUILD_MAKE_H

#include "build/reader.h"

/* Also notes the libraries that it builds and the headers that it installs. */
struct makefile *make_open(struct build_reader *reader, const char *path);
void make_close(struct makefile *make);

/* Whether a rule names the unit or its object file. */
bool make_names(const struct makefile *make, const char *unit);

/* Appends the words of the command that would most likely compile the unit. */
void make_command(str_vec *words, struct makefile *make, const char *unit, bool for_tests,
		  struct arena *arena);

/*
 * Whether the "check" or "test" target has target-specific flags, which its prerequisites inherit.
 */
bool make_varies_for_tests(const struct makefile *make);

#endif
