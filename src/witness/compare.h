/*
 * Finds the first observable difference between the two runs of a trial. What is in doubt counts as
 * equal.
 */
#ifndef WITNESS_COMPARE_H
#define WITNESS_COMPARE_H

#include "witness/trial.h"

/* From the least informative to the most. */
enum mismatch_kind {
	DIFFERS_NOT,
	DIFFERS_BY_FAULT,
	DIFFERS_IN_LIFETIME, /* one version frees an input object */
	DIFFERS_IN_MEMORY,
	DIFFERS_IN_CALLS,
	DIFFERS_IN_OUTPUT,
	DIFFERS_IN_RESULT,
	DIFFERS_IN_END,
};

enum {
	MAX_VISITS = 64,
	VISIT_ROOT = MAX_VISITS, /* an input object or a global */
	VISIT_RESULT,
};

/*
 * A pair of corresponding objects, one from each run. Visit number "from" points at them, at
 * "offset".
 */
struct visit {
	uint64_t address[NR_SIDES];
	uint32_t from, offset;
};

struct mismatch {
	enum mismatch_kind kind;
	enum interp_stream stream;

	/* A location in memory and its two values; or the two results. */
	uint32_t visit, offset;
	enum ir_type type;
	ir_bits bits[NR_SIDES];

	struct visit visits[MAX_VISITS];
	uint32_t nr_visits;
};

enum mismatch_kind compare_runs(struct mismatch *mismatch, struct trial *trial);

#endif
