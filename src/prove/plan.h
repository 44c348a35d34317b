/* The plan of one proof: which callees it inlines, and how it treats loops and calls. */
#ifndef PROVE_PLAN_H
#define PROVE_PLAN_H

#include "program/condition.h"
#include "program/counterexample.h"
#include "program/obstacle.h"
#include "prove/decide.h"
#include "prove/shape.h"

/* With none of these set, each loop is cut at its header and each call has one partner. */
struct tactic {
	bool splits_calls; /* a call may be paired with several, or with a part of one */
	bool finds_bounds;
	bool rotates;		 /* a loop with its test at the top is cut below that test */
	uint8_t peels[NR_SIDES]; /* the loop, counted from 1, whose first iteration is taken out */
	bool unrolls;		 /* every loop, to its end; else the proof fails */
	bool knows_library;	 /* its common functions are reduced to primitives */
	bool uses_ranges;	 /* of private integers */
	bool unfolds;		 /* a recursive call's base cases are evaluated */
};

/* What all proofs about one program share. */
struct planner {
	struct memory *memory;
	const struct shape **shapes[NR_SIDES];
	uint64_t *affected; /* the functions that earlier rounds found impacted */
	struct solver_share share;
	uint32_t effort;   /* as in the settings */
	uint64_t nr_steps; /* instructions evaluated in this round */
	counterexample_vec *counterexamples;
	struct entry_condition **conditions; /* by entity; or NULL */
	struct entry_condition *candidate;   /* the last that was found, and is not yet confirmed */
	struct map ranges; /* by entity and side: the end of its interval in "bounds" */
	VEC(int64_t) bounds;
	struct arena arena;
};

struct plan {
	struct planner *planner;
	id_vec inlined;
	bool any_alias; /* points-to is not to be trusted, since callers could be any */
	bool sees_change;
	struct allowance allowance;
};

const struct shape *planner_shape(struct planner *planner, uint32_t entity, enum side side);

/* Returns why the function cannot be evaluated, or OBSTACLE_NONE. */
enum obstacle_kind plan_make(struct plan *plan, struct planner *planner, uint32_t entity,
			     int round);

static inline void plan_release(struct plan *plan)
{
	vec_release(&plan->inlined);
}

#endif
