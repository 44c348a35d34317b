/*
 * Where two memories may differ. Only what was written since their common past can, and that is cut
 * into parts which every such write covers whole or not at all. Each part is compared on its own.
 */
#include "prove/difference.h"

enum {
	MAX_PARTS = 96,
	MAX_COMPARED = 48, /* stores, one by one */
	MAX_SINGLED = 16,  /* regions that are told apart one by one */
};

struct differ {
	struct product *product;
	struct premise premise;
	id_vec parts;
	id_vec cells; /* stores that overwrite a variable or a field of one */
	set_id covered;
};

static void refine(struct differ *differ, set_id regions)
{
	struct sets *sets = differ->product->sets;
	const set_id fresh = set_subtract(sets, regions, differ->covered);

	for (uint32_t i = 0, nr = differ->parts.nr; i < nr && differ->parts.nr < MAX_PARTS; i++) {
		const set_id inside = set_intersect(sets, differ->parts.at[i], regions);

		if (inside && inside != differ->parts.at[i]) {
			differ->parts.at[i] = set_subtract(sets, differ->parts.at[i], inside);
			vec_push(&differ->parts, inside);
		}
	}
	if (fresh)
		vec_push(&differ->parts, fresh);
	differ->covered = set_union(sets, differ->covered, fresh);
}

static void note_write(struct differ *differ, term_id id)
{
	const struct terms *terms = &differ->product->terms;
	struct sets *sets = differ->product->sets;
	const struct term *term = term_at(terms, id);
	const set_id regions = (set_id)term->imm;
	ir_bits offset = 0;

	refine(differ, regions);
	if (term->op == TERM_OVERLAY && set_size(sets, regions) <= MAX_SINGLED)
		set_each(region, sets, regions)
			refine(differ, set_of(sets, region));

	const term_id base =
		term->op == TERM_STORE ? term_split_constant(terms, term->b, &offset) : 0;

	if (base && term->high && term_is(terms, base, TERM_OBJECT))
		vec_push(&differ->cells, id);
}

/*
 * Walks both memories back, newest first, until all ways have met. Lists what was written on them,
 * and each memory at which one ended too soon.
 */
static id_vec list_writes(const struct terms *terms, term_id old, term_id new)
{
	id_vec front = { 0 }, writes = { 0 };

	vec_push(&front, old);
	vec_push(&front, new);
	for (id_vec_sort(&front); front.nr > 1; id_vec_sort(&front)) {
		const term_id id = vec_pop(&front);
		const struct term *term = term_at(terms, id);

		if (term->op == TERM_ITE) {
			vec_push(&front, term->b);
			vec_push(&front, term->c);
			continue;
		}
		vec_push(&writes, id);
		if (term->op >= TERM_STORE)
			vec_push(&front, term->a);
	}
	vec_release(&front);
	return writes;
}

static void find_parts(struct differ *differ, term_id old, term_id new)
{
	id_vec writes = list_writes(&differ->product->terms, old, new);

	vec_each(id, &writes)
		if (term_at(&differ->product->terms, *id)->op >= TERM_STORE)
			note_write(differ, *id);
		else
			refine(differ, differ->product->memory->all);
	vec_release(&writes);
}

static bool is_same_within(struct differ *differ, term_id old, term_id new, set_id part,
			   bool is_worth_a_solver)
{
	struct product *product = differ->product;
	struct terms *terms = &product->terms;
	const struct term *cell = NULL;

	vec_each(id, &differ->cells)
		if (!cell && !set_subtract(product->sets, part, (set_id)term_at(terms, *id)->imm))
			cell = term_at(terms, *id);
	old = term_project(terms, old, cell ? (set_id)cell->imm : part);
	new = term_project(terms, new, cell ? (set_id)cell->imm : part);
	if (cell && old != new) {
		old = term_load(terms, old, cell->b, term_sort(terms, cell->c));
		new = term_load(terms, new, cell->b, term_sort(terms, cell->c));
	}
	return is_worth_a_solver ? proves_equal(&product->decider, differ->premise, old, new)
				 : old == new;
}

/* Two runs of stores to one memory are equal if they are wherever either has stored. */
static bool agree_where_stored(struct differ *differ, term_id old, term_id new)
{
	struct product *product = differ->product;
	struct terms *terms = &product->terms;
	id_vec stores = list_writes(terms, old, new);
	bool agree = stores.nr <= MAX_COMPARED;

	vec_each(id, &stores)
		agree &= term_is(terms, *id, TERM_STORE);
	for (uint32_t i = 0; agree && i < stores.nr; i++) {
		const struct term store = *term_at(terms, stores.at[i]);
		const unsigned sort = term_sort(terms, store.c);

		agree = proves_equal(&product->decider, differ->premise,
				     term_load(terms, old, store.b, sort),
				     term_load(terms, new, store.b, sort));
	}
	vec_release(&stores);
	return agree;
}

set_id memory_difference(struct product *product, struct premise premise, term_id old, term_id new,
			 set_id care)
{
	struct differ differ = { product, .premise = premise };
	set_id differing = 0;

	find_parts(&differ, old, new);
	vec_each(part, &differ.parts)
		if (!is_same_within(&differ, old, new, *part,
				    set_meets(product->sets, *part, care)))
			differing = set_union(product->sets, differing, *part);

	/* Each word of a copy may touch all its regions, so it equals assignments only as a whole.
	 */
	if (set_meets(product->sets, set_intersect(product->sets, differing, care),
		      product->spanned) &&
	    agree_where_stored(&differ, term_project(&product->terms, old, product->spanned),
			       term_project(&product->terms, new, product->spanned)))
		differing = set_subtract(product->sets, differing, product->spanned);
	vec_release(&differ.parts);
	vec_release(&differ.cells);
	return differing;
}
