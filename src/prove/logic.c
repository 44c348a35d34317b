/*
 * Conditions as binary decision diagrams, after Bryant. Nested ifs, guard clauses and De Morgan's
 * laws then give one and the same term, with no solver.
 */
#include "prove/term.h"

enum {
	MAX_OPERATIONS = 400000,
	SMALL_DIAGRAM = 200, /* nodes */
	LARGE_DIAGRAM = 1000,
};

static term_id atom_of(const struct terms *terms, term_id cond)
{
	return term_at(terms, cond)->a;
}

static term_id branch(const struct terms *terms, term_id cond, term_id atom, bool value)
{
	const struct term *node = term_at(terms, cond);

	return node->a != atom ? cond : value ? node->b : node->c;
}

static term_id decide(struct terms *terms, term_id atom, term_id yes, term_id no)
{
	if (yes == no)
		return yes;
	return term_make(terms, (struct term){ TERM_DECISION, SORT_BOOL, atom, yes, no, 0, 0 });
}

term_id cond_of_atom(struct terms *terms, term_id atom)
{
	return decide(terms, atom, TERM_TRUE, TERM_FALSE);
}

term_id cond_not(struct terms *terms, term_id cond)
{
	if (cond <= TERM_TRUE)
		return cond == TERM_TRUE ? TERM_FALSE : TERM_TRUE;

	const struct term *node = term_at(terms, cond);
	term_id result = map_get(&terms->nots, cond);

	if (!result) {
		const term_id yes = cond_not(terms, node->b);

		result = decide(terms, node->a, yes, cond_not(terms, node->c));
		map_put(&terms->nots, cond, result);
		map_put(&terms->nots, result, cond);
	}
	return result;
}

term_id cond_and(struct terms *terms, term_id a, term_id b)
{
	if (a == TERM_FALSE || b == TERM_FALSE || terms->is_full)
		return TERM_FALSE;
	if (a == TERM_TRUE || b == TERM_TRUE || a == b)
		return a == TERM_TRUE ? b : a;

	const uint64_t key = map_key(MIN(a, b), MAX(a, b));
	term_id result = map_get(&terms->ands, key);

	if (!result) {
		const term_id atom = MAX(atom_of(terms, a), atom_of(terms, b));
		const term_id yes =
			cond_and(terms, branch(terms, a, atom, true), branch(terms, b, atom, true));
		const term_id no = cond_and(terms, branch(terms, a, atom, false),
					    branch(terms, b, atom, false));

		result = decide(terms, atom, yes, no);
		map_put(&terms->ands, key, result);
		terms->is_full |= terms->ands.nr > MAX_OPERATIONS * terms->effort;
	}
	return result;
}

term_id cond_unless(struct terms *terms, term_id a, term_id b)
{
	return a == b ? TERM_FALSE : cond_and(terms, a, cond_not(terms, b));
}

term_id cond_implies(struct terms *terms, term_id a, term_id b)
{
	return cond_not(terms, cond_unless(terms, a, b));
}

term_id cond_or(struct terms *terms, term_id a, term_id b)
{
	if (a == TERM_FALSE || b == TERM_FALSE)
		return a == TERM_FALSE ? b : a;
	return cond_implies(terms, cond_not(terms, a), b);
}

static uint32_t count_nodes(const struct terms *terms, term_id cond, struct map *seen)
{
	if (cond <= TERM_TRUE || map_get(seen, cond))
		return 0;
	map_put(seen, cond, 1);
	return 1 + count_nodes(terms, term_at(terms, cond)->b, seen) +
	       count_nodes(terms, term_at(terms, cond)->c, seen);
}

static uint32_t size_of(struct terms *terms, term_id cond)
{
	struct map seen = { 0 };

	if (cond > TERM_TRUE && !map_get(&terms->sizes, cond))
		map_put(&terms->sizes, cond, count_nodes(terms, cond, &seen));
	map_release(&seen);
	return map_get(&terms->sizes, cond);
}

static term_id new_atom(struct terms *terms, term_id a, term_id b)
{
	return cond_of_atom(terms, term_make(terms, (struct term){ TERM_EITHER, SORT_BOOL,
								   MIN(a, b), .b = MAX(a, b) }));
}

term_id cond_join(struct terms *terms, term_id a, term_id b)
{
	const term_id either = cond_or(terms, a, b);
	const uint32_t size = size_of(terms, either);

	if (size <= SMALL_DIAGRAM ||
	    (size <= LARGE_DIAGRAM && size <= (size_of(terms, a) + size_of(terms, b)) * 5 / 4))
		return either;
	return new_atom(terms, a, b);
}

term_id cond_bound(struct terms *terms, term_id cond)
{
	return size_of(terms, cond) <= SMALL_DIAGRAM ? cond : new_atom(terms, cond, TERM_FALSE);
}

term_id cond_xor(struct terms *terms, term_id a, term_id b)
{
	const term_id only_a = cond_unless(terms, a, b);

	return cond_or(terms, only_a, cond_unless(terms, b, a));
}

/* The "restrict" of Coudert and Madre. */
term_id cond_given(struct terms *terms, term_id cond, term_id given)
{
	if (cond <= TERM_TRUE || given <= TERM_TRUE || terms->is_full)
		return cond;
	if (cond == given)
		return TERM_TRUE;

	const term_id atom = MAX(atom_of(terms, cond), atom_of(terms, given));
	const term_id if_yes = branch(terms, given, atom, true),
		      if_no = branch(terms, given, atom, false);
	const term_id yes = branch(terms, cond, atom, true), no = branch(terms, cond, atom, false);
	term_id result = map_get(&terms->cofactors, map_key(cond, given));

	if (result)
		return result;
	if (if_yes == TERM_FALSE) {
		result = cond_given(terms, no, if_no);
	} else if (if_no == TERM_FALSE) {
		result = cond_given(terms, yes, if_yes);
	} else if (yes == no) {
		result = cond_given(terms, cond, cond_or(terms, if_yes, if_no));
	} else {
		const term_id first = cond_given(terms, yes, if_yes);

		result = decide(terms, atom, first, cond_given(terms, no, if_no));
	}
	map_put(&terms->cofactors, map_key(cond, given), result);
	return result;
}

/* Of a condition and its negation, an ITE always uses the one that is false when all atoms are. */
static bool is_normal(const struct terms *terms, term_id cond)
{
	while (cond > TERM_TRUE)
		cond = term_at(terms, cond)->c;
	return cond == TERM_FALSE;
}

static term_id assuming(struct terms *terms, term_id value, term_id cond)
{
	const struct term *term = term_at(terms, value);

	if (term->op != TERM_ITE)
		return value;

	const term_id both = cond_and(terms, cond, term->a);

	if (both == cond || both == TERM_FALSE)
		return assuming(terms, both == cond ? term->b : term->c, cond);
	return value;
}

term_id term_ite(struct terms *terms, term_id cond, term_id then, term_id otherwise)
{
	if (cond <= TERM_TRUE || then == otherwise)
		return cond == TERM_FALSE ? otherwise : then;
	if (term_sort(terms, then) == SORT_BOOL) {
		const term_id first = cond_and(terms, cond, then);

		return cond_or(terms, first, cond_unless(terms, otherwise, cond));
	}
	if (!is_normal(terms, cond))
		return term_ite(terms, cond_not(terms, cond), otherwise, then);
	then = assuming(terms, then, cond);
	otherwise = assuming(terms, otherwise, cond_not(terms, cond));
	if (then == otherwise)
		return then;

	/* Merge nested ITEs that share a value: c ? x : (d ? x : y) becomes c || d ? x : y. */
	for (int way = 0; way < 2; way++) {
		const struct term *inner = term_at(terms, way ? then : otherwise);
		const term_id value = way ? otherwise : then;

		if (inner->op == TERM_ITE && (inner->b == value || inner->c == value)) {
			const term_id also =
				inner->b == value ? inner->a : cond_not(terms, inner->a);

			return term_ite(terms,
					cond_or(terms, way ? cond_not(terms, cond) : cond, also),
					value, inner->b == value ? inner->c : inner->b);
		}
	}
	return term_make(terms, (struct term){ TERM_ITE, term_sort(terms, then), cond, then,
					       otherwise, 0, 0 });
}
