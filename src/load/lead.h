/* A lead: a name through which a difference may propagate into units that are not loaded. */
#ifndef LOAD_LEAD_H
#define LOAD_LEAD_H

#include "util/vec.h"

enum {
	MAX_LEAD_COST = 440 /* a lead that costs more is not followed */
};

enum lead_kind {
	LEAD_USERS,	 /* find the users of a function, a global, a field or a macro */
	LEAD_DEFINITION, /* find the definition of a function */
};

struct lead {
	enum lead_kind kind;
	const char *name;
	const char *record; /* for a field, the tag of its record; else NULL */
	uint32_t cost;	    /* of the path from the edit, in the units of direct/costs.h */
};

typedef VEC(struct lead) lead_vec;

#endif
