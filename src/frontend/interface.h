/* Describes what the repository's headers offer to code that includes them. */
#ifndef FRONTEND_INTERFACE_H
#define FRONTEND_INTERFACE_H

#include "frontend/tu.h"

/* Fills the draft's declarations. */
void interface_describe(struct tu *tu);

#endif
