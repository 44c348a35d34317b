/*
 * What the proofs have shown about single outputs and statements, for the search for direct lines.
 * It is keyed by addresses in the IR units, which all the analyses of one run share.
 */
#ifndef ANALYSIS_EVIDENCE_H
#define ANALYSIS_EVIDENCE_H

#include "analysis/analysis.h"

/* Returns whether the function behaves the same, and notes which of its outputs do. */
bool evidence_ask(struct analysis *analysis, struct impact *impact, uint32_t entity);

/* Takes over what an analysis of fewer units has shown about the changed functions. */
void evidence_adopt(struct analysis *analysis, const struct analysis *earlier);

/* Fills analysis->direct, filtered by all that is known. */
void evidence_find_direct(struct analysis *analysis);

#endif
