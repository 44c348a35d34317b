/* One version of a function, with its def-use chains and its control dependences. */
#ifndef DIRECT_PROCEDURE_H
#define DIRECT_PROCEDURE_H

#include "direct/step.h"
#include "program/program.h"
#include "util/map.h"

struct procedure {
	uint32_t entity;
	enum side side;
	const struct body *body;
	const struct ir_func *fn;
	const struct cfg *cfg;
	bool is_auxiliary;
	struct graph users;	 /* from each instruction to those that have it as an operand */
	struct graph mentions;	 /* from each local to its GET, SET and LOCAL instructions */
	struct graph controlled; /* from each block to those that its branch controls */
	uint64_t **reached;	 /* by block, once asked for: the blocks that may follow it */
	struct arena *arena;
};

struct procedure *procedure_make(struct arena *arena, struct program *program, uint32_t entity,
				 enum side side);

/* From each block to those that are control-dependent on its branch. */
struct graph controlled_blocks(struct arena *arena, const struct ir_func *fn,
			       const struct cfg *cfg);

/* Whether instruction "later" may run after "earlier" within one call of the function. */
bool procedure_follows(const struct procedure *procedure, uint32_t earlier, uint32_t later);

struct use {
	uint32_t instr;
	uint32_t nr_before; /* statements that read the register on the path to it */
};

typedef VEC(struct use) use_vec;

/*
 * The uses that a register's value reaches from instruction "from" on, nearest first. "entered" is
 * NULL, or a set of (register, block) that several walks share: a walk skips the blocks in it, and
 * adds those that it enters.
 */
use_vec procedure_reads(const struct procedure *procedure, uint32_t local, uint32_t from,
			struct map *entered);

/* The value that an address is a field or an element of. */
uint32_t procedure_base(const struct procedure *procedure, uint32_t address);

/* The LOCAL or GLOBAL that an address lies in, or IR_NONE if it is reached through a pointer. */
uint32_t procedure_variable(const struct procedure *procedure, uint32_t address);

/* The local that an address lies in, directly or by a pointer to no other local. Or IR_NONE. */
uint32_t procedure_own_memory(const struct procedure *procedure, uint32_t address);

/*
 * Extends a chain by an instruction's statement. Returns "cause" itself if that lies within the
 * same statement, or if the front end made the instruction up.
 */
const struct step *procedure_step(const struct procedure *procedure, uint32_t instr,
				  const struct step *cause, enum step_link link,
				  const char *subject);

static inline const struct ir_instr *procedure_at(const struct procedure *procedure, uint32_t instr)
{
	return &procedure->fn->instrs[instr];
}

static inline bool is_conversion(enum ir_op op)
{
	return op >= IR_TRUNC && op <= IR_ITOP;
}

/* Whether the opcode writes the memory at operand a. */
static inline bool is_write(enum ir_op op)
{
	return op == IR_STORE || op == IR_COPY || op == IR_ZERO;
}

#endif
