/*
 * Relative safety: the new version may fault only in runs in which the old one does. The same goes
 * for the signed overflows that overflow.c selects. Both versions record their hazards, and each
 * new hazard must be covered by old ones or be shown to be harmless.
 */
#ifndef PROVE_SAFETY_H
#define PROVE_SAFETY_H

#include "prove/frame.h"

enum {
	NULL_PAGE = 4096 /* the offsets from a null pointer at which an access is sure to fault */
};

enum hazard_kind {
	HAZARD_LOAD,
	HAZARD_STORE,
	HAZARD_DIVISION, /* "address" is the condition under which it faults */
	HAZARD_OVERFLOW, /* of "op" on "address" and "other", which gives "result" */
	HAZARD_WRAP,	 /* no fault: the old version computes "address" in a type that wraps */
	HAZARD_CALL,	 /* "address" is a term that stands for the call and all that it reads */
};

/* An operation that may fault. */
struct hazard {
	enum hazard_kind kind;
	struct point at;
	term_id pc, facts, address, other, result;
	enum ir_op op;
	uint16_t access_flags; /* IR_PACKED or IR_PUNNED */
	const char *cast;      /* the type that a cast gave the access, or NULL */
	uint64_t size;
	set_id regions, dead;
	uint32_t events; /* old: the events before it. New: its state's last_free */
	uint32_t limit;	 /* new: old hazards from this index on lie after the paired loop */
};

/* A load that evaluating the assumed entry condition makes under "pc", and so does not fault. */
struct safe_load {
	term_id address, pc;
	uint64_t size;
};

void safety_note(struct product *product, const struct state *state, struct hazard hazard);
bool safety_is_proved(struct product *product);

/* Whether "regions" may hold an object whose scope has ended in the new version only. */
bool safety_outlives(const struct product *product, set_id old_dead, set_id new_dead,
		     set_id regions);

/* overflow.c: records the hazard of an addition, subtraction or multiplication. */
void overflow_note(const struct frame *frame, uint32_t instr, const struct state *state);

/* Whether the new operation is proved to overflow only in runs in which an old one does. */
bool overflow_is_old(struct product *product, const struct hazard *new);

/*
 * Whether the new version may overflow where the old one wrapped. The terms are then equal, but the
 * values need not be.
 */
bool overflow_taints_values(struct product *product);

#endif
