/* What the files of this folder share. */
#ifndef MATCH_INTERNAL_H
#define MATCH_INTERNAL_H

#include "match/match.h"

/* definitions.c */
void join_definitions(struct program *program);

/* compare.c */
void find_moved_records(struct program *program);

/* A hash of what an instruction does, leaving out its operands and which local it names. */
uint64_t instr_shape(const struct program *program, const struct body *body, uint32_t instr);

/* Whether an old and a new instruction do the same, given the same operands and local. */
bool instrs_agree(const struct program *program, const struct entity *entity, uint32_t old,
		  uint32_t new);
bool locals_agree(const struct ir_local *old, const struct ir_local *new);
bool bodies_agree(const struct program *program, const struct entity *entity);

static inline bool names_local(const struct ir_instr *instr)
{
	return instr->op == IR_LOCAL || instr->op == IR_GET || instr->op == IR_SET ||
	       instr->op == IR_BEGIN || instr->op == IR_END;
}

static inline bool is_constant(const struct ir_instr *instr)
{
	return instr->op <= IR_LOCAL;
}

/* hoists.c: pairs the calls that have only moved into, or out of, a neighbouring statement. */
void pair_hoisted_calls(const struct program *program, struct entity *entity);

/* sequence.c: appends the index pairs of a longest common subsequence, in order. */
void common_subsequence(const uint64_t *old, uint32_t nr_old, const uint64_t *new, uint32_t nr_new,
			arc_vec *out);

/* order.c: sets is_open_order. */
void find_open_orders(struct program *program);

/* promote.c: puts a variable in memory in both versions, if it is in either. */
void promote_registers(struct program *program, struct entity *entity);

/* twins.c: for all paired entities at once. */
void find_twins(struct program *program);

/* align.c: finds partners for locals and instructions, and which statements are altered. */
void align_bodies(struct program *program, uint32_t entity);

/* lockstep.c: sets is_misaligned so that the invariant of match.h holds. */
void enforce_lockstep(struct program *program, struct entity *entity);

#endif
