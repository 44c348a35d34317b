#include "prove/observe.h"

#include "match/match.h"

#include <string.h>

#define WITHOUT_TWIN ((uint64_t)1 << 63)

static const struct pairing_side *pairs_at(const struct product *product, struct point at)
{
	const struct pairing *pairing = product->entities[at.entity].pairing;

	return pairing ? &pairing->side[at.side] : NULL;
}

static uint64_t statement_key(const struct product *product, struct point at, uint32_t stmt)
{
	const struct pairing_side *pairs = pairs_at(product, at);

	if (pairs && !pairs->twins[stmt].entity)
		return WITHOUT_TWIN | map_key(2 * at.entity + at.side, stmt);
	if (pairs && at.side == OLD)
		return map_key(pairs->twins[stmt].entity, pairs->twins[stmt].stmt);
	return map_key(at.entity, stmt);
}

bool point_is_edited(const struct product *product, struct point at)
{
	const struct pairing *pairing = product->entities[at.entity].pairing;
	const uint32_t stmt = point_instr(product, at)->stmt;

	return pairing && (!pairing->side[at.side].twins[stmt].entity ||
			   pairing->side[at.side].is_altered[stmt]);
}

struct observation *observe(const struct frame *frame, uint32_t index, const struct state *state,
			    term_id value, term_id address)
{
	struct product *product = frame->product;
	const struct ir_instr *instr = &frame->fn->instrs[index];
	const bool is_register = instr->op == IR_GET || instr->op == IR_SET;

	if (is_register && !frame->fn->locals[instr->ref].name)
		value = 0;
	if (product->values_only || instr->stmt == IR_NONE ||
	    (!value && !address && frame->shape->first_instrs[instr->stmt] != index &&
	     instr->op != IR_OPAQUE))
		return &product->discarded;
	vec_push(
		&product->observations[product->side],
		(struct observation){
			.at = frame_point(frame, index),
			.statement = statement_key(product, frame_point(frame, index), instr->stmt),
			.order = product->observations[product->side].nr,
			.nest = product->nest,
			.pc = state->pc,
			.facts = product->facts,
			.epoch = product->memory->summaries[frame->entity].is_recursive
					 ? state->epoch
					 : 0,
			.value = value,
			.address = address,
			.is_write = instr->op == IR_SET || instr->op >= IR_JUMP,
		});
	return &vec_last(&product->observations[product->side]);
}

static int compare_observations(const void *left, const void *right)
{
	const struct observation *a = left, *b = right;

	if (a->statement != b->statement)
		return a->statement < b->statement ? -1 : 1;
	return (a->order > b->order) - (a->order < b->order);
}

/* One statement's trace in each version. */
struct traces {
	struct product *product;
	const struct observation *first[NR_SIDES];
	uint32_t nr[NR_SIDES];
	struct map *values; /* by side: every value and path condition that is observed */
	bool is_altered;
};

static void mark(const struct traces *traces, const struct observation *seen, unsigned marks)
{
	if (marks && traces->is_altered && !(seen->statement & WITHOUT_TWIN))
		marks |= MARK_MEANING;
	context_mark(traces->product->context, seen->at.entity, seen->at.side, seen->at.instr,
		     marks);
}

static unsigned marks_of_other_value(const struct observation *seen)
{
	return seen->is_write ? MARK_DIFFERS : MARK_VALUE | MARK_DIFFERS;
}

static bool does_the_same(const struct product *product, const struct observation *old,
			  const struct observation *new)
{
	const struct ir_instr *a = point_instr(product, old->at),
			      *b = point_instr(product, new->at);
	const struct body *f = point_body(product, old->at), *g = point_body(product, new->at);
	const struct pairing_side *pairs = pairs_at(product, old->at);

	if (a->op != b->op && (old->value || old->address || new->value || new->address))
		return false;
	if (a->op == IR_BEGIN && b->op == IR_BEGIN)
		return a->imm == b->imm;
	return a->op != IR_SET || b->op != IR_SET ||
	       (old->at.entity == new->at.entity &&pairs &&
		pairs->local_partner[a->ref] == b->ref) ||
	       !strcmp(ir_string(f->unit, f->fn->locals[a->ref].name),
		       ir_string(g->unit, g->fn->locals[b->ref].name));
}

/*
 * Returns the marks for one pair of items. Once the statement has a mark, further ones only serve
 * to explain it, and cheaper checks do.
 */
static unsigned compare_pair(const struct traces *traces, const struct observation *old,
			     const struct observation *new, unsigned so_far)
{
	struct decider *decider = &traces->product->decider;
	const struct premise always = { TERM_TRUE, { old->facts, new->facts } };
	const bool is_in_step =
		old->nest == new->nest &&
		(old->pc == new->pc ||
		 (!(so_far & MARK_CONTROL) && proves_equal(decider, always, old->pc, new->pc)));
	const struct premise both = premise_with(always, old->pc);
	const bool matters =
		!(so_far & (MARK_VALUE | MARK_CONTROL)) && (traces->is_altered || !new->is_write);
	unsigned marks = new->reads_differ ? MARK_VALUE : 0;

	if (!is_in_step)
		return marks | MARK_CONTROL |
		       (old->value != new->value ? marks_of_other_value(new) : 0);
	if (old->event != new->event || !proves_equal(decider, both, old->epoch, new->epoch))
		marks |= MARK_CONTROL;
	if (matters && !marks ? !proves_equal(decider, both, old->value, new->value)
			      : (so_far || marks) && !is_plainly_equal(decider, both.cond,
								       old->value, new->value))
		marks |= marks_of_other_value(new);
	if (traces->is_altered && !marks && !so_far &&
	    (!does_the_same(traces->product, old, new) ||
	     !proves_equal(decider, both, old->address, new->address)))
		marks |= MARK_DIFFERS;
	if (new->is_write && so_far &MARK_VALUE && old->address != new->address)
		marks |= MARK_DIFFERS;
	return marks;
}

/*
 * Marks traces of unequal length, as inlining and unrolling may cause. Their items cannot be
 * paired.
 */
static void mark_unmatched(const struct traces *traces)
{
	const bool has_twin =
		!(traces->first[traces->nr[OLD] ? OLD : NEW]->statement & WITHOUT_TWIN);

	side_each(side) {
		for (uint32_t i = 0; i < traces->nr[side]; i++) {
			const struct observation *seen = &traces->first[side][i];
			const struct pairing_side *pairs = pairs_at(traces->product, seen->at);
			const uint32_t stmt = point_instr(traces->product, seen->at)->stmt;
			const struct map *others = &traces->values[other_side(side)];
			const bool is_novel = (seen->value && !map_get(others, seen->value)) ||
					      seen->reads_differ;
			unsigned marks = is_novel ? marks_of_other_value(seen) : 0;

			if (has_twin)
				marks |= MARK_CONTROL;
			else if (seen->is_write && (pairs->partner[seen->at.instr] == IR_NONE ||
						    !map_get(others, seen->pc)))
				marks |= MARK_DIFFERS;
			if (!has_twin && match_unchanged_line(traces->product->memory->program,
							      point_body(traces->product, seen->at),
							      seen->at.side, stmt, NEW))
				marks |= MARK_MEANING;
			mark(traces, seen, marks);
		}
	}
}

static bool never_runs(const struct traces *traces)
{
	side_each(side)
		for (uint32_t i = 0; i < traces->nr[side]; i++)
			if (!proves_never(&traces->product->decider,
					  (struct premise){ traces->first[side][i].pc,
							    { traces->first[side][i].facts } }))
				return false;
	return true;
}

static void compare_traces(struct traces *traces)
{
	const struct observation *any = traces->first[traces->nr[OLD] ? OLD : NEW];
	unsigned so_far = 0;

	side_each(side) {
		const struct observation *seen = traces->first[side];
		const struct pairing_side *pairs =
			traces->nr[side] ? pairs_at(traces->product, seen->at) : NULL;

		traces->is_altered |=
			pairs && pairs->is_altered[point_instr(traces->product, seen->at)->stmt];
	}
	if (traces->nr[OLD] != traces->nr[NEW]) {
		if (any->statement & WITHOUT_TWIN || !never_runs(traces))
			mark_unmatched(traces);
		return;
	}
	for (uint32_t i = 0; i < traces->nr[NEW]; i++) {
		const unsigned marks = compare_pair(traces, &traces->first[OLD][i],
						    &traces->first[NEW][i], so_far);

		so_far |= marks;
		side_each(side)
			mark(traces, &traces->first[side][i], marks);
	}
}

void observe_compare(struct product *product)
{
	struct map values[NR_SIDES] = { 0 };
	uint32_t at[NR_SIDES] = { 0 };

	side_each(side) {
		vec_sort(&product->observations[side], compare_observations);
		vec_each(seen, &product->observations[side]) {
			map_put(&values[side], seen->value, 1);
			map_put(&values[side], seen->pc, 1);
		}
	}
	while (at[OLD] < product->observations[OLD].nr || at[NEW] < product->observations[NEW].nr) {
		struct traces traces = { product, .values = values };
		uint64_t statement = UINT64_MAX;

		side_each(side)
			if (at[side] < product->observations[side].nr)
				statement = MIN(statement,
						product->observations[side].at[at[side]].statement);
		side_each(side) {
			for (; at[side] < product->observations[side].nr &&
			       product->observations[side].at[at[side]].statement == statement;
			     at[side]++)
				if (!traces.nr[side]++)
					traces.first[side] =
						&product->observations[side].at[at[side]];
		}
		compare_traces(&traces);
	}
	side_each(side)
		map_release(&values[side]);
}
