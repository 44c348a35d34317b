/* What each pass has found, as text on standard error. GIT_CIA_DUMP lists the passes. */
#ifndef ANALYSIS_DUMP_H
#define ANALYSIS_DUMP_H

#include "analysis/analysis.h"

#include <stdio.h>

void dump_mapping(const struct program *program);

/* The regions, the call graph and the summaries. */
void dump_memory(struct memory *memory);

/* The contexts, and why the marks are so many. */
void dump_impact(struct memory *memory, const struct impact *impact, const struct budget *budget);

/* The first few of a set of regions, by name. */
void dump_regions(FILE *out, const struct memory *memory, set_id regions);

/* wide.c */
void dump_wide(FILE *out, struct memory *memory, const struct impact *impact,
	       const struct budget *budget);

#endif
