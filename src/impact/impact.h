/*
 * Which instructions may see other values, or run at other times, than in the other version.
 *
 * Both versions are followed side by side from the entry points. All that is tracked is what may
 * differ between the two runs: some registers, and a set of regions.
 */
#ifndef IMPACT_IMPACT_H
#define IMPACT_IMPACT_H

#include "memory/memory.h"

enum mark_flag {
	MARK_MEANING = 1 << 0, /* its statement is altered, and can run */
	MARK_VALUE = 1 << 1,   /* it reads what may differ */
	MARK_CONTROL = 1 << 2,
	MARK_EXIT = 1 << 3,
	MARK_DIFFERS = 1 << 4, /* what it yields or writes may differ: no impact of its own */
};

/* How a call may end differently. Each set may hold special regions. */
struct outcome {
	bool result;
	set_id out;		 /* what differs when it returns */
	set_id at_stop, at_jump; /* and when it stops the program, or leaves by longjmp */
};

struct context;

/* Knows more than dataflow about some functions. See context.h. */
struct oracle {
	/* Returns false, having noted nothing, to leave the context to dataflow. */
	bool (*analyse)(void *data, struct context *context, struct outcome *outcome);
	void *data;
};

struct impact {
	uint8_t *marks;	       /* enum mark_flag, by instruction number */
	uint64_t *affected;    /* the functions that some difference enters or leaves */
	uint32_t culprit;      /* an entry point that may behave differently, or 0 */
	const char *symptom;   /* and how, as a clause that follows its name */
	bool is_finished;      /* else the budget ended, and the marks are only some */
	struct engine *engine; /* for further questions */
	struct engine
		*first; /* for dumps: the one before shared memory was found to differ, or NULL */
};

/* Comes first, once. Operands that can tell an order which C leaves open no longer run in step. */
void impact_settle_orders(struct memory *memory);

/* "oracle" may be NULL, and must outlast the result. */
void impact_find(struct impact *impact, struct memory *memory, const struct oracle *oracle,
		 const struct budget *budget);
/* Finds no marks, but gives quick guesses at the question below, which prove nothing. */
void impact_probe(struct impact *impact, struct memory *memory, const struct oracle *oracle,
		  const struct budget *budget);
void impact_release(struct impact *impact);

/* How a function may end differently, given the same arguments and memory. False if cut short. */
bool impact_outcome(struct impact *impact, uint32_t entity, struct outcome *out);

/* Whether a function with that outcome is harmless: it behaves the same in both versions. */
bool impact_shows_nothing(struct impact *impact, uint32_t entity, struct outcome outcome);

/* Both in one, asking this oracle instead about the function itself. */
bool impact_is_harmless_by(struct impact *impact, uint32_t entity, const struct oracle *oracle);

/* Where unseen code calls one of these in the same state, the probe leaves that call out. */
void impact_set_apart(struct impact *impact, const uint64_t *functions);
bool impact_has_left_out(const struct impact *impact);

#endif
