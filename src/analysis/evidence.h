/*
 * What the proofs have shown about single outputs and statements, for the search for direct lines.
 * It is kept by addresses in the units, which the studies of one run share.
 */
#ifndef ANALYSIS_EVIDENCE_H
#define ANALYSIS_EVIDENCE_H

#include "analysis/study.h"

/* Whether the function is harmless. Notes which of its outputs are the same. */
bool evidence_ask(struct study *study, struct impact *impact, uint32_t entity);

/* Takes over what a study of fewer units has shown about the changed functions. */
void evidence_adopt(struct study *study, const struct study *earlier);

/* Fills study->direct, filtered by all that is known. */
void evidence_find_direct(struct study *study);

#endif
