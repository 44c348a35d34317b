/*
 * Finds a condition outside which the two versions of a function are proved to behave the same
 * (condition.c), and applies it at call sites (transfer.c).
 */
#ifndef PROVE_CONDITION_H
#define PROVE_CONDITION_H

#include "prove/event.h"

/*
 * A condition over a function's parameters and initial memory, in terms that outlive its product.
 */
struct entry_condition {
	struct terms terms;
	term_id cond, memory;
	id_vec params;
};

/* Returns false if no condition is proved. Else "outcome" holds where the condition is false. */
bool condition_find(struct context *context, const struct plan *plan, struct condition *out,
		    struct outcome *outcome);

/* Notes when two operands of a paired call may differ, as a candidate condition. */
void condition_note_operands(struct product *product, term_id pc, term_id old, term_id new);

/* transfer.c: whether the callee's condition is proved false at this call. */
bool condition_is_false_at(struct product *product, struct premise premise,
			   const struct event *call);

/* Gives "out" the condition as a formula, if it is short enough and reads a parameter. */
void condition_flatten(struct condition *out, const struct entry_condition *from,
		       struct arena *arena);
void entry_condition_free(struct entry_condition *condition);

#endif
