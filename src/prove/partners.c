/*
 * Pairs each new event with old ones, and accounts for pairs that the versions run in a different
 * order.
 */
#include "prove/event.h"

#include "match/match.h"
#include "prove/obstacle.h"

#include <string.h>

enum {
	MAX_QUESTIONS = 3
}; /* to the solver, for one event */

enum affinity {
	AFFINITY_NONE,
	AFFINITY_KIND,
	AFFINITY_OPERANDS,
	AFFINITY_PARTNER,
};

static bool is_same_kind(const struct product *product, const struct event *old,
			 const struct event *new)
{
	if (old->kind != new->kind || old->nest != new->nest || old->unpaired == TERM_FALSE ||
	    old->primitive != new->primitive)
		return false;
	if (new->primitive == PRIMITIVE_OUTPUT &&
	    term_is(&product->terms, old->operands[1], TERM_CONST) &&
	    term_is(&product->terms, new->operands[1], TERM_CONST))
		return old->operands[1] == new->operands[1];
	if (new->primitive)
		return true;

	const struct ir_instr *a = point_instr(product, old->at),
			      *b = point_instr(product, new->at);
	const struct body *f = point_body(product, old->at), *g = point_body(product, new->at);

	if (a->op != b->op || (old->kind == EVENT_CALL &&
			       (a->type != b->type || (a->flags ^ b->flags) & ~IR_BOOLEAN)))
		return false;
	if (a->op == IR_CALL)
		return body_global(f, a->a) == body_global(g, b->a) ||
		       (product->tactic.splits_calls && old->kind == EVENT_CALL &&
			(!body_global(f, a->a) || !body_global(g, b->a)));
	if (a->op == IR_ALLOCA)
		return old->at.entity == new->at.entity; /* its object ends with that function */
	if (a->op == IR_OPAQUE)
		return !strcmp(ir_string(f->unit, a->ref), ir_string(g->unit, b->ref));
	return (a->op != IR_COPY && a->op != IR_ZERO) || a->imm == b->imm;
}

static bool has_same_operands(struct product *product, const struct event *old,
			      const struct event *new)
{
	const uint32_t nr = new->primitive ? NR_PRIMITIVE_OPERANDS
					   : ir_nr_operands(point_instr(product, new->at));

	if (!new->primitive && nr != ir_nr_operands(point_instr(product, old->at)))
		return false;
	for (uint32_t n = 0; n < nr; n++)
		if (!is_plainly_equal(&product->decider, new->pc, old->operands[n],
				      new->operands[n]))
			return false;
	return true;
}

static enum affinity affinity_of(struct product *product, const struct event *old,
				 const struct event *new)
{
	if (!is_same_kind(product, old, new))
		return AFFINITY_NONE;

	const struct pairing *pairing = product->entities[old->at.entity].pairing;
	const uint32_t partner =
		pairing ? pairing->side[OLD].partner[old->at.instr] : old->at.instr;
	const bool is_partner = old->at.entity == new->at.entity &&partner == new->at.instr;
	const bool is_taken =
		partner != IR_NONE && !(pairing && pairing->side[OLD].is_misaligned[old->at.instr]);

	if (!product->tactic.splits_calls && (is_partner || is_taken))
		return is_partner ? AFFINITY_PARTNER : AFFINITY_NONE;
	return has_same_operands(product, old, new) ? AFFINITY_OPERANDS : AFFINITY_KIND;
}

static struct premise facts_of(const struct event *old, const struct event *new, term_id cond)
{
	return (struct premise){ cond, { old->facts, new->facts } };
}

/* A call through a pointer has to reach the same function. */
static bool has_same_target(struct product *product, const struct event *old,
			    const struct event *new, term_id pc)
{
	return new->primitive || point_instr(product, new->at)->op != IR_CALL ||
	       proves_equal(&product->decider, facts_of(old, new, pc), old->operands[0],
			    new->operands[0]);
}

static uint32_t find_whole(struct product *product, const struct event *new,
			   const id_vec *candidates, struct event_pair *pair)
{
	for (uint32_t asks = 0; asks < 2; asks++) {
		for (uint32_t i = 0; i < candidates->nr && !(asks && i == MAX_QUESTIONS); i++) {
			const struct event *old = &product->events.at[candidates->at[i]];
			const bool is_in_step = asks ? proves_equal(&product->decider,
								    facts_of(old, new, TERM_TRUE),
								    old->unpaired, new->pc)
						     : old->unpaired == new->pc;

			if (is_in_step && has_same_target(product, old, new, new->pc)) {
				*pair = (struct event_pair){ candidates->at[i], new->pc, true };
				return 1;
			}
		}
	}
	return 0;
}

static uint32_t find_pieces(struct product *product, const struct event *new,
			    const id_vec *candidates, struct event_pair *pairs)
{
	term_id missing = new->pc;
	uint32_t nr = 0;

	for (uint32_t i = 0; i < MIN(candidates->nr, MAX_PIECES); i++) {
		const struct event *old = &product->events.at[candidates->at[i]];
		const term_id both = cond_and(&product->terms, missing, old->unpaired);

		if (proves_never(&product->decider, facts_of(old, new, both)) ||
		    !has_same_target(product, old, new, both))
			continue;
		pairs[nr++] = (struct event_pair){ candidates->at[i], both, false };
		missing = cond_unless(&product->terms, missing, both);
		if (proves_never(&product->decider, facts_of(old, new, missing)))
			return nr;
	}
	return 0;
}

/*
 * A shortcut: an unedited call keeps its partner if their conditions and operands are plainly
 * equal.
 */
static bool keeps_partner(struct product *product, const struct event *new, struct event_pair *pair)
{
	const struct pairing *pairing = product->entities[new->at.entity].pairing;

	if (!pairing || new->primitive || new->at.side != NEW || point_is_edited(product, new->at))
		return false;
	for (uint32_t i = 0; i < product->events.nr; i++) {
		const struct event *old = &product->events.at[i];

		if (old->unpaired != new->pc || old->at.entity != new->at.entity ||
		    old->at.instr != pairing->side[NEW].partner[new->at.instr] ||
		    !is_same_kind(product, old, new) || !has_same_operands(product, old, new))
			continue;
		*pair = (struct event_pair){ i, new->pc, true };
		return true;
	}
	return false;
}

uint32_t partners_find(struct product *product, const struct event *new, struct event_pair *pairs)
{
	id_vec ranked[AFFINITY_PARTNER + 1] = { 0 }, candidates = { 0 };

	if (product->tactic.splits_calls && keeps_partner(product, new, pairs))
		return 1;
	for (uint32_t i = 0; i < product->events.nr; i++) {
		const enum affinity affinity = affinity_of(product, &product->events.at[i], new);

		if (affinity != AFFINITY_NONE)
			vec_push(&ranked[affinity], i);
	}
	for (enum affinity affinity = AFFINITY_PARTNER; affinity != AFFINITY_NONE; affinity--) {
		vec_each(id, &ranked[affinity])
			vec_push(&candidates, *id);
		vec_release(&ranked[affinity]);
	}

	uint32_t nr = find_whole(product, new, &candidates, pairs);

	if (!nr && product->tactic.splits_calls)
		nr = find_pieces(product, new, &candidates, pairs);
	vec_release(&candidates);
	return nr;
}

/* All that an old event may do; for a loop, all that the events in it may do. */
struct reach {
	uint64_t *functions;
	bool has_effect, is_shared;
};

static struct reach reach_of(const struct product *product, uint32_t first)
{
	const struct memory *memory = product->memory;
	struct reach reach = { .functions =
				       xcalloc(bits_words(memory->calls.nr), sizeof(uint64_t)) };

	for (uint32_t i = first; i < product->events.at[first].end; i++) {
		const struct event *event = &product->events.at[i];

		if (event->kind == EVENT_LOOP)
			continue;

		const struct call_site *site =
			&memory->sites.at[point_access(product, event->at)->site];

		vec_each(id, &site->targets)
			bits_add(reach.functions, *id);
		vec_each(id, &site->callbacks)
			bits_add(reach.functions, *id);
		reach.has_effect |= set_has(product->sets, event->writes, REGION_EFFECT) ||
				    set_has(product->sets, event->writes, REGION_JUMP);
		reach.is_shared |= set_meets(product->sets, event->reads, memory->shared) ||
				   set_meets(product->sets, event->writes, memory->shared);
	}
	graph_spread(&memory->calls, reach.functions);
	return reach;
}

/*
 * Two events have swapped order. That reorders their effects, and the calls of any function that
 * both reach.
 */
static void note_reordering(struct product *product, uint32_t first, uint32_t second)
{
	const struct reach a = reach_of(product, first), b = reach_of(product, second);

	if ((a.has_effect || a.is_shared) && (b.has_effect || b.is_shared))
		obstacle_note(product, OBSTACLE_ORDER, &product->events.at[first].at,
			      &product->current);
	if (a.has_effect && b.has_effect)
		product_flag(product, REGION_EFFECT);
	product->has_failed |=
		(a.is_shared && (b.is_shared || b.has_effect)) || (b.is_shared && a.has_effect);
	bits_each(id, a.functions, bits_words(product->memory->calls.nr))
		if (bits_has(b.functions, id))
			context_mark_closure(product->context, id, MARK_CONTROL);
	free(a.functions);
	free(b.functions);
}

void partners_commit(struct product *product, struct event_pair pair)
{
	struct event *old = &product->events.at[pair.event];

	old->unpaired =
		pair.is_whole ? TERM_FALSE : cond_unless(&product->terms, old->unpaired, pair.pc);
	vec_each(earlier, &product->pairs) {
		if (earlier->event <= pair.event ||
		    product->events.at[earlier->event].nest != old->nest)
			continue;

		const struct premise both = { .cond = cond_and(&product->terms, earlier->pc,
							       pair.pc) };

		if (!proves_never(&product->decider, both))
			note_reordering(product, pair.event, earlier->event);
	}
	vec_push(&product->pairs, pair);
}
