/*
 * A necessary condition for the versions of a function to differ. Wherever it is false, they are
 * proved equivalent.
 */
#ifndef PROGRAM_CONDITION_H
#define PROGRAM_CONDITION_H

#include "ir/eval.h"
#include "util/side.h"

enum condition_kind {
	CONDITION_PLAIN,
	CONDITION_OLD_DEREFERENCES_NULL, /* whenever the condition holds */
	CONDITION_OLD_DIVIDES_BY_ZERO,
	CONDITION_EARLY_RETURN, /* whenever it holds, the new version returns at once */
	CONDITION_NEVER,	/* only a call back from outside code may differ */
};

enum {
	MAX_FORMULA_STEPS = 64,
	MAX_KNOWN_ARGS = 8,
};

/* These continue enum ir_op, whose scalar opcodes and IR_CONST are used as they are. */
enum formula_op {
	FORMULA_PARAM = IR_NR_OPS, /* the parameter whose number is "bits" */
	FORMULA_UNKNOWN,	   /* such as what is in memory */
	FORMULA_CHOICE,		   /* a ? b : c */
};

/* Operands are numbers of earlier steps. */
struct formula_step {
	uint64_t bits;
	uint8_t op, type, a, b, c;
	uint8_t unused[3];
};

/* A condition inside the function: a branch test, which must hold for the versions to differ. */
struct midway {
	const char *test; /* in C; NULL if there is none */
	const char *file;
	uint32_t line;
	enum side side;
	bool is_only_null_check; /* as in struct condition */
};

struct condition {
	const char *text; /* at entry, in C; NULL if there is none */
	enum condition_kind kind;
	bool is_only_null_check; /* it only says that pointers which both versions test are not null
				  */

	/*
	 * The condition as straight-line code, whose last step gives its value. Empty unless the
	 * arguments alone can make it false.
	 */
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
