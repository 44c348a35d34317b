/*
 * What differs about each edited definition, and its receivers: the unchanged statements that use
 * such a difference first. They are found by a forward thin slice, after Sridharan, Fink and Bodík,
 * and the likeliest of them are the direct lines. This is a heuristic that guides reading: no
 * verdict rests on it.
 */
#ifndef DIRECT_DIRECT_H
#define DIRECT_DIRECT_H

#include "direct/edit.h"
#include "direct/step.h"
#include "program/condition.h"
#include "program/roots.h"

/* What the sound analysis has shown so far. It prunes the search. */
struct evidence {
	/* The statement is not impacted. */
	bool (*is_cleared)(const struct evidence *evidence, struct statement statement);
	/* The function behaves the same. */
	bool (*is_harmless)(const struct evidence *evidence, uint32_t entity);
	/* What this RET, write or CALL leaves to the function's callers is the same. */
	bool (*is_same)(const struct evidence *evidence, const struct ir_func *fn, uint32_t instr);
	/* The condition under which the function differs. */
	const struct condition *(*condition_of)(const struct evidence *evidence, uint32_t entity);
	const void *data;
};

struct receiver {
	struct statement statement;
	enum impact_kind kind;
	const struct step *step;
	struct edit *edit; /* the edit that it is attributed to */
	uint32_t cost, nr_lines;
	bool is_inside; /* it lies in the edited function itself */
	bool is_auxiliary;
	bool is_direct;
};

/* Its strings lie in its arena, or belong to the program. */
struct direct {
	VEC(struct edit *) edits;	/* those that differ, in reading order */
	VEC(struct receiver) receivers; /* in reading order, the direct ones first */
	lead_vec leads;			/* to units that are not loaded, cheapest first */
	struct arena arena;
};

void direct_find(struct direct *out, struct program *program, const struct roots *roots,
		 const struct evidence *evidence);
void direct_release(struct direct *direct);

/* An impacted statement that is no receiver. */
struct knock_on {
	enum impact_kind kind;
	uint32_t distance;
	bool is_auxiliary;
};

/* Its rank in the reading order, which is after that of every receiver. */
uint32_t direct_rank_knock_on(const struct direct *direct, struct knock_on statement);

#endif
