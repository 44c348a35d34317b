/* Why a statement is impacted: its kind, and a chain of statements from an edit to it. */
#ifndef DIRECT_STEP_H
#define DIRECT_STEP_H

#include "util/side.h"

#include <stdint.h>

/* A statement of one version of an entity. */
struct statement {
	uint32_t entity, stmt;
	enum side side;
};

/* A statement has the first kind that fits. */
enum impact_kind {
	KIND_MEANING,
	KIND_VALUE,
	KIND_CONTROL,
	KIND_EXIT,
};

/* How impact came from one statement to the next. */
enum step_link {
	LINK_CHANGE,   /* it starts here; "subject" is an edited macro or type that it uses */
	LINK_VALUE,    /* reads "subject", a variable or memory that the cause wrote */
	LINK_ARGUMENT, /* reads parameter "subject", which the cause passed */
	LINK_RESULT,   /* uses the result of function "subject", which the cause returned */
	LINK_BRANCH,   /* runs under the cause's condition */
	LINK_CALL,     /* runs when the cause calls function "subject" */
	LINK_STOP,     /* runs only if the cause does not stop the program or jump away */
};

/* One statement on a chain from the change. Chains share their beginnings. */
struct step {
	const struct step *cause; /* NULL for LINK_CHANGE */
	enum step_link link;
	const char *subject; /* or "" */
	const char *file, *function;
	uint32_t line;
	enum side side; /* OLD if the line exists only in the old version */
};

#endif
