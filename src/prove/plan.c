#include "prove/plan.h"

#include "match/match.h"
#include "util/limits.h"
#include "util/str.h"

enum {
	SMALL_CALLEE = 150,
	MAX_INLINED = 40, /* functions */
};

static const uint32_t inlined_sizes[] = { 4000, 4000, 4000, 8000 }; /* by round */

const struct shape *planner_shape(struct planner *planner, uint32_t entity, enum side side)
{
	if (!planner->shapes[side][entity])
		planner->shapes[side][entity] =
			shape_make(&planner->arena, planner->memory, entity, side);
	return planner->shapes[side][entity];
}

static const struct entity *entity_of(const struct plan *plan, uint32_t id)
{
	return &plan->planner->memory->program->entities.at[id];
}

static enum obstacle_kind find_refusal(const struct plan *plan, uint32_t id)
{
	const struct entity *entity = entity_of(plan, id);

	side_each(side) {
		if (!entity_has_own(entity, side))
			continue;
		if (entity->body[side].fn->nr_instrs > MAX_PROVED_INSTRS * plan->planner->effort)
			return OBSTACLE_SIZE_LIMIT;
		if (match_rests_on_order(entity, side, IR_NONE))
			return OBSTACLE_OPEN_ORDER;
		if (!planner_shape(plan->planner, id, side)->is_reducible)
			return OBSTACLE_IRREDUCIBLE;
	}
	return plan->planner->memory->summaries[id].has_setjmp ? OBSTACLE_SETJMP : OBSTACLE_NONE;
}

static bool can_inline(const struct plan *plan, uint32_t id)
{
	const struct entity *entity = entity_of(plan, id);

	return (entity_is_in_both(entity) || !entity_body(entity)->symbol->unmodelled) &&
	       !find_refusal(plan, id);
}

static uint32_t callee_at(const struct body *body, uint32_t instr)
{
	const struct ir_instr *call = &body->fn->instrs[instr];

	return call->op == IR_CALL ? body_global(body, call->a) : 0;
}

/* A function's size in instructions after inlining, or some number above "limit". */
static uint32_t expanded_size(const struct plan *plan, uint32_t id, enum side side, id_vec *stack,
			      uint32_t limit)
{
	const struct entity *entity = entity_of(plan, id);
	const struct body *body = &entity->body[entity_side(entity, side)];
	uint32_t size = body->fn ? body->fn->nr_instrs : 0;

	vec_push(stack, id);
	for (uint32_t i = 0; body->fn && i < body->fn->nr_instrs && size <= limit; i++) {
		const uint32_t callee = callee_at(body, i);

		if (callee && id_vec_has(&plan->inlined, callee) && !id_vec_has(stack, callee))
			size += expanded_size(plan, callee, side, stack, limit - size);
	}
	stack->nr--;
	return size;
}

static uint32_t count_calls(const struct body *body, uint32_t callee)
{
	uint32_t count = 0;

	for (uint32_t i = 0; body->fn && i < body->fn->nr_instrs; i++)
		count += callee_at(body, i) == callee;
	return count;
}

/* In order of how much inlining is likely to gain. */
enum interest {
	INTEREST_NEEDED, /* only one version has it, or its signature changed */
	INTEREST_MOVED,	 /* the number of its call sites changed */
	INTEREST_AFFECTED,
	INTEREST_SMALL,
	INTEREST_NONE,
};

/* A static function that takes pointers to other types is rarely the same by itself. */
static bool has_other_parameters(const struct entity *callee)
{
	const struct body *old = &callee->body[OLD], *new = &callee->body[NEW];

	return callee->pairing && (!match_same_signature(callee) ||
				   (!(callee->flags & IR_EXTERNAL) && match_code_differs(callee) &&
				    !equals(ir_string(old->unit, old->fn->signature),
					    ir_string(new->unit, new->fn->signature))));
}

static enum interest interest_in(const struct plan *plan, const struct entity *caller, uint32_t id)
{
	const struct entity *callee = entity_of(plan, id);

	if (callee->kind != ENTITY_FUNCTION || !entity_is_defined(callee) || callee->is_excepted ||
	    entity_body(callee)->fn->flags & IR_VARIADIC)
		return INTEREST_NONE;
	if (!entity_is_in_both(callee) || has_other_parameters(callee))
		return INTEREST_NEEDED;
	if (entity_is_in_both(caller) && caller->pairing &&
	    count_calls(&caller->body[OLD], id) != count_calls(&caller->body[NEW], id))
		return INTEREST_MOVED;
	if (bits_has(plan->planner->affected, id))
		return INTEREST_AFFECTED;
	return entity_body(callee)->fn->nr_instrs <= SMALL_CALLEE ? INTEREST_SMALL : INTEREST_NONE;
}

struct growth {
	struct plan *plan;
	uint32_t root;
	int round;
	id_vec depths; /* of each inlined function */
	id_vec refused;
};

static bool fits(const struct growth *growth)
{
	const uint32_t limit =
		entity_body(entity_of(growth->plan, growth->root))->fn->nr_instrs +
		growth->plan->planner->effort *
			inlined_sizes[MIN((size_t)growth->round, ARRAY_SIZE(inlined_sizes) - 1)];
	id_vec stack = { 0 };
	bool all_fit = true;

	side_each(side)
		all_fit &= expanded_size(growth->plan, growth->root, side, &stack, limit) <= limit;
	vec_release(&stack);
	return all_fit;
}

static void try_inlining(struct growth *growth, uint32_t id, uint32_t depth)
{
	struct plan *plan = growth->plan;

	vec_push(&plan->inlined, id);
	if (can_inline(plan, id) && fits(growth)) {
		vec_push(&growth->depths, depth);
		plan->sees_change |= match_code_differs(entity_of(plan, id));
	} else {
		vec_push(&growth->refused, vec_pop(&plan->inlined));
	}
}

static void grow_from(struct growth *growth, uint32_t id, uint32_t depth, enum interest least)
{
	struct plan *plan = growth->plan;
	const struct entity *caller = entity_of(plan, id);

	graph_each(callee, &plan->planner->memory->calls, id) {
		if (*callee == growth->root || id_vec_has(&plan->inlined, *callee) ||
		    id_vec_has(&growth->refused, *callee) || plan->inlined.nr == MAX_INLINED)
			continue;

		const enum interest interest = interest_in(plan, caller, *callee);
		const bool is_in_reach = growth->round >= 3 || (int)depth < growth->round;

		if (interest <= least && (interest == INTEREST_NEEDED || is_in_reach) &&
		    count_calls(&caller->body[OLD], *callee) +
			    count_calls(&caller->body[NEW], *callee))
			try_inlining(growth, *callee, depth + (interest != INTEREST_NEEDED));
	}
}

enum obstacle_kind plan_make(struct plan *plan, struct planner *planner, uint32_t entity, int round)
{
	struct growth growth = { plan, entity, .round = round };
	const enum interest last = round >= 2 ? INTEREST_SMALL : INTEREST_AFFECTED;

	*plan = (struct plan){ .planner = planner };
	if (find_refusal(plan, entity))
		return find_refusal(plan, entity);
	plan->sees_change = match_code_differs(entity_of(plan, entity));
	for (enum interest least = INTEREST_NEEDED; least <= last; least++) {
		grow_from(&growth, entity, 0, least);
		for (uint32_t i = 0; i < growth.depths.nr; i++)
			grow_from(&growth, plan->inlined.at[i], growth.depths.at[i], least);
	}
	vec_release(&growth.depths);
	vec_release(&growth.refused);
	return OBSTACLE_NONE;
}
