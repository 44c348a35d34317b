/* The linker's --wrap, by which tests put mocks in the place of functions. */
#ifndef SELECT_WRAPPERS_H
#define SELECT_WRAPPERS_H

#include "program/program.h"

/*
 * Makes __real_x stand for x. Where __wrap_x is defined, a unit that uses x without defining it
 * gets a choice of the two, since only the build knows whether it is wrapped.
 */
void link_wrappers(struct program *program);

/* Adds the entities that define an external name in either version. */
void add_definitions(id_vec *out, const struct program *program, const char *name);

#endif
