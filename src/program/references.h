/* The graph from each entity to those that it names, or may stand for. */
#ifndef PROGRAM_REFERENCES_H
#define PROGRAM_REFERENCES_H

#include "program/program.h"

struct graph references_in(struct arena *arena, const struct program *program, enum side side);
struct graph references_in_both(struct arena *arena, const struct program *program);

#endif
