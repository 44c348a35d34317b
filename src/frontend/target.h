/* The machine that clang has compiled a unit for. */
#ifndef FRONTEND_TARGET_H
#define FRONTEND_TARGET_H

#include "frontend/tu.h"

/*
 * Fills in the draft's target. Needs source_survey(). Fails the unit if the IR does not support its
 * pointer size.
 */
void target_survey(struct tu *tu);

#endif
