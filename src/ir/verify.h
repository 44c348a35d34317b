/* Checks the rules of ir.h. Once it passes, every index is in range and every type fits. */
#ifndef IR_VERIFY_H
#define IR_VERIFY_H

#include "ir/ir.h"
#include "util/error.h"

/* Trusts only that each table is as long as its count says. */
int ir_verify(const struct ir_unit *unit, struct error *err);

/* The broken rule, or NULL. Trusts the unit's own tables, and ignores its other functions. */
const char *ir_verify_func(const struct ir_unit *unit, const struct ir_func *fn);

#endif
