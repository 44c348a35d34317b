/*
 * Finds an inductive invariant that relates a new loop to an old one, after Flanagan and Leino's
 * Houdini. The candidates are ranked relations for each new variable, and the equality of each
 * region. Only those that hold on entry are used.
 *
 * 1. Pick an old loop that is entered under the same condition.
 * 2. Assume each variable's best candidate that is not yet refuted, and equal memory outside the
 *    regions that are known to differ. A variable without a candidate is havocked.
 * 3. Evaluate one iteration, and check each assumption on the back edge.
 * 4. Drop those that fail. If the relations hold but the loops do not repeat and exit under the
 *    same conditions, drop the old loop instead.
 * 5. If anything was dropped, product.c evaluates the new version again.
 *
 * When a pass drops nothing, the assumptions are inductive. Unlike Houdini, this tries a variable's
 * candidates one at a time, since each defines the variable's term.
 */
#include "prove/invariant.h"

#include "match/match.h"
#include "prove/difference.h"

#include <string.h>

enum {
	MAX_PARTNERS = 2,
	MAX_RELATIONS = 4,
	SCORE_OF_PARTNER = 16,
	SCORE_OF_NAME = 8,
};

struct ranked {
	int score;
	uint32_t id;
};

typedef VEC(struct ranked) ranked_vec;

static int compare_ranked(const void *left, const void *right)
{
	const struct ranked *a = left, *b = right;

	return a->score != b->score ? b->score - a->score : (a->id > b->id) - (a->id < b->id);
}

static const struct event *old_event(const struct loop_match *match)
{
	return &match->frame->product->events.at[match->event];
}

static struct guess *guess_of(const struct loop_match *match)
{
	return &match->frame->product->guesses.at[match->guess];
}

/*
 * How many of an old loop's instructions have partners in the new loop at hand, and in other loops.
 */
struct partner_count {
	int here, elsewhere;
};

static void count_partners(struct partner_count *count, const struct loop_match *match,
			   const struct event *old, uint32_t loop)
{
	const struct frame *frame = match->frame;
	const uint32_t *partners =
		frame->product->entities[frame->entity].pairing->side[OLD].partner;
	const struct ir_func *fn = point_body(frame->product, old->at)->fn;

	graph_each(b, &old->loop->shape->members, loop) {
		if (old->loop->shape->loop_of[*b] != loop) {
			count_partners(count, match, old, old->loop->shape->loop_of[*b]);
			continue;
		}
		for (uint32_t i = fn->blocks[*b].first; i <= ir_terminator(fn, *b); i++) {
			const uint32_t block = partners[i] == IR_NONE
						       ? IR_NONE
						       : frame->body->cfg->block_of[partners[i]];

			if (block != IR_NONE && shape_contains(frame->shape, match->loop, block))
				count->here++;
			else if (block != IR_NONE)
				count->elsewhere += frame->shape->loop_of[block] != 0;
		}
	}
}

/* A score for pairing the loops. Negative if the old one seems to belong with another new loop. */
static int loop_similarity(const struct loop_match *match, const struct event *old)
{
	const struct frame *frame = match->frame;
	const uint64_t ours = frame->shape->loops[match->loop].signature;
	const uint64_t theirs = old->loop->shape->loops[old->loop->index].signature;
	struct partner_count count = { 0 };

	if (!frame->product->entities[old->at.entity].pairing)
		return old->at.entity == frame->entity && old->loop->index == match->loop ? 1000
		       : frame->product->tactic.splits_calls				  ? 0
											  : -1;
	if (old->at.entity == frame->entity)
		count_partners(&count, match, old, old->loop->index);
	if (count.elsewhere > count.here && !frame->product->tactic.splits_calls)
		return -1;
	return 64 + 8 * count.here - __builtin_popcountll(ours ^ theirs);
}

static bool choose_partner(struct loop_match *match, term_id pc)
{
	struct product *product = match->frame->product;
	uint32_t to_skip = guess_of(match)->nr_partners;
	ranked_vec ranked = { 0 };
	bool is_found = false;

	for (uint32_t i = 0; i < product->events.nr && to_skip < MAX_PARTNERS; i++) {
		const struct event *old = &product->events.at[i];

		if (old->kind == EVENT_LOOP && old->nest == product->nest &&
		    old->unpaired != TERM_FALSE)
			vec_push(&ranked, (struct ranked){ loop_similarity(match, old), i });
	}
	vec_sort(&ranked, compare_ranked);
	for (uint32_t i = 0; i < ranked.nr && ranked.at[i].score >= 0 && !is_found; i++) {
		const struct event *old = &product->events.at[ranked.at[i].id];
		const struct premise premise = { TERM_TRUE, { old->facts, product->facts } };

		match->event = ranked.at[i].id;
		is_found = proves_equal(&product->decider, premise, old->pc, pc) && !to_skip--;
	}
	vec_release(&ranked);
	return is_found;
}

static term_id convert(struct terms *terms, const struct relation *relation, unsigned sort,
		       term_id value)
{
	if (relation->conversion == IR_NE)
		return term_ite(terms, term_is_nonzero(terms, value), term_const(terms, sort, 1),
				term_const(terms, sort, 0));
	return term_unary(terms, term_sort(terms, value) > sort ? IR_TRUNC : relation->conversion,
			  sort, value);
}

term_id invariant_related(struct terms *terms, const struct relation *relation,
			  const struct loop_variable *new, term_id value)
{
	if (!relation->old)
		return new->first;

	const struct loop_variable *from = relation->is_reversed ? new : relation->old;
	const term_id first = relation->is_reversed ? relation->old->first : new->first;
	const unsigned sort = term_sort(terms, first);

	value = convert(terms, relation, sort, value);
	if (!relation->factor)
		return value;

	const term_id moved =
		term_add(terms, value, convert(terms, relation, sort, from->first), ~(ir_bits)0);

	return term_add(terms, first, moved, relation->factor);
}

typedef VEC(struct relation) relation_vec;

static void add_both_conversions(relation_vec *relations, struct relation relation, bool widens)
{
	relation.conversion = IR_SEXT;
	vec_push(relations, relation);
	relation.conversion = IR_ZEXT;
	if (widens)
		vec_push(relations, relation);
}

static bool is_truth_on_entry(const struct terms *terms, const struct loop_variable *new,
			      const struct loop_variable *old)
{
	return term_is(terms, old->first, TERM_CONST) && term_is(terms, new->first, TERM_CONST) &&
	       term_bits(terms, new->first) == (term_bits(terms, old->first) != 0);
}

static void list_relations_to(const struct loop_match *match, const struct loop_variable *new,
			      const struct loop_variable *old, struct premise entry,
			      relation_vec *relations)
{
	struct product *product = match->frame->product;
	struct terms *terms = &product->terms;
	const struct old_loop *loop = old_event(match)->loop;
	const int64_t old_step = loop->shape->loops[loop->index].steps[old->local];
	const int64_t step = match->frame->shape->loops[match->loop].steps[new->local];
	const unsigned sort = term_sort(terms, new->first), old_sort = term_sort(terms, old->first);
	const bool are_integers = ir_is_integer(sort) && ir_is_integer(old_sort);
	const bool are_counters = are_integers && step && old_step;

	for (unsigned conversion = IR_SEXT; conversion >= (sort > old_sort ? IR_ZEXT : IR_SEXT);
	     conversion--) {
		const struct relation same = { old, .conversion = conversion };

		if ((sort == old_sort || are_integers) && (!are_counters || step == old_step) &&
		    proves_equal(&product->decider, entry,
				 invariant_related(terms, &same, new, old->first), new->first))
			vec_push(relations, same);
	}
	if (are_integers && !step && !old_step && is_truth_on_entry(terms, new, old) &&
	    match_code_differs(&product->entities[match->frame->entity]))
		vec_push(relations, (struct relation){ old, .conversion = IR_NE });
	if (!are_counters || (relations->nr && vec_last(relations).old == old) ||
	    terms->facts.at[new->first].is_tainted)
		return;
	if (step % old_step == 0 && (sort >= old_sort || llabs(step) > llabs(old_step)))
		add_both_conversions(relations,
				     (struct relation){ old, .factor = (ir_bits)(step / old_step) },
				     sort > old_sort);
	else if (old_step % step == 0)
		add_both_conversions(
			relations,
			(struct relation){ old, (ir_bits)(old_step / step), .is_reversed = true },
			old_sort > sort);
}

static int variable_similarity(const struct loop_match *match, const struct loop_variable *new,
			       const struct loop_variable *old)
{
	const struct frame *frame = match->frame;
	const struct event *event = old_event(match);
	const struct body *body = point_body(frame->product, event->at);
	const struct pairing *pairing = frame->product->entities[frame->entity].pairing;
	const char *name = ir_string(frame->body->unit, frame->fn->locals[new->local].name);
	const int64_t step = frame->shape->loops[match->loop].steps[new->local];
	const int64_t old_step = event->loop->shape->loops[event->loop->index].steps[old->local];
	const bool is_partner =
		event->at.entity == frame->entity &&
		old->local == (pairing ? pairing->side[NEW].local_partner[new->local] : new->local);

	return SCORE_OF_PARTNER * is_partner +
	       SCORE_OF_NAME *
		       !strcmp(name, ir_string(body->unit, body->fn->locals[old->local].name)) +
	       4 * (!step == !old_step) + 2 * (step == old_step) + (new->first == old->first);
}

/*
 * A variable's candidates, best first. In an unchanged function only its own old version is tried.
 */
static relation_vec list_relations(const struct loop_match *match, const struct loop_variable *new,
				   struct premise entry)
{
	const struct old_loop *loop = old_event(match)->loop;
	const bool is_changed =
		match_code_differs(&match->frame->product->entities[match->frame->entity]) ||
		old_event(match)->at.entity != match->frame->entity;
	relation_vec relations = { 0 };
	ranked_vec ranked = { 0 };

	for (uint32_t i = 0; i < loop->nr_variables; i++)
		vec_push(
			&ranked,
			(struct ranked){ variable_similarity(match, new, &loop->variables[i]), i });
	vec_sort(&ranked, compare_ranked);

	const bool has_partner = ranked.nr && ranked.at[0].score >= SCORE_OF_PARTNER;
	const bool looks_further =
		is_changed && (!has_partner || match->frame->product->tactic.finds_bounds);

	for (uint32_t i = 0; i < ranked.nr && (!i || looks_further) &&
			     relations.nr <= guess_of(match)->nr_relations[new->local];
	     i++)
		list_relations_to(match, new, &loop->variables[ranked.at[i].id], entry, &relations);
	if (looks_further)
		vec_push(&relations, (struct relation){ 0 });
	relations.nr = MIN(relations.nr, MAX_RELATIONS);
	vec_release(&ranked);
	return relations;
}

static void assume_variable(struct loop_match *match, uint32_t i, struct premise entry,
			    struct state *state)
{
	struct product *product = match->frame->product;
	struct terms *terms = &product->terms;
	const struct loop_variable *new = &match->variables[i];
	const uint32_t tried = guess_of(match)->nr_relations[new->local];
	relation_vec relations = list_relations(match, new, entry);
	struct relation *relation = &match->relations[i];

	state->registers[new->local] = new->current;
	match->is_related[i] = tried < relations.nr;
	if (match->is_related[i])
		*relation = relations.at[tried];
	vec_release(&relations);
	guess_of(match)->has_failed |=
		!match->is_related[i] && !terms->facts.at[new->first].is_tainted;
	if (!match->is_related[i])
		return;
	if (!relation->is_reversed) {
		state->registers[new->local] = invariant_related(
			terms, relation, new, relation->old ? relation->old->current : 0);
		return;
	}

	/* The old variable is a function of the new one, so the new one's symbol is not tainted. */
	const term_id value = term_symbol(terms, term_sort(terms, new->current),
					  term_at(terms, new->current)->imm, ROLE_RELATED, false);
	const term_id holds = term_compare(terms, IR_EQ, relation->old->current,
					   invariant_related(terms, relation, new, value));

	state->registers[new->local] = value;
	product_learn(product, cond_implies(terms, state->pc, holds));
}

static void assume_memory(struct loop_match *match, struct premise entry, struct state *state)
{
	const struct frame *frame = match->frame;
	struct product *product = frame->product;
	const struct event *old = old_event(match);
	const set_id writes =
		product_regions(product, frame->shape->loops[match->loop].writes, false);

	match->differing = set_union(product->sets, guess_of(match)->differing,
				     memory_difference(product, entry, old->before, state->memory,
						       product->memory->all));

	const set_id tainted = set_intersect(product->sets, match->differing, writes);
	const term_id memory =
		term_havoc(&product->terms, old->after, tainted,
			   product_symbol(frame, SORT_MEMORY, 0, ROLE_HEADER_MEMORY));

	state->memory = term_overlay(
		&product->terms, memory, set_subtract(product->sets, match->differing, tainted),
		state->memory, product_symbol(frame, SORT_MEMORY, 0, ROLE_HEADER_OVERLAY));
	if (set_has(product->sets, writes, REGION_FREE))
		state->last_free = MAX(state->last_free, match->event + 1);
}

static uint32_t find_guess(struct frame *frame)
{
	struct product *product = frame->product;

	for (uint32_t i = 0; i < product->guesses.nr; i++)
		if (product->guesses.at[i].scope == frame->scope)
			return i;
	vec_push(&product->guesses,
		 (struct guess){ frame->scope, .nr_relations = arena_array(&product->arena,
									   frame->fn->nr_locals + 1,
									   sizeof(uint32_t)) });
	return product->guesses.nr - 1;
}

bool invariant_assume(struct loop_match *match, struct state *state)
{
	struct product *product = match->frame->product;

	match->guess = find_guess(match->frame);
	if (!choose_partner(match, state->pc))
		return false;

	const struct event *old = old_event(match);
	const struct premise entry = { state->pc, { old->facts, product->facts } };

	partners_commit(product, (struct event_pair){ match->event, state->pc, true });
	ARENA_NEW(&product->pass_arena, match->relations, match->nr_variables + 1);
	ARENA_NEW(&product->pass_arena, match->is_related, match->nr_variables + 1);
	for (uint32_t i = 0; i < match->nr_variables; i++)
		assume_variable(match, i, entry, state);
	assume_memory(match, entry, state);
	for (term_id list = old->loop->invariants; list; list = term_at(&product->terms, list)->b)
		product_learn(product, term_at(&product->terms, list)->a);
	return true;
}

static bool is_preserved(const struct loop_match *match, uint32_t i, struct premise again)
{
	struct product *product = match->frame->product;
	const struct relation *relation = &match->relations[i];
	const struct loop_variable *new = &match->variables[i];
	const term_id old_next = relation->old ? relation->old->next : 0;

	return proves_equal(&product->decider, again, relation->is_reversed ? old_next : new->next,
			    invariant_related(&product->terms, relation, new,
					      relation->is_reversed ? new->next : old_next));
}

static bool is_own_partner(const struct loop_match *match, uint32_t i)
{
	return match->relations[i].old &&
	       variable_similarity(match, &match->variables[i], match->relations[i].old) >=
		       SCORE_OF_NAME;
}

void invariant_check(struct loop_match *match, const struct state *back, term_id leaves)
{
	struct product *product = match->frame->product;
	const struct old_loop *old = old_event(match)->loop;
	const struct premise always = { TERM_TRUE, { old->last_facts, product->facts } };
	const struct premise again =
		premise_with(always, cond_and(&product->terms, old->goes_on, back->pc));
	struct guess *guess = guess_of(match);
	bool all_preserved = true;

	/*
	 * A wrong candidate may make a right one fail, so first check the less likely: those
	 * between variables that are neither partners nor of one name.
	 */
	for (int are_likely = 0; are_likely < 2 && all_preserved; are_likely++) {
		for (uint32_t i = 0; i < match->nr_variables && again.cond != TERM_FALSE; i++) {
			if (match->is_related[i] && is_own_partner(match, i) == are_likely &&
			    !is_preserved(match, i, again)) {
				guess->nr_relations[match->variables[i].local]++;
				all_preserved = false;
			}
		}
	}
	if (again.cond != TERM_FALSE) {
		const set_id care =
			set_subtract(product->sets, product->memory->all, match->differing);
		const set_id more = set_intersect(
			product->sets, care,
			memory_difference(product, again, old->last_memory, back->memory, care));

		guess->differing = set_union(product->sets, guess->differing, more);
		product->must_retry |= more != 0;
	}
	if (all_preserved && !(proves_equal(&product->decider, always, old->goes_on, back->pc) &&
			       proves_equal(&product->decider, always, old->leaves, leaves))) {
		guess->nr_partners++;
		guess->differing = 0;
		memset(guess->nr_relations, 0, match->frame->fn->nr_locals * sizeof(uint32_t));
		all_preserved = false;
	}
	product->must_retry |= !all_preserved;

	/* Candidates of later loops were refuted under an assumption that is now replaced. */
	if (!all_preserved && product->tactic.finds_bounds)
		product->nr_kept_guesses = MIN(product->nr_kept_guesses, match->guess + 1);
}
