#include "prove/term.h"

#include "util/hash.h"

enum {
	MAX_TERMS = 150000
};

void terms_init(struct terms *terms, struct sets *sets, struct ir_target target)
{
	*terms = (struct terms){ .sets = sets, .target = target, .effort = 1 };
	vec_push(&terms->facts, (struct term_facts){ 0 });
	term_const(terms, SORT_BOOL, 0);
	term_const(terms, SORT_BOOL, 1);
}

void terms_release(struct terms *terms)
{
	struct map *const maps[] = { &terms->ands,	 &terms->nots,	      &terms->sizes,
				     &terms->cofactors,	 &terms->projections, &terms->loads,
				     &terms->comparisons };

	for (size_t i = 0; i < ARRAY_SIZE(maps); i++)
		map_release(maps[i]);
	intern_release(&terms->table);
	intern_release(&terms->strings);
	vec_release(&terms->facts);
}

static struct term_facts facts_of(const struct terms *terms, const struct term *term, term_id id)
{
	const term_id parts[] = { term->a, term->b, term->c };
	struct term_facts facts = {
		.hash = hash_mix(hash_mix(map_key(term->op, term->sort), term->imm), term->high),
		.newest_symbol = term->op == TERM_SYMBOL ? id : 0,
		.is_tainted = term->op == TERM_SYMBOL && term->high & 1,
	};

	for (size_t i = 0; i < ARRAY_SIZE(parts); i++) {
		const struct term_facts *part = &terms->facts.at[parts[i]];

		facts.hash = hash_mix(facts.hash, part->hash);
		facts.newest_symbol = MAX(facts.newest_symbol, part->newest_symbol);
		facts.is_tainted |=
			part->is_tainted && term->op != TERM_ITE && term->op != TERM_STORE;
	}
	return facts;
}

term_id term_make(struct terms *terms, struct term term)
{
	const term_id id = intern_add(&terms->table, &term, sizeof(term));

	if (id == terms->facts.nr)
		vec_push(&terms->facts, facts_of(terms, &term, id));
	terms->is_full |= id > MAX_TERMS * terms->effort;
	return id;
}

term_id term_const(struct terms *terms, unsigned sort, ir_bits bits)
{
	if (sort != SORT_BOOL)
		bits = ir_truncate(sort, bits);
	return term_make(terms, (struct term){ TERM_CONST, sort, .imm = (uint64_t)bits,
					       .high = (uint64_t)(bits >> 64) });
}

term_id term_symbol(struct terms *terms, unsigned sort, uint64_t name, uint32_t role,
		    bool is_tainted)
{
	return term_make(terms, (struct term){ TERM_SYMBOL, sort, .imm = name,
					       .high = (uint64_t)role << 1 | is_tainted });
}

term_id term_list(struct terms *terms, term_id head, term_id tail)
{
	return term_make(terms, (struct term){ TERM_LIST, SORT_LIST, .a = head, .b = tail });
}
