/*
 * Steers the search by branch distance. Each comparison that a run makes has three goals: to come
 * out less, equal and greater. For each goal, the input with the least distance is kept.
 */
#ifndef WITNESS_GUIDE_H
#define WITNESS_GUIDE_H

#include "witness/trial.h"

struct goal {
	long double operands[2]; /* as they were on its input */
	long double distance;	 /* the branch distance: zero once the goal is met */
	uint32_t input;
	uint32_t nr_tries;
};

struct guide {
	struct map goal_of; /* the first of a comparison's goals, plus one */
	VEC(struct goal) goals;
	VEC(cell_vec) inputs;
	id_vec wanted;	   /* the changed function's goals, when the target is one of its callers */
	bool is_in_wanted; /* the current comparison lies in that function */
	bool has_gained;   /* some distance fell during this trial */
};

/* Lets the guide see the trial's runs, until guide_release(). */
void guide_watch(struct guide *guide, struct trial *trial);
void guide_release(struct guide *guide, struct trial *trial);

/* Ends a trial: keeps its input if that came nearer to any goal. */
void guide_learn(struct guide *guide, const cell_vec *input);

/* Picks a goal, mostly one that is not met and was seldom tried. NULL if there is none at all. */
const struct goal *guide_pick(struct guide *guide, struct values *values);

#endif
