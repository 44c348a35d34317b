/* Z3, asked whether some conditions can hold together. */
#ifndef PROVE_SMT_H
#define PROVE_SMT_H

#include "prove/sample.h"
#include "util/budget.h"

enum smt_answer {
	SMT_NEVER, /* the only answer that proves anything */
	SMT_POSSIBLE,
	SMT_UNKNOWN,
};

/* Levels of abstraction. A coarser question proves less, and costs far less. */
enum smt_detail {
	SMT_COARSE, /* loads and hard arithmetic are unrelated constants: plain bit-vectors */
	SMT_MEMORY, /* memory is exact, and hard arithmetic is uninterpreted */
	SMT_EXACT,
};

struct smt_query {
	const struct terms *terms;
	const id_vec *conds;
	uint32_t effort;      /* in Z3's own units, so that the answer never depends on the clock */
	struct sample *model; /* optional: receives a satisfying assignment */
	enum smt_detail detail;

	bool abstracts_floats; /* their products and quotients are always uninterpreted */

	/* These are set by the answer. */
	enum smt_detail needed; /* the level at which nothing would be abstracted */
	uint32_t spent;		/* 0 if the answer was cached */
};

/* Z3 is started by the first question. */
struct smt *smt_open(const struct budget *budget);
void smt_close(struct smt *smt);
enum smt_answer smt_check(struct smt *smt, struct smt_query *query);

#endif
