/*
 * Every weight that decides which lines are direct, and in what order they are read. The cost of a
 * receiver (see direct.h) is the sum of the steps from the edit to it. The lower the cost, the
 * likelier it is that the change first shows there.
 */
#ifndef DIRECT_COSTS_H
#define DIRECT_COSTS_H

#include <stdint.h>

enum cost {
	/* Within the edited function. */
	COST_ALTERED = 10,	      /* a statement that compiles to something else */
	COST_RESIZED = 150,	      /* the same, but only through a record's layout */
	COST_LOCAL_THROUGH_CALL = 60, /* from an argument to the result */
	COST_LOCAL_VALUE = 30,	      /* from a write to a read */
	COST_LOCAL_CONTROL = 70,      /* from a branch to a statement that it controls */
	COST_LOCAL_NO_EFFECT = 90,    /* extra, unless that is a call, write or return */
	COST_LOCAL_LATER = 8,	      /* for each earlier read or controlled statement */

	/* Where a search starts. */
	COST_CONDITIONAL = 40,	  /* an output that differs only in when it runs */
	COST_GUARDED = 150,	  /* extra, if a new branch controls it */
	COST_UNDER_BRANCH = 50,	  /* percent of the slice's cost that it inherits */
	COST_OUTPUT_FAN_OUT = 10, /* for each doubling of the edit's differences */
	COST_SKIPPED = 70,	  /* into a call that only one version makes */
	COST_SKIPPED_DEEPER = 20,

	/* Steps of the search, outside the edited function. */
	COST_ARGUMENT = 15,
	COST_RETURN = 15,
	COST_PASSED_ON = 70,	   /* a parameter that is passed on as an argument */
	COST_STORE = 110,	   /* a copy that is put in memory */
	COST_DERIVED_USE = 130,	   /* to the first use of a value computed from it */
	COST_ONWARD = 90,	   /* past a read that was matched only by its key */
	COST_ALIAS = 10,	   /* from a pointer to where it came from */
	COST_POINTEE = 40,	   /* from a pointer to the memory that held it */
	COST_OTHER_BASE = 90,	   /* a field of one variable, read through any pointer */
	COST_READER_FAR = 60,	   /* at most, for how much later a reader runs */
	COST_THROUGH_POINTER = 30, /* a lead to a possible indirect caller */
	COST_LED_TO_ALIAS = 60,	   /* a lead to code that only gets a pointer */
	COST_RULED_OUT = 250,	   /* to a call whose constants rule out a difference */
	COST_AUXILIARY = 100,	   /* into a test or an example */

	/* Factors for log_cost(): each is paid once for every doubling of the count beside it. */
	COST_FAN_OUT = 25,	 /* the callers, callees or writes to choose from */
	COST_EARLIER_USE = 80,	 /* the uses of a variable on the way to this one */
	COST_OTHER_USE = 10,	 /* the uses found before this one, on any path */
	COST_SAME_FUNCTION = 20, /* the receivers in one function */
	COST_READER_FAN_OUT = 8, /* the readers of a field or global */
	COST_READER_RANK = 30,	 /* the functions that read it sooner */
	COST_READER_AGAIN = 45,	 /* the earlier reads in the same function */

	COST_DIRECT = 480, /* the highest cost of a direct receiver */
	COST_WINDOW = 350, /* and its greatest distance from the edit's cheapest */
	COST_SEARCH_LIMIT = 540,
};

/* The estimated time between two points of a run: the edge weights of schedule.c. */
enum delay {
	DELAY_STATEMENT = 2,
	DELAY_BRANCH = 12,
	DELAY_JOIN = 4, /* from a branch to its post-dominator */
	DELAY_OVER_CALL = 10,
	DELAY_INTO_CALL = 30,
	DELAY_PER_COST = 5,
};

/* The most lines that are direct. */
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
