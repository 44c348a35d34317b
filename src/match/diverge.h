/*
 * Where the two versions of a program first part ways, after Rothermel and Harrold. Both bodies of
 * a function are walked in step. A run that takes none of the steps found here, and names no
 * altered entity, is the same run in both versions.
 */
#ifndef MATCH_DIVERGE_H
#define MATCH_DIVERGE_H

#include "match/match.h"

/* After "last", which is IR_NONE at the entry, the versions go on to instructions that differ. */
struct divergence {
	uint32_t last[NR_SIDES], next[NR_SIDES];
};

typedef VEC(struct divergence) divergence_vec;

struct differences {
	struct program program;
	divergence_vec *divergences; /* by entity; only functions have any */
	bool *is_altered; /* an object with another first value or size, or a name bound otherwise
			   */
	bool *(*skipped)[NR_SIDES]; /* by entity: NULL, or the instructions to step over */

	/* A change that takes effect though no code names what changed; or NULL. */
	const char *ambient;
};

/* Links and matches the sources. Set "skipped" before the second step, which passes over the
 * entities that are proved. */
void differences_link(struct differences *out, const struct sources *sources,
		      const struct change *change, const struct config *config);
void differences_find(struct differences *differences, const bool *is_proved);
void differences_release(struct differences *differences);

/* The statement that an instruction belongs to, or NULL. Accepts IR_NONE. */
const struct ir_stmt *statement_of(const struct body *body, uint32_t instr);

/* "file:line" of an instruction, or else of the body. */
const char *place_of(struct arena *arena, const struct body *body, uint32_t instr);

#endif
