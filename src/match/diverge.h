/*
 * Where runs of the two versions can first diverge: the "dangerous edges" of Rothermel and Harrold.
 * Both bodies of a function are walked in step from the entry. A run that takes none of the edges
 * found here, and names no altered entity, is the same in both versions.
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
	bool *is_altered;	     /* by entity: its initial value, size or binding differs */
	bool *(*skipped)[NR_SIDES];  /* by entity: NULL, or the instructions to step over */

	/* A change that takes effect though no code names what changed; or NULL. */
	const char *global_change;
};

/*
 * First call differences_link(), which links and matches the sources. Then fill in "skipped", and
 * call differences_find(), which does not walk the entities that are proved equivalent.
 */
void differences_link(struct differences *out, const struct sources *sources,
		      const struct change *change, const struct config *config);
void differences_find(struct differences *differences, const bool *is_proved);
void differences_release(struct differences *differences);

/* The statement that an instruction belongs to, or NULL. Accepts IR_NONE. */
const struct ir_stmt *statement_of(const struct body *body, uint32_t instr);

/* "file:line" of an instruction, or else of the body. */
const char *place_of(struct arena *arena, const struct body *body, uint32_t instr);

#endif
