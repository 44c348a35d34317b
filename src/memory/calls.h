/* What the files that generate constraints for calls share. */
#ifndef MEMORY_CALLS_H
#define MEMORY_CALLS_H

#include "memory/pointers.h"

static inline struct call_site *site_of(const struct pointers *pointers, struct spot spot)
{
	const struct memory *memory = pointers->memory;

	return &memory->sites.at[memory->accesses[spot_number(pointers, spot)].site];
}

static inline uint32_t argument(struct pointers *pointers, struct spot spot, uint32_t n)
{
	const struct ir_instr *call = spot_instr(pointers, spot);

	if (n >= call->nr_args)
		return 0;
	return pointers_operand(pointers, spot, ir_arg(spot_body(pointers, spot)->fn, call, n));
}

static inline const struct ir_instr *argument_instr(const struct pointers *pointers,
						    struct spot spot, uint32_t n)
{
	const struct ir_func *fn = spot_body(pointers, spot)->fn;

	return &fn->instrs[ir_arg(fn, spot_instr(pointers, spot), n)];
}

/* Whether the call may run this body of the callee. Between changed functions, versions stay apart.
 */
static inline bool call_reaches_body(const struct pointers *pointers, struct spot spot,
				     const struct entity *callee, enum side side)
{
	return entity_has_own(callee, side) &&
	       (!pointers->program->entities.at[spot.entity].pairing ||
		!entity_is_in_both(callee) || side == entity_side(callee, spot.side));
}

static inline void give_result(struct pointers *pointers, struct spot spot, uint32_t node)
{
	solver_copy(&pointers->solver, node, pointers_operand(pointers, spot, spot.instr));
}

static inline uint32_t at_any_offset(struct pointers *pointers, uint32_t node)
{
	return solver_derive(&pointers->solver, node, (struct rule){ .kind = RULE_ANY_OFFSET });
}

static inline void add_call_rule(struct pointers *pointers, struct spot spot, uint32_t node,
				 enum call_role role)
{
	vec_push(&pointers->call_rules, (struct call_rule){ spot, role });
	solver_rule(&pointers->solver, node,
		    (struct rule){ .kind = RULE_CALL, .node = pointers->call_rules.nr - 1 });
}

/* library.c */
void call_modelled(struct pointers *pointers, struct spot spot, const struct entity *callee);

#endif
