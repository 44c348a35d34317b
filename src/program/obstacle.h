/* Why the proof of a function failed: the first operation without a partner, or a limit. */
#ifndef PROGRAM_OBSTACLE_H
#define PROGRAM_OBSTACLE_H

#include "util/side.h"

#include <stdbool.h>
#include <stdint.h>

enum obstacle_kind {
	OBSTACLE_NONE,
	OBSTACLE_UNPAIRED_CALL, /* one version makes it where the other does not */
	OBSTACLE_ARGUMENTS,	/* a paired call gets other values */
	OBSTACLE_CALLEE,	/* its arguments are equal, but the callee is not proved */
	OBSTACLE_ORDER,		/* two effects have traded places */
	OBSTACLE_LOOP,		/* a loop is aligned with none of the other version */
	OBSTACLE_VALUE,		/* the other version computes nothing equal */
	OBSTACLE_FAULT,		/* the new version may fault where the old one does not */

	/* These have no line. */
	OBSTACLE_LOCAL_SIZE,
	OBSTACLE_SIGNATURE,
	OBSTACLE_SETJMP,
	OBSTACLE_IRREDUCIBLE,
	OBSTACLE_OPEN_ORDER,
	OBSTACLE_SIZE_LIMIT,
};

struct obstacle {
	enum obstacle_kind kind;
	bool has_met_limit; /* the solver gave up on some question, so more effort may remove it */
	const char *callee; /* NULL unless it is a call by name */
	struct obstacle_line {
		const char *file; /* NULL where that version has nothing to point at */
		uint32_t line;
	} at[NR_SIDES];
};

#endif
