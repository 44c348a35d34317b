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

struct smt_query {
	const struct terms *terms;
	const id_vec *conds;
	uint32_t effort;      /* in Z3's own units, so that the answer never depends on the clock */
	struct sample *model; /* optional: primed with the values that make the conditions hold */
	bool is_exact;
	bool was_abstract; /* out: hard arithmetic was left out, so SMT_POSSIBLE may be wrong */
};

/* Z3 is started by the first question. */
struct smt *smt_open(const struct budget *budget);
void smt_close(struct smt *smt);
enum smt_answer smt_check(struct smt *smt, struct smt_query *query);

#endif
