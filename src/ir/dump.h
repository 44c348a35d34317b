/* The IR as text, for tests and for people. See Documentation/ir.adoc. */
#ifndef IR_DUMP_H
#define IR_DUMP_H

#include "ir/ir.h"

#include <stdio.h>

enum ir_dump_flag {
	IR_DUMP_NO_POSITIONS = 1 << 0, /* omits files, lines and the values of IR_SOURCE_INFO */
};

const char *ir_op_name(enum ir_op op);
const char *ir_type_name(enum ir_type type);

void ir_dump_unit(FILE *out, const struct ir_unit *unit, unsigned flags);

#endif
