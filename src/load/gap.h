/* Something that changed, or may matter, and was not analysed. */
#ifndef LOAD_GAP_H
#define LOAD_GAP_H

#include "util/vec.h"

enum gap_reason {
	GAP_PARSE_ERROR,
	GAP_BUDGET,
	GAP_LIMIT,
	GAP_INACTIVE,
	GAP_NOT_C,
};

struct gap {
	const char *file; /* "" where no one file is at fault */
	enum gap_reason reason;
	const char *message;
};

typedef VEC(struct gap) gap_vec;

#endif
