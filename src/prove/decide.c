#include "prove/decide.h"

enum {
	SPLITTING_FUEL = 200,
	MAX_NEW_ATOMS = 4,
	FEW_TERMS = 100,    /* only so small a function is worth multiplying floats bit by bit */
	COST_OF_ASKING = 2, /* charged for each question, on top of the solver's effort */
};

enum known_answer {
	NOT_ASKED,
	NOT_PROVED,
	PROVED,
};

void decider_init(struct decider *decider, struct terms *terms, struct solver_share *share,
		  struct allowance allowance)
{
	*decider = (struct decider){ terms, share, .left = allowance };
	for (uint32_t i = 0; i < ARRAY_SIZE(decider->samples); i++)
		decider->samples[i].seed =
			i < NR_RANDOM_SAMPLES ? i : FIRST_MODEL_SEED + 12 * i + 1;
}

void decider_release(struct decider *decider)
{
	for (size_t i = 0; i < ARRAY_SIZE(decider->samples); i++)
		sample_release(&decider->samples[i]);
	map_release(&decider->answers);
}

static uint32_t nr_samples(const struct decider *decider)
{
	return NR_RANDOM_SAMPLES + MIN(decider->nr_models, NR_MODEL_SAMPLES);
}

static bool holds(struct sample *sample, const struct terms *terms, struct premise premise)
{
	if (!sample_value(sample, terms, premise.cond))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(premise.facts); i++)
		for (term_id list = premise.facts[i]; list; list = term_at(terms, list)->b)
			if (!sample_value(sample, terms, term_at(terms, list)->a))
				return false;
	return true;
}

static bool differ_on_a_sample(struct decider *decider, struct premise premise, term_id a,
			       term_id b)
{
	for (uint32_t i = nr_samples(decider); i--;) {
		struct sample *sample = &decider->samples[i];

		if (holds(sample, decider->terms, premise) &&
		    sample_value(sample, decider->terms, a) !=
			    sample_value(sample, decider->terms, b))
			return true;
	}
	return false;
}

/* Abstraction refinement: the level of detail rises only while the solver's model is spurious. */
static bool ask_solver(struct decider *decider, struct premise premise, const id_vec *conds)
{
	struct sample *model =
		&decider->samples[NR_RANDOM_SAMPLES + decider->nr_models % NR_MODEL_SAMPLES];
	struct smt_query query = { decider->terms, conds, decider->share->effort, .model = model,
				   .abstracts_floats = decider->terms->facts.nr > FEW_TERMS };
	enum smt_answer answer = SMT_POSSIBLE;

	for (;; query.detail++) {
		sample_release(model);
		answer = smt_check(decider->share->smt, &query);

		const uint32_t cost = query.spent ? COST_OF_ASKING + query.spent / 1000 : 0;

		decider->left.effort -= (int)MAX(cost, 1);
		decider->share->spent += cost;
		decider->share->may_waste -= answer == SMT_NEVER ? 0 : cost;
		if (answer != SMT_POSSIBLE || query.needed <= query.detail ||
		    decider->left.exact_queries <= 0 || holds(model, decider->terms, premise))
			break;
	}
	decider->left.exact_queries -= answer != SMT_NEVER && query.detail != SMT_COARSE;
	decider->has_met_limit |= answer == SMT_UNKNOWN;
	decider->nr_models += answer == SMT_POSSIBLE;
	return answer == SMT_NEVER;
}

static bool solver_proves_never(struct decider *decider, struct premise premise)
{
	id_vec conds = { 0 };

	if (decider->left.effort <= 0 || decider->share->may_waste <= 0) {
		decider->has_met_limit = true;
		return false;
	}
	for (size_t i = 0; i < ARRAY_SIZE(premise.facts); i++)
		for (term_id list = premise.facts[i]; list; list = term_at(decider->terms, list)->b)
			id_vec_add(&conds, term_at(decider->terms, list)->a);
	vec_push(&conds, premise.cond);

	const bool is_proved = ask_solver(decider, premise, &conds);

	vec_release(&conds);
	return is_proved;
}

bool decider_gives_up(struct decider *decider)
{
	return decider->terms->is_full |= budget_spent(decider->share->budget);
}

bool proves_never(struct decider *decider, struct premise premise)
{
	struct terms *terms = decider->terms;

	if (premise.cond == TERM_FALSE || decider_gives_up(decider))
		return true;

	const term_id question = term_list(terms, premise.cond,
					   term_list(terms, premise.facts[0], premise.facts[1]));
	enum known_answer answer = map_get(&decider->answers, question);

	if (answer == NOT_ASKED) {
		answer = !differ_on_a_sample(decider, premise, TERM_TRUE, TERM_FALSE) &&
					 solver_proves_never(decider, premise)
				 ? PROVED
				 : NOT_PROVED;
		map_put(&decider->answers, question, answer);
	}
	return answer == PROVED;
}

struct splitter {
	struct decider *decider;
	int fuel;
	int nr_atoms; /* each new one may double the diagram */
};

static term_id where_unequal(struct splitter *splitter, term_id cond, term_id a, term_id b);

static bool are_congruent(struct splitter *splitter, term_id cond, const struct term *a,
			  const struct term *b)
{
	const term_id left[] = { a->a, a->b, a->c }, right[] = { b->a, b->b, b->c };
	const struct terms *terms = splitter->decider->terms;
	struct splitter inner = { splitter->decider, .fuel = splitter->fuel };
	bool are_equal = a->op == b->op && a->imm == b->imm && a->a;

	for (size_t i = 0; i < ARRAY_SIZE(left) && are_equal; i++)
		are_equal = left[i] == right[i] ||
			    (left[i] && right[i] &&
			     term_sort(terms, left[i]) == term_sort(terms, right[i]) &&
			     where_unequal(&inner, cond, left[i], right[i]) == TERM_FALSE);
	splitter->fuel = inner.fuel;
	return are_equal;
}

static term_id first_memory(const struct terms *terms, term_id memory)
{
	while (term_is(terms, memory, TERM_STORE))
		memory = term_at(terms, memory)->a;
	return memory;
}

/*
 * A heuristic: whether the terms come from unrelated symbols, and so are unlikely ever to be equal.
 */
static bool are_unrelated(struct decider *decider, term_id a, term_id b)
{
	const struct terms *terms = decider->terms;

	if (term_sort(terms, a) == SORT_LIST)
		return true;
	if (term_sort(terms, a) == SORT_MEMORY) {
		a = first_memory(terms, a);
		b = first_memory(terms, b);
		return a != b && !term_is(terms, a, TERM_ITE) && !term_is(terms, b, TERM_ITE);
	}
	return (terms->facts.at[a].is_tainted || terms->facts.at[b].is_tainted) &&
	       differ_on_a_sample(decider, (struct premise){ .cond = TERM_TRUE }, a, b);
}

/* Over-approximates where the terms differ within "cond", by splitting on their if-then-elses. */
static term_id where_unequal(struct splitter *splitter, term_id cond, term_id a, term_id b)
{
	struct terms *terms = splitter->decider->terms;
	const struct term *left = term_at(terms, a), *right = term_at(terms, b);

	if (a == b || cond == TERM_FALSE)
		return TERM_FALSE;
	if (splitter->fuel-- > 0 && (left->op == TERM_ITE || right->op == TERM_ITE)) {
		const bool is_left = left->op == TERM_ITE && (right->op != TERM_ITE || a > b);
		const struct term *choice = is_left ? left : right;
		const term_id other = is_left ? b : a;
		const term_id first =
			where_unequal(splitter, cond_and(terms, cond, choice->a), choice->b, other);

		return cond_or(terms, first,
			       where_unequal(splitter, cond_unless(terms, cond, choice->a),
					     choice->c, other));
	}
	if (splitter->fuel > 0 && are_congruent(splitter, cond, left, right))
		return TERM_FALSE;
	if (are_unrelated(splitter->decider, a, b))
		return cond;
	if (splitter->nr_atoms == MAX_NEW_ATOMS) {
		splitter->fuel = 0;
		return cond;
	}
	splitter->nr_atoms++;
	return cond_unless(terms, cond, term_compare(terms, IR_EQ, a, b));
}

bool is_plainly_equal(struct decider *decider, term_id cond, term_id a, term_id b)
{
	struct splitter splitter = { decider, .fuel = SPLITTING_FUEL / 4 };

	return a == b || (a && b && term_sort(decider->terms, a) == term_sort(decider->terms, b) &&
			  where_unequal(&splitter, cond, a, b) == TERM_FALSE);
}

bool proves_equal(struct decider *decider, struct premise premise, term_id a, term_id b)
{
	struct terms *terms = decider->terms;
	struct splitter splitter = { decider, .fuel = SPLITTING_FUEL };

	if (a == b || decider_gives_up(decider))
		return true;
	if (!a || !b || term_sort(terms, a) != term_sort(terms, b) ||
	    differ_on_a_sample(decider, premise, a, b))
		return false;
	if (term_sort(terms, a) == SORT_BOOL) {
		if ((terms->facts.at[a].is_tainted || terms->facts.at[b].is_tainted) &&
		    decider->left.exact_queries < MANY_EXACT_QUERIES)
			return false;
		return proves_never(decider,
				    premise_with(premise, cond_and(terms, premise.cond,
								   cond_xor(terms, a, b))));
	}

	term_id unequal = where_unequal(&splitter, premise.cond, a, b);

	/* If splitting ran out of fuel, the solver does better with the whole equation. */
	if (unequal != TERM_FALSE && splitter.fuel <= 0 && term_sort(terms, a) != SORT_LIST)
		unequal = cond_unless(terms, premise.cond, term_compare(terms, IR_EQ, a, b));
	return proves_never(decider, premise_with(premise, unequal));
}
