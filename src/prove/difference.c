/*
 * Two memories can differ only in what was written since their common ancestor. Those regions are
 * partitioned so that each such write covers a part wholly or not at all, and each part is compared
 * on its own.
 */
#include "prove/difference.h"

enum {
	MAX_PARTS = 96,
	MAX_COMPARED = 48, /* stores, one by one */
	MAX_SINGLED = 16,  /* regions that are told apart one by one */
};

struct partition {
	struct product *product;
	struct premise premise;
	id_vec parts;
	id_vec cells; /* stores that overwrite a variable or a field of one */
	set_id covered;
};

static void refine(struct partition *partition, set_id regions)
{
	struct sets *sets = partition->product->sets;
	const set_id fresh = set_subtract(sets, regions, partition->covered);

	for (uint32_t i = 0, nr = partition->parts.nr; i < nr && partition->parts.nr < MAX_PARTS;
	     i++) {
		const set_id inside = set_intersect(sets, partition->parts.at[i], regions);

		if (inside && inside != partition->parts.at[i]) {
			partition->parts.at[i] = set_subtract(sets, partition->parts.at[i], inside);
			vec_push(&partition->parts, inside);
		}
	}
	if (fresh)
		vec_push(&partition->parts, fresh);
	partition->covered = set_union(sets, partition->covered, fresh);
}

static void note_write(struct partition *partition, term_id id)
{
	const struct terms *terms = &partition->product->terms;
	struct sets *sets = partition->product->sets;
	const struct term *term = term_at(terms, id);
	const set_id regions = (set_id)term->imm;
	ir_bits offset = 0;

	refine(partition, regions);
	if (term->op == TERM_OVERLAY && set_size(sets, regions) <= MAX_SINGLED)
		set_each(region, sets, regions)
			refine(partition, set_of(sets, region));

	const term_id base =
		term->op == TERM_STORE ? term_split_constant(terms, term->b, &offset) : 0;

	if (base && term->high && term_is(terms, base, TERM_OBJECT))
		vec_push(&partition->cells, id);
}

/*
 * Walks both memories back, newest first, to their common ancestor. Lists the writes on the way,
 * and each base memory that is reached before the two have met.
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

static void find_parts(struct partition *partition, term_id old, term_id new)
{
	id_vec writes = list_writes(&partition->product->terms, old, new);

	vec_each(id, &writes)
		if (term_at(&partition->product->terms, *id)->op >= TERM_STORE)
			note_write(partition, *id);
		else
			refine(partition, partition->product->memory->all);
	vec_release(&writes);
}

static bool is_same_within(struct partition *partition, term_id old, term_id new, set_id part,
			   bool is_worth_a_solver)
{
	struct product *product = partition->product;
	struct terms *terms = &product->terms;
	const struct term *cell = NULL;

	vec_each(id, &partition->cells)
		if (!cell && !set_subtract(product->sets, part, (set_id)term_at(terms, *id)->imm))
			cell = term_at(terms, *id);
	old = term_project(terms, old, cell ? (set_id)cell->imm : part);
	new = term_project(terms, new, cell ? (set_id)cell->imm : part);
	if (cell && old != new) {
		old = term_load(terms, old, cell->b, term_sort(terms, cell->c));
		new = term_load(terms, new, cell->b, term_sort(terms, cell->c));
	}
	return is_worth_a_solver ? proves_equal(&product->decider, partition->premise, old, new)
				 : old == new;
}

/*
 * Two sequences of stores to one memory are equal if they agree at each address that either writes.
 */
static bool agree_where_stored(struct partition *partition, term_id old, term_id new)
{
	struct product *product = partition->product;
	struct terms *terms = &product->terms;
	id_vec stores = list_writes(terms, old, new);
	bool agree = stores.nr <= MAX_COMPARED;

	vec_each(id, &stores)
		agree &= term_is(terms, *id, TERM_STORE);
	for (uint32_t i = 0; agree && i < stores.nr; i++) {
		const struct term store = *term_at(terms, stores.at[i]);
		const unsigned sort = term_sort(terms, store.c);

		agree = proves_equal(&product->decider, partition->premise,
				     term_load(terms, old, store.b, sort),
				     term_load(terms, new, store.b, sort));
	}
	vec_release(&stores);
	return agree;
}

set_id memory_difference(struct product *product, struct premise premise, term_id old, term_id new,
			 set_id care)
{
	struct partition partition = { product, .premise = premise };
	set_id differing = 0;

	find_parts(&partition, old, new);
	vec_each(part, &partition.parts)
		if (!is_same_within(&partition, old, new, *part,
				    set_meets(product->sets, *part, care)))
			differing = set_union(product->sets, differing, *part);

	/*
	 * Each word of a block copy may touch all the copy's regions, so compare those regions
	 * together.
	 */
	if (set_meets(product->sets, set_intersect(product->sets, differing, care),
		      product->bulk_written) &&
	    agree_where_stored(&partition,
			       term_project(&product->terms, old, product->bulk_written),
			       term_project(&product->terms, new, product->bulk_written)))
		differing = set_subtract(product->sets, differing, product->bulk_written);
	vec_release(&partition.parts);
	vec_release(&partition.cells);
	return differing;
}
