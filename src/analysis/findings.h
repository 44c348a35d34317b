/* A finding is a statement that dataflow marked and that has an unchanged line. */
#ifndef ANALYSIS_FINDINGS_H
#define ANALYSIS_FINDINGS_H

#include "analysis/result.h"
#include "memory/memory.h"

struct finding {
	struct impacted place; /* without a chain; its strings are the program's */
	struct statement statement;
	bool is_old_only; /* the new version has no statement that corresponds */
};

/* Sorted by file, line and column, with at most one finding in each place. */
typedef VEC(struct finding) finding_vec;

/* Fills in the place. Returns false for a statement without an unchanged line. */
bool findings_locate(const struct program *program, struct statement at, struct finding *finding);

finding_vec findings_collect(const struct memory *memory, const uint8_t *marks);

/* Keeps what both have, with the milder of the two kinds. */
void findings_intersect(finding_vec *findings, const finding_vec *earlier);

/* Any finding that spans the line, or NULL. */
const struct finding *findings_at(const finding_vec *findings, const char *file, uint32_t line);

/* The finding in the statement's place, or NULL. */
const struct finding *findings_find(const finding_vec *findings, const struct program *program,
				    struct statement statement);

/* Whether another finding stands for this one in a report. */
bool findings_is_redundant(const finding_vec *findings, const struct finding *finding);

uint32_t findings_count_lines(const finding_vec *findings, const struct change *change);

#endif
