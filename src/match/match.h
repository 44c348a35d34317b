/*
 * The alignment of the two versions: which definitions, locals, statements and instructions
 * correspond. Corresponding instructions, or locals, are "partners": the paper's mapped nodes.
 *
 * The dataflow relies on one invariant. Call an instruction aligned if it has a partner and is not
 * misaligned, and take those aligned instructions that are control dependent only on aligned
 * branches. As long as these branches see equal values, both versions run these instructions the
 * same number of times, and all but constants in the same order.
 */
#ifndef MATCH_MATCH_H
#define MATCH_MATCH_H

#include "program/program.h"

/* The other version's statement on the same unchanged line. It may be in another function. */
struct twin {
	uint32_t entity; /* 0 if there is no twin */
	uint32_t stmt;
};

struct pairing_side {
	uint32_t *partner;	 /* for each instruction: one that does the same, or IR_NONE */
	bool *is_misaligned;	 /* it has a partner, but may run at other times */
	uint32_t *local_partner; /* of the same kind and type, or IR_NONE */
	bool *is_open_order;	 /* by pair of unordered operands: see order.c */
	struct twin *twins;	 /* for each statement */
	bool *is_altered;	 /* for each statement: its IR differs from the other version's */
};

/* The alignment of an entity that differs. Each table is indexed by that side's numbers. */
struct pairing {
	struct pairing_side side[NR_SIDES];
	bool is_same_code; /* only its text, or the way git pairs its lines, differs */
	bool is_reordered; /* a constructor or destructor that may run at another time */
};

/*
 * Joins and links a collected program, and gives a pairing to each entity that differs. With
 * "by_text", a function also differs if only its text does. Those named in "excepted" are treated
 * as unchanged.
 */
void match_program(struct program *program, bool by_text, const str_vec *excepted);

/* The paper's baseline: forgets the partners of every instruction of a changed entity. */
void match_whole_functions(struct program *program);

static inline bool match_code_differs(const struct entity *entity)
{
	return entity->pairing && !entity->pairing->is_same_code;
}

/* The parameter of the other side that stands for "param", or IR_NONE. */
uint32_t match_param(const struct entity *entity, enum side side, uint32_t param);

/* Whether both versions take and return the same types, in the same order. */
bool match_same_signature(const struct entity *entity);

/* Whether both versions have the same size, attributes and kind of storage. */
bool match_same_declaration(const struct entity *entity);

/* Whether an object of both versions is constant only in the new one. */
bool match_turns_constant(const struct entity *entity);

/* Whether the locals in memory that both versions have keep their sizes, or only grow with their
 * records. */
bool match_same_sizes(const struct program *program, const struct entity *entity);

/* Whether the statement, or any if it is IR_NONE, may depend on an unspecified evaluation order. */
bool match_rests_on_order(const struct entity *entity, enum side side, uint32_t stmt);

/* Whether a hunk touches the lines of the definition. */
bool match_text_changed(const struct program *program, const struct entity *entity);

/* The first unchanged line of a statement, as numbered on side "as", or 0 if it has none. */
uint32_t match_unchanged_line(const struct program *program, const struct body *body,
			      enum side side, uint32_t stmt, enum side as);

/* A hash of the names of a field and of its record. */
uint64_t match_field_key(const struct ir_unit *unit, const struct ir_field *field);

/* For a difference or comparison of addresses: the part due to fields of changed layouts. */
uint64_t match_seen_offset(const struct program *program, const struct body *body,
			   const struct ir_instr *instr);

/* Whether the instruction reaches other bytes in each version, though it counts as the same. */
bool match_moves_bytes(const struct program *program, const struct body *body,
		       const struct ir_instr *instr);

/* Whether a local is a moved record, in which nothing has become smaller. */
bool match_has_grown(const struct program *program, const struct body *body, uint32_t local);

/* The name of the record on whose layout the instruction depends, or "". */
const char *match_record_of(const struct ir_unit *unit, const struct ir_instr *instr);

/* That record as an id of moved_records; or 0, if the instruction is to be compared by number. */
uint32_t match_moved_record(const struct program *program, const struct body *body,
			    const struct ir_instr *instr);

#endif
