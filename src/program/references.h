/* The graph from each entity to those that it names, or may stand for. */
#ifndef PROGRAM_REFERENCES_H
#define PROGRAM_REFERENCES_H

#include "program/program.h"

/* Fills in one graph for each version. */
void references_by_side(struct graph *graphs, struct arena *arena, const struct program *program);
struct graph references_in_both(struct arena *arena, const struct program *program);

#endif
