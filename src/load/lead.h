/* A name by which a difference may go on into units that are not loaded. */
#ifndef LOAD_LEAD_H
#define LOAD_LEAD_H

#include "util/vec.h"

enum {
	DEAREST_LEAD = 440 /* that is followed */
};

enum lead_kind {
	LEAD_USERS,	 /* of a function, a global, a field or a macro */
	LEAD_DEFINITION, /* of a function */
};

struct lead {
	enum lead_kind kind;
	const char *name;
	const char *record; /* the tag of a field's; else NULL */
	uint32_t cost;	    /* of getting there, as direct/costs.h counts */
};

typedef VEC(struct lead) lead_vec;

#endif
