/*
 * Invariants of an old loop by itself. A counter is a variable that each assignment changes by one
 * constant. The candidates come from three templates:
 *
 * - x <= limit or x >= limit, for a counter x, signed or unsigned, perhaps with "|| x == x.first".
 *   The limit is x.first, or within 1 of a loop-invariant value that the loop compares x with.
 * - y - y.first == k * (x - x.first), for two counters.
 * - x == x.first, for any other variable.
 *
 * A candidate that holds on entry, and that an iteration preserves, becomes a fact for the next
 * ones.
 */
#include "prove/invariant.h"

struct bound {
	enum ir_op op; /* IR_SLE or IR_ULE */
	bool is_upper;
	term_id limit;
	bool allows_first; /* the first value may lie beyond it */
};

struct bounder {
	struct product *product;
	const struct event *event;
	const struct loop_variable *variable;
	bool rises;
	struct map seen;
};

static term_id within_bound(const struct bounder *bounder, struct bound bound, term_id value)
{
	struct terms *terms = &bounder->product->terms;
	const term_id within = term_compare(terms, bound.op, bound.is_upper ? value : bound.limit,
					    bound.is_upper ? bound.limit : value);

	if (!bound.allows_first)
		return within;
	return cond_or(terms, within, term_compare(terms, IR_EQ, value, bounder->variable->first));
}

/*
 * Checks initiation and consecution. The three terms are the candidate over the variables' first,
 * current and next values.
 */
static bool try_invariant(const struct bounder *bounder, term_id at_first, term_id now,
			  term_id next)
{
	struct product *product = bounder->product;
	struct terms *terms = &product->terms;
	const struct event *event = bounder->event;
	struct old_loop *loop = event->loop;
	const term_id breaks = cond_unless(terms, cond_and(terms, loop->goes_on, now), next);

	if (!proves_never(&product->decider,
			  (struct premise){ cond_unless(terms, event->pc, at_first),
					    { event->facts } }) ||
	    !proves_never(&product->decider, (struct premise){ breaks, { product->facts } }))
		return false;

	const term_id fact = cond_implies(terms, event->pc, now);

	loop->invariants = term_list(terms, fact, loop->invariants);
	product_learn(product, fact);
	return true;
}

static bool try_bound(const struct bounder *bounder, struct bound bound)
{
	const term_id at_first = within_bound(bounder, bound, bounder->variable->first);
	const term_id now = within_bound(bounder, bound, bounder->variable->current);

	return try_invariant(bounder, at_first, now,
			     within_bound(bounder, bound, bounder->variable->next));
}

static term_id linear_relation(struct terms *terms, const struct loop_variable *follower,
			       const struct relation *relation, term_id value, term_id of_leader)
{
	return term_compare(terms, IR_EQ, value,
			    invariant_related(terms, relation, follower, of_leader));
}

/* A variable may keep its first value while the loop goes on, as a flag that ends the loop does. */
static void try_constant(const struct bounder *bounder)
{
	struct terms *terms = &bounder->product->terms;
	const struct loop_variable *variable = bounder->variable;
	const term_id now = term_compare(terms, IR_EQ, variable->current, variable->first);

	try_invariant(bounder, TERM_TRUE, now,
		      term_compare(terms, IR_EQ, variable->next, variable->first));
}

/* Two counters that move together, such as an index and a pointer. */
static void try_linear_relation(const struct bounder *bounder, const struct loop_variable *leader)
{
	struct terms *terms = &bounder->product->terms;
	const struct old_loop *loop = bounder->event->loop;
	const struct loop_variable *follower = bounder->variable;
	const int64_t *steps = loop->shape->loops[loop->index].steps;

	if (!steps[leader->local] || steps[follower->local] % steps[leader->local] ||
	    term_sort(terms, leader->first) > term_sort(terms, follower->first))
		return;
	for (unsigned conversion = IR_SEXT; conversion >= IR_ZEXT; conversion--) {
		const struct relation relation = {
			leader, (ir_bits)(steps[follower->local] / steps[leader->local]),
			.conversion = conversion
		};
		const term_id now = linear_relation(terms, follower, &relation, follower->current,
						    leader->current);

		if (try_invariant(bounder, TERM_TRUE, now,
				  linear_relation(terms, follower, &relation, follower->next,
						  leader->next)))
			return;
	}
}

/*
 * Tries the bounds that an atom suggests, if it compares the counter, plus any constant, with a
 * loop-invariant value.
 */
static void try_atom(const struct bounder *bounder, const struct term *atom)
{
	struct terms *terms = &bounder->product->terms;

	for (int way = 0;
	     way < 2 && (atom->op == IR_EQ || atom->op == IR_SLT || atom->op == IR_ULT); way++) {
		const term_id other = way ? atom->a : atom->b;
		ir_bits offset = 0;

		if (term_split_constant(terms, way ? atom->b : atom->a, &offset) !=
			    bounder->variable->current ||
		    terms->facts.at[other].newest_symbol >= bounder->event->loop->first_term)
			continue;
		for (unsigned i = 0; i < 6; i++) {
			const ir_bits beyond = (bounder->rises ? 1 : ~(ir_bits)0) * (i % 3) -
					       (bounder->rises ? 1 : ~(ir_bits)0);
			const struct bound bound = {
				atom->op == IR_ULT ? IR_ULE : IR_SLE, bounder->rises,
				term_add(terms, other,
					 term_const(terms, term_sort(terms, other), beyond), 1),
				i >= 3
			};

			if (try_bound(bounder, bound))
				break;
		}
	}
}

static void try_atoms(struct bounder *bounder, term_id cond)
{
	const struct terms *terms = &bounder->product->terms;
	const struct term *node = term_at(terms, cond);

	if (node->op != TERM_DECISION || node->a < bounder->event->loop->first_term ||
	    map_get(&bounder->seen, cond))
		return;
	map_put(&bounder->seen, cond, 1);
	if (!map_get(&bounder->seen, node->a))
		try_atom(bounder, term_at(terms, node->a));
	map_put(&bounder->seen, node->a, 1);
	try_atoms(bounder, node->b);
	try_atoms(bounder, node->c);
}

void bounds_find(struct product *product, const struct event *event)
{
	const struct old_loop *loop = event->loop;

	for (uint32_t i = 0; i < loop->nr_variables; i++) {
		const struct loop_variable *variable = &loop->variables[i];
		const int64_t step = loop->shape->loops[loop->index].steps[variable->local];
		struct bounder bounder = { product, event, variable, .rises = step > 0 };

		if (!step) {
			try_constant(&bounder);
			continue;
		}
		try_atoms(&bounder, loop->goes_on);
		if (!try_bound(&bounder,
			       (struct bound){ IR_SLE, step < 0, .limit = variable->first }))
			try_bound(&bounder,
				  (struct bound){ IR_ULE, step < 0, .limit = variable->first });
		map_release(&bounder.seen);
	}
	for (uint32_t i = 0; i < loop->nr_variables; i++) {
		const struct bounder bounder = { product, event, .variable = &loop->variables[i] };

		for (uint32_t j = 0; j < loop->nr_variables &&
				     loop->shape->loops[loop->index].steps[bounder.variable->local];
		     j++)
			if (j != i)
				try_linear_relation(&bounder, &loop->variables[j]);
	}
}
