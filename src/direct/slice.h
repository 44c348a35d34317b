/* The forward slice of an edit within its own function, in both versions. See slice.c. */
#ifndef DIRECT_SLICE_H
#define DIRECT_SLICE_H

#include "direct/finder.h"
#include "match/match.h"
#include "util/heap.h"

/* How the slice reached an instruction. "step" is NULL if it did not. */
struct taint {
	const struct step *step;
	uint32_t cost;
	uint32_t control_cost; /* extra, for outputs that differ only in when they run */
};

struct slice_side {
	const struct procedure *procedure;
	const struct pairing_side *pairing;
	struct taint *differs;	 /* by instruction: a value or an operand differs */
	struct taint *unaligned; /* by instruction: whether it runs may differ */
	uint64_t *accounted;	 /* blocks under a SWITCH that was compared by case */
	use_vec *reads;		 /* of each SET, once asked for */
	id_vec accesses;	 /* the instructions that read memory */
	struct map entered;	 /* see procedure_reads() */
};

struct slice {
	struct finder *finder;
	struct slice_side side[NR_SIDES];
	heap queue;
	struct map writes_followed;
	uint32_t nr_region_walks;
	struct arena arena;
};

/* Slices the finder's current edit, and notes the receivers inside the function. */
void slice_make(struct slice *slice, struct finder *finder);
void slice_release(struct slice *slice);

/* compare.c: whether an operand has another expression than in the instruction's partner. */
bool slice_operand_is_edited(const struct slice *slice, enum side side, uint32_t instr,
			     uint32_t operand);

bool slice_same_value(const struct slice *slice, uint32_t old, uint32_t new);

/* Whether a local is assigned in one place and has no partner, as after "extract variable". */
bool slice_is_extracted_local(const struct slice *slice, enum side side, uint32_t local);

/* outputs.c: the outputs of one difference are adjacent, cheapest first. */
output_vec slice_outputs(const struct slice *slice);
bool outputs_share_difference(const struct output *a, const struct output *b);

static inline bool slice_operand_differs(const struct slice *slice, enum side side, uint32_t instr,
					 uint32_t n)
{
	const struct slice_side *own = &slice->side[side];
	const uint32_t operand =
		ir_operand(own->procedure->fn, procedure_at(own->procedure, instr), n);

	return (operand != IR_NONE && own->differs[operand].step) ||
	       slice_operand_is_edited(slice, side, instr, n);
}

#endif
