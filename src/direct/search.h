/* The best-first search from one difference to its receivers. search.c states the rules. */
#ifndef DIRECT_SEARCH_H
#define DIRECT_SEARCH_H

#include "direct/finder.h"
#include "util/heap.h"

enum direction {
	FORWARD,  /* to the uses of a value */
	BACKWARD, /* to where a pointer came from, and so to its aliases */
	SKIPPED,  /* into a call that only one version makes */
};

/* A call that the search has entered, and will return to. */
struct frame {
	const struct procedure *caller;
	uint32_t call;
	const struct frame *outer;
};

/*
 * An item of the worklist: the value of an instruction differs or, if "depth" is not 0, the memory
 * that so many dereferences of that value lead to.
 */
struct fact {
	enum direction direction;
	const struct procedure *procedure;
	uint32_t instr;
	unsigned depth;
	uint32_t field; /* if not 0: only the part of that memory with this key */
	uint32_t since; /* BACKWARD: the instruction after which it differs */
	const struct frame *frame;
	uint32_t cost;
	bool is_matched_by_key; /* it was matched by key, so may be of another object */
	bool is_derived;	/* it was computed from the difference; ends at a use */

	/* The chain so far, and the link from its end to the next receiver. */
	const struct step *cause;
	enum step_link link;
	const char *subject;
};

struct search {
	struct finder *finder;
	struct xref *xref;
	VEC(struct fact) facts;
	heap queue;
	struct map seen;	   /* facts, fields and statements, by a hash */
	struct map skipped;	   /* entities */
	struct map nr_in_function; /* receivers, by entity */
	struct tally tally;
	struct arena arena;
};

/* search.c */
bool search_is_new(struct search *search, uint64_t key);
uint64_t fact_key(const struct fact *fact);
void search_offer(struct search *search, struct fact fact, enum direction direction, uint32_t instr,
		  uint32_t cost);

/* These return a modified copy of a fact. The first two take it into another function. */
struct fact fact_moved(const struct search *search, struct fact fact,
		       const struct procedure *procedure, const struct frame *frame);
struct fact fact_entered(struct search *search, struct fact fact, uint32_t call, uint32_t callee);
struct fact fact_plus_cost(struct fact fact, uint32_t cost);
struct fact fact_with_link(struct fact fact, enum step_link link, const char *subject);
struct fact fact_with_memory_link(struct fact fact, uint32_t address);

/* Notes that an instruction uses the differing value. Returns false if the search ends there. */
bool search_receive(struct search *search, struct fact *fact, uint32_t instr);

/* uses.c */
void search_register(struct search *search, struct fact fact, uint32_t local, uint32_t from);

/*
 * Goes to the callers, or only to the call on the fact's stack: forward from the result if "param"
 * is IR_NONE, else backward from that argument.
 */
void search_callers(struct search *search, struct fact fact, uint32_t param);
void search_result(struct search *search, struct fact fact);

/* The memory at an address has been given the fact's value. */
void search_write(struct search *search, struct fact fact, uint32_t write, uint32_t address,
		  uint32_t cost);
void search_argument(struct search *search, struct fact fact, uint32_t call, uint32_t arg);
void search_use(struct search *search, struct fact fact, uint32_t user);
void search_forward(struct search *search, struct fact fact);

/* aliases.c */
void search_backward(struct search *search, struct fact fact);

/* skips.c */
void search_skipped(struct search *search, struct fact fact);

#endif
