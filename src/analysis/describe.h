/* What describe.c and tiers.c share while they turn an analysis into a result. */
#ifndef ANALYSIS_DESCRIBE_H
#define ANALYSIS_DESCRIBE_H

#include "analysis/analysis.h"

struct writer {
	struct analysis *analysis;
	struct result *out;
	const struct budget *budget;

	const struct entity *entities;
	uint64_t *shown; /* the functions that are changed, impacted or cleared */
	struct intern strings;
	str_vec copies;
};

/* Interns a text in the result's arena, so that equal texts have equal addresses. */
const char *writer_keep(struct writer *writer, const char *text);

/* Adds the edits and the impacted statements. The changed functions must be there. */
void describe_tiers(struct writer *writer);

#endif
