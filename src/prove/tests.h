/*
 * The tests (branch conditions and case labels) that the function makes, with their source text,
 * and which of them could be evaluated on entry. condition.h builds its conditions from these.
 */
#ifndef PROVE_TESTS_H
#define PROVE_TESTS_H

#include "prove/frame.h"

/* A test, or the definition of a local, as one run has evaluated it. Inlined code has none. */
struct test_seen {
	enum side side;
	const struct ir_quote *test;
	term_id cond, pc;	/* for a definition, "cond" is the value */
	const char *entry_text; /* C that gives the same value on entry; or NULL */
	bool may_overflow;
	uint32_t nr_loads;
	struct test_load {
		term_id address, record; /* "record" is 0 unless the load is of a field */
		enum ir_type type;
	} * loads; /* through pointers */
};

/* Notes the tests and definitions whose value the instruction computes. */
void tests_note(const struct frame *frame, uint32_t instr, const struct state *state);

/*
 * The condition that two values are unequal, as a test that the source need not make. Each must be
 * an integer parameter or a small number; otherwise this is true.
 */
term_id tests_make_unequal(struct product *product, term_id a, term_id b);

/* Whether a parameter has a name, and the same in both versions. */
bool param_has_own_name(const struct product *product, uint32_t param);

#endif
