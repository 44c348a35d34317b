/* When the versions of a function differ. Wherever it does not hold, they are proved the same. */
#ifndef PROGRAM_CONDITION_H
#define PROGRAM_CONDITION_H

#include "ir/eval.h"
#include "util/side.h"

enum condition_kind {
	CONDITION_PLAIN,
	CONDITION_OLD_DEREFERENCES_NULL, /* wherever it holds */
	CONDITION_OLD_DIVIDES_BY_ZERO,
	CONDITION_TURNED_AWAY, /* there the new version returns at once */
	CONDITION_NEVER,       /* only a call that outside code makes meanwhile may differ */
};

enum {
	MAX_FORMULA_STEPS = 64,
	MAX_KNOWN_ARGS = 8,
};

/* These continue enum ir_op, whose scalar opcodes and IR_CONST are used as they are. */
enum formula_op {
	FORMULA_PARAM = IR_NR_OPS, /* number "bits" */
	FORMULA_UNKNOWN,	   /* such as what is in memory */
	FORMULA_CHOICE,		   /* a ? b : c */
};

/* Operands are numbers of earlier steps. */
struct formula_step {
	uint64_t bits;
	uint8_t op, type, a, b, c;
	uint8_t unused[3];
};

/* A test that either version makes on the way, with the outcome on which they may differ. */
struct midway {
	const char *test; /* in C; NULL if there is none */
	const char *file;
	uint32_t line;
	enum side side;
	bool is_routine; /* as below */
};

struct condition {
	const char *text; /* at entry, in C; NULL if there is none */
	enum condition_kind kind;
	bool is_routine; /* only that pointers which both versions test are not null: no news to a
			    reader */

	/* The same as code, whose last step gives it; empty unless arguments alone can make it
	 * false. */
	const struct formula_step *formula;
	uint32_t nr_steps;

	struct midway midway; /* only where it says more than the text */
};

struct known_value {
	bool is_known;
	uint64_t bits;
};

/* Whether the condition is false for these first arguments, whatever else the call gets. */
bool condition_rules_out(const struct condition *condition,
			 const struct known_value args[MAX_KNOWN_ARGS]);

#endif
