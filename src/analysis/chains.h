/* The state of the search for chains. explain.c runs the search, and links.c supplies the edges. */
#ifndef ANALYSIS_CHAINS_H
#define ANALYSIS_CHAINS_H

#include "analysis/explain.h"
#include "impact/impact.h"
#include "util/heap.h"

#define NO_NODE UINT32_MAX

/* A statement. Both versions of one that is in both are one node, that of the new version. */
struct chain_node {
	struct statement statement;
	uint64_t cost; /* of its chain */
	uint32_t cause;
	enum step_link link;
	const char *subject;
	uint8_t marks;
	bool is_offered, is_settled;
	const struct step *step;
};

/* One version of a function, with what has been followed into or out of it. */
struct chain_body {
	uint32_t entity;
	enum side side;
	const struct body *body;
	const uint8_t *marks;
	const struct access *accesses;
	uint32_t first_node;
	struct graph instrs;	 /* of each statement */
	struct graph controlled; /* from each block to those that its branch controls */
	id_vec calls;		 /* its instructions that have a call site; in the arena */
	id_vec differing_calls;	 /* those that read or yield what differs */
	bool takes_values;	 /* it reads a differing register, or variable arguments */
	uint32_t *nr_unreached;	 /* by register: its marked reads that no link reaches yet */
	uint64_t *reached;	 /* by instruction: the reads that a link has reached */
	bool is_stopped;	 /* the code after a stop in it has been offered */
	unsigned entered, left;	 /* bit sets of enum step_link */
};

/* A marked instruction that reads memory. */
struct reader {
	const struct chain_body *body;
	uint32_t instr;
};

struct reader_group {
	set_id reads;
	VEC(struct reader) readers;
};

struct explanation {
	const struct memory *memory;
	const uint8_t *marks;
	struct sets sets; /* a fork of the memory's */
	struct budget budget;
	struct memory_limit limit; /* a copy of the budget's */
	uint32_t nr_settled;
	bool is_out_of_time;
	struct chain_body **bodies[NR_SIDES]; /* by entity; NULL where nothing is marked */
	VEC(struct chain_node) nodes;
	heap heap;
	VEC(struct reader_group) groups;
	struct map group_of; /* by what they read: an index + 1 */
	id_vec wide_groups;  /* that read several regions, and that no write has reached yet */
	VEC(struct reader_group) named; /* by id in "names"; "reads" holds the writes seen */
	struct intern names;
	set_id written;
	bool is_may_alias;   /* the current link rests only on a may-alias */
	struct map followed; /* see is_first_time() */
	struct map strings;
	str_vec copies;
	struct arena arena;
};

/* explain.c */
/* Notes that impact can go from node "cause" to the statement of an instruction. */
void chain_offer(struct explanation *search, uint32_t cause, const struct chain_body *body,
		 uint32_t instr, enum step_link link, const char *subject);

/* links.c */
void links_add_reader(struct explanation *search, const struct chain_body *body, uint32_t instr);

/* Offers all that one instruction of a node leads to. */
void links_follow(struct explanation *search, uint32_t node, struct chain_body *body,
		  uint32_t instr);

#endif
