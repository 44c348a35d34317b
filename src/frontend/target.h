/* The machine that clang has compiled a unit for. */
#ifndef FRONTEND_TARGET_H
#define FRONTEND_TARGET_H

#include "frontend/tu.h"

/* Fills in the draft's target, once the macros are listed. Fails the unit if the IR has no such. */
void target_survey(struct tu *tu);

#endif
