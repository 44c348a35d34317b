/*
 * What differs about each edited definition, and which unchanged statements receive that at first
 * hand. The search is a forward thin slice, after Sridharan, Fink and Bodík. It is a guide to
 * reading: no verdict rests on it.
 */
#ifndef DIRECT_DIRECT_H
#define DIRECT_DIRECT_H

#include "direct/edit.h"
#include "direct/step.h"
#include "program/condition.h"
#include "program/roots.h"

/* What a sound analysis has shown, as far as one has run. */
struct evidence {
	/* The statement is not impacted. */
	bool (*is_cleared)(const struct evidence *evidence, struct statement statement);
	/* The function behaves the same. */
	bool (*is_harmless)(const struct evidence *evidence, uint32_t entity);
	/* What this RET, write or CALL leaves to the function's callers is the same. */
	bool (*is_same)(const struct evidence *evidence, const struct ir_func *fn, uint32_t instr);
	/* When the function differs. */
	const struct condition *(*condition_of)(const struct evidence *evidence, uint32_t entity);
	const void *data;
};

struct receiver {
	struct statement statement;
	enum impact_kind kind;
	const struct step *step;
	struct edit *edit; /* that it is put down to */
	uint32_t cost, nr_lines;
	bool is_inside; /* it lies in the edited function itself */
	bool is_auxiliary;
	bool is_direct;
};

/* Its strings are its own or the program's. */
struct direct {
	VEC(struct edit *) edits;	/* those that differ, in the order to read them in */
	VEC(struct receiver) receivers; /* likewise, with the direct ones first */
	lead_vec leads;			/* into what is not loaded, cheapest first */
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

/* Those are read after all receivers, by this number and then by place. */
uint32_t direct_rank_knock_on(const struct direct *direct, struct knock_on statement);

#endif
