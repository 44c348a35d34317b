/* The state that the files of this folder share during direct_find(). */
#ifndef DIRECT_FINDER_H
#define DIRECT_FINDER_H

#include "direct/definitions.h"
#include "direct/direct.h"
#include "direct/schedule.h"

/* An instruction by which a difference leaves the edited function. */
struct output {
	struct difference difference;
	const struct procedure *procedure;
	uint32_t instr;	  /* a RET, a write or a CALL */
	uint32_t address; /* of memory that comes to differ, or IR_NONE */
	uint32_t arg;	  /* or else the argument that differs, or IR_NONE */
	const struct step *step;
	uint32_t cost;
};

typedef VEC(struct output) output_vec;

struct finder {
	struct direct *out;
	struct program *program;
	const struct evidence *evidence;
	struct xref xref;
	struct definitions *definitions;
	struct map receiver_of; /* by entity and statement: an index + 1 */
	struct map lead_of;	/* by a hash of its kind and names: an index + 1 */
	uint32_t work_left;	/* in steps of the search */

	/* The edit that is being followed. */
	uint32_t entity;
	struct edit *edit;
	struct schedule schedule;
};

enum reception {
	RECEPTION_NONE, /* the statement is edited, or cannot be reported */
	RECEPTION_CLEARED,
	RECEPTION_NOTED,
};

/* direct.c: notes that the statement of an instruction receives the current edit. */
enum reception finder_receive(struct finder *finder, const struct procedure *procedure,
			      uint32_t instr, enum impact_kind kind, const struct step *step,
			      uint32_t cost);

/* search.c: follows the outputs of one difference, and counts the statements that it reaches. */
struct tally {
	uint32_t nr_noted, nr_cleared;
};

struct tally search_receivers(struct finder *finder, const struct output *outputs, uint32_t nr);

/* leads.c: these note where the search would go on if more units were loaded. */
void lead_to_callers(struct finder *finder, uint32_t entity, uint32_t cost);
void lead_to_readers(struct finder *finder, uint32_t key, uint32_t cost);
void lead_to_definition(struct finder *finder, uint32_t entity, uint32_t cost);
void sort_leads(struct direct *direct);

/* rank.c: chooses the direct receivers, and sorts them and the edits. */
void rank_receivers(struct direct *direct);

#endif
