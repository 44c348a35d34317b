/*
 * Every number that decides which lines are direct, and in what order they are read. A receiver
 * costs the sum of the steps that lead to it, and the cheaper is the likelier to be where the
 * change first shows.
 */
#ifndef DIRECT_COSTS_H
#define DIRECT_COSTS_H

#include <stdint.h>

enum cost {
	/* Within the edited function. */
	COST_ALTERED = 10,	      /* a statement that compiles to something else */
	COST_RESIZED = 150,	      /* or does so only for the size of a record */
	COST_LOCAL_THROUGH_CALL = 60, /* from an argument to the result */
	COST_LOCAL_VALUE = 30,	      /* from a write to a read */
	COST_LOCAL_CONTROL = 70,      /* from a branch to a call, write or return under it */
	COST_LOCAL_NO_EFFECT = 90,    /* more, for any other statement under it */
	COST_LOCAL_LATER = 8,	      /* for each statement that comes before */

	/* Where a search starts. */
	COST_CONDITIONAL = 40,	  /* the output itself is as it was, but is made in other cases */
	COST_GUARDED = 150,	  /* more, if a new test decides that */
	COST_UNDER_BRANCH = 50,	  /* percent of what it cost to get to such an output */
	COST_OUTPUT_FAN_OUT = 10, /* for each doubling of the edit's differences */
	COST_SKIPPED = 70,	  /* into a call that only one version makes */
	COST_SKIPPED_DEEPER = 20,

	/* Along the way. */
	COST_ARGUMENT = 15,
	COST_RETURN = 15,
	COST_PASSED_ON = 70,	   /* a parameter that is an argument in turn */
	COST_STORE = 110,	   /* a copy that is put in memory */
	COST_DERIVED_USE = 130,	   /* the first use of a variable that is computed from it */
	COST_ONWARD = 90,	   /* from a line that may have read another object */
	COST_ALIAS = 10,	   /* from a pointer to where it came from */
	COST_POINTEE = 40,	   /* from a pointer to the memory that held it */
	COST_OTHER_BASE = 90,	   /* a field of one variable, read through any pointer */
	COST_READER_FAR = 60,	   /* at most, for how much later a reader runs */
	COST_THROUGH_POINTER = 30, /* to a unit that may call by what holds a function's address */
	COST_LED_TO_ALIAS = 60,	   /* to one that only gets a pointer, and may not look behind it */
	COST_RULED_OUT = 250, /* to a call whose constant arguments cannot meet the condition */
	COST_AUXILIARY = 100, /* into a test or an example */

	/* For each doubling of a number. */
	COST_FAN_OUT = 25,	 /* the calls, callees or writes that it may go to */
	COST_EARLIER_USE = 80,	 /* the uses of a variable on the way to this one */
	COST_OTHER_USE = 10,	 /* those on any way */
	COST_SAME_FUNCTION = 20, /* the receivers in one function */
	COST_READER_FAN_OUT = 8, /* the readers of a field or global */
	COST_READER_RANK = 30,	 /* the functions that read it sooner */
	COST_READER_AGAIN = 45,	 /* the earlier reads in the same function */

	COST_DIRECT = 480, /* the dearest that is direct */
	COST_WINDOW = 350, /* and by how much it may be dearer than the edit's likeliest */
	COST_SEARCH_LIMIT = 540,
};

/* How far apart two points of a run are taken to be. */
enum delay {
	DELAY_STATEMENT = 2,
	DELAY_BRANCH = 12,
	DELAY_JOIN = 4, /* from a branch to where its ways meet */
	DELAY_OVER_CALL = 10,
	DELAY_INTO_CALL = 30,
	DELAY_PER_COST = 5,
};

/* The most statements that are direct. */
enum quota {
	QUOTA_INSIDE = 10,   /* for one edit, in the function itself */
	QUOTA_OUTSIDE = 90,  /* and elsewhere */
	QUOTA_AUXILIARY = 4, /* and in tests and examples */
	QUOTA_SHARED = 120,  /* where there are many edits, their quotas shrink towards this sum */
	QUOTA_LEAST = 3,
};

/* "unit" times the binary logarithm of "nr", interpolated between the powers of two. */
static inline uint32_t log_cost(uint32_t unit, uint32_t nr)
{
	if (nr < 2)
		return 0;

	const uint32_t bits = 31 - (uint32_t)__builtin_clz(nr);

	return unit * bits + (uint32_t)((uint64_t)unit * (nr - (1u << bits)) >> bits);
}

#endif
