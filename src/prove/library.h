/*
 * The meaning of the C library's common functions, so that one idiom can be proved against another.
 * Each is reduced to a few primitives: loads and stores, the length of a string, filling and
 * copying a range of bytes, allocating, and putting one character or conversion on a stream.
 */
#ifndef PROVE_LIBRARY_H
#define PROVE_LIBRARY_H

#include "prove/event.h"

/* Evaluates a call by its meaning. Returns false for a call that has to be an event. */
bool library_run(struct frame *frame, uint32_t instr, struct state *state);

/* The uninterpreted functions of TERM_APPLY. Numbers 0 and 1 belong to event.c. */
enum library_function {
	FUNCTION_LENGTH = 2, /* of the string at an address */
	FUNCTION_DIFFERS,    /* whether two strings differ */
	FUNCTION_ORDER,	     /* what strcmp() returns if they do */
	FUNCTION_FILLED,     /* these two give a memory */
	FUNCTION_COPIED,

	/* Predicates that only serve to match a HAZARD_CALL with one of the other version. */
	FUNCTION_READABLE,
	FUNCTION_WRITABLE,
	FUNCTION_DISJOINT,
};

struct library_call {
	struct frame *frame;
	uint32_t index;
	struct state *state;
	const char *name;
	uint32_t nr_args, nr_primitives;
	const term_id *args;
	set_id reads, writes; /* of the program's own memory */
};

static inline struct terms *call_terms(const struct library_call *call)
{
	return &call->frame->product->terms;
}

/* "memory" may be 0, and so may any operand from the second on. */
term_id library_apply(struct terms *terms, enum library_function function, unsigned sort,
		      term_id memory, const term_id operands[3]);

/* The string at the address, if it lies in a literal; else NULL. "length" omits the final zero. */
const char *library_literal(const struct terms *terms, term_id address, size_t *length);

/* Runs one primitive as an event, and returns its result. */
term_id library_emit(struct library_call *call, enum primitive primitive,
		     const term_id operands[3]);

/* A part of a call that runs only under a condition. */
struct guard {
	term_id cond;
	struct state outside;
};

/* Returns whether "cond" can hold here. Call library_leave() either way. */
bool library_enter(struct guard *guard, const struct library_call *call, term_id cond);
void library_leave(const struct guard *guard, const struct library_call *call);

/* bytes.c */
enum overlap_rule {
	MAY_OVERLAP,
	MUST_NOT_OVERLAP,
	TARGET_IS_NEW, /* freshly allocated, so it is writable and overlaps nothing */
};

void bytes_fill(struct library_call *call, term_id to, term_id byte, term_id size, bool is_new);
void bytes_copy(struct library_call *call, term_id to, term_id from, term_id size,
		enum overlap_rule rule);
term_id bytes_length(struct library_call *call, term_id string);

/* As strcmp() where "limit" is SIZE_MAX, and else as strncmp(). */
term_id bytes_compare(struct library_call *call, term_id a, term_id b, size_t limit);

/*
 * output.c. Returns false, having done nothing, unless it can reduce the call to output primitives.
 */
bool output_run(struct library_call *call);
bool output_is_known(const char *name);

#endif
