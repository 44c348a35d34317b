/*
 * Events are the points at which the two versions must keep step: calls that are not inlined, other
 * instructions whose effect is not expressed in terms, and loops.
 *
 * The old version's events are recorded, with their outputs havocked. Each new event is then paired
 * with old ones that run under the same condition, and reuses their symbols for every output that
 * the dataflow analysis finds equal. An event without a partner is "unpaired": all that it may do
 * counts as different.
 */
#ifndef PROVE_EVENT_H
#define PROVE_EVENT_H

#include "prove/frame.h"

enum event_kind {
	EVENT_CALL, /* or any other instruction whose order matters */
	EVENT_LOOP,
	EVENT_ENTER, /* of an inlined function */
};

/* What a call of the library is reduced to. See library.h. */
enum primitive {
	PRIMITIVE_NONE,
	PRIMITIVE_ALLOCATE,
	PRIMITIVE_OUTPUT,
};

enum {
	NR_PRIMITIVE_OPERANDS = 3,
};

struct event {
	enum event_kind kind;
	struct point at;
	uint32_t nest; /* the enclosing loop: one more than its old event, or 0 */
	uint32_t end;  /* for a loop, the first event after its body; else the next event */
	term_id pc, facts;
	term_id unpaired; /* the part of "pc" that no new event has been paired with yet */
	const term_id *operands;
	term_id before, after; /* memory */
	term_id result, stops;
	set_id reads, writes, dead;
	struct old_loop *loop;
	enum primitive primitive; /* if set, "operands" are the primitive's and not the call's */
};

/* A new event is paired with old event number "event" under the condition "pc". */
struct event_pair {
	uint32_t event;
	term_id pc;
	bool is_whole; /* nothing of the old event is left */
};

void event_run(struct frame *frame, uint32_t instr, struct state *state);
term_id event_run_primitive(struct frame *frame, uint32_t instr, struct state *state,
			    enum primitive primitive,
			    const term_id operands[NR_PRIMITIVE_OPERANDS]);

/* Notes the entry to an inlined function, so that a change in the order of calls still shows. */
void event_enter(struct frame *frame, uint32_t instr, uint32_t callee, const struct state *state);

/* After both versions have run, accounts for the old calls that are left without a partner. */
void event_finish(struct product *product);

enum {
	MAX_PIECES = 8
};

/*
 * partners.c: finds at most MAX_PIECES old events that together run exactly when this new one does.
 * Returns their number.
 */
uint32_t partners_find(struct product *product, const struct event *event,
		       struct event_pair *pairs);
void partners_commit(struct product *product, struct event_pair pair);

#endif
